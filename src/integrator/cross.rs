//! Null events: a path that passes straight through a surface stays on its segment. It keeps its last vertex, its pdf
//! and its sampler slots, so MIS and Array-RQMC see no difference.

use evenlight_simd::{Mask, Record, Simd, field, simd};

use super::{
    Integrator, Segment, Wavefront,
    hit::add_vertices,
    passage::Arrival,
    wavefront::{Flights, Path, Paths, pass_through},
};
use crate::{
    geometry::NONE,
    warp::{self, reuse},
};

/// Gives the rays of a segment their flights, before they are traced.
#[simd]
pub(super) fn start<S: Simd>(simd: S, integrator: &Integrator, segment: Segment, wave: &mut Wavefront) {
    let Wavefront { paths, samples, .. } = wave;
    let (crossings, scatters) = (&integrator.scene.crossings, integrator.scatters_in_media(segment));
    if scatters {
        let (pixels, indices) = (paths.payloads.column(field!(Path.pixel)), paths.payloads.column(field!(Path.index)));
        integrator.fill(integrator.slots.medium(segment.depth), pixels, indices, [true, true, false, false], samples);
    }
    for start in paths.rays.groups(simd) {
        let (reach, u) = (paths.rays.load(simd, start).t_max, samples.load(simd, start));
        let zero = reach.constant(0.0);
        let depth = if scatters { warp::exponential(u.u) } else { zero };
        paths.flights.store(start, Flights { reach, travelled: zero, u_pass: zero, depth, choice: u.v });
        if segment.depth == 1 && crossings.needs_nests {
            paths.nests.store(start, crossings.start.splat(simd));
        }
    }
}

/// Empties `wave.doubts`. Each ray becomes a vertex, or passes and goes to `wave.onward`.
#[simd]
pub(super) fn cross<S: Simd>(simd: S, integrator: &Integrator, segment: Segment, wave: &mut Wavefront) {
    let Wavefront { doubts, onward, groups, samples, pane, .. } = wave;
    let (Segment { depth, go_on, has_crossed }, paths) = (segment, &doubts.paths);
    let hides_lamps = Mask::splat(simd, depth == 1 && integrator.settings.hide_emitters);
    if !has_crossed {
        // Light sampling has no use for the last number of its slot. One number makes all of a segment's choices.
        let (pixels, indices) = (paths.payloads.column(field!(Path.pixel)), paths.payloads.column(field!(Path.index)));
        integrator.fill(integrator.slots.light(depth, 0), pixels, indices, [false, false, false, true], samples);
    }
    for start in paths.rays.groups(simd) {
        let (ray, path, live) =
            (paths.rays.load(simd, start), paths.payloads.load(simd, start), paths.rays.live(simd, start));
        let (surface, flight) = (doubts.surfaces.load(simd, start), paths.flights.load(simd, start));
        let (nest, twin) = (paths.nests.load(simd, start), doubts.twins.load(simd, start));
        let mut u = if has_crossed { flight.u_pass } else { samples.load(simd, start).roulette };
        let is_hidden = hides_lamps & !surface.light.eq(NONE);
        let arrival = Arrival { rays: &ray, surface: &surface, nest, twin, is_hidden, makes_vertices: go_on };
        let passage = integrator.passage(simd, &arrival, &mut u, live, &mut pane.0);

        // Where no vertex follows, every ray may as well pass.
        let pmf = if go_on { passage.pmf } else { u.constant(1.0) };
        let (passes, u_pass) = reuse(u, pmf);
        let stops = live & !passes & integrator.has_depth_left(depth, path.path_id);
        if go_on && stops.any() {
            let stopped = Paths { throughput: path.throughput * passage.stop_weight, ..path };
            let around = ([nest, passage.beyond], passage.ior_scale);
            add_vertices::<S, false, false>(
                &integrator.scene.materials,
                groups,
                stops,
                (&ray, &stopped),
                (&surface, &passage.side),
                around,
            );
        }
        let throughput = path.throughput * passage.transmittance * pmf.recip();
        let (path_id, has_depth) = integrator.count_crossing(depth, path.path_id, passage.is_bounce);
        let passes = live & passes & has_depth & throughput.is_lit();
        if !passes.any() {
            continue;
        }
        let next = pass_through(&ray, &surface, flight.reach);
        onward.rays.push(passes, next);
        onward.payloads.push(passes, Paths { path_id, throughput, ..path });
        onward
            .flights
            .push(passes, Flights { reach: next.t_max, travelled: flight.travelled + ray.t_max, u_pass, ..flight });
        if integrator.lights.needs_contexts() {
            onward.contexts.push(passes, paths.contexts.load(simd, start));
        }
        if integrator.scene.crossings.needs_nests {
            onward.nests.push(passes, passage.beyond);
        }
    }
    doubts.paths.clear();
    doubts.surfaces.clear();
    doubts.twins.clear();
}

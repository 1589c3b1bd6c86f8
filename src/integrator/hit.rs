//! The stage after intersection: collect the light that rays found, and group the rest by their class of material.

use evenlight_simd::{Float, Mask, Simd, Vector, simd};

use super::{
    Integrator, Segment, Wavefront,
    control::of_bsdf_sample,
    group::Group,
    mis::Mis,
    radiance::Contributions,
    wavefront::{Escapes, Paths, Vertices},
};
use crate::{
    geometry::{NONE, Rays, Surfaces},
    material::{MaterialTable, Side, Site},
    medium::Nests,
    warp::DELTA_PDF,
};

/// Handles the hits of a segment's rays. Those that need a choice are left in `wave.doubts`. `PLAIN` implies `BASIC`.
#[simd]
pub(super) fn hit<S: Simd, const PLAIN: bool, const BASIC: bool>(
    simd: S,
    integrator: &Integrator,
    segment: Segment,
    wave: &mut Wavefront,
) {
    let Wavefront { paths, onward, doubts, escapes, groups, radiance, probes, .. } = wave;
    let (Segment { depth, go_on, has_crossed }, Integrator { scene, lights, .. }) = (segment, integrator);
    let (paths, mis) = (if has_crossed { &*onward } else { &*paths }, Mis::new(integrator.settings, depth - 1));
    let (geometry, materials, crossings) = (&scene.geometry, &scene.materials, &scene.crossings);
    let (crosses, collects) = (!BASIC && integrator.crosses, integrator.layer.is_none());
    let sees_far = !PLAIN && collects && (depth > 1 || integrator.shows_sky());
    let hides_lamps = crosses && depth == 1 && integrator.settings.hide_emitters;
    let controls = integrator.controls_at(depth - 1).map(|it| (it, &*radiance.notes));
    for start in paths.rays.groups(simd) {
        if !PLAIN {
            geometry.prefetch_surfaces(simd, &paths.rays, start);
        }
        let (ray, path) = (paths.rays.load(simd, start), paths.payloads.load(simd, start));
        let (Paths { path_id, throughput, pdf, .. }, mut live) = (path, paths.rays.live(simd, start));
        if crosses {
            live = live & throughput.is_lit();
        }
        let escaped = live & ray.hit.eq(NONE);
        let mut found = live & !escaped;

        if sees_far && escaped.any() {
            let previous = paths.contexts.load(simd, start);
            if scene.lighting.has_environment() {
                let (wi, zero) = (ray.direction, pdf.constant(0.0));
                let [light_pmf, lobes_pdf] =
                    if depth > 1 { lights.environment_pmf(&previous, wi, escaped) } else { [zero; 2] };
                let mut is_seen = escaped;
                if let Some(portal) = scene.lighting.portal() {
                    let travelled = if has_crossed { paths.flights.load(simd, start).travelled } else { zero };
                    is_seen = escaped & portal.lets_out(simd, wi.mul_add(-travelled, ray.origin), wi);
                }
                escapes.push(is_seen, Escapes { path_id, throughput, wi, pdf, light_pmf, lobes_pdf });
            }
            if let Some((is_seen, sun)) = lights.at_sun(ray.direction, &previous, escaped) {
                let value = throughput * of_bsdf_sample(mis, controls, path_id, sun.radiance, [sun.pdf, pdf]);
                radiance.pending.push(is_seen, Contributions { path_id, value });
            }
        }
        if !found.any() {
            continue;
        }

        let (surface, wo) = (geometry.surfaces::<S, PLAIN>(&ray, found), -ray.direction);
        let light = scene.lighting.on_side::<S, PLAIN>(surface.light, wo.dot(surface.normal).gt(0.0));
        let emits = found & !light.eq(NONE);
        if emits.any() && collects && !hides_lamps {
            let mut whole = ray;
            if !BASIC && has_crossed {
                // Light sampling was done from the last vertex, and not from the last crossing.
                let travelled = paths.flights.load(simd, start).travelled;
                (whole.origin, whole.t_max) = (wo.mul_add(travelled, ray.origin), ray.t_max + travelled);
            }
            let previous = paths.contexts.load(simd, start);
            let light =
                lights.at_hit::<S, PLAIN>(&whole, &previous, &Surfaces { light, ..surface }, emits, pdf.eq(DELTA_PDF));
            let value = throughput * of_bsdf_sample(mis, controls, path_id, light.radiance, [light.pdf, pdf]);
            radiance.pending.push(emits, Contributions { path_id, value });
        }
        if !go_on && !crosses {
            continue;
        }

        let mut side = materials.side::<S, BASIC>(&surface, wo);
        if crosses {
            let is_hidden = Mask::splat(simd, hides_lamps) & !surface.light.eq(NONE);
            found = found & (is_hidden | integrator.may_cross(depth, path_id));
            let in_doubt =
                found & (is_hidden | integrator.is_in_doubt(&side, &surface, probes.twins.load(simd, start)));
            if in_doubt.any() {
                doubts.paths.rays.push(in_doubt, ray);
                doubts.paths.payloads.push(in_doubt, path);
                doubts.paths.flights.push(in_doubt, paths.flights.load(simd, start));
                doubts.surfaces.push(in_doubt, surface);
                if lights.needs_contexts() {
                    doubts.paths.contexts.push(in_doubt, paths.contexts.load(simd, start));
                }
                if crossings.needs_nests {
                    doubts.paths.nests.push(in_doubt, paths.nests.load(simd, start));
                    doubts.twins.push(in_doubt, probes.twins.load(simd, start));
                }
            }
            found = found & !in_doubt & integrator.has_depth_left(depth, path_id);
            if !go_on || !found.any() {
                continue;
            }
        }
        let varying = found & side.varies();
        if !PLAIN && materials.varies && varying.any() {
            let site = Site::new(geometry, &ray, &surface, &side, varying);
            materials.apply_maps(&mut side, &site, varying);
        }
        let around = ([paths.nests.load(simd, start); 2], pdf.constant(1.0));
        add_vertices::<S, PLAIN, BASIC>(materials, groups, found, (&ray, &path), (&surface, &side), around);
    }
}

/// Adds the hits of `live` to their groups. The last argument is their [`Surroundings`](super::group::Surroundings).
#[inline(always)]
pub(super) fn add_vertices<S: Simd, const PLAIN: bool, const BASIC: bool>(
    materials: &MaterialTable,
    groups: &mut [Group],
    live: Mask<S>,
    (ray, &Paths { pixel, index, path_id, throughput, .. }): (&Rays<S>, &Paths<S>),
    (surface, side): (&Surfaces<S>, &Side<S>),
    (nests, ior_scale): ([Nests<S>; 2], Float<S>),
) {
    let wo: Vector<S> = -ray.direction;
    let vertex = Vertices {
        pixel,
        index,
        path_id,
        throughput,
        position: surface.position,
        normal: surface.normal.times_sign(wo.dot(surface.normal)),
        shading_normal: if BASIC { side.normal } else { materials.shading_normal(side, wo) },
        wo,
        offset: surface.offset,
        surface: ray.hit,
        instance: ray.instance,
        material: side.material,
    };
    // A path whose class has no group ends here, as on a black surface.
    for group in groups {
        let chosen = live & side.class.eq(group.class.number());
        if !chosen.any() {
            continue;
        }
        group.vertices.push(chosen, vertex);
        if !PLAIN && materials.varies {
            group.shading.push(chosen, &side.shading);
        }
        if !BASIC && let Some(surroundings) = &mut group.surroundings {
            surroundings.push(chosen, nests, ior_scale);
        }
    }
}

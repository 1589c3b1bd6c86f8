//! BSDF sampling: send each path on in a new direction, or end it by Russian roulette.

use evenlight_simd::{Queue, Record, Simd, lane_count, simd};

use super::{
    Integrator,
    group::Group,
    mixing::Mixing,
    shading::Shading,
    steer::PixelWeights,
    train::Clues,
    wavefront::{Path, Paths, RayQueue, Vertices},
};
use crate::{
    bsdf::Bsdf,
    guiding::{Guide, PdfRatio},
    warp::{DELTA_PDF, Sample4},
};

/// The first vertex at which a dim path may end. Earlier, that adds more variance than it saves time.
const FIRST_ROULETTE: u32 = 3;
/// A path whose throughput is below this is dim.
const DIM: f32 = 1.0 / 3.0;
/// From this vertex on even a bright path may end, so that all do in a scene that absorbs nothing.
const FIRST_FORCED_ROULETTE: u32 = 64;
const FORCED_SURVIVAL: f32 = 0.995;

/// Returns the highest probability with which a path goes on from the end of segment number `depth`.
pub(super) fn best_survival(depth: u32) -> f32 {
    if depth >= FIRST_FORCED_ROULETTE { FORCED_SURVIVAL } else { 1.0 }
}

/// Takes BSDF sample number `sample` at the ends of segment number `depth`, and queues the rays that survive.
#[simd]
pub(super) fn scatter<S: Simd, B: Bsdf, const BASIC: bool>(
    simd: S,
    integrator: &Integrator,
    depth: u32,
    sample: u32,
    group: &Group,
    samples: &mut Queue<Sample4>,
    (paths, mut clues, notes): (&mut RayQueue<Path>, Option<&mut Clues>, &mut PixelWeights),
) {
    let (materials, coats, vertices) = (&integrator.scene.materials, &integrator.scene.coats, &group.vertices);
    let transmits = const { B::LOBES.transmits() } && group.class.transmits;
    // A guide has played its own roulette, and a throughput that it has made low does not mean a dim path.
    let is_guided = !BASIC && integrator.guide.is_some();
    let roulette =
        if is_guided { B::LOBES.is_delta() && depth >= FIRST_FORCED_ROULETTE } else { depth >= FIRST_ROULETTE };
    let is_last = sample > 0 || integrator.settings.max_depth == Some(depth + 1);
    let guide = integrator.guide.filter(|_| !BASIC && !B::LOBES.is_delta());
    let wanted = [true, true, B::LOBES.are_several() || guide.is_some(), roulette];
    integrator.fill_for(integrator.slots.bsdf(depth, sample), group, wanted, samples);

    for start in vertices.groups(simd) {
        let (vertex, mut u, live) = (vertices.load(simd, start), samples.load(simd, start), vertices.live(simd, start));
        let shading = Shading::<S, B>::new::<BASIC>(materials, group, start, &vertex);
        let (mut mixing, mut ratios) = (None, PdfRatio::default().splat(simd));
        if let Some(Guide { mixtures, .. }) = guide {
            mixtures.prefetch(group.steering.load(simd, start + lane_count::<S>()).cell);
            let own = Mixing {
                shading: &shading,
                steering: group.steering.load(simd, start),
                mixtures,
                position: &vertex.position,
            };
            mixing = Some((own.choose(&mut u), own));
        }
        let mut bsdf = shading.sample(&u, coats);
        if let Some((is_of_lobes, mixing)) = mixing {
            (bsdf, ratios) = mixing.sample((bsdf, &u), [live, is_of_lobes], transmits, coats);
            bsdf.weight = bsdf.weight * mixing.steering.survival.quick_recip();
            bsdf.pdf = bsdf.pdf * mixing.steering.odds();
        }

        let (mut wi, mut throughput) = (bsdf.wi, vertex.throughput * bsdf.weight);
        let (mut alive, mut lifted) = (live & throughput.is_lit(), None);
        let cos = wi.dot(vertex.normal);
        if !transmits && cos.le(0.0).any() {
            // A shading normal has sent rays into the true surface. A mirror would have black patches if they ended.
            let is_delta = bsdf.pdf.eq(DELTA_PDF);
            wi = is_delta.select(vertex.normal.mul_add(-2.0 * cos.min(0.0), wi), wi);
            if !BASIC && materials.mends_normals {
                lifted = Some(alive & cos.le(0.0) & !is_delta);
            } else {
                alive = alive & (!cos.le(0.0) | is_delta);
            }
        }
        if roulette {
            // Radiance that is lower inside a dielectric comes back on the way out.
            let worth = if transmits { throughput.max(vertex.throughput) } else { throughput };
            let survival =
                (worth.max_element() * (1.0 / DIM)).clamp(if is_guided { 1.0 } else { 1e-3 }, best_survival(depth));
            alive = alive & u.roulette.lt(survival);
            throughput = throughput * survival.quick_recip();
        }

        let mut ray = vertex.spawn_ray(wi, transmits);
        if let Some(lanes) = lifted {
            ray = vertex.lift(&integrator.scene.geometry, ray, lanes);
        }
        if is_last {
            // Such a ray matters only if it meets a light, which is far quicker to rule out than to trace it.
            alive = alive & integrator.scene.geometry.may_meet_light(&ray);
            if !alive.any() {
                continue;
            }
        }
        paths.rays.push(alive, ray);
        if !BASIC && let Some(controls) = integrator.controls_at(depth) {
            controls.note([vertex.pixel, vertex.path_id], alive, bsdf.weight, notes);
        }
        if integrator.lights.needs_contexts() {
            paths.contexts.push(alive, group.light_context(B::LOBES, materials, start, &vertex, shading.up));
        }
        if !BASIC && let Some(surroundings) = &group.surroundings {
            paths.nests.push(alive, surroundings.towards(start, &vertex, wi, transmits));
        }
        if !BASIC && let Some(clues) = &mut clues {
            clues.pdf_ratios.push(alive, ratios);
        }
        let Vertices { pixel, index, path_id, .. } = vertex;
        paths.payloads.push(alive, Paths { pixel, index, path_id, throughput, pdf: bsdf.pdf });
    }
}

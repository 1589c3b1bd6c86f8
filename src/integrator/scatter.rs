//! BSDF sampling: send each path on in a new direction, or end it by Russian roulette.

use evenlight_simd::{Queue, Simd, simd};

use super::{
    Integrator,
    group::Group,
    shading::Shading,
    wavefront::{Path, Paths, RayQueue, Vertices},
};
use crate::{
    bsdf::Bsdf,
    warp::{DELTA_PDF, Sample4},
};

/// The first vertex at which a dim path may end. Earlier, that adds more variance than it saves time.
const FIRST_ROULETTE: u32 = 3;
/// A path whose throughput is below this is dim.
const DIM: f32 = 1.0 / 3.0;
/// From this vertex on even a bright path may end, so that all do in a scene that absorbs nothing.
const FIRST_FORCED_ROULETTE: u32 = 64;
const FORCED_SURVIVAL: f32 = 0.995;

/// Takes BSDF sample number `sample` at the ends of segment number `depth`, and queues the rays that survive.
#[simd]
pub(super) fn scatter<S: Simd, B: Bsdf, const BASIC: bool>(
    simd: S,
    integrator: &Integrator,
    depth: u32,
    sample: u32,
    group: &Group,
    samples: &mut Queue<Sample4>,
    paths: &mut RayQueue<Path>,
) {
    let (materials, vertices) = (&integrator.scene.materials, &group.vertices);
    let (transmits, roulette) = (const { B::LOBES.transmits() } && group.class.transmits, depth >= FIRST_ROULETTE);
    let is_last = sample > 0 || integrator.settings.max_depth == Some(depth + 1);
    let best_survival = if depth >= FIRST_FORCED_ROULETTE { FORCED_SURVIVAL } else { 1.0 };
    let wanted = [true, true, B::LOBES.are_several(), roulette];
    integrator.fill_for(integrator.slots.bsdf(depth, sample), group, wanted, samples);

    for start in vertices.groups(simd) {
        let (vertex, u) = (vertices.load(simd, start), samples.load(simd, start));
        let shading = Shading::<S, B>::new::<BASIC>(materials, group, start, &vertex);
        let bsdf = shading.sample(&u, &materials.coats);

        let (mut wi, mut throughput) = (bsdf.wi, vertex.throughput * bsdf.weight);
        let (mut alive, mut lifted) = (vertices.live(simd, start) & throughput.is_lit(), None);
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
            let survival = (worth.max_element() * (1.0 / DIM)).clamp(1e-3, best_survival);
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
        if integrator.lights.needs_contexts() {
            paths.contexts.push(alive, group.light_context(B::LOBES, materials, &vertex, shading.up));
        }
        if !BASIC && let Some(surroundings) = &group.surroundings {
            paths.nests.push(alive, surroundings.towards(start, &vertex, wi, transmits));
        }
        let Vertices { pixel, index, path_id, .. } = vertex;
        paths.payloads.push(alive, Paths { pixel, index, path_id, throughput, pdf: bsdf.pdf });
    }
}

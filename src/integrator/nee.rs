//! Next-event estimation: sample a light for each vertex, and queue a shadow ray with what it would bring.

use evenlight_simd::{BATCH, Int, Mask, Queue, Simd, lane_count, simd};

use super::{
    Integrator, MOST_COUNTED,
    group::Group,
    mis::Mis,
    mixing::Mixing,
    radiance::{Contribution, Contributions},
    shading::Shading,
    shadow::OF_ENVIRONMENT,
    wavefront::{CROSSING, RayQueue},
};
use crate::{
    bsdf::Bsdf,
    geometry::Rays,
    light::{LightSample, Receivers},
    scene::Scene,
    warp::{DELTA_PDF, Sample4},
};

/// Picks a light, and a direction towards it, for each vertex. This is the same code for every kind of BSDF.
#[simd]
pub(super) fn sample_lights<S: Simd, const PLAIN: bool>(
    simd: S,
    integrator: &Integrator,
    slot: u32,
    group: &Group,
    samples: &mut Queue<Sample4>,
    light_samples: &mut Queue<LightSample>,
) {
    let (lights, vertices, lobes) = (&integrator.lights, &group.vertices, group.class.kind.lobes());
    let materials = &integrator.scene.materials;
    integrator.fill_for(slot, group, [true, true, lights.candidates() > 1 || lights.sky().is_some(), false], samples);
    // Among many lights the environment is picked too seldom to prefetch for.
    let map = lights
        .environment()
        .filter(|(it, _)| !PLAIN && it.is_large() && lights.candidates() <= 4 && lights.sky().is_none());
    let (lanes, mut rows) = (lane_count::<S>(), Int::splat(simd, 0));
    for start in vertices.groups(simd) {
        if let Some((environment, compensated)) = map.filter(|_| !PLAIN && start + 2 * lanes <= BATCH) {
            environment.prefetch_near(rows, &samples.load(simd, start + lanes), compensated);
            rows = environment.prefetch_far(&samples.load(simd, start + 2 * lanes), compensated);
        }
        let (vertex, live) = (vertices.load(simd, start), vertices.live(simd, start));
        let at = Receivers { position: vertex.position, offset: vertex.offset };
        let context = group.light_context(lobes, materials, start, &vertex, group.up(materials, start, &vertex));
        light_samples.store(start, lights.sample::<S, PLAIN>(&at, &context, &samples.load(simd, start), live));
    }
}

/// Evaluates the BSDF towards each light sample, and queues those that carry any light.
#[simd]
pub(super) fn queue_shadow_rays<S: Simd, B: Bsdf, const BASIC: bool>(
    simd: S,
    integrator: &Integrator,
    depth: u32,
    group: &Group,
    light_samples: &Queue<LightSample>,
    shadows: &mut RayQueue<Contribution>,
) {
    let Scene { materials, coats, geometry, .. } = integrator.scene;
    let (mis, controls) = (Mis::new(integrator.settings, depth), integrator.controls_at(depth));
    let transmits = const { B::LOBES.transmits() } && group.class.transmits;
    for start in group.vertices.groups(simd) {
        let (vertex, live) = (group.vertices.load(simd, start), group.vertices.live(simd, start));
        let (light, shading) =
            (light_samples.load(simd, start), Shading::<S, B>::new::<BASIC>(materials, group, start, &vertex));
        let (bsdf, factor) = shading.eval(light.wi, coats);
        let (mut rival_pdf, mut factor) = (bsdf.pdf, factor);
        if !BASIC && let Some(guide) = integrator.guide {
            let steering = group.steering.load(simd, start);
            guide.mixtures.prefetch(group.steering.load(simd, start + lane_count::<S>()).cell);
            let mixing = Mixing { shading: &shading, steering, mixtures: &guide.mixtures, position: &vertex.position };
            rival_pdf = mixing.pdf(light.wi, bsdf.pdf, live & (bsdf.f_cos * light.weight).is_lit()) * steering.odds();
            factor = factor * steering.light_survival.quick_recip();
        }
        let weight = mis.light_weight(light.pdf, rival_pdf) * factor;
        let mut value = vertex.throughput * bsdf.f_cos * light.weight * weight;

        // A rejected sample has no direction, so the BSDF's value for it means nothing.
        let mut lit = live & value.is_lit() & light.weight.is_lit();
        if !BASIC && let Some(controls) = controls {
            let bsdf = (bsdf.f_cos * factor, rival_pdf);
            value = vertex.throughput * controls.of_light_sample((integrator, mis), (vertex.pixel, lit), &light, bsdf);
        }
        let mut ray = Rays { t_max: light.t_max, ..vertex.spawn_ray(light.wi, transmits) };
        if !transmits {
            // A shading normal must not let light through the surface.
            lit = lit & light.wi.dot(shading.up).gt(0.0);
            let is_below = lit & light.wi.dot(vertex.normal).le(0.0);
            if !BASIC && materials.mends_normals && is_below.any() {
                ray = aim(vertex.lift(geometry, ray, is_below), &ray, is_below);
            }
        }
        let mut path_id = light.is_of_environment().select(vertex.path_id | OF_ENVIRONMENT, vertex.path_id);
        if !BASIC && integrator.depth_with_crossings.is_some() {
            // No path that bounces at a crossing could find a delta light.
            path_id = light.pdf.eq(DELTA_PDF).select(path_id | (MOST_COUNTED * CROSSING), path_id);
        }
        shadows.rays.push(lit, ray);
        shadows.payloads.push(lit, Contributions { path_id, value });
        if !BASIC && let Some(surroundings) = &group.surroundings {
            shadows.nests.push(lit, surroundings.towards(start, &vertex, light.wi, transmits));
        }
    }
}

/// Turns the `lifted` rays of `lanes` so that they end where the `original` ones do.
#[inline(always)]
fn aim<S: Simd>(lifted: Rays<S>, original: &Rays<S>, lanes: Mask<S>) -> Rays<S> {
    let span = original.direction.mul_add(original.t_max, original.origin - lifted.origin);
    let (t_max, is_finite) = (span.length_squared().sqrt(), original.t_max.gt(0.0) & original.t_max.lt(1e18));
    (lanes & is_finite).select(Rays { direction: span * t_max.recip(), t_max, ..lifted }, lifted)
}

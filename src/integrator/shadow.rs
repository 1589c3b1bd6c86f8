//! Traces the shadow rays, and collects the light of those that arrive.
//!
//! Any hit ends a ray outside the cover, the boxes around what it may pass. Only within those does it look for its
//! nearest hit, again and again.

use evenlight_simd::{Mask, Queue, Simd, field, simd};

use super::{
    Integrator, MOST_CROSSINGS, Wavefront,
    collide::span_of,
    escape,
    passage::Arrival,
    radiance::{Contribution, Contributions},
    wavefront::{Escapes, Flight, RayQueue, pass_through},
};
use crate::{
    geometry::{NONE, Ray, Rays},
    hash::Stream,
    medium::{Span, Walks},
};

/// Marks the `path_id` of a shadow ray whose value lacks the environment's radiance.
pub(super) const OF_ENVIRONMENT: u32 = 1 << 31;

/// The rays are segment number `depth` of their paths.
#[simd]
pub(super) fn trace<S: Simd>(simd: S, integrator: &Integrator, depth: u32, wave: &mut Wavefront) {
    let scene = integrator.scene;
    if scene.crossings.cover.is_empty() {
        scene.geometry.occluded(simd, &mut wave.shadows.rays, &mut wave.traversal);
    } else {
        reach_cover(simd, integrator, wave);
        // Without a BVH a short ray costs as much as a long one, and a medium must see the whole ray.
        if scene.geometry.has_bvh() && scene.media.is_empty() && !wave.covered[0].rays.is_empty() {
            cut_tails(simd, integrator, wave);
        }
        for _ in 0..MOST_CROSSINGS {
            if wave.covered[0].rays.is_empty() {
                break;
            }
            cross(simd, integrator, depth, wave);
        }
        wave.covered[0].clear();
    }
    let Wavefront { shadows, radiance, escapes, spans, walks, .. } = wave;
    if !scene.media.is_empty() {
        for start in shadows.rays.groups(simd) {
            let (ray, value) = (shadows.rays.load(simd, start), shadows.payloads.load(simd, start).value);
            let medium = scene.crossings.interiors.medium(&shadows.nests.load(simd, start));
            spans.push(shadows.rays.live(simd, start), span_of(&ray, value, ray.hit.eq(NONE).select(medium, NONE)));
        }
        attenuate(simd, integrator, (spans, walks), shadows);
    }
    for start in shadows.rays.groups(simd) {
        let (ray, light) = (shadows.rays.load(simd, start), shadows.payloads.load(simd, start));
        let mut arrives = shadows.rays.live(simd, start) & ray.hit.eq(NONE);
        if scene.lighting.has_environment() {
            let (unfinished, zero) = (arrives & light.path_id.ge(OF_ENVIRONMENT), ray.t_max.constant(0.0));
            let (path_id, wi) = (light.path_id & !OF_ENVIRONMENT, ray.direction);
            escapes.push(
                unfinished,
                Escapes { path_id, throughput: light.value, wi, pdf: zero, light_pmf: zero, lobes_pdf: zero },
            );
            arrives = arrives & !unfinished;
        }
        radiance.pending.push(arrives, light);
    }
    shadows.clear();
    escape::collect(simd, integrator, None, wave);
}

/// Dims the rays by their spans, and empties those.
#[simd]
fn attenuate<S: Simd>(
    simd: S,
    integrator: &Integrator,
    (spans, walks): (&mut Queue<Span>, &mut Walks),
    rays: &mut RayQueue<Contribution>,
) {
    integrator.scene.media.attenuate(simd, spans, walks, integrator.hash_seed());
    for start in spans.groups(simd) {
        rays.payloads.store_field(start, field!(Contribution.value), spans.load(simd, start).weight);
    }
    spans.clear();
}

/// Traces the rays up to the cover. Those that get there go to `covered[0]`, and those that arrive stay in `shadows`.
#[simd]
fn reach_cover<S: Simd>(simd: S, integrator: &Integrator, wave: &mut Wavefront) {
    let Wavefront { shadows, covered: [covered, clear], traversal, .. } = wave;
    let (scene, has_nests) = (integrator.scene, integrator.scene.crossings.needs_nests);
    for start in shadows.rays.groups(simd) {
        let ray = shadows.rays.load(simd, start);
        shadows.flights.store_field(start, field!(Flight.reach), ray.t_max);
        shadows.rays.store_field(start, field!(Ray.t_max), scene.crossings.cover.extent(&ray)[0].min(ray.t_max));
    }
    scene.geometry.occluded(simd, &mut shadows.rays, traversal);
    for start in shadows.rays.groups(simd) {
        let (ray, reach) = (shadows.rays.load(simd, start), shadows.flights.load(simd, start).reach);
        let is_free = shadows.rays.live(simd, start) & ray.hit.eq(NONE);
        // The two tests overlap a little. A medium must see the whole ray.
        let skipped = ray.t_max * if scene.media.is_empty() { 0.999 } else { 0.0 };
        let rest = Rays { origin: ray.direction.mul_add(skipped, ray.origin), t_max: reach - skipped, ..ray };
        for (queue, lanes, ray) in
            [(&mut *covered, ray.t_max.lt(reach), rest), (&mut *clear, !ray.t_max.lt(reach), ray)]
        {
            if (is_free & lanes).any() {
                queue.rays.push(is_free & lanes, ray);
                queue.payloads.push(is_free & lanes, shadows.payloads.load(simd, start));
                if has_nests {
                    queue.nests.push(is_free & lanes, shadows.nests.load(simd, start));
                }
            }
        }
    }
    std::mem::swap(shadows, clear);
    clear.clear();
}

/// Drops the rays of `covered[0]` that are blocked beyond the cover, and ends the others where they leave it.
#[simd]
fn cut_tails<S: Simd>(simd: S, integrator: &Integrator, wave: &mut Wavefront) {
    let (Wavefront { covered: [covered, kept], tails, traversal, .. }, scene) = (wave, integrator.scene);
    tails.set_len(covered.rays.len());
    for start in covered.rays.groups(simd) {
        let ray = covered.rays.load(simd, start);
        let exit = scene.crossings.cover.extent(&ray)[1].min(ray.t_max);
        tails.store(start, Rays { origin: ray.direction.mul_add(exit, ray.origin), t_max: ray.t_max - exit, ..ray });
        covered.rays.store_field(start, field!(Ray.t_max), (exit * 1.1).min(ray.t_max));
    }
    scene.geometry.occluded(simd, tails, traversal);
    for start in covered.rays.groups(simd) {
        let is_free = covered.rays.live(simd, start) & tails.load(simd, start).hit.eq(NONE);
        kept.rays.push(is_free, covered.rays.load(simd, start));
        kept.payloads.push(is_free, covered.payloads.load(simd, start));
        if scene.crossings.needs_nests {
            kept.nests.push(is_free, covered.nests.load(simd, start));
        }
    }
    std::mem::swap(covered, kept);
    kept.clear();
}

/// Takes the rays of `covered[0]` through their next surface. Those that arrive go to `shadows`.
#[simd]
fn cross<S: Simd>(simd: S, integrator: &Integrator, depth: u32, wave: &mut Wavefront) {
    let Wavefront { shadows, covered: [current, next], traversal, probes, spans, walks, pane, .. } = wave;
    let (scene, crossings) = (integrator.scene, &integrator.scene.crossings);
    for start in current.rays.groups(simd) {
        current.flights.store_field(start, field!(Flight.reach), current.rays.load(simd, start).t_max);
    }
    scene.geometry.intersect(simd, &mut current.rays, traversal);
    if crossings.has_twins {
        crossings.find_twins(simd, (&scene.geometry, traversal), &mut current.rays, probes, false);
    }
    for start in current.rays.groups(simd) {
        let (ray, light) = (current.rays.load(simd, start), current.payloads.load(simd, start));
        let (nest, twin) = (current.nests.load(simd, start), probes.twins.load(simd, start));
        let arrives = current.rays.live(simd, start) & ray.hit.eq(NONE);
        shadows.rays.push(arrives, ray);
        shadows.payloads.push(arrives, light);
        if crossings.needs_nests {
            shadows.nests.push(arrives, nest);
        }
        let found = current.rays.live(simd, start) & !arrives & integrator.may_cross(depth, light.path_id);
        if !found.any() {
            continue;
        }
        let surface = scene.geometry.surfaces::<S, false>(&ray, found);
        let found =
            found & integrator.is_in_doubt(&scene.materials.side::<S, false>(&surface, -ray.direction), &surface, twin);
        if !found.any() {
            continue;
        }
        let mut u = Stream::of_ray(ray.origin, ray.direction, twin.constant(!integrator.hash_seed())).uniform();
        let arrival = Arrival {
            rays: &ray,
            surface: &surface,
            nest,
            twin,
            is_hidden: Mask::splat(simd, false),
            makes_vertices: false,
        };
        let passage = integrator.passage(simd, &arrival, &mut u, found, &mut pane.0);
        let value = light.value * passage.transmittance;
        let (path_id, has_depth) = integrator.count_crossing(depth, light.path_id, passage.is_bounce);
        let passes = found & has_depth & value.is_lit();
        next.rays.push(passes, pass_through(&ray, &surface, current.flights.load(simd, start).reach));
        next.payloads.push(passes, Contributions { path_id, value });
        if crossings.needs_nests {
            next.nests.push(passes, passage.beyond);
        }
        if !scene.media.is_empty() {
            spans.push(passes, span_of(&ray, value, crossings.interiors.medium(&nest)));
        }
    }
    if !spans.is_empty() {
        attenuate(simd, integrator, (spans, walks), next);
    }
    std::mem::swap(current, next);
    next.clear();
}

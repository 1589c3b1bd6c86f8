//! Takes traced rays through their media. A ray that scatters on the way becomes a vertex, and its hit is forgotten.

use evenlight_simd::{Int, Simd, Vector, field, simd};

use super::{
    Integrator, Segment, Wavefront,
    wavefront::{Flights, Path, Paths, Vertices},
};
use crate::{
    geometry::{NONE, Rays},
    material::Class,
    medium::Spans,
};

/// Makes the spans of traced rays in `medium`.
#[inline(always)]
pub(super) fn span_of<S: Simd>(ray: &Rays<S>, weight: Vector<S>, medium: Int<S>) -> Spans<S> {
    let (Rays { origin, direction, t_max, .. }, zero) = (*ray, ray.t_max.constant(0.0));
    Spans { origin, direction, length: t_max, weight, depth: zero, choice: zero, medium, has_collided: zero.to_bits() }
}

#[simd]
pub(super) fn collide<S: Simd>(simd: S, integrator: &Integrator, segment: Segment, wave: &mut Wavefront) {
    let Wavefront { paths, onward, groups, spans, walks, .. } = wave;
    let (scene, paths) = (integrator.scene, if segment.has_crossed { onward } else { paths });
    spans.set_len(paths.rays.len());
    for start in paths.rays.groups(simd) {
        let (ray, Flights { depth, choice, .. }) = (paths.rays.load(simd, start), paths.flights.load(simd, start));
        let medium = scene.crossings.interiors.medium(&paths.nests.load(simd, start));
        let span = span_of(&ray, paths.payloads.load(simd, start).throughput, medium);
        spans.store(start, if integrator.scatters_in_media(segment) { Spans { depth, choice, ..span } } else { span });
    }
    let mut group =
        groups.iter_mut().find(|group| group.class == Class::PHASE).filter(|_| integrator.scatters_in_media(segment));
    match group {
        Some(_) => scene.media.fly(simd, spans, walks, integrator.hash_seed()),
        None => scene.media.attenuate(simd, spans, walks, integrator.hash_seed()),
    }
    for start in paths.rays.groups(simd) {
        let (span, zero) = (spans.load(simd, start), Vector::zero(simd));
        let collides = spans.live(simd, start) & span.has_collided.eq(1);
        paths.payloads.store_field(start, field!(Path.throughput), collides.select(zero, span.weight));
        let Some(group) = &mut group else { continue };
        paths
            .flights
            .store(start, Flights { depth: span.depth, choice: span.choice, ..paths.flights.load(simd, start) });
        let (Paths { pixel, index, path_id, .. }, none) =
            (paths.payloads.load(simd, start), span.medium.constant(NONE));
        let vertex = Vertices {
            pixel,
            index,
            path_id,
            throughput: span.weight,
            position: span.direction.mul_add(span.length, span.origin),
            normal: zero,
            shading_normal: -span.direction,
            wo: -span.direction,
            offset: zero.x,
            surface: none,
            instance: none,
            material: span.medium + scene.materials.first_phase(),
        };
        let scatters = collides & span.weight.is_lit();
        group.vertices.push(scatters, vertex);
        let surroundings = group.surroundings.as_mut().expect("rays in media have nests");
        surroundings.push(scatters, [paths.nests.load(simd, start); 2], zero.x.constant(1.0));
    }
    spans.clear();
}

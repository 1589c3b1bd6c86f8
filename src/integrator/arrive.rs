//! The stage after intersection: collect the light that rays found, and group the rest by material.

use super::{Vertices, Wavefront, mis::Mis, radiance::Contributions};
use crate::{
    Scene,
    geometry::NONE,
    simd::{Simd, simd},
};

/// `mis` is that of the vertex that the rays left. Without `go_on`, the vertices stay as they were.
#[simd]
pub(super) fn arrive<S: Simd>(simd: S, scene: &Scene, mis: Mis, wave: &mut Wavefront, go_on: bool) {
    let Wavefront { paths, vertices, radiance, .. } = wave;
    if go_on {
        vertices.iter_mut().for_each(|(_, queue)| queue.clear());
    }
    for start in paths.rays.groups(simd) {
        let (ray, path) = (paths.rays.load(simd, start), paths.loads.load(simd, start));
        let live = paths.rays.live(simd, start);
        let escaped = live & ray.hit.eq(NONE);
        let found = live & !escaped;

        if escaped.any()
            && let Some((sky, density)) = scene.lighting.at_infinity(simd)
        {
            let value = path.throughput * sky * mis.bsdf_weight(density, path.density);
            radiance.pending.push(escaped, Contributions { place: path.place, value });
        }
        if !found.any() {
            continue;
        }

        let surface = scene.geometry.surfaces(&ray, found);
        let view = -ray.direction;
        let facing = view.dot(surface.normal);
        let emits = found & !surface.light.eq(NONE) & facing.gt(0.0);
        if emits.any() {
            let light = surface.light.or_else(emits, 0);
            let (emitted, density) = scene.lighting.at_hit(light, ray.origin, ray.direction, ray.reach);
            let value = path.throughput * emitted * mis.bsdf_weight(density, path.density);
            radiance.pending.push(emits, Contributions { place: path.place, value });
        }
        if !go_on {
            continue;
        }

        let material = scene.palette.materials.fetch(surface.material);
        let shading_facing = view.dot(surface.shading_normal);
        let scatters = found & (shading_facing.gt(0.0) | (material.two_sided.eq(1) & shading_facing.lt(0.0)));
        let vertex = Vertices {
            pixel: path.pixel,
            index: path.index,
            place: path.place,
            throughput: path.throughput,
            position: surface.position,
            normal: surface.normal.times_sign(facing),
            shading_normal: surface.shading_normal.times_sign(shading_facing),
            view,
            offset: surface.offset,
            surface: ray.hit,
            material: surface.material,
        };
        for (kind, queue) in vertices.iter_mut() {
            let chosen = scatters & material.kind.eq(*kind as u32);
            if chosen.any() {
                queue.push(chosen, vertex);
            }
        }
    }
    radiance.settle();
}

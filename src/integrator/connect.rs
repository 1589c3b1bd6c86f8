//! Light sampling: join each vertex to a light with a shadow ray.

use super::{
    Flight, Integrator,
    mis::Mis,
    radiance::{Contribution, Contributions, Radiance},
    shade::{Group, Shading},
};
use crate::{
    geometry::{NONE, Rays},
    light::Receivers,
    material::Bsdf,
    simd::{Queue, Simd, simd},
    warp::Draw,
};

#[simd]
pub(super) fn connect<'a, S: Simd, B: Bsdf<'a, S>>(
    simd: S,
    integrator: &Integrator<'a>,
    depth: u32,
    sample: u32,
    group: &Group,
    draws: &mut Queue<Draw>,
    shadows: &mut Flight<Contribution>,
) {
    let (palette, lighting, vertices) = (&integrator.scene.palette, &integrator.scene.lighting, &group.vertices);
    let (strategy, mis) = (integrator.settings.strategy, Mis::new(integrator.settings, depth));
    let wanted = [true, true, lighting.candidates(strategy) > 1, false];
    integrator.draw_at(integrator.slots.light(depth, sample), vertices, wanted, draws);

    for start in vertices.groups(simd) {
        let (vertex, live) = (vertices.load(simd, start), vertices.live(simd, start));
        let receiver = Receivers { position: vertex.position, offset: vertex.offset };
        let light = lighting.sample(strategy, &receiver, &draws.load(simd, start), live);

        let shading = Shading::<S, B>::new(palette, group, start, &vertex);
        let response = shading.bsdf.evaluate(shading.frame.to_local(light.direction));
        let weight = mis.light_weight(light.density, response.density) * shading.unshadowed(light.direction);
        let value = vertex.throughput * response.value * light.weight * weight;

        let mut lit = live & value.is_lit();
        if !B::TRANSMITS {
            // A shading normal must not let light through the true surface.
            lit = lit & light.direction.dot(vertex.normal).gt(0.0);
        }
        shadows.rays.push(lit, Rays { reach: light.reach, ..vertex.ray(light.direction, B::TRANSMITS) });
        shadows.loads.push(lit, Contributions { place: vertex.place, value });
    }
}

#[simd]
pub(super) fn collect_unshadowed<S: Simd>(simd: S, shadows: &Flight<Contribution>, radiance: &mut Radiance) {
    for start in shadows.rays.groups(simd) {
        let clear = shadows.rays.live(simd, start) & shadows.rays.load(simd, start).hit.eq(NONE);
        radiance.pending.push(clear, shadows.loads.load(simd, start));
    }
    radiance.settle();
}

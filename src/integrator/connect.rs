//! Light sampling: join each vertex to a light with a shadow ray.

use super::{
    Flight, Integrator, Vertex,
    mis::Mis,
    radiance::{Contribution, Contributions, Radiance},
};
use crate::{
    geometry::{NONE, Rays},
    light::Receivers,
    material::Bsdf,
    simd::{Frame, Queue, Simd, simd},
    warp::Draw,
};

#[simd]
pub(super) fn connect<'a, S: Simd, B: Bsdf<'a, S>>(
    simd: S,
    integrator: &Integrator<'a>,
    depth: u32,
    sample: u32,
    vertices: &Queue<Vertex>,
    draws: &mut Queue<Draw>,
    shadows: &mut Flight<Contribution>,
) {
    let (palette, lighting) = (&integrator.scene.palette, &integrator.scene.lighting);
    let (strategy, mis) = (integrator.settings.strategy, Mis::new(integrator.settings, depth));
    let wanted = [true, true, lighting.candidates(strategy) > 1, false];
    integrator.draw_at(integrator.slots.light(depth, sample), vertices, wanted, draws);

    for start in vertices.groups(simd) {
        let (vertex, live) = (vertices.load(simd, start), vertices.live(simd, start));
        let receiver = Receivers { position: vertex.position, offset: vertex.offset };
        let light = lighting.sample(strategy, &receiver, &draws.load(simd, start), live);

        let frame = Frame::around(vertex.shading_normal);
        let bsdf = B::new(palette, &palette.materials.fetch(vertex.material), frame.to_local(vertex.view));
        let response = bsdf.evaluate(frame.to_local(light.direction));
        let value =
            vertex.throughput * response.value * light.weight * mis.light_weight(light.density, response.density);

        // A shading normal must not let light through the true surface.
        let lit = live & value.is_lit() & light.direction.dot(vertex.normal).gt(0.0);
        let origin = vertex.normal.mul_add(vertex.offset, vertex.position);
        shadows.rays.push(lit, Rays { reach: light.reach, ..Rays::leaving(vertex.surface, origin, light.direction) });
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

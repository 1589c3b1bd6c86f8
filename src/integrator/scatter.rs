//! BSDF sampling: send each path on in a new direction, or end it by Russian roulette.

use super::{Flight, Integrator, Path, Paths, Vertex, Vertices};
use crate::{
    geometry::Rays,
    material::Bsdf,
    simd::{Frame, Queue, Simd, simd},
    warp::Draw,
};

/// The first vertex at which a dim path may end. Earlier, that adds more variance than it saves time.
const FIRST_ROULETTE: u32 = 3;
/// From this vertex on even a bright path may end, so that all do in a scene that absorbs nothing.
const FIRST_FORCED_ROULETTE: u32 = 64;
const FORCED_SURVIVAL: f32 = 0.995;

#[simd]
pub(super) fn scatter<'a, S: Simd, B: Bsdf<'a, S>>(
    simd: S,
    integrator: &Integrator<'a>,
    depth: u32,
    sample: u32,
    vertices: &Queue<Vertex>,
    draws: &mut Queue<Draw>,
    paths: &mut Flight<Path>,
) {
    let palette = &integrator.scene.palette;
    let roulette = depth >= FIRST_ROULETTE;
    let best_survival = if depth >= FIRST_FORCED_ROULETTE { FORCED_SURVIVAL } else { 1.0 };
    integrator.draw_at(integrator.slots.bsdf(depth, sample), vertices, [true, true, B::HAS_LOBES, roulette], draws);

    for start in vertices.groups(simd) {
        let (vertex, draw) = (vertices.load(simd, start), draws.load(simd, start));
        let frame = Frame::around(vertex.shading_normal);
        let bsdf = B::new(palette, &palette.materials.fetch(vertex.material), frame.to_local(vertex.view));
        let scatter = bsdf.sample(&draw);
        let direction = frame.to_world(scatter.direction).renormalize();

        let mut throughput = vertex.throughput * scatter.weight;
        let mut alive = vertices.live(simd, start) & throughput.is_lit() & !direction.dot(vertex.normal).le(0.0);
        if roulette {
            let survival = throughput.max_element().clamp(1e-3, best_survival);
            alive = alive & draw.roulette.lt(survival);
            throughput = throughput * survival.recip();
        }

        let origin = vertex.normal.mul_add(vertex.offset, vertex.position);
        paths.rays.push(alive, Rays::leaving(vertex.surface, origin, direction));
        let Vertices { pixel, index, place, .. } = vertex;
        paths.loads.push(alive, Paths { pixel, index, place, throughput, density: scatter.density });
    }
}

//! The layers, or AOVs: what camera rays see first, for denoisers and compositing.

use evenlight_image::{Layer, LayerCase};
use evenlight_simd::{Simd, Vector, field, gather, simd};

use super::{Segment, Wavefront, radiance::Contributions};
use crate::{
    bsdf::{Bsdf, BsdfKind, with_bsdf},
    geometry::{NONE, Ray},
};

/// Gives each path the layer's value, which is read off its first vertex. A ray that meets nothing gets 0.
#[simd]
pub(super) fn collect<S: Simd>(simd: S, layer: Layer, wave: &mut Wavefront) {
    let Wavefront { paths, groups, radiance, .. } = wave;
    // A camera ray's place in its queue is its path's number.
    let [x, y, z] = [0, 1, 2].map(|axis| paths.rays.column(field!(Ray.origin) + axis));
    for group in groups.iter() {
        for start in group.vertices.groups(simd) {
            let (vertex, id) = (group.vertices.load(simd, start), group.vertices.load(simd, start).path_id);
            let value = match layer.case() {
                LayerCase::Albedo => {
                    with_bsdf!(group.class.kind, B => B::albedo(simd, &group.params.load::<B, S>(simd, start)))
                }
                LayerCase::Normal => vertex.shading_normal,
                LayerCase::Depth => {
                    let origin =
                        Vector::new(gather(x, id).as_float(), gather(y, id).as_float(), gather(z, id).as_float());
                    Vector::grey((origin - vertex.position).dot(vertex.wo))
                }
                LayerCase::Alpha => unreachable!("the coverage needs no vertices"),
            };
            radiance.pending.push(group.vertices.live(simd, start), Contributions { path_id: id, value });
        }
    }
    radiance.settle();
}

/// Takes the share of each ray that has left the scene from its path's coverage.
#[simd]
pub(super) fn uncover<S: Simd>(simd: S, segment: Segment, wave: &mut Wavefront) {
    let paths = if segment.has_crossed { &wave.onward } else { &wave.paths };
    for start in paths.rays.groups(simd) {
        let (ray, path) = (paths.rays.load(simd, start), paths.payloads.load(simd, start));
        let value = Vector::grey(path.throughput.sum() / -3.0);
        wave.radiance
            .pending
            .push(paths.rays.live(simd, start) & ray.hit.eq(NONE), Contributions { path_id: path.path_id, value });
    }
}

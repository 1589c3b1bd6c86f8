//! The stage that gives each new vertex the parameters of its BSDF, with textures applied. Light sampling and BSDF
//! sampling then both read them from the group.

use evenlight_simd::{Simd, field, lane_count, simd};

use super::{group::Group, wavefront::Vertex};
use crate::{
    bsdf::{Bsdf, BsdfKind, with_bsdf},
    material::Lookups,
    scene::Scene,
};

#[simd]
pub(super) fn resolve<S: Simd>(
    simd: S,
    Scene { materials, geometry, .. }: &Scene,
    group: &mut Group,
    lookups: &mut Lookups,
) {
    let Group { class, vertices, shading, surroundings, params, .. } = group;
    if class.kind.words() == 0 || vertices.is_empty() {
        return;
    }
    // A stale lane of the last group could name a material of another kind.
    let last = (vertices.len() - 1) / lane_count::<S>() * lane_count::<S>();
    let material = vertices.load(simd, last).material;
    vertices.store_field(last, field!(Vertex.material), vertices.live(simd, last).select(material, material.first()));

    let material = vertices.whole_groups(simd, field!(Vertex.material));
    materials.params.fetch_into(simd, material, params);
    materials.apply_textures(
        simd,
        (material, shading),
        lookups,
        params,
        #[inline(always)]
        |start, uv, wanted| {
            let vertex = vertices.load(simd, start);
            geometry.texture_point(uv, [vertex.surface, vertex.instance], vertex.position, wanted)
        },
    );
    if let (Some(surroundings), Some(ior)) = (surroundings, with_bsdf!(class.kind, B => B::IOR)) {
        for start in vertices.groups(simd) {
            params.scale(start, ior, surroundings.ior_scales.load(simd, start));
        }
    }
}

//! Applies textures to the parameters of BSDFs. Plain images take the faster way of [`images`](super::images).

use evenlight_simd::{Columns, Int, Mask, Simd, Vector};

use super::{Flags, Lookups, MaterialTable, ShadingQueues, shading::TextureCoordinateLanes};
use crate::{
    bsdf::{Binding, Source},
    texture::{TexturePoint, Uv, color_at, level_at},
};

impl MaterialTable {
    /// Overwrites the parameters that vary with their values at each vertex. `material` has whole groups of lanes.
    /// `point_at` takes the start of a group, its uv, and the lanes that read attributes.
    #[inline(always)]
    pub fn apply_textures<'a, S: Simd>(
        &self,
        simd: S,
        (material, shading): (&[u32], &ShadingQueues),
        lookups: &mut Lookups,
        params: &mut Columns,
        point_at: impl Fn(usize, Uv<S>, Mask<S>) -> TexturePoint<'a, S>,
    ) {
        let Some(uvs) = &shading.uvs else { return };
        for start in uvs.groups(simd) {
            let (material, live) = (Int::load(simd, &material[start..]), uvs.live(simd, start));
            let TextureCoordinateLanes { u, v } = uvs.load(simd, start);
            if self.flags.contains(Flags::HAS_PATTERNS) {
                let flags = self.rows.fetch(material).flags;
                let mut pending = live & Flags::HAS_PATTERNS.any_in(flags);
                let point = point_at(start, [u, v], pending & Flags::ATTRIBUTES.any_in(flags));
                let color = if let Some(it) = &shading.vertex_colors { it.load(simd, start) } else { Vector::grey(u) };
                while let Some(row) = material.first_where(pending) {
                    let alike = pending & material.eq(row);
                    apply(&self.details(row).patterns, (&point, color), alike, params, start);
                    pending = pending & !alike;
                }
            }
            if !self.images.is_empty() {
                self.images.request(material, [u, v], (start, live), lookups);
            }
        }
        self.images.apply(simd, shading, lookups, params);
    }
}

/// Overwrites the bound parameters of the group at `start`, in the lanes of `live`.
#[inline(always)]
pub(super) fn apply<S: Simd>(
    bindings: &[Binding],
    (at, vertex_color): (&TexturePoint<S>, Vector<S>),
    live: Mask<S>,
    params: &mut Columns,
    start: usize,
) {
    for &Binding { offset, ref value, ref source } in bindings {
        match source {
            Source::Color => params.update(start, offset, live, color_at(value, at, live)),
            Source::VertexColor => params.update(start, offset, live, color_at(value, at, live) * vertex_color),
            Source::Number(range) | Source::Square(range) => {
                let level = level_at(value, at, live);
                let number = if matches!(source, Source::Square(_)) { level.square() } else { level };
                params.update(start, offset, live, number.clamp(*range.start(), *range.end()));
            }
        }
    }
}

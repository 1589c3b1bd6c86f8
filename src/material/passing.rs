//! The choices that come before a vertex: among the children of blends, and whether a ray passes straight through.

use evenlight_scene::description::Model;
use evenlight_simd::{Columns, Float, Mask, Record, Simd, Vector, simd};

use super::{Details, Flags, MaterialTable, Side, Site, patterns, perturbation::perturb};
use crate::{
    bsdf::{Bsdf, BsdfKind, Lobes, Pass, with_bsdf},
    texture::level_at,
    warp::reuse,
};

impl MaterialTable {
    /// Replaces each blend by one of its children, which `u` picks and is then uniform again. Returns the opacity.
    #[inline(always)]
    pub fn choose<S: Simd>(&self, side: &mut Side<S>, site: &Site<S>, u: &mut Float<S>, live: Mask<S>) -> Float<S> {
        let (mut opacity, mut pending) = (u.constant(1.0), live & (Flags::MASKED | Flags::BLEND).any_in(side.flags));
        while let Some(row) = side.material.first_where(pending) {
            let (alike, Details { description, coverage, .. }) = (pending & side.material.eq(row), self.details(row));
            opacity = alike.select(opacity * level_at(coverage, &site.point, alike).clamp(0.0, 1.0), opacity);
            pending = pending & !alike;
            let Model::Blend(blend) = &description.model else { continue };

            let alike = alike & !side.is_void;
            if let Some(map) = &description.perturbation {
                let tilted = perturb(live.simd(), map, site, (side.normal, side.facing), self.averted, alike);
                side.normal = alike.select(tilted, side.normal);
            }
            let share = 1.0 - level_at(&blend.weight, &site.point, alike).clamp(0.0, 1.0);
            let (is_first, rest) = reuse(*u, share);
            let child = is_first.select(side.material.constant(blend.children[0] as u32), blend.children[1] as u32);
            let from_behind = side.is_reverse & Mask::splat(live.simd(), !blend.is_mirrored);
            let own = self.side_of(child, from_behind, (side.facing, side.normal), side.shading);
            *u = alike.select(rest, *u);
            side.material = alike.select(own.material, side.material);
            (side.class, side.flags) = (alike.select(own.class, side.class), alike.select(own.flags, side.flags));
            side.is_void = side.is_void | (alike & own.is_void);
            side.is_reverse = (side.is_reverse & !alike) | (alike & own.is_reverse);
            pending = pending | (alike & (Flags::MASKED | Flags::BLEND).any_in(own.flags));
        }
        opacity
    }

    /// Returns the lanes whose BSDF has a null lobe.
    #[inline(always)]
    pub fn is_pane<S: Simd>(&self, side: &Side<S>) -> Mask<S> {
        Flags::PANE.any_in(side.flags) & !side.is_void
    }

    /// Returns that lobe in the lanes of `pending`, and none in the others. `scratch` has room for any BSDF.
    #[simd]
    #[inline(never)]
    pub fn pass<S: Simd>(
        &self,
        simd: S,
        side: &Side<S>,
        site: &Site<S>,
        mut pending: Mask<S>,
        scratch: &mut Columns,
    ) -> Pass<S> {
        let (cos, zero) = (self.shading_normal(side, site.wo).dot(site.wo), Vector::zero(simd));
        let mut pass = Pass { pmf: zero.x, tint: zero };
        while let Some(row) = side.material.first_where(pending) {
            let (alike, pane) =
                (pending & side.material.eq(row), self.details(row).pane.as_ref().expect("it is a pane"));
            with_bsdf!(pane.kind, B => if const { B::LOBES.contains(Lobes::NULL) } {
                #[allow(clippy::let_unit_value, reason = "a black surface has no parameters")]
                let mut params = pane.params.get::<B>().splat(simd);
                if !pane.bindings.is_empty() {
                    scratch.update(0, 0, alike, params);
                    patterns::apply(&pane.bindings, (&site.point, site.uv.color), alike, scratch, 0);
                    params = scratch.load::<B, S>(simd, 0);
                }
                pass = alike.select(B::pass(&params, cos), pass);
            });
            pending = pending & !alike;
        }
        pass
    }
}

//! What happens to a ray at a surface that it may cross. Paths and shadow rays share this, so they agree.

use evenlight_simd::{Columns, Float, Int, Mask, Simd, Vector, simd};

use super::{Integrator, wavefront::CROSSING};
use crate::{
    bsdf::Pass,
    geometry::{Rays, Surfaces},
    material::{Side, Site},
    medium::{NO_TWIN, Nests},
};

/// Rays at such surfaces.
pub(super) struct Arrival<'a, S: Simd> {
    pub rays: &'a Rays<S>,
    pub surface: &'a Surfaces<S>,
    /// These two are read only if the scene has them.
    pub nest: Nests<S>,
    pub twin: Int<S>,
    /// The lanes that pass whatever the surface is.
    pub is_hidden: Mask<S>,
    /// Whether those that do not pass become vertices.
    pub makes_vertices: bool,
}

pub(super) struct Passage<S: Simd> {
    /// The side that scatters the rays that do not pass.
    pub side: Side<S>,
    /// The share of the light that passes, and the probability that a path should.
    pub transmittance: Vector<S>,
    pub pmf: Float<S>,
    /// The factor on the throughput of a path that does not.
    pub stop_weight: Float<S>,
    pub beyond: Nests<S>,
    pub ior_scale: Float<S>,
    /// The lanes in which passing uses up a segment, if any crossing does.
    pub is_bounce: Mask<S>,
}

impl Integrator<'_> {
    /// Returns the lanes that may go on from the end of segment number `depth`, for all their crossings so far.
    #[inline(always)]
    pub(super) fn has_depth_left<S: Simd>(&self, depth: u32, path_id: Int<S>) -> Mask<S> {
        match self.depth_with_crossings {
            Some(most) => ((path_id << 1) >> (CROSSING.ilog2() + 1)).lt(most.saturating_sub(depth)),
            None => Mask::splat(path_id.simd(), true),
        }
    }

    /// Returns the lanes that may get to a [`passage`](Self::passage) there.
    #[inline(always)]
    pub(super) fn may_cross<S: Simd>(&self, depth: u32, path_id: Int<S>) -> Mask<S> {
        self.has_depth_left(depth, path_id) | Mask::splat(path_id.simd(), self.scene.conventions.only_panes_count)
    }

    /// Returns the `path_id` of rays after a passage, and the lanes that have the depth left for it.
    #[inline(always)]
    pub(super) fn count_crossing<S: Simd>(&self, depth: u32, path_id: Int<S>, is_bounce: Mask<S>) -> (Int<S>, Mask<S>) {
        let counted = path_id + self.depth_with_crossings.map_or(0, |_| CROSSING);
        (is_bounce.select(counted, path_id), !is_bounce | self.has_depth_left(depth, path_id))
    }

    /// Returns the lanes that need a [`passage`](Self::passage).
    #[inline(always)]
    pub(super) fn is_in_doubt<S: Simd>(&self, side: &Side<S>, surface: &Surfaces<S>, twin: Int<S>) -> Mask<S> {
        let (crossings, mut in_doubt) = (&self.scene.crossings, side.has_choice());
        if crossings.needs_nests {
            in_doubt = in_doubt | crossings.interiors.are_walls(surface.material);
        }
        if crossings.has_twins { in_doubt | !twin.eq(NO_TWIN) } else { in_doubt }
    }

    /// Resolves the blends with `u`, which is then uniform again. `scratch` has room for any BSDF.
    #[simd]
    #[inline(never)]
    pub(super) fn passage<S: Simd>(
        &self,
        simd: S,
        at: &Arrival<S>,
        u: &mut Float<S>,
        live: Mask<S>,
        scratch: &mut Columns,
    ) -> Passage<S> {
        let (materials, crossings, one) = (&self.scene.materials, &self.scene.crossings, u.constant(1.0));
        let (mut side, mut beyond, mut ior_scale) =
            (materials.side::<S, false>(at.surface, -at.rays.direction), at.nest, one);
        let mut is_absent = at.is_hidden;
        if crossings.needs_nests {
            let enters = at.rays.direction.dot(at.surface.normal).lt(0.0);
            let twin = if crossings.has_twins { at.twin } else { at.twin.constant(NO_TWIN) };
            let change = crossings.interiors.cross(at.nest, at.surface.material, enters, twin);
            (beyond, ior_scale, is_absent) = (change.beyond, change.ior_scale, is_absent | change.is_false);
        }
        let (mut opacity, mut pass) = (one, Pass { pmf: one.constant(0.0), tint: Vector::zero(simd) });
        let varying = live & !is_absent & side.varies();
        if varying.any() {
            let site = Site::new(&self.scene.geometry, at.rays, at.surface, &side, varying & side.needs_site());
            opacity = materials.choose(&mut side, &site, u, varying);
            let is_there = varying & opacity.gt(0.0);
            // A layer shows a pane, but for the coverage.
            let is_pane = is_there & materials.is_pane(&side) & Mask::splat(simd, self.sees_through_panes());
            let is_shaded = if at.makes_vertices { is_there } else { is_pane };
            if is_shaded.any() {
                materials.apply_maps(&mut side, &site, is_shaded);
            }
            if is_pane.any() {
                pass = materials.pass(simd, &side, &site, is_pane, scratch);
            }
        }
        let opacity = (!is_absent).select(opacity, 0.0);
        Passage {
            side,
            transmittance: pass.tint.mul_add(opacity * pass.pmf, Vector::grey(1.0 - opacity)),
            pmf: opacity.mul_add(pass.pmf, 1.0 - opacity),
            stop_weight: (1.0 - pass.pmf).max(1e-30).recip(),
            beyond,
            ior_scale,
            is_bounce: !at.is_hidden & (pass.pmf.gt(0.0) | Mask::splat(simd, !self.scene.conventions.only_panes_count)),
        }
    }
}

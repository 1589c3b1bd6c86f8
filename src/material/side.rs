//! The side of a surface that a ray sees, and its shading normal and tangent.

use evenlight_scene::description::NormalPerturbation;
use evenlight_simd::{Float, Frame, Int, Mask, Simd, Vector, simd};

use super::{
    Class, Flags, MaterialTable,
    perturbation::{Averted, perturb},
    row::{self, Rows},
    shading::{ShadingLanes, TextureCoordinateLanes},
};
use crate::{
    bsdf::horizon,
    geometry::{Geometry, NONE, Rays, Surfaces, UvPoint},
    texture::{TexturePoint, color_at},
};

/// The side of a surface that each ray sees.
pub(crate) struct Side<S: Simd> {
    /// The row of its material.
    pub material: Int<S>,
    /// The number of its [`Class`].
    pub class: Int<S>,
    pub(super) flags: Int<S>,
    /// The shading normal, on the side of `wo`.
    pub normal: Vector<S>,
    pub shading: ShadingLanes<S>,
    /// This is negative on a back.
    pub(super) facing: Float<S>,
    /// The lanes that see a black back, and those that see a back that has the material of its front.
    pub(super) is_void: Mask<S>,
    pub(super) is_reverse: Mask<S>,
}

impl<S: Simd> Side<S> {
    /// Returns the lanes that have anything to look up or to choose.
    #[inline(always)]
    pub fn varies(&self) -> Mask<S> {
        !self.flags.eq(0)
    }

    /// Returns those of them that read their [`Site`].
    #[inline(always)]
    pub fn needs_site(&self) -> Mask<S> {
        (Flags::all() - Flags::PANE - Flags::MASKED).any_in(self.flags)
    }

    /// Returns the lanes in which a ray may pass, or must choose among the children of a blend.
    #[inline(always)]
    pub fn has_choice(&self) -> Mask<S> {
        (Flags::MASKED | Flags::BLEND | Flags::PANE).any_in(self.flags)
    }
}

/// What textures need to know of the points that rays have hit.
pub(crate) struct Site<'a, S: Simd> {
    pub(super) uv: UvPoint<S>,
    pub(super) point: TexturePoint<'a, S>,
    pub(super) wo: Vector<S>,
}

impl<'a, S: Simd> Site<'a, S> {
    /// The lanes outside `wanted` are meaningless.
    #[inline(always)]
    pub fn new(geometry: &'a Geometry, rays: &Rays<S>, surface: &Surfaces<S>, side: &Side<S>, wanted: Mask<S>) -> Self {
        let in_full = Flags::ANISOTROPIC | Flags::PERTURBED | Flags::VERTEX_COLORS | Flags::COAT_NORMAL | Flags::BLEND;
        let uv = geometry.uv_at(rays, surface, wanted, in_full.any_in(side.flags));
        let reads_attributes = wanted & (Flags::ATTRIBUTES | Flags::BLEND).any_in(side.flags);
        let point = geometry.texture_point([uv.u, uv.v], [rays.hit, rays.instance], surface.position, reads_attributes);
        Self { uv, point, wo: -rays.direction }
    }
}

impl MaterialTable {
    /// Finds the side of the surfaces that `wo` sees, before any texture. `BASIC` promises that normals are not mended.
    #[inline(always)]
    pub fn side<S: Simd, const BASIC: bool>(&self, surface: &Surfaces<S>, wo: Vector<S>) -> Side<S> {
        let (mut normal, zero) = (surface.shading_normal, Vector::zero(wo.x.simd()));
        let mut facing = wo.dot(normal);
        if !BASIC && self.mends_normals {
            facing = wo.dot(surface.normal);
            normal = normal.dot(surface.normal).gt(horizon::LEAST_COSINE).select(normal, surface.normal);
        }
        let (normal, uv) = (normal.times_sign(facing), TextureCoordinateLanes { u: zero.x, v: zero.x });
        let shading =
            ShadingLanes { uv, vertex_color: zero, tangent: zero, unperturbed_normal: normal, coat_normal: zero };
        self.side_of(surface.material, !facing.gt(0.0), (facing, normal), shading)
    }

    /// Makes the side of the materials `front`, which the lanes of `from_behind` see from behind.
    #[inline(always)]
    pub(super) fn side_of<S: Simd>(
        &self,
        front: Int<S>,
        from_behind: Mask<S>,
        (facing, normal): (Float<S>, Vector<S>),
        shading: ShadingLanes<S>,
    ) -> Side<S> {
        let back = self.rows.fetch(front).back;
        let is_void = from_behind & back.eq(NONE);
        let material = (from_behind & !is_void).select(back, front);
        let Rows { class, flags, .. } = self.rows.fetch(material);
        let (class, is_reverse) = ((!is_void).select(class, Class::BLACK.number()), from_behind & back.eq(front));
        Side { material, class, flags, normal, shading, facing, is_void, is_reverse }
    }

    /// Applies the maps of normals and tangents in the lanes of `live`, and keeps what the BSDF's textures need.
    #[inline(always)]
    pub fn apply_maps<S: Simd>(&self, side: &mut Side<S>, site: &Site<S>, live: Mask<S>) {
        let (flags, at) = (live.select(side.flags, 0), &site.uv);
        (side.shading.uv, side.shading.vertex_color) = (TextureCoordinateLanes { u: at.u, v: at.v }, at.color);
        side.shading.tangent = Flags::ANISOTROPIC.any_in(flags).select(at.dpdu, side.shading.tangent);
        let altered = (Flags::PERTURBED | Flags::TURNED | Flags::COAT_NORMAL).any_in(flags);
        if altered.any() {
            let own = [side.normal, side.shading.tangent];
            [side.normal, side.shading.tangent, side.shading.coat_normal] =
                self.alter(live.simd(), (side.material, side.facing), site, own, altered);
        }
    }

    /// Returns the shading normal, the tangent and the coat's normal.
    #[simd]
    #[inline(never)]
    fn alter<S: Simd>(
        &self,
        simd: S,
        (material, facing): (Int<S>, Float<S>),
        site: &Site<S>,
        [unperturbed, mut tangent]: [Vector<S>; 2],
        mut pending: Mask<S>,
    ) -> [Vector<S>; 3] {
        let (mut normal, mut coat_normal) = (unperturbed, Vector::zero(simd));
        while let Some(number) = material.first_where(pending) {
            let (alike, row) = (pending & material.eq(number), self.rows[number as usize]);
            let description = &self.details(number).description;
            if let Some(map) = &description.perturbation {
                normal = alike.select(perturb(simd, map, site, (unperturbed, facing), self.averted, alike), normal);
            }
            if let Some(layers) = row::layers(description) {
                if row.has(Flags::COAT_NORMAL) {
                    let mut own = unperturbed;
                    if let Some(map) = layers.clearcoat_normals.clone() {
                        let map = NormalPerturbation::Normals {
                            map,
                            strength: layers.clearcoat_normal_strength,
                            follows_v: true,
                        };
                        own = perturb(simd, &map, site, (unperturbed, facing), Averted::Mended, alike);
                    }
                    coat_normal = alike.select(horizon::bend(own, site.wo, facing.abs()), coat_normal);
                }
                if row.has(Flags::TURNED) {
                    let (mut x, mut y, (sin, cos)) =
                        (facing.constant(1.0), facing.constant(0.0), layers.anisotropy_rotation.sin_cos());
                    if let Some(map) = &layers.anisotropy_direction {
                        let color = color_at(map, &site.point, alike);
                        (x, y) = (color.x.mul_add(2.0, -1.0), color.y.mul_add(2.0, -1.0));
                    }
                    let handedness = unperturbed.cross(site.uv.dpdu).dot(site.uv.dpdv);
                    let local =
                        Vector::new(x * cos - y * sin, (x * sin + y * cos).times_sign(handedness), x.constant(0.0));
                    tangent = alike.select(Frame::along(unperturbed, site.uv.dpdu).to_world(local), tangent);
                }
            }
            pending = pending & !alike;
        }
        [normal, tangent, coat_normal]
    }

    /// Returns the final shading normal of a side.
    #[inline(always)]
    pub fn shading_normal<S: Simd>(&self, side: &Side<S>, wo: Vector<S>) -> Vector<S> {
        if self.mends_normals { horizon::bend(side.normal, wo, side.facing.abs()) } else { side.normal }
    }
}

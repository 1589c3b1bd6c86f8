//! What the integrator must know of a material before it knows the kind of BSDF.

use bitflags::bitflags;
use evenlight_scene::description::{self, Back, Layers, Model};
use evenlight_simd::{Int, Mask, Simd, record};

use crate::{
    bsdf::{Binding, BsdfKind, Compiled, Source},
    geometry::NONE,
};

bitflags! {
    #[derive(Clone, Copy)]
    pub(super) struct Flags: u32 {
        /// An image drives some parameter of the BSDF.
        const HAS_IMAGES = 1;
        /// Some parameter varies without an image.
        const HAS_PATTERNS = 1 << 1;
        const VERTEX_COLORS = 1 << 2;
        /// Some texture reads a mesh's attributes.
        const ATTRIBUTES = 1 << 3;
        /// The material has a normal map or a bump map.
        const PERTURBED = 1 << 4;
        const ANISOTROPIC = 1 << 5;
        /// A rotation or a texture turns the direction of the anisotropy away from u.
        const TURNED = 1 << 6;
        /// A clear coat has another normal than the base.
        const COAT_NORMAL = 1 << 7;
        const MASKED = 1 << 8;
        /// The opacity has a texture.
        const CUT_OUT = 1 << 9;
        const BLEND = 1 << 10;
        /// The BSDF has a null lobe.
        const PANE = 1 << 11;
    }
}

impl Flags {
    /// Returns the lanes of `flags` that have any of these.
    #[inline(always)]
    pub fn any_in<S: Simd>(self, flags: Int<S>) -> Mask<S> {
        !(flags & self.bits()).eq(0)
    }
}

/// The materials whose vertices are shaded together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Class {
    pub kind: BsdfKind,
    /// Whether they scatter light through the surface. Only some materials of a layered kind do.
    pub transmits: bool,
}

impl Class {
    pub const BLACK: Self = Self { kind: BsdfKind::Black, transmits: false };
    pub const PHASE: Self = Self { kind: BsdfKind::Phase, transmits: true };

    pub(super) fn of(bsdf: &Compiled) -> Self {
        Self { kind: bsdf.kind, transmits: bsdf.transmits }
    }

    pub const fn number(self) -> u32 {
        2 * self.kind as u32 + self.transmits as u32
    }
}

record! {
    pub(super) struct Row, Rows {
        /// The number of a [`Class`].
        class: Int,
        /// The material of the back, or [`NONE`] if that is black.
        back: Int,
        flags: Int,
        /// The width of the glossy lobe without its texture, or 0.
        alpha: Float,
    }
}

impl Row {
    /// Makes the row of a BSDF that belongs to no surface.
    pub fn bare(bsdf: &Compiled) -> Self {
        Self { class: Class::of(bsdf).number(), back: NONE, flags: 0, alpha: bsdf.alpha }
    }

    /// `back` takes the place of the material's own.
    pub fn new(number: usize, material: &description::Material, back: Back, bsdf: &Compiled) -> Self {
        let has = |test: fn(&Binding) -> bool| bsdf.bindings.iter().any(test);
        let is_turned = |it: &Layers| it.anisotropy_rotation != 0.0 || it.anisotropy_direction.is_some();
        let bends_apart = |it: &Layers| it.clearcoat_normals.is_some() || material.perturbation.is_some();
        let (layers, perturbation) = (layers(material), material.perturbation.as_ref());
        let maps = layers.into_iter().flat_map(|it| [&it.clearcoat_normals, &it.anisotropy_direction]).flatten();
        let mut values = maps.chain(perturbation.map(|it| it.map())).chain(bsdf.bindings.iter().map(|it| &it.value));
        let flags = [
            (has(Binding::has_image), Flags::HAS_IMAGES),
            (has(|it| !it.has_image()), Flags::HAS_PATTERNS),
            (has(|it| matches!(it.source, Source::VertexColor)), Flags::VERTEX_COLORS),
            (values.any(|it| it.reads_attributes()) || material.opacity.reads_attributes(), Flags::ATTRIBUTES),
            (perturbation.is_some(), Flags::PERTURBED),
            (bsdf.anisotropic, Flags::ANISOTROPIC),
            (bsdf.anisotropic && layers.is_some_and(is_turned), Flags::TURNED),
            (layers.is_some_and(|it| !it.clearcoat.is(0.0) && bends_apart(it)), Flags::COAT_NORMAL),
            (!material.coverage().is(1.0), Flags::MASKED),
            (material.opacity.texture.is_some(), Flags::CUT_OUT),
            (matches!(material.model, Model::Blend(_)), Flags::BLEND),
            (bsdf.is_pane, Flags::PANE),
        ];
        let back = match back {
            Back::Same => number as u32,
            Back::Black => NONE,
            Back::Other(other) => other as u32,
        };
        let flags: Flags = flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect();
        Self { back, flags: flags.bits(), ..Self::bare(bsdf) }
    }

    pub fn has(&self, flags: Flags) -> bool {
        self.flags & flags.bits() != 0
    }
}

/// Returns glTF's extensions of a material.
pub(super) fn layers(material: &description::Material) -> Option<&Layers> {
    if let Model::MetallicRoughness(model) = &material.model { model.layers.as_deref() } else { None }
}

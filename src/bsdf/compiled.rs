//! What a model makes of a material: a kind of BSDF, its parameters, and the textures that drive them.

use std::ops::RangeInclusive;

use evenlight_scene::description::{Material, Pattern, Roughness, TexturedValue};
use evenlight_simd::Packed;

use super::{
    Bsdf, BsdfKind, Lobes,
    microfacet::{MAX_ALPHA, MIN_ALPHA},
};

/// The parameters of any kind of BSDF.
pub(crate) type Params = Packed<{ BsdfKind::MOST_WORDS }>;

#[derive(Clone)]
pub(crate) struct Compiled {
    pub kind: BsdfKind,
    /// The parameters without textures.
    pub params: Params,
    /// The parameters that vary over the surface.
    pub bindings: Vec<Binding>,
    /// The width of the glossy reflection lobe, which guides the choice of a light. It is 0 if there is none.
    pub alpha: f32,
    /// Whether the frame's x must follow the surface's tangent.
    pub anisotropic: bool,
    /// Whether this material has its kind's lobes that scatter through the surface, and its null lobe.
    pub transmits: bool,
    pub is_pane: bool,
}

/// Ties a parameter to its value on the surface.
#[derive(Clone)]
pub(crate) struct Binding {
    /// The parameter's place in its record, as `field!` gives it.
    pub offset: usize,
    pub value: TexturedValue,
    pub source: Source,
}

/// How a looked-up value becomes a parameter.
#[derive(Clone)]
pub(crate) enum Source {
    /// The colour is taken as it is.
    Color,
    /// The colour is multiplied by the mesh's vertex colours.
    VertexColor,
    /// The luminance is clamped to this range.
    Number(RangeInclusive<f32>),
    /// The luminance is squared, and then clamped to this range.
    Square(RangeInclusive<f32>),
}

impl Binding {
    pub fn has_image(&self) -> bool {
        self.value.texture.as_ref().is_some_and(|texture| matches!(texture.pattern, Pattern::Image { .. }))
    }
}

impl Compiled {
    pub(super) fn new<B: Bsdf>(params: B) -> Self {
        Self {
            kind: B::KIND,
            params: Packed::new(&params),
            bindings: Vec::new(),
            alpha: 0.0,
            anisotropic: false,
            transmits: B::LOBES.transmits(),
            is_pane: B::LOBES.contains(Lobes::NULL),
        }
    }

    /// Sets the parameter at `offset` to `value`, and lets its texture drive it.
    pub(super) fn bind(mut self, offset: usize, value: &TexturedValue, source: Source) -> Self {
        let within = |number: f32, range: &RangeInclusive<f32>| [number.clamp(*range.start(), *range.end())];
        match &source {
            Source::Color | Source::VertexColor => self.params.set(offset, &value.constant.to_array()),
            Source::Number(range) => self.params.set(offset, &within(value.level(), range)),
            Source::Square(range) => self.params.set(offset, &within(value.level().powi(2), range)),
        }
        if value.texture.is_some() || matches!(source, Source::VertexColor) {
            self.bindings.push(Binding { offset, value: value.clone(), source });
        }
        self
    }

    /// Binds numbers that run from 0 to 1.
    pub(super) fn bind_fractions<const N: usize>(self, fractions: [(usize, &TexturedValue); N]) -> Self {
        fractions
            .into_iter()
            .fold(self, |so_far, (offset, value)| so_far.bind(offset, value, Source::Number(0.0..=1.0)))
    }

    /// Lets the material's main colour drive the parameter at `offset`.
    pub(super) fn bind_color(self, offset: usize, material: &Material) -> Self {
        self.bind(offset, &material.color, if material.vertex_colors { Source::VertexColor } else { Source::Color })
    }

    /// Lets the width of `roughness` drive the parameter at `offset`, and describes the glossy lobe by it.
    pub(super) fn bind_alpha(self, offset: usize, roughness: &Roughness) -> Self {
        let glossy = Self { alpha: constant_alpha(roughness), anisotropic: roughness.stretch != 1.0, ..self };
        glossy.bind(offset, &roughness.alpha, Source::Number(MIN_ALPHA..=MAX_ALPHA))
    }

    /// Binds the width along v, which is the parameter at `alpha_v` plus that at `stretch` times the width along u.
    pub(super) fn bind_alpha_v(self, [stretch, alpha_v]: [usize; 2], roughness: &Roughness) -> Self {
        let any = Source::Number(0.0..=f32::MAX);
        match &roughness.alpha_v {
            None => self.bind(stretch, &roughness.stretch.into(), any),
            Some(own) => Self { anisotropic: true, ..self }.bind(alpha_v, own, Source::Number(MIN_ALPHA..=MAX_ALPHA)),
        }
    }
}

/// Returns the width without its texture. It is 0 for a delta lobe.
pub(super) fn constant_alpha(roughness: &Roughness) -> f32 {
    let alpha = roughness.alpha.level();
    if alpha > 0.0 || roughness.alpha_v.is_some() { alpha.max(MIN_ALPHA) } else { 0.0 }
}

//! Materials, as plain data.

use super::{Color, Paint};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Material {
    pub model: Model,
    /// The diffuse reflectance, a metal's tint, the light that glass lets through, or the base colour.
    pub color: Paint,
    /// Multiplies `color` by a mesh's vertex colours.
    pub vertex_colors: bool,
    /// Glass has no use for it.
    pub back: Back,
    /// The share of rays that meet the surface. The others pass straight through, which counts as a bounce.
    pub opacity: Paint,
    /// If set, the surface is solid where its opacity is at least this, and absent elsewhere.
    pub cutoff: Option<f32>,
    pub relief: Option<Relief>,
}

impl Material {
    /// Two-sided, opaque and flat.
    pub fn new(model: Model, color: impl Into<Paint>) -> Self {
        let (color, opacity) = (color.into(), 1.0.into());
        Self { model, color, vertex_colors: false, back: Back::Same, opacity, cutoff: None, relief: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Back {
    Same,
    Black,
    /// The front of another of the description's materials, which is not glass.
    Other(usize),
}

/// Indices of refraction are positive, and relative to the outside.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Model {
    Diffuse,
    /// `tint` scales the coat's reflection. With `nonlinear`, light that the coat traps takes the colour each time.
    Plastic {
        ior: f32,
        roughness: Roughness,
        tint: Color,
        nonlinear: bool,
    },
    Metal {
        eta: Color,
        k: Color,
        roughness: Roughness,
    },
    /// `tint` scales the reflection.
    Glass {
        ior: f32,
        roughness: Roughness,
        tint: Color,
    },
    /// As in glTF: `roughness` is the square root of alpha.
    MetallicRoughness {
        metallic: Paint,
        roughness: Paint,
        ior: f32,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Roughness {
    /// The microfacet width along u. A plain 0 is perfectly smooth.
    pub alpha: Paint,
    /// The width along v over that along u. Plastic takes it to be 1.
    pub stretch: f32,
    pub distribution: Distribution,
}

impl Roughness {
    pub fn new(alpha: impl Into<Paint>, distribution: Distribution) -> Self {
        Self { alpha: alpha.into(), stretch: 1.0, distribution }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Distribution {
    Ggx,
    Beckmann,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Relief {
    /// A tangent-space normal, stored as (n + 1) / 2, whose x and y are multiplied by `strength`. Its x follows u.
    /// Its y follows v if `follows_v`, as in glTF, and is otherwise normal × x, as in Mitsuba.
    Normals { map: Paint, strength: f32, follows_v: bool },
    /// The height is `scale` times the map, in the scene's units.
    Bumps { map: Paint, scale: f32 },
}

//! What all materials share, as plain data. Their scattering is a [`Model`].

use super::{Boundary, Model, Pattern, TexturedValue};
use crate::{
    fingerprint::{added, fingerprint, flagged},
    limits::MAX_BLEND_NESTING,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub model: Model,
    /// The model's main colour: a diffuse albedo, a conductor's tint, a dielectric's transmittance or a base colour.
    pub color: TexturedValue,
    /// Whether a mesh's vertex colours multiply `color`.
    pub vertex_colors: bool,
    /// The material of the back side. A model that has an [inside](Model::inside) uses that instead.
    pub back: Back,
    /// The share of rays that meet the surface. The others pass straight through.
    pub opacity: TexturedValue,
    /// If this is set, the surface is solid where its opacity is at least this, and absent elsewhere.
    pub cutoff: Option<f32>,
    pub perturbation: Option<NormalPerturbation>,
    /// What the surface encloses. Only that of a shape's own material counts, not that of its back or of a blend's
    /// child.
    pub boundary: Option<Boundary>,
}

impl Material {
    /// Makes a two-sided, opaque material with no normal map.
    pub fn new(model: Model, color: impl Into<TexturedValue>) -> Self {
        let (color, opacity) = (color.into(), 1.0.into());
        Self {
            model,
            color,
            vertex_colors: false,
            back: Back::Same,
            opacity,
            cutoff: None,
            perturbation: None,
            boundary: None,
        }
    }

    /// Makes a surface that no ray meets, which can still bound a medium.
    pub fn invisible() -> Self {
        Self { opacity: 0.0.into(), ..Self::new(Model::Diffuse, 0.0) }
    }

    /// Returns the opacity after the cutoff.
    pub fn coverage(&self) -> TexturedValue {
        match self.cutoff {
            None => self.opacity.clone(),
            Some(cutoff) if self.opacity.texture.is_none() => f32::from(self.opacity.level() >= cutoff).into(),
            Some(cutoff) => Pattern::Step(self.opacity.clone(), cutoff).into(),
        }
    }

    /// Returns the material as it is in a list that has `offset` more entries before it.
    pub fn moved(&self, offset: usize) -> Self {
        let mut moved = self.clone();
        if let Back::Other(index) = &mut moved.back {
            *index += offset;
        }
        if let Model::Blend(blend) = &mut moved.model {
            blend.children = blend.children.map(|child| child + offset);
        }
        moved
    }

    /// Returns whether some rays pass straight through the surface.
    pub fn is_masked(&self) -> bool {
        self.opacity.texture.is_some() || self.opacity.level() < 1.0
    }
}

/// Returns a value for each material: its `own`, or for a blend what `join` makes of that and of its children's.
/// Blends that are nested past the limit, or in a cycle, have been through one round more than the limit.
pub fn through_blends<T: Copy + PartialEq>(
    materials: &[Material],
    own: impl Fn(&Material) -> T,
    join: impl Fn(T, [T; 2]) -> T,
) -> Vec<T> {
    let mut values: Vec<T> = materials.iter().map(&own).collect();
    for _ in 0..=MAX_BLEND_NESTING {
        let next = materials.iter().zip(&values).map(|(material, &value)| match &material.model {
            Model::Blend(blend) => join(own(material), blend.children.map(|child| values[child])),
            _ => value,
        });
        let next: Vec<T> = next.collect();
        if std::mem::replace(&mut values, next) == values {
            break;
        }
    }
    values
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Back {
    Same,
    Black,
    /// The front of another of the description's materials, which has no inside.
    Other(usize),
}

/// A normal map or a bump map.
#[derive(Clone, Debug, PartialEq)]
pub enum NormalPerturbation {
    /// A tangent-space normal, stored as (n + 1) / 2, whose x and y are multiplied by `strength`. Its x follows u.
    /// Its y follows v if `follows_v`, as in glTF, and is otherwise normal × x, as in Mitsuba.
    Normals { map: TexturedValue, strength: f32, follows_v: bool },
    /// The height is `scale` times the map, in the scene's units. Unless `follows_v`, ∂p/∂v is taken to be
    /// normal × ∂p/∂u, as on pbrt's smooth meshes.
    Bumps { map: TexturedValue, scale: f32, follows_v: bool },
}

impl NormalPerturbation {
    pub fn map(&self) -> &TexturedValue {
        let (Self::Normals { map, .. } | Self::Bumps { map, .. }) = self;
        map
    }
}

fingerprint! {
    Material {
        Self { model, color, vertex_colors, back, opacity, cutoff, perturbation, boundary } =>
            "Self" [model, color, *vertex_colors as u8, back, opacity, cutoff, perturbation, added("bounds", boundary)],
    }
    Back {
        Self::Same => "Self::Same" [],
        Self::Black => "Self::Black" [],
        Self::Other(material) => "Self::Other" [material],
    }
    NormalPerturbation {
        Self::Normals { map, strength, follows_v } => "Self::Normals" [map, strength, *follows_v as u8],
        Self::Bumps { map, scale, follows_v } => "Self::Bumps" [map, scale, flagged("square", &!follows_v)],
    }
}

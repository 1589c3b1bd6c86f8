//! Participating media, and the surfaces that bound them, as plain data.

use std::sync::Arc;

use glam::DAffine3;

use super::{Color, Wrap};
use crate::fingerprint::{fingerprint, flagged};

#[derive(Clone, Debug, PartialEq)]
pub struct Medium {
    /// The extinction coefficient, per unit of the scene's length.
    pub sigma_t: Volume,
    /// The share of the extinction that is scattering, from 0 to 1.
    pub albedo: Volume,
    /// The mean cosine of the Henyey–Greenstein phase function, between −1 and 1.
    pub g: f32,
    /// Whether the medium ends at the axis-aligned box around the unit cube of `sigma_t`. A grid always does.
    pub is_bounded: bool,
}

impl Medium {
    /// Makes a homogeneous medium.
    pub fn uniform(sigma_t: Color, albedo: Color, g: f32) -> Self {
        Self { sigma_t: sigma_t.into(), albedo: albedo.into(), g, is_bounded: false }
    }

    /// Makes a clear medium that leaves `color` of white light after `distance`.
    pub fn absorbing(color: Color, distance: f32) -> Self {
        Self::uniform((-color.max(Color::splat(1e-12)).map(f32::ln) / distance).abs(), Color::ZERO, 0.0)
    }
}

/// A constant, times a grid if there is one.
#[derive(Clone, Debug, PartialEq)]
pub struct Volume {
    pub constant: Color,
    pub grid: Option<Arc<Grid>>,
    /// The transform of the cube [0, 1]³, which the voxels fill.
    pub to_world: DAffine3,
    /// The filter is trilinear unless this is set.
    pub nearest: bool,
    /// What lies outside that cube. With `None` it is empty.
    pub wrap: Option<Wrap>,
    /// Whether the filter takes the voxels beyond an empty outside as 0, as in pbrt, and not as their neighbours.
    pub fades: bool,
}

impl From<Color> for Volume {
    fn from(constant: Color) -> Self {
        Self {
            constant,
            grid: None,
            to_world: DAffine3::IDENTITY,
            nearest: false,
            wrap: Some(Wrap::Clamp),
            fades: false,
        }
    }
}

/// Voxels, with x changing fastest and z slowest. The values are finite and not negative.
#[derive(Debug, PartialEq)]
pub struct Grid {
    pub size: [u32; 3],
    /// There are 1 or 3 values in a voxel.
    pub channels: u32,
    pub values: Vec<f32>,
}

/// What lies on the two sides of a closed surface, whose front is the outside.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Boundary {
    pub inside: Option<Arc<Medium>>,
    pub outside: Outside,
    /// If this is set, a dielectric refracts against the one that encloses it, and not against the vacuum. Where two
    /// overlap, the higher priority fills the space, or else the one that a ray has entered last.
    pub priority: Option<u8>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Outside {
    /// A ray that leaves is back in whatever it was in when it entered.
    #[default]
    Enclosing,
    Stated(Option<Arc<Medium>>),
}

fingerprint! {
    Medium {
        Self { sigma_t, albedo, g, is_bounded } => "Medium" [sigma_t, albedo, g, *is_bounded as u8],
    }
    Volume {
        Self { constant, grid, to_world, nearest, wrap, fades } =>
            "Volume" [constant, grid, to_world, *nearest as u8, wrap.map(|it| it as u8), flagged("fades", fades)],
    }
    Grid {
        Self { size, channels, values } => "Grid" [size, channels, values],
    }
    Boundary {
        Self { inside, outside, priority } => "Boundary" [inside, outside, priority],
    }
    Outside {
        Self::Enclosing => "Enclosing" [],
        Self::Stated(medium) => "Stated" [medium],
    }
}

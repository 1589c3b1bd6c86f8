//! A scene as plain data: what every reader yields.
//!
//! A reader has checked all that it puts here. Numbers are finite, colours are not negative, transforms can be
//! inverted, and indices are in range.
#![allow(missing_docs, reason = "a field or a variant has a comment only where its name does not say it all")]

mod camera;
mod coated;
mod keys;
mod light;
mod material;
mod medium;
mod model;
mod pbr;
mod principled;
mod shape;
mod texture;

use std::sync::Arc;

pub use self::{
    camera::*, coated::*, keys::*, light::*, material::*, medium::*, model::*, pbr::*, principled::*, shape::*,
    texture::*,
};
use crate::{Settings, fingerprint};

#[derive(Clone, Debug)]
pub struct Description {
    pub camera: Camera,
    pub settings: Settings,
    /// The name of a built-in sampler.
    pub sampler: Option<String>,
    pub materials: Vec<Material>,
    pub shapes: Vec<Shape>,
    pub lights: Vec<Light>,
    /// The medium that fills the space outside all shapes.
    pub medium: Option<Arc<Medium>>,
    pub conventions: Conventions,
    /// What messages call emitting shapes, such as `file:line`, by their rising indices. Any may be missing.
    pub lamp_names: Vec<(usize, String)>,
    /// Each warning names its file and line.
    pub warnings: Vec<String>,
}

/// The points on which a file's own renderer departs from our defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conventions {
    /// Whether surfaces behave as in Mitsuba and pbrt: solids do not nest, and a mask does not dim emission.
    pub mitsuba_surfaces: bool,
    /// Whether shading normals are taken as they are: they choose the side, and may lose light.
    pub plain_normals: bool,
    /// Whether passing through a surface is a bounce: it uses up a segment of the path, and hides a delta light.
    pub crossings_count: bool,
    /// Whether that is so only for thin glass, as in pbrt, and not for masks and the bounds of media.
    pub only_panes_count: bool,
    /// Whether plain normals are perturbed as in pbrt, where bumps cast no shadows and have two sides.
    pub pbrt_bumps: bool,
}

impl Description {
    /// Hashes all that can change a pixel, except the conventions, and the settings and the sampler, which a render may
    /// override.
    pub fn fingerprint(&self) -> u128 {
        let Self {
            camera,
            materials,
            shapes,
            lights,
            medium,
            conventions: _,
            settings: _,
            sampler: _,
            lamp_names: _,
            warnings: _,
        } = self;
        fingerprint::of(&[camera, materials, shapes, lights, &fingerprint::added("medium", medium)])
    }
}

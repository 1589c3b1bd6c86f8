//! Collects lights and emitting shapes.

use evenlight_scene::description::{Color, Light, Shape, TexturedValue};
use glam::DVec3;

use super::{
    Environment, LightFlags, LightRow, Lighting, emission::EmissionBuilder, lighting::FixedChoice, smooth::NormalField,
};
use crate::geometry::{Bounds, NONE, NewPatch, Patch};

#[derive(Default)]
pub(crate) struct LightingBuilder {
    lights: Vec<LightRow>,
    /// The weights of the uniform choice. Each light and each shape weighs 1, and a shape's patches share that by area.
    weights: Vec<f64>,
    environment: Option<(u32, Environment)>,
    textures: EmissionBuilder,
    normals: Vec<NormalField>,
    backs: Vec<u32>,
    unseen: Vec<u32>,
    slides: Vec<TexturedValue>,
    sun: Option<u32>,
}

impl LightingBuilder {
    /// Makes a patch of `shape` a light, and returns its number, or [`NONE`] if it is black. A back that emits is a
    /// light of its own.
    pub fn add_patch(&mut self, shape: &Shape, new: NewPatch) -> u32 {
        if !shape.emits() {
            return NONE;
        }
        let front = self.add_side(shape, new, shape.flipped);
        if shape.two_sided_emission {
            let back = self.add_side(shape, NewPatch { patch: new.patch.reversed(), ..new }, !shape.flipped);
            self.backs.resize(front as usize, NONE);
            self.backs.push(back);
        }
        front
    }

    fn add_side(&mut self, shape: &Shape, NewPatch { patch, surface, uv_map }: NewPatch, flipped: bool) -> u32 {
        let index = self.lights.len();
        if shape.emission.texture.is_some() {
            if index == self.weights.len() {
                self.textures.start_shape(&shape.emission);
            }
            self.textures.add_patch(index, surface, uv_map());
        }
        if let Patch::SmoothTriangle { corners, normals } = patch {
            self.normals.resize(index, NormalField::default());
            self.normals.push(NormalField::new(corners, normals));
        }
        if shape.unseen_emission {
            self.unseen.resize(index, 0);
            self.unseen.push(1);
        }
        self.lights.push(super::compile_patch(patch, shape.emission.constant, flipped));
        index as u32
    }

    /// Must follow the last patch of each shape.
    pub fn end_shape(&mut self) {
        let areas = self.lights[self.weights.len()..].iter().map(|patch| patch.summary(1.0).area.max(1e-45));
        let total: f64 = areas.clone().sum();
        self.weights.extend(areas.map(|area| area / total));
    }

    /// `origin` is the point of the description's space that becomes the scene's origin.
    pub fn add_light(&mut self, light: &Light, origin: DVec3) {
        let mut environment = None;
        let row = super::compile(light, origin, &mut environment, &mut self.slides);
        if row.summary(1.0).color != Color::ZERO {
            self.environment = environment.map(|it| (self.lights.len() as u32, it)).or(self.environment.take());
            self.sun = matches!(light, Light::Sun { .. }).then_some(self.lights.len() as u32).or(self.sun);
            self.lights.push(row);
            self.weights.push(1.0);
        }
    }

    pub fn finish(mut self, scene: Bounds) -> Lighting {
        self.normals.resize(if self.normals.is_empty() { 0 } else { self.lights.len() }, NormalField::default());
        self.backs.resize(if self.backs.is_empty() { 0 } else { self.lights.len() }, NONE);
        self.unseen.resize(if self.unseen.is_empty() { 0 } else { self.lights.len() }, 0);
        let has = |flag| self.lights.iter().map(move |light| light.summary(1.0).flags.contains(flag));
        let textures = self.textures.finish(self.lights.len());
        let size = scene.min.abs().max(scene.max.abs()).length();
        Lighting {
            plain: textures.is_empty()
                && self.normals.is_empty()
                && self.backs.is_empty()
                && self.unseen.is_empty()
                && !has(LightFlags::RARE).any(|is_rare| is_rare),
            far: if size.is_finite() { 100.0 * size } else { 1.0 },
            bvhs: Default::default(),
            uniform: FixedChoice::new(&self.weights),
            delta_only: FixedChoice::new(&Vec::from_iter(has(LightFlags::DELTA).map(f64::from))),
            lights: self.lights.into(),
            textures,
            normals: self.normals.into(),
            environment: self.environment,
            backs: self.backs.into(),
            unseen: self.unseen.into(),
            slides: self.slides,
            sun: self.sun,
        }
    }
}

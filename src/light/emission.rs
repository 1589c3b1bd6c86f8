//! Emission that varies over a surface.

use std::{collections::HashSet, sync::Arc};

use evenlight_scene::description::{Color, TexturedValue};
use evenlight_simd::{Float, Int, Mask, Simd, Table, Vector, simd};

use crate::{
    geometry::{Geometry, NONE, UvMap},
    texture::{color_at, mean_level},
};

#[derive(Default)]
pub(super) struct EmissionBuilder {
    textures: Vec<TexturedValue>,
    /// These three have an entry for each light, up to the last that has a texture.
    texture_of: Vec<u32>,
    surfaces: Vec<u32>,
    uv_maps: Vec<UvMap>,
}

impl EmissionBuilder {
    /// Sets the texture of the patches that follow. Its constant stays with the lights.
    pub fn start_shape(&mut self, emission: &TexturedValue) {
        self.textures.push(TexturedValue { constant: Color::ONE, ..emission.clone() });
    }

    pub fn add_patch(&mut self, light: usize, surface: u32, uv_map: UvMap) {
        self.surfaces.resize(light, NONE);
        self.surfaces.push(surface);
        self.texture_of.resize(light, NONE);
        self.uv_maps.resize(light, UvMap::default());
        self.texture_of.push(self.textures.len() as u32 - 1);
        self.uv_maps.push(uv_map);
    }

    pub fn finish(mut self, lights: usize) -> EmissionTextures {
        self.texture_of.resize(if self.textures.is_empty() { 0 } else { lights }, NONE);
        let means = self.textures.iter().map(mean_level).collect();
        EmissionTextures {
            reads_attributes: self.textures.iter().any(TexturedValue::reads_attributes),
            surfaces: self.surfaces.into(),
            textures: self.textures,
            means,
            texture_of: self.texture_of.into(),
            uv_maps: self.uv_maps.into(),
        }
    }
}

pub(super) struct EmissionTextures {
    textures: Vec<TexturedValue>,
    /// The mean luminance of each texture.
    means: Vec<f32>,
    /// Each light's texture or [`NONE`]. The table is empty if no light has one.
    texture_of: Table<u32>,
    surfaces: Table<u32>,
    uv_maps: Table<UvMap>,
    reads_attributes: bool,
}

impl EmissionTextures {
    pub fn is_empty(&self) -> bool {
        self.textures.is_empty()
    }

    /// Returns the mean of a light's texture, or 1 if it has none.
    pub fn mean(&self, light: usize) -> f32 {
        self.texture_of.get(light).and_then(|&texture| self.means.get(texture as usize)).map_or(1.0, |&mean| mean)
    }

    /// Returns whether any of the `lit` lights has no texture, or one that is not black all over.
    pub fn any_emits(&self, mut lit: impl Iterator<Item = usize>) -> bool {
        let mut seen = HashSet::new();
        lit.any(|light| {
            match self.texture_of.get(light).and_then(|&it| self.textures.get(it as usize)?.texture.as_ref()) {
                Some(texture) => seen.insert(Arc::as_ptr(texture)) && texture.pattern.mean() != Color::ZERO,
                None => true,
            }
        })
    }

    /// Returns what multiplies the radiance of the lights `index` at `position`.
    #[simd]
    #[inline(never)]
    pub fn factor<S: Simd>(
        &self,
        simd: S,
        geometry: &Geometry,
        index: Int<S>,
        position: Vector<S>,
        live: Mask<S>,
    ) -> Vector<S> {
        let (texture, mut factor) = (self.texture_of.fetch(index), Vector::grey(Float::splat(simd, 1.0)));
        let mut pending = live & !texture.eq(NONE);
        let at = self.uv_maps.fetch(index).uv_at(position, pending);
        let (surface, reads) =
            ([self.surfaces.fetch(index), index.constant(NONE)], Mask::splat(simd, self.reads_attributes));
        let point = geometry.texture_point([at.u, at.v], surface, position, pending & reads);
        while let Some(number) = texture.first_where(pending) {
            let alike = pending & texture.eq(number);
            factor = alike.select(color_at(&self.textures[number as usize], &point, alike), factor);
            pending = pending & !alike;
        }
        factor
    }
}

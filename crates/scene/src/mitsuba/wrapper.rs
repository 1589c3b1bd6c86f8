//! Mitsuba's `<bsdf>` plugins that hold others.

use evenlight_io::Result;

use super::{
    bsdf::{Materials, Traits},
    plugin::Plugin,
    spectrum::Role::{Number, Unbounded},
    value::{number, words},
};
use crate::{
    description::{Back, Blend, Color, Material, Model, NormalPerturbation, TexturedValue},
    limits::{MAX_BLEND_NESTING, MAX_COORDINATE, MAX_PATTERNS},
};

impl Materials {
    fn traits(&self, index: usize) -> Traits {
        let material = &self.list[index];
        let traits = match &material.model {
            Model::Blend(blend) => self.blends[&blend.children],
            Model::ThinDielectric(_) | Model::PrincipledThin(_) | Model::Translucent(_) => {
                Traits { depth: 0, transmits: true }
            }
            other => Traits { depth: 0, transmits: other.solid_ior().is_some() },
        };
        Traits { transmits: traits.transmits || material.is_masked(), ..traits }
    }

    pub fn blend(&mut self, bsdf: &Plugin) -> Result<Material> {
        let children = Vec::from_iter(bsdf.children("bsdf").map(|child| self.index(&child)));
        let children = children.try_into().map_err(|_| bsdf.error("needs two <bsdf>s"))?;
        // Mitsuba 0.6 takes the weight's texture by any name.
        let weight = match bsdf.child("texture")?.filter(|_| bsdf.get("weight").is_none()) {
            Some(texture) => self.textures.read(&texture, Number),
            None => bsdf.required("weight").and_then(|_| self.textures.property(bsdf, "weight", 0.5, Number))?,
        };
        self.blend_of(bsdf, children, weight)
    }

    /// Reads Mitsuba 0.6's `mixturebsdf`, as a chain of blends. Weights that add up to less than 1 leave the rest
    /// black.
    pub fn mixture(&mut self, bsdf: &Plugin) -> Result<Material> {
        let (property, children) = (bsdf.required("weights")?, Vec::from_iter(bsdf.children("bsdf")));
        let text = property.text()?.replace(';', " ");
        let weights: Vec<f64> =
            words(&text).map(number).collect::<std::result::Result<_, _>>().map_err(|it| property.error(it))?;
        if weights.len() != children.len() || weights.iter().any(|weight| !(0.0..=MAX_COORDINATE).contains(weight)) {
            return Err(property.error("needs a number from 0 up for each <bsdf>"));
        }
        let (mut mixture, mut total) =
            (Material::new(Model::Diffuse, 0.0), (1.0 - weights.iter().sum::<f64>()).max(0.0));
        for (child, weight) in children.iter().zip(weights) {
            let child = self.index(child);
            self.list.push(mixture);
            total += weight;
            mixture = self.blend_of(bsdf, [self.list.len() - 1, child], ((weight / total.max(1e-30)) as f32).into())?;
        }
        Ok(mixture)
    }

    pub fn blend_of(&mut self, bsdf: &Plugin, children: [usize; 2], weight: TexturedValue) -> Result<Material> {
        let [first, second] = children.map(|child| self.traits(child));
        let traits =
            Traits { depth: 1 + first.depth.max(second.depth), transmits: first.transmits || second.transmits };
        if traits.depth > MAX_BLEND_NESTING {
            return Err(bsdf.error(format!("has blends nested over the limit of {MAX_BLEND_NESTING} deep")));
        }
        self.blends.insert(children, traits);
        Ok(Material::new(Model::Blend(Blend { weight, children, is_mirrored: false }), 1.0))
    }

    pub fn two_sided(&mut self, bsdf: &Plugin) -> Result<Material> {
        let sides = bsdf.children("bsdf").map(|side| self.index(&side)).collect::<Vec<_>>();
        if sides.iter().any(|&side| self.traits(side).transmits) {
            return Err(bsdf.error("cannot hold a dielectric, a mask or anything else that transmits"));
        }
        let (front, back) = match sides[..] {
            [both] if self.list[both].perturbation.is_none() => {
                return Ok(mirrored(Material { back: Back::Same, ..self.list[both].clone() }));
            }
            [both] => (both, both),
            [front, back] => (front, back),
            _ => return Err(bsdf.error("needs one <bsdf> or two")),
        };
        // Mitsuba's back is a mirror image, so a bump stands out on both sides. Ours would be a dent from behind.
        Ok(self.with_back(Material { back: Back::Other(back), ..self.list[front].clone() }, |back, _| {
            *back = mirrored(back.clone());
            if let Some(
                NormalPerturbation::Normals { strength: height, .. } | NormalPerturbation::Bumps { scale: height, .. },
            ) = &mut back.perturbation
            {
                *height = -*height;
            }
        }))
    }

    /// Returns a copy of the material that a wrapper holds.
    pub fn inner(&mut self, bsdf: &Plugin) -> Result<Material> {
        let index = self.index(&bsdf.required_child("bsdf")?);
        Ok(self.list[index].clone())
    }

    pub fn mask(&mut self, bsdf: &Plugin) -> Result<Material> {
        let (mut material, outer) = (self.inner(bsdf)?, self.textures.property(bsdf, "opacity", 0.5, Number)?);
        material.opacity = material.opacity.times(&outer);
        material.opacity.constant = material.opacity.constant.min(Color::ONE);
        let mut patterns = 0;
        material.opacity.each_pattern(&mut |_| patterns += 1);
        if patterns > MAX_PATTERNS {
            return Err(bsdf.error(format!("and the masks in it combine over {MAX_PATTERNS} textures")));
        }
        Ok(self.with_back(material, |back, front| back.opacity = front.opacity.clone()))
    }

    /// Reads a `normalmap` or a `bumpmap`.
    pub fn normal_or_bump_map(&mut self, bsdf: &Plugin) -> Result<Material> {
        let mut material = self.inner(bsdf)?;
        if material.perturbation.is_some() {
            return Err(bsdf.error("is not supported around another normal map or bump map"));
        }
        for name in ["flip_invalid_normals", "use_shadowing_function"] {
            if !bsdf.boolean(name, true)? {
                bsdf.warn(format!("is rendered as if `{name}` were true"));
            }
        }
        material.perturbation = Some(if bsdf.kind() == "normalmap" {
            // Mitsuba 0.6 takes the map by any name.
            let map = match bsdf.child("texture")?.filter(|_| bsdf.is_old()) {
                Some(texture) => self.textures.read(&texture, Unbounded),
                None => bsdf
                    .required("normalmap")
                    .and_then(|_| self.textures.property(bsdf, "normalmap", 0.0, Unbounded))?,
            };
            NormalPerturbation::Normals { map, strength: 1.0, follows_v: false }
        } else {
            let scale = bsdf.number("scale", 1.0, -MAX_COORDINATE..=MAX_COORDINATE)? as f32;
            NormalPerturbation::Bumps {
                map: self.textures.read(&bsdf.required_child("texture")?, Unbounded),
                scale,
                follows_v: true,
            }
        });
        Ok(self.with_back(material, |back, front| back.perturbation = front.perturbation.clone()))
    }

    /// Applies a wrapper to the back too, where that is a material of its own.
    fn with_back(&mut self, mut material: Material, wrap: impl Fn(&mut Material, &Material)) -> Material {
        if let Back::Other(index) = &mut material.back {
            let mut back = self.list[std::mem::replace(index, self.list.len())].clone();
            wrap(&mut back, &material);
            self.list.push(back);
        }
        material
    }
}

/// Makes a blend show its children's fronts to a ray from behind.
fn mirrored(mut material: Material) -> Material {
    if let Model::Blend(blend) = &mut material.model {
        blend.is_mirrored = true;
    }
    material
}

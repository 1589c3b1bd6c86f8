//! Mitsuba's `<bsdf>` plugins, as materials.

use std::collections::HashMap;

use evenlight_io::Result;

use super::{
    plugin::Plugin,
    principled,
    property::Property,
    spectrum::Role::{Number, Reflectance, Signed, Unbounded},
    texture::Textures,
    value::Value,
};
use crate::{
    description::{
        Back, Conductor, Dielectric, Material, MicrofacetDistribution, Model, Plastic, Roughness, TexturedValue,
        ThinSheet,
    },
    limits::MAX_XML_NESTING,
    substances,
};

const SUPPORTED: &[&str] = &[
    "diffuse",
    "conductor",
    "roughconductor",
    "dielectric",
    "roughdielectric",
    "thindielectric",
    "plastic",
    "roughplastic",
    "twosided",
    "mask",
    "normalmap",
    "bumpmap",
    "null",
    "principled",
    "principledthin",
    "blendbsdf",
    "mixturebsdf",
    "difftrans",
];
/// The least alpha of Mitsuba's rough plugins.
const MIN_ALPHA: f32 = 1e-4;

/// What holds for a material, with all that it blends.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub depth: usize,
    pub transmits: bool,
}

/// The scene's materials, each read once however often it is referred to.
#[derive(Default)]
pub(super) struct Materials {
    pub list: Vec<Material>,
    pub textures: Textures,
    /// The index in `list` of each object of the document that has been read.
    by_object: HashMap<usize, usize>,
    /// The indices of the default materials, of shapes that do not emit and that do.
    defaults: [Option<usize>; 2],
    /// The traits of each blend, by its children.
    pub blends: HashMap<[usize; 2], Traits>,
    /// The present depth of nested BSDFs.
    depth: usize,
}

impl Materials {
    /// Returns the index of a BSDF's material, and reads it if that is new. One with a fault has a stand-in.
    pub fn index(&mut self, bsdf: &Plugin) -> usize {
        if let Some(&index) = self.by_object.get(&bsdf.index) {
            return index;
        }
        self.depth += 1;
        let material = bsdf.attempt(|| match self.depth {
            0..=MAX_XML_NESTING => self.read(bsdf).inspect(|_| bsdf.finish()),
            _ => Err(bsdf.error(format!("refers to itself, or is nested over {MAX_XML_NESTING} deep"))),
        });
        self.by_object.insert(bsdf.index, self.list.len());
        let (index, is_faulty) = (self.list.len(), material.is_none());
        self.list.push(material.unwrap_or_else(|| one_sided(Model::Diffuse, 0.5.into())));
        if is_faulty && self.depth < MAX_XML_NESTING {
            bsdf.children("bsdf").for_each(|inner| _ = self.index(&inner));
            bsdf.children("texture").for_each(|texture| _ = self.textures.read(&texture, Unbounded));
        }
        self.depth -= 1;
        index
    }

    /// Returns the material of a shape with no BSDF: grey, or black if it emits.
    pub fn default_for(&mut self, emits: bool) -> usize {
        *self.defaults[usize::from(emits)].get_or_insert_with(|| {
            self.list.push(one_sided(Model::Diffuse, if emits { 0.0 } else { 0.5 }.into()));
            self.list.len() - 1
        })
    }

    fn read(&mut self, bsdf: &Plugin) -> Result<Material> {
        let (model, color_name, default) = match bsdf.kind() {
            "diffuse" => (Model::Diffuse, "reflectance", 0.5),
            "conductor" | "roughconductor" => (self.conductor(bsdf)?, "specular_reflectance", 1.0),
            "dielectric" | "roughdielectric" => {
                let tint = self.textures.property(bsdf, "specular_reflectance", 1.0, Reflectance)?;
                let dielectric =
                    Model::Dielectric(Dielectric { ior: ior(bsdf, "bk7")?, roughness: self.roughness(bsdf)?, tint });
                (dielectric, "specular_transmittance", 1.0)
            }
            "thindielectric" => {
                let tint = self.textures.property(bsdf, "specular_reflectance", 1.0, Reflectance)?;
                let model = Model::ThinDielectric(ThinSheet { ior: ior(bsdf, "bk7")?, tint });
                let color = self.textures.property(bsdf, "specular_transmittance", 1.0, Reflectance)?;
                return Ok(Material::new(model, color));
            }
            "plastic" | "roughplastic" => (self.plastic(bsdf)?, "diffuse_reflectance", 0.5),
            "principled" => (Model::Principled(principled::read(bsdf, &mut self.textures)?), "base_color", 0.5),
            "principledthin" => {
                let model = Model::PrincipledThin(principled::read(bsdf, &mut self.textures)?);
                return Ok(Material::new(model, self.textures.property(bsdf, "base_color", 0.5, Reflectance)?));
            }
            "difftrans" => {
                let transmittance = self.textures.property(bsdf, "transmittance", 0.5, Reflectance)?;
                return Ok(Material::new(Model::Translucent(transmittance), 0.0));
            }
            "null" => return Ok(Material::invisible()),
            "blendbsdf" => return self.blend(bsdf),
            "mixturebsdf" => return self.mixture(bsdf),
            "roughdiffuse" => return self.rough_diffuse(bsdf),
            "phong" | "ward" => return self.glossy_sum(bsdf),
            "coating" | "roughcoating" => return self.coating(bsdf),
            "twosided" => return self.two_sided(bsdf),
            "mask" => return self.mask(bsdf),
            "normalmap" | "bumpmap" => return self.normal_or_bump_map(bsdf),
            _ => return Err(bsdf.unsupported(SUPPORTED)),
        };
        Ok(one_sided(model, self.textures.property(bsdf, color_name, default, Reflectance)?))
    }

    pub fn roughness(&mut self, bsdf: &Plugin) -> Result<Roughness> {
        if !bsdf.kind().starts_with("rough") {
            return Ok(Roughness::new(0.0, MicrofacetDistribution::Beckmann));
        }
        bsdf.ignore(&["sample_visible"]);
        let known = [("beckmann", MicrofacetDistribution::Beckmann), ("ggx", MicrofacetDistribution::Ggx)];
        let is_phong = |name: &Property| bsdf.is_old() && name.choice(&[("phong", ()), ("as", ())]).is_ok();
        let distribution = match bsdf.get("distribution").filter(is_phong) {
            Some(name) => {
                name.warn("is taken to be `beckmann`, which is nearly the same");
                MicrofacetDistribution::Beckmann
            }
            None => bsdf.choice("distribution", &known)?,
        };
        if bsdf.get("alpha_u").or(bsdf.get("alpha_v")).is_none() {
            let alpha = at_least_rough(self.textures.property(bsdf, "alpha", 0.1, Number)?);
            return Ok(Roughness::new(alpha, distribution));
        }
        bsdf.either("alpha", "alpha_u")?;
        let [u, v] = ["alpha_u", "alpha_v"].map(|name| {
            bsdf.required(name)?;
            self.textures.property(bsdf, name, 0.0, Number).map(at_least_rough)
        });
        let (u, v) = (u?, v?);
        if u.texture.is_some() || v.texture.is_some() {
            return Ok(Roughness { alpha_v: Some(v), ..Roughness::new(u, distribution) });
        }
        Ok(Roughness { stretch: v.level() / u.level(), ..Roughness::new(u, distribution) })
    }

    fn conductor(&mut self, bsdf: &Plugin) -> Result<Model> {
        let (mut eta, mut k) = match bsdf.get("material") {
            Some(name) if name.text()? != "none" => {
                bsdf.either("material", "eta").and(bsdf.either("material", "k"))?;
                let (eta, k) = substances::metal(name.text()?).map_err(|cause| name.entry.place.error(cause))?;
                (eta.into(), k.into())
            }
            _ => (self.textures.property(bsdf, "eta", 0.0, Signed)?, self.textures.property(bsdf, "k", 1.0, Signed)?),
        };
        if bsdf.is_old() {
            let outside = index(bsdf, "ext_eta", "vacuum")? as f32;
            (eta.constant, k.constant) = (eta.constant / outside, k.constant / outside);
        }
        Ok(Model::Conductor(Conductor { eta, k, roughness: self.roughness(bsdf)? }))
    }

    fn plastic(&mut self, bsdf: &Plugin) -> Result<Model> {
        let roughness = self.roughness(bsdf)?;
        if roughness.stretch != 1.0 || roughness.alpha_v.is_some() {
            return Err(bsdf.error("cannot be anisotropic"));
        }
        let (tint, nonlinear) = (
            self.textures.property(bsdf, "specular_reflectance", 1.0, Reflectance)?,
            bsdf.boolean("nonlinear", false)?,
        );
        Ok(Model::Plastic(Plastic { ior: ior(bsdf, "polypropylene")?, roughness, tint, nonlinear }))
    }
}

fn at_least_rough(alpha: TexturedValue) -> TexturedValue {
    if alpha.texture.is_some() { alpha } else { alpha.level().max(MIN_ALPHA).into() }
}

pub(super) fn one_sided(model: Model, color: TexturedValue) -> Material {
    Material { back: Back::Black, ..Material::new(model, color) }
}

/// Returns the relative index of refraction: the inside's over the outside's. `inside` names the default substance.
pub(super) fn ior(bsdf: &Plugin, inside: &str) -> Result<f32> {
    Ok((index(bsdf, "int_ior", inside)? / index(bsdf, "ext_ior", "air")?) as f32)
}

/// Reads an index of refraction, or the name of a substance.
fn index(bsdf: &Plugin, name: &'static str, default: &str) -> Result<f64> {
    match bsdf.get(name) {
        Some(property) if !matches!(property.entry.value, Value::Text(_)) => property.number(0.01..=100.0),
        Some(property) => substances::ior(property.text()?).map_err(|cause| property.entry.place.error(cause)),
        None => substances::ior(default).map_err(|cause| bsdf.error(cause)),
    }
}

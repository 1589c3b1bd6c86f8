//! `Material` and `MakeNamedMaterial`.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use evenlight_io::{Result, names::quoted};

use super::{
    UPGRADE,
    entity::Entity,
    image::{Encoding, Images, Reading},
    params::{Params, Type},
    spectrum::{self, Spectrum},
    state::Reference,
    statement::Directive,
    substitute,
    texture::{Textures, fraction, reads_uv},
    uplift,
};
use crate::description::{
    Blend, Coat, Conductor, Curve, Dielectric, Material, MicrofacetDistribution, Model, NormalPerturbation, Roughness,
    TexturedValue, ThinSheet, Wrap,
};

#[rustfmt::skip]
const KINDS: [&str; 12] = [
    "diffuse", "coateddiffuse", "conductor", "coatedconductor", "dielectric", "thindielectric", "diffusetransmission",
    "mix", "interface", "subsurface", "hair", "measured",
];
#[rustfmt::skip]
const RETIRED: [&str; 11] = [
    "matte", "plastic", "glass", "metal", "mirror", "substrate", "translucent", "uber", "disney", "fourier",
    "kdsubsurface",
];

/// The names of a lobe's roughness: for both directions, along u and along v.
type Widths = [&'static str; 3];
pub(super) const PLAIN: Widths = ["roughness", "uroughness", "vroughness"];
const OF_INTERFACE: Widths = ["interface.roughness", "interface.uroughness", "interface.vroughness"];
const OF_CONDUCTOR: Widths = ["conductor.roughness", "conductor.uroughness", "conductor.vroughness"];

/// A material before any shape has it.
pub(super) struct Definition {
    pub material: Material,
    /// Whether it depends on the uv of a surface, or on the direction of u.
    pub reads_uv: bool,
    /// The file of a normal map that the material does not have yet.
    pub normal_map: Option<PathBuf>,
}

/// The numbers of the named materials, and that of the material that is being read.
pub(super) type Names<'a> = (&'a HashMap<&'a str, usize>, usize);

pub(super) struct Reader<'a> {
    pub params: &'a Params<'a>,
    textures: &'a Textures<'a>,
    reads_uv: bool,
}

/// The children of a mix are numbers from `names`.
pub(super) fn read(entity: &Entity, textures: &Textures, names: Names) -> Result<Definition> {
    let params = &entity.params()?;
    let kind = match entity.directive {
        Directive::Material => entity.kind,
        _ => params.get("type").ok_or_else(|| entity.error("needs a `type`"))?.strings::<1>()?[0],
    };
    if RETIRED.contains(&kind) {
        return Err(entity.place.error(format!("there is no material `{kind}`: {UPGRADE}")));
    }
    let kind = if ["", "none"].contains(&kind) { "interface" } else { entity.one_of("material", kind, &KINDS)? };
    let mut reader = Reader { params, textures, reads_uv: false };
    let (mut material, mut normal_map) = (reader.material(kind, names)?, None);
    if !["mix", "interface"].contains(&kind) {
        let heights = reader.number("displacement")?.filter(|it| it.texture.is_some());
        material.perturbation = heights.map(|map| NormalPerturbation::Bumps { map, scale: 1.0, follows_v: true });
        normal_map = params.file("normalmap")?;
    }
    if KINDS[..9].contains(&kind) {
        params.finish();
    }
    Ok(Definition { material, reads_uv: reader.reads_uv || normal_map.is_some(), normal_map })
}

/// Reads the file of a material's normal map.
pub(super) fn normal_map(entity: &Entity, path: &Path, images: &mut Images) -> Result<NormalPerturbation> {
    let reading = Reading { encoding: Encoding::Linear, ..Reading::COLOR };
    let map = images.texture(&entity.params()?, path, reading, Wrap::Repeat, false)?.into();
    Ok(NormalPerturbation::Normals { map, strength: 1.0, follows_v: false })
}

impl Reader<'_> {
    fn material(&mut self, kind: &str, (names, own): Names) -> Result<Material> {
        let (params, white) = (self.params, || TexturedValue::from(1.0));
        Ok(match kind {
            "diffuse" => Material::new(Model::Diffuse, self.reflectance("reflectance", 0.5)?),
            "coateddiffuse" => {
                let (mut coat, color) = (self.coat("eta", PLAIN)?, self.reflectance("reflectance", 0.5)?);
                let mut color = substitute::under_haze(self, &mut coat, color)?;
                if color.texture.is_none() {
                    color.constant = uplift::under_coat(color.constant, &coat);
                }
                Material::new(Model::CoatedDiffuse(coat), color)
            }
            "conductor" => Material::new(Model::Conductor(self.conductor(["eta", "k"], PLAIN)?), white()),
            "coatedconductor" => {
                let mut coat = self.coat("interface.eta", OF_INTERFACE)?;
                substitute::thin_haze(self, &mut coat)?;
                let metal = self.conductor(["conductor.eta", "conductor.k"], OF_CONDUCTOR)?;
                Material::new(Model::CoatedConductor(Box::new((coat, metal))), white())
            }
            "dielectric" => {
                let model = Dielectric { ior: self.ior("eta", 1.5)?, roughness: self.roughness(PLAIN)?, tint: white() };
                Material::new(Model::Dielectric(model), white())
            }
            "thindielectric" => {
                Material::new(Model::ThinDielectric(ThinSheet { ior: self.ior("eta", 1.5)?, tint: white() }), white())
            }
            "diffusetransmission" => {
                let scale = (params.number("scale", 1.0, 0.0..=1e12)? as f32).into();
                let mut part = |name| self.color(name).map(|it| fraction(it.unwrap_or(0.25.into()).times(&scale)));
                Material::new(Model::Translucent(part("transmittance")?), part("reflectance")?)
            }
            "mix" => {
                let both = params.get("materials").ok_or_else(|| params.entity.error("needs two `materials`"))?;
                let [first, second] = both.strings()?.map(|name| {
                    let child = *Reference { name, place: both.place }.look_up("earlier material", names)?;
                    if child < own {
                        Ok(child)
                    } else {
                        Err(both.error(format!("names {}, which is not an earlier material", quoted(name))))
                    }
                });
                let weight = fraction(self.number("amount")?.unwrap_or(0.5.into()));
                Material::new(Model::Blend(Blend { weight, children: [first?, second?], is_mirrored: false }), white())
            }
            "interface" => Material::invisible(),
            _ => substitute::material(self, kind)?,
        })
    }

    fn noting(&mut self, value: Option<TexturedValue>) -> Option<TexturedValue> {
        value.inspect(|it| self.reads_uv |= reads_uv(it))
    }

    pub fn number(&mut self, name: &'static str) -> Result<Option<TexturedValue>> {
        Ok(self.noting(self.textures.number(self.params, name)?))
    }

    pub fn color(&mut self, name: &'static str) -> Result<Option<TexturedValue>> {
        Ok(self.noting(self.textures.color(self.params, name)?))
    }

    pub fn reflectance(&mut self, name: &'static str, default: f32) -> Result<TexturedValue> {
        let value = self.color(name)?.unwrap_or(default.into());
        if value.texture.is_none() && value.constant.max_element() > 1.01 {
            self.params.warn(name, "is over 1, and is clamped");
        }
        Ok(fraction(value))
    }

    /// Reads a number that may be a texture in pbrt, but not here.
    pub fn constant(&mut self, name: &'static str, default: f32) -> Result<f32> {
        let value = self.textures.number(self.params, name)?.unwrap_or(default.into());
        if value.texture.is_some() {
            self.params.warn(name, "cannot be a texture, and is replaced by its mean");
        }
        Ok(value.mean().x)
    }

    fn ior(&self, name: &'static str, default: f32) -> Result<f32> {
        let Some(param) = self.params.get(name) else { return Ok(default) };
        let (ior, varies) = Spectrum::read(self.params, param)?.middle();
        if varies || param.declared == Type::Spectrum && param.values.contains("glass-") {
            self.params.warn(name, "is taken at 550 nm, since there is no dispersion in RGB");
        }
        match ior {
            0.0 => Ok(1.0),
            0.01..=100.0 => Ok(ior as f32),
            _ => Err(param.error(format!("must be from 0.01 to 100, not {ior}"))),
        }
    }

    fn roughness(&mut self, [both, along_u, along_v]: Widths) -> Result<Roughness> {
        let (remaps, both) = (self.params.boolean("remaproughness", true)?, self.number(both)?.unwrap_or_default());
        let widths = [self.number(along_u)?.unwrap_or(both.clone()), self.number(along_v)?.unwrap_or(both)];
        let is_round = widths[0] == widths[1];
        let [alpha, alpha_v] = widths.map(|it| if remaps { it.curved(Curve::Root) } else { it });
        let is_smooth = [&alpha, &alpha_v].iter().all(|it| it.texture.is_none() && it.level() < Coat::LEAST_ALPHA);
        self.reads_uv |= !is_round && !is_smooth;
        let round = Roughness::new(if is_smooth { 0.0.into() } else { alpha }, MicrofacetDistribution::Ggx);
        Ok(Roughness { alpha_v: (!is_round && !is_smooth).then_some(alpha_v), correlated: true, ..round })
    }

    fn coat(&mut self, ior: &'static str, widths: Widths) -> Result<Coat> {
        self.params.ignore(&["nsamples"]);
        // Each of pbrt's steps crosses the coat once.
        let bounces = (self.params.count("maxdepth", 10, 0..=u32::MAX)? / 2).min(Coat::MOST_BOUNCES);
        let thickness = self.constant("thickness", 0.01)?.clamp(0.0, 1e3);
        Ok(Coat { thickness, bounces, ..self.clear_coat(ior, 1.5, widths)? })
    }

    /// Reads the top of a coat that absorbs nothing.
    pub fn clear_coat(&mut self, name: &'static str, default_ior: f32, widths: Widths) -> Result<Coat> {
        let ior = self.ior(name, default_ior)?;
        if ior < 1.0 {
            self.params.warn(name, "is below 1, and is taken as 1");
        }
        Ok(Coat { ior: ior.max(1.0), roughness: self.roughness(widths)?, thickness: 0.0, bounces: Coat::MOST_BOUNCES })
    }

    fn conductor(&mut self, names: [&'static str; 2], widths: Widths) -> Result<Conductor> {
        let (params, roughness) = (self.params, self.roughness(widths)?);
        if let Some(reflectance) = self.color("reflectance")? {
            if let Some(index) = names.into_iter().find_map(|name| params.get(name)) {
                return Err(index.error("cannot be combined with a `reflectance`"));
            }
            return Ok(Conductor { eta: 1.0.into(), k: reflectance.curved(Curve::Extinction), roughness });
        }
        let is_texture = names.map(|name| params.get(name).is_some_and(|it| it.declared == Type::Texture));
        let spectrum = |part: usize| -> Result<Spectrum> {
            let own = if is_texture[part] { None } else { params.spectrum(names[part])? };
            Ok(own.or_else(|| spectrum::metal(["metal-Cu-eta", "metal-Cu-k"][part])).expect("copper is in the table"))
        };
        let mut parts = params.entity.context.spectra.conductor(&spectrum(0)?, &spectrum(1)?).map(TexturedValue::from);
        for part in (0..2).filter(|&part| is_texture[part]) {
            parts[part] = self.color(names[part])?.unwrap_or_default();
        }
        if !parts.iter().all(|it| it.constant.abs().cmple(glam::Vec3::splat(1e6)).all()) {
            return Err(params.entity.error("has an index of refraction over the limit of 1e6"));
        }
        let [eta, k] = parts;
        Ok(Conductor { eta, k, roughness })
    }
}

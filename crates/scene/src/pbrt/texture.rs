//! `Texture`, and the parameters that may name one.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::{Faults, Result, names::quoted};
use glam::{Affine2, DAffine3, DMat3, DVec3, Vec2};

use super::{
    image::{self, Encoding, Images, Reading},
    params::{COORDINATES, Params, Type},
    script::{Placed, TextureDefinition},
    spectrum::Spectrum,
    state::Reference,
};
use crate::{
    description::{Channel, Color, Curve, Pattern, Projector, Texels, Texture, TexturedValue, Wrap},
    limits::{MAX_EMISSION, MAX_PATTERNS},
};

#[rustfmt::skip]
const KINDS: [&str; 13] = [
    "imagemap", "constant", "scale", "mix", "checkerboard", "bilerp", "directionmix", "dots", "fbm", "wrinkled", "windy",
    "marble", "ptex",
];

/// The textures by their names: those of spectra, and those of floats.
#[derive(Default)]
pub(super) struct Textures<'a>([HashMap<&'a str, TexturedValue>; 2]);

impl<'a> Textures<'a> {
    /// A texture with a fault has a stand-in, so that what names it is not blamed too.
    pub fn read(definitions: &[TextureDefinition<'a>], images: &mut Images, faults: &mut Faults) -> Self {
        let mut textures = Self::default();
        for &TextureDefinition { name, is_float, ref placed } in definitions {
            let value = faults.keep(textures.define(placed, is_float, images)).unwrap_or(0.5.into());
            if textures.0[usize::from(is_float)].insert(name, value).is_some() {
                faults.keep::<()>(Err(placed
                    .entity
                    .place
                    .error(format!("the texture {} is defined twice", quoted(name)))));
            }
        }
        textures
    }

    /// Reads a parameter that is a number or a texture of floats.
    pub fn number(&self, params: &Params, name: &'static str) -> Result<Option<TexturedValue>> {
        self.value(params, name, true)
    }

    /// Reads a parameter that is a spectrum or a texture.
    pub fn color(&self, params: &Params, name: &'static str) -> Result<Option<TexturedValue>> {
        self.value(params, name, false)
    }

    fn value(&self, params: &Params, name: &'static str, is_float: bool) -> Result<Option<TexturedValue>> {
        let Some(param) = params.get(name) else { return Ok(None) };
        if param.declared == Type::Texture {
            let reference = Reference { name: param.strings::<1>()?[0], place: param.place };
            let is_float =
                is_float || !self.0[0].contains_key(reference.name) && self.0[1].contains_key(reference.name);
            let what = if is_float { "float texture" } else { "spectrum texture" };
            reference.look_up(what, &self.0[usize::from(is_float)]).cloned().map(Some)
        } else if is_float {
            Ok(Some((param.array::<1>(COORDINATES)?[0] as f32).into()))
        } else {
            Ok(params.color(name, Spectrum::factor)?.map(TexturedValue::from))
        }
    }

    fn define(
        &self,
        Placed { entity, to_world }: &Placed,
        is_float: bool,
        images: &mut Images,
    ) -> Result<TexturedValue> {
        let (kind, params) = (entity.one_of("texture", entity.kind, &KINDS)?, &entity.params()?);
        let part = |name, default: f32| Ok(self.value(params, name, is_float)?.unwrap_or(default.into()));
        let mapped = |texture| mapped(params, to_world, texture);
        let value = match kind {
            "imagemap" => image_map(params, is_float, images, mapped)?,
            "constant" => part("value", 1.0)?,
            "scale" => part("tex", 1.0)?.times(&self.number(params, "scale")?.unwrap_or(1.0.into())),
            "mix" => mix(self.number(params, "amount")?.unwrap_or(0.5.into()), part("tex1", 0.0)?, part("tex2", 1.0)?),
            "checkerboard" => {
                let (even, odd) = (part("tex1", 1.0)?, part("tex2", 0.0)?);
                match params.count("dimension", 2, 2..=3)? {
                    3 => mix(solid_checks(params, to_world)?, even, odd),
                    _ if even.texture.is_none() && odd.texture.is_none() => {
                        mapped(checks([even.constant, odd.constant]))?
                    }
                    _ => mix(mapped(checks([Color::ZERO, Color::ONE]))?, even, odd),
                }
            }
            "bilerp" => {
                let corners = [[part("v00", 0.0)?, part("v01", 1.0)?], [part("v10", 0.0)?, part("v11", 1.0)?]];
                let ramp = Arc::new(image::paint([2, 1], true, |x, _| Color::splat(x as f32)));
                let along = |axis: Vec2| {
                    let (bitmap, channel, wrap) = (ramp.clone(), Channel::Color, [Wrap::Clamp; 2]);
                    let pattern = Pattern::Image { bitmap, srgb: false, channel, nearest: false, wrap };
                    let to_pattern =
                        Affine2::from_cols(Vec2::X * axis.x / 2.0, Vec2::X * axis.y / 2.0, Vec2::splat(0.25));
                    mapped(Texture { pattern, to_pattern })
                };
                let down = along(Vec2::Y)?;
                let [left, right] = corners.map(|[low, high]| mix(down.clone(), low, high));
                mix(along(Vec2::X)?, left, right)
            }
            _ => {
                let (mean, name) = match kind {
                    "directionmix" => (mix(0.5.into(), part("tex1", 0.0)?, part("tex2", 1.0)?), "an even mix"),
                    "dots" => (mix(0.2.into(), part("outside", 0.0)?, part("inside", 1.0)?), "its mean"),
                    "fbm" | "windy" => (0.0.into(), "0"),
                    _ => (0.5.into(), "0.5"),
                };
                entity.warn(format!("is not supported, and is replaced by {name}"));
                return within_limits(params, mean);
            }
        };
        params.finish();
        within_limits(params, value)
    }
}

fn within_limits(params: &Params, value: TexturedValue) -> Result<TexturedValue> {
    let mut patterns = 0;
    value.each_pattern(&mut |_| patterns += 1);
    if patterns > MAX_PATTERNS {
        return Err(params.entity.error(format!("combines over the limit of {MAX_PATTERNS} patterns")));
    }
    if !value.constant.abs().cmple(Color::splat(MAX_EMISSION as f32)).all() {
        return Err(params.entity.error(format!("is over the limit of {MAX_EMISSION:e}")));
    }
    Ok(value)
}

fn mix(weight: TexturedValue, from: TexturedValue, to: TexturedValue) -> TexturedValue {
    match [&weight, &from, &to].iter().any(|it| it.texture.is_some()) {
        true => Pattern::mix(weight, from, to).into(),
        false => (from.constant + (to.constant - from.constant) * weight.constant).into(),
    }
}

/// Makes a checkerboard whose squares have a side of 1.
fn checks(colors: [Color; 2]) -> Texture {
    Texture { pattern: Pattern::Checker(colors), to_pattern: Affine2::from_scale(Vec2::splat(0.5)) }
}

/// Makes cubes of 0 and 1, from a board in x and y that changes over in each layer of z.
fn solid_checks(params: &Params, to_world: &DAffine3) -> Result<TexturedValue> {
    let from_world = inverse(params, to_world)?;
    let planar =
        |colors, transform| Pattern::Projected(checks(colors).into(), Projector::Planar, Box::new(transform)).into();
    let height = DAffine3::from_cols(DVec3::ZERO, DVec3::ZERO, DVec3::X, DVec3::Y / 2.0) * from_world;
    let [even, odd] = [[Color::ZERO, Color::ONE], [Color::ONE, Color::ZERO]];
    Ok(mix(planar(even, height), planar(even, from_world), planar(odd, from_world)))
}

fn inverse(params: &Params, to_world: &DAffine3) -> Result<DAffine3> {
    Some(to_world.inverse())
        .filter(|it| it.as_affine3a().is_finite())
        .ok_or_else(|| params.entity.error("has a singular transform"))
}

/// Lays a texture on surfaces by its `mapping`.
fn mapped(params: &Params, to_world: &DAffine3, mut texture: Texture) -> Result<TexturedValue> {
    let pair = |names: [&'static str; 2], default| -> Result<Vec2> {
        Ok(Vec2::new(
            params.number(names[0], default, COORDINATES)? as f32,
            params.number(names[1], default, COORDINATES)? as f32,
        ))
    };
    let (projector, before) = match params.choice("mapping", &["uv", "planar", "spherical", "cylindrical"])? {
        "uv" => {
            let (scale, shift) = (pair(["uscale", "vscale"], 1.0)?, pair(["udelta", "vdelta"], 0.0)?);
            texture.to_pattern *= Affine2::from_translation(shift) * Affine2::from_scale(scale);
            return Ok(texture.into());
        }
        "planar" => {
            let rows = DMat3::from_cols(params.vector("v1", DVec3::X)?, params.vector("v2", DVec3::Y)?, DVec3::ZERO);
            let shift = pair(["udelta", "vdelta"], 0.0)?.as_dvec2().extend(0.0);
            (Projector::Planar, DAffine3::from_mat3_translation(rows.transpose(), shift))
        }
        "spherical" => (Projector::Spherical, DAffine3::IDENTITY),
        _ => (Projector::Cylindrical, DAffine3::IDENTITY),
    };
    Ok(Pattern::Projected(texture.into(), projector, Box::new(before * inverse(params, to_world)?)).into())
}

fn image_map(
    params: &Params,
    is_float: bool,
    images: &mut Images,
    mapped: impl Fn(Texture) -> Result<TexturedValue>,
) -> Result<TexturedValue> {
    let words = params.string("encoding")?.unwrap_or("sRGB").to_ascii_lowercase();
    let encoding = match Vec::from_iter(words.split_whitespace())[..] {
        ["srgb"] => Encoding::Srgb,
        ["linear"] => Encoding::Linear,
        ["gamma", exponent] if let Ok(exponent @ 0.01..=100.0) = exponent.parse::<f32>() => {
            Encoding::Gamma(exponent.to_bits())
        }
        _ => return Err(params.entity.error("needs an `encoding` of `sRGB`, `linear` or `gamma` and a number")),
    };
    let wrap = params.choice("wrap", &["repeat", "clamp", "black", "octahedralsphere"])?;
    if wrap == "octahedralsphere" {
        params.warn("wrap", "is taken as `clamp`, which differs outside the image");
    }
    let nearest = params.choice("filter", &["bilinear", "trilinear", "ewa", "point"])? == "point";
    params.ignore(&["maxanisotropy"]);
    let (reading, wrap) = (
        Reading { encoding, is_float, is_bordered: wrap == "black" },
        if wrap == "repeat" { Wrap::Repeat } else { Wrap::Clamp },
    );
    let texture = images.texture(params, &params.required_file("filename")?, reading, wrap, nearest)?;
    let value = mapped(texture)?.times(&(params.number("scale", 1.0, COORDINATES)? as f32).into());
    Ok(if params.boolean("invert", false)? { mix(fraction(value), 1.0.into(), 0.0.into()) } else { value })
}

/// Clamps a value to the range from 0 to 1. That costs a texture nothing if it cannot leave the range.
pub(super) fn fraction(value: TexturedValue) -> TexturedValue {
    if is_fraction(&value) { value } else { value.curved(Curve::Saturate) }
}

fn is_fraction(value: &TexturedValue) -> bool {
    let is_within = |color: &Color| color.min_element() >= 0.0 && color.max_element() <= 1.0;
    is_within(&value.constant)
        && value.texture.as_ref().is_none_or(|texture| match &texture.pattern {
            Pattern::Image { bitmap, .. } => !matches!(bitmap.texels, Texels::Floats { .. }),
            Pattern::Checker(colors) => colors.iter().all(is_within),
            Pattern::Mix(parts) => parts.iter().all(is_fraction),
            Pattern::Projected(inner, ..) => is_fraction(inner),
            Pattern::Curved(_, curve) => *curve == Curve::Saturate,
            Pattern::Attribute(_) | Pattern::Step(..) => false,
        })
}

/// Returns whether a value depends on the uv of a surface.
pub(super) fn reads_uv(value: &TexturedValue) -> bool {
    value.texture.as_ref().is_some_and(|texture| match &texture.pattern {
        Pattern::Image { .. } | Pattern::Checker(_) => true,
        Pattern::Mix(parts) => parts.iter().any(reads_uv),
        Pattern::Curved(inner, _) | Pattern::Step(inner, _) => reads_uv(inner),
        Pattern::Projected(..) | Pattern::Attribute(_) => false,
    })
}

//! `LightSource`.

use std::f64::consts::{PI, TAU};

use evenlight_io::{Faults, Result};
use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::{
    environment::Environments,
    image::{self, Images, Reading},
    params::Params,
    script::Placed,
    spectrum::Spectrum,
};
use crate::{
    description::{Color, Fade, LUMINANCE, Light, TexturedValue, Wrap},
    limits::{MAX_COORDINATE, MAX_EMISSION},
    placement,
};

const KINDS: [&str; 6] = ["infinite", "distant", "point", "spot", "projection", "goniometric"];

/// `gain` is the film's factor on all light.
pub(super) fn read_all(definitions: &[Placed], gain: Color, images: &mut Images, faults: &mut Faults) -> Vec<Light> {
    let (mut lights, mut environments) = (Vec::new(), Environments::default());
    for Placed { entity, to_world } in definitions {
        let mut read = || {
            let (kind, params) = (entity.one_of("light", entity.kind, &KINDS)?, &entity.params()?);
            let lamp = Lamp { params, to_world, gain };
            match kind {
                "infinite" => environments.add(&lamp, images)?,
                "distant" => lights.push(lamp.distant()?),
                "spot" => lights.push(lamp.spot()?),
                "projection" => lights.push(lamp.projection(images)?),
                _ => lights.push(lamp.point(images, kind == "goniometric")?),
            }
            params.finish();
            Ok(())
        };
        faults.keep(read());
    }
    lights.extend(environments.finish());
    lights
}

/// A light that is being read.
pub(super) struct Lamp<'a> {
    pub params: &'a Params<'a>,
    pub to_world: &'a DAffine3,
    pub gain: Color,
}

impl Lamp<'_> {
    /// Returns the colour `name`, which is white by default.
    pub fn color(&self, name: &'static str) -> Result<Color> {
        Ok(self.params.color(name, Spectrum::emission)?.unwrap_or_else(|| self.params.entity.gamut.white()))
    }

    /// Multiplies a colour by the light's `scale`, by the film's gain and by `factor`.
    pub fn scaled(&self, color: Color, factor: f64) -> Result<Color> {
        let color =
            color.as_dvec3() * self.gain.as_dvec3() * self.params.number("scale", 1.0, 0.0..=MAX_EMISSION)? * factor;
        let is_sound = color.cmple(DVec3::splat(MAX_EMISSION)).all();
        is_sound
            .then_some(color.as_vec3())
            .ok_or_else(|| self.params.entity.error(format!("is brighter than the limit of {MAX_EMISSION:e}")))
    }

    /// Returns the factor that brings a light to the value `name`, if that is given, from the one that it has.
    pub fn factor_for(&self, name: &'static str, own: impl FnOnce() -> f64) -> Result<f64> {
        Ok(self.params.positive(name)?.map(|wanted| wanted / own()).filter(|it| it.is_finite()).unwrap_or(1.0))
    }

    fn position(&self, own: DVec3) -> Result<DVec3> {
        let position =
            Some(self.to_world.transform_point3(own)).filter(|it| it.abs().cmple(DVec3::splat(MAX_COORDINATE)).all());
        position.ok_or_else(|| self.params.entity.error(format!("lies past the limit of ±{MAX_COORDINATE:e}")))
    }

    /// Returns the light's axes, made orthonormal.
    pub fn rotation(&self) -> Result<DMat3> {
        let (matrix, entity) = (self.to_world.matrix3, self.params.entity);
        let upright = || {
            let z = placement::unit(matrix.z_axis)?;
            let x = placement::unit(matrix.x_axis.reject_from(z))?;
            entity.warn("is stretched by its transform, which is ignored");
            Some(DMat3::from_cols(x, z.cross(x) * 1f64.copysign(matrix.determinant()), z))
        };
        placement::rotation(matrix).or_else(upright).ok_or_else(|| entity.error("has a singular transform"))
    }

    /// Returns the point `from` before the transform, and the direction to `to` after it.
    fn aim(&self) -> Result<(DVec3, DVec3)> {
        let (from, to) = (self.params.vector("from", DVec3::ZERO)?, self.params.vector("to", DVec3::Z)?);
        let direction = placement::unit(self.to_world.transform_vector3(to - from));
        Ok((from, direction.ok_or_else(|| self.params.entity.error("has no direction"))?))
    }

    fn distant(&self) -> Result<Light> {
        let irradiance = self.scaled(self.color("L")?, self.factor_for("illuminance", || 1.0)?)?;
        Ok(Light::Directional { direction: self.aim()?.1, irradiance })
    }

    fn point(&self, images: &mut Images, has_diagram: bool) -> Result<Light> {
        let (mut from, mut mean) = (DVec3::ZERO, 1.0);
        if !has_diagram {
            from = self.params.vector("from", from)?;
        } else if let Some(path) = self.params.file("filename")? {
            self.params.entity.warn("is not supported, and is replaced by a `point` of the same power");
            mean = f64::from(images.bitmap(self.params, &path)?.mean(true).element_sum() / 3.0);
        }
        let intensity = self.scaled(self.color("I")?, mean * self.factor_for("power", || 4.0 * PI * mean)?)?;
        Ok(Light::Point { position: self.position(from)?, intensity })
    }

    fn spot(&self) -> Result<Light> {
        let (from, direction) = self.aim()?;
        let outer_angle = self.params.number("coneangle", 30.0, 0.0..=180.0)?;
        let inner_angle =
            (outer_angle - self.params.number("conedeltaangle", 5.0, 0.0..=360.0)?).abs().min(outer_angle);
        self.rotation()?;
        let solid_angle = TAU * (1.0 - inner_angle.to_radians().cos().midpoint(outer_angle.to_radians().cos()));
        let intensity = self.scaled(self.color("I")?, self.factor_for("power", || solid_angle)?)?;
        Ok(Light::Spot {
            position: self.position(from)?,
            direction,
            intensity,
            inner_angle,
            outer_angle,
            fade: Fade::Smooth,
        })
    }

    fn projection(&self, images: &mut Images) -> Result<Light> {
        let (params, path) = (self.params, self.params.required_file("filename")?);
        let (bitmap, tangent) =
            (images.bitmap(params, &path)?, (params.number("fov", 90.0, 1e-3..=179.0)?.to_radians() / 2.0).tan());
        let texels = DVec2::new(bitmap.width.into(), bitmap.height.into());
        let size = 2.0 * tangent * texels / texels.min_element();
        let power = |at: u32| {
            let place =
                ((DVec2::new((at % bitmap.width).into(), (at / bitmap.width).into()) + 0.5) / texels - 0.5) * size;
            f64::from(image::radiance(&bitmap, at as usize).dot(LUMINANCE)) * place.extend(1.0).length().powi(-3)
        };
        let total = || (0..bitmap.width * bitmap.height).map(power).sum::<f64>() * (size / texels).element_product();
        let constant = self.scaled(Color::ONE, self.factor_for("power", total)?)?;
        let slide =
            images.texture(params, &path, Reading { is_bordered: true, ..Reading::COLOR }, Wrap::Clamp, true)?;
        let axes = self.rotation()?;
        let (intensity, cone) = (TexturedValue { constant, ..slide.into() }, Some(DVec2::splat(90.0)));
        Ok(Light::Projector { position: self.position(DVec3::ZERO)?, axes, spread: size.recip(), intensity, cone })
    }
}

//! `infinite` lights, which together make the scene's one environment.

use std::{f64::consts::PI, sync::Arc};

use evenlight_io::Result;
use glam::{DMat3, DVec3};

use super::{
    UPGRADE,
    image::{self, Images},
    light::Lamp,
    params::COORDINATES,
};
use crate::{
    description::{Bitmap, Color, LUMINANCE, Light},
    limits::MIN_SIZE,
};

#[derive(Default)]
pub(super) struct Environments {
    /// The first map, with its factor and its rotation.
    map: Option<(Arc<Bitmap>, Color, DMat3)>,
    /// The sum of the rest.
    constant: Color,
    /// The portal of the first light, once there is a light.
    portal: Option<Option<[DVec3; 3]>>,
}

impl Environments {
    pub fn add(&mut self, lamp: &Lamp, images: &mut Images) -> Result<()> {
        let (params, entity, portal) = (lamp.params, lamp.params.entity, portal(lamp)?);
        if params.get("mapname").is_some() {
            return Err(entity.error(format!("has a `mapname`: {UPGRADE}")));
        }
        if *self.portal.get_or_insert(portal) != portal {
            entity.warn("gets the portal of the first `infinite` light, or none if that has none");
        }
        let Some(path) = params.file("filename")? else {
            // With a portal pbrt makes a map of one texel, and leaves a spectrum its own luminance.
            let (color, spectrum) = (lamp.color("L")?, params.spectrum("L")?.filter(|_| portal.is_some()));
            let color = color * spectrum.map_or(1.0, |it| it.normalization() as f32);
            let own = || if portal.is_some() { 2.0 * PI * f64::from(color.dot(LUMINANCE)) } else { PI };
            self.constant += lamp.scaled(color, lamp.factor_for("illuminance", own)?)?;
            return Ok(());
        };
        let bitmap = images.bitmap(params, &path)?;
        if bitmap.width != bitmap.height {
            let cause = "needs a square map; `imgtool makeequiarea` makes one of a latitude-longitude map";
            return Err(entity.error(cause));
        }
        let color = lamp.scaled(Color::ONE, lamp.factor_for("illuminance", || illuminance(&bitmap))?)?;
        let rotation = lamp.rotation()?;
        if self.map.is_some() {
            entity.warn("is replaced by its mean, since only one can have a map");
            self.constant += color * bitmap.mean(true);
        } else {
            self.map = Some((bitmap, color, rotation));
        }
        Ok(())
    }

    pub fn finish(self) -> Option<Light> {
        let (portal, constant) = (self.portal?, self.constant);
        let (radiance, map, to_world) = match self.map {
            None => (constant, None, DMat3::IDENTITY),
            Some((bitmap, color, rotation)) if constant == Color::ZERO => (color, Some(bitmap), rotation),
            Some((bitmap, color, rotation)) => {
                let sum = |x: u32, y: u32| image::radiance(&bitmap, (y * bitmap.width + x) as usize) * color + constant;
                (Color::ONE, Some(Arc::new(image::paint([bitmap.width; 2], true, sum))), rotation)
            }
        };
        Some(Light::Environment { radiance, is_equal_area: map.is_some(), map, to_world, portal })
    }
}

/// Returns what pbrt takes to be the illuminance from a map's upper half, which is half of the true one.
fn illuminance(bitmap: &Bitmap) -> f64 {
    let (side, texels) = (bitmap.width, bitmap.width * bitmap.height);
    let off_center = |place: u32| ((f64::from(place) + 0.5) / f64::from(side) * 2.0 - 1.0).abs();
    let cos = |at: u32| (1.0 - (off_center(at % side) + off_center(at / side)).powi(2)).max(0.0);
    let sum: f64 = (0..texels).map(|at| f64::from(image::radiance(bitmap, at as usize).dot(LUMINANCE)) * cos(at)).sum();
    sum * 2.0 * PI / f64::from(texels)
}

/// The corners are in the world, whatever the light's transform is.
fn portal(lamp: &Lamp) -> Result<Option<[DVec3; 3]>> {
    let Some(param) = lamp.params.get("portal") else { return Ok(None) };
    let numbers = param.array::<12>(COORDINATES)?;
    let [first, second, far, last] = [0, 3, 6, 9].map(|at| DVec3::from_slice(&numbers[at..]));
    let (edge_u, edge_v) = (last - first, second - first);
    let area = edge_u.cross(edge_v).length();
    if area < MIN_SIZE || far.distance(first + edge_u + edge_v) > 0.01 * (edge_u + edge_v).length() {
        return Err(param.error("must be the four corners of a rectangle, in order"));
    }
    Ok(Some([first, edge_u, edge_v]))
}

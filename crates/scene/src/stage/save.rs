//! Writes a staged model as a TOML scene.

use std::path::{self, Path, PathBuf};

use evenlight_image::Layer;
use evenlight_io::{Error, Result};
use glam::{DAffine3, DVec3};
use toml::Value;

use super::{FLOOR_COLOR, Floor, Lighting, Up};
use crate::{
    Settings,
    description::{Camera, Fade, FovAxis, Light, Projection},
};

/// All that was put around a model, from which a scene file can be written.
pub struct Staged {
    pub(super) model: PathBuf,
    pub(super) smooths_groups: bool,
    pub(super) up: Up,
    pub(super) camera: Camera,
    /// How far ahead of the camera the model's middle is.
    pub(super) distance: f64,
    /// The model's own lights.
    pub(super) lights: Vec<Light>,
    pub(super) lighting: Option<Lighting>,
    pub(super) floor: Option<Floor>,
}

impl Staged {
    /// Returns the text of a scene that renders as the model does with these settings. Its paths are absolute.
    pub fn to_toml(&self, settings: &Settings, sampler: &str) -> Result<String> {
        let mut tables = vec![self.camera(), film(settings), render(settings, sampler)?, self.model()?];
        if let Some(Floor { center, radius }) = self.floor {
            let keys = format!("center = {}\nnormal = [0, 1, 0]\nradius = {radius:?}", list(center));
            tables.push(format!("[[shapes]]\ntype = \"disk\"\n{keys}\nmaterial = \"floor\""));
            tables.push(format!("[materials]\nfloor = {{ type = \"diffuse\", color = {FLOOR_COLOR} }}"));
        }
        let lighting = match &self.lighting {
            Some(Lighting::Studio { gradient }) => Some(format!("type = \"studio\"\nscale = 1\ngradient = {gradient}")),
            Some(Lighting::Map(file)) => Some(format!("type = \"environment\"\nfile = {}\nscale = 1", absolute(file)?)),
            None => None,
        };
        tables.extend(self.lights.iter().map(light).chain(lighting).map(|keys| format!("[[lights]]\n{keys}")));
        Ok(tables.join("\n\n") + "\n")
    }

    fn camera(&self) -> String {
        let Camera { to_world: DAffine3 { matrix3: axes, translation }, clip: [near, far], .. } = self.camera;
        let (position, look_at) = (list(translation), list(translation - axes.z_axis * self.distance));
        let is_level = axes.x_axis.y.abs() < 1e-12 && axes.y_axis.y > 1e-3 * axes.y_axis.length();
        let up = list(if is_level { DVec3::Y } else { axes.y_axis.normalize() });
        let view = match self.camera.projection {
            Projection::Perspective { fov } => format!("fov = {fov:?}"),
            Projection::Orthographic => format!("view_height = {:?}", 2.0 * axes.y_axis.length()),
        };
        let unusual = [
            (self.camera.fov_axis == FovAxis::Smaller).then(|| "fov_axis = \"smaller\"".to_owned()),
            (near > 0.0).then(|| format!("near = {near:?}")),
            (far < crate::limits::MAX_COORDINATE).then(|| format!("far = {far:?}")),
        ];
        with(format!("[camera]\nposition = {position}\nlook_at = {look_at}\nup = {up}\n{view}"), unusual)
    }

    fn model(&self) -> Result<String> {
        let turn = |(degrees, axis)| format!("transform = [{{ rotate = {degrees}, axis = {} }}]", list(axis));
        let unusual = [self.smooths_groups.then(|| "smooth = \"groups\"".to_owned()), self.up.turn().map(turn)];
        Ok(with(format!("[[shapes]]\ntype = \"mesh\"\nfile = {}", absolute(&self.model)?), unusual))
    }
}

fn film(settings: &Settings) -> String {
    let has_alpha = settings.hide_environment && settings.layers.contains(&Layer::Alpha);
    let unusual = [settings.crop.map(|it| format!("crop = {it:?}")), has_alpha.then(|| "alpha = true".to_owned())];
    with(format!("[film]\nwidth = {}\nheight = {}", settings.width, settings.height), unusual)
}

fn render(settings: &Settings, sampler: &str) -> Result<String> {
    let sampler = match sampler.split_once(':') {
        Some((kind, file)) if !kind.eq_ignore_ascii_case("lattice") => format!("{kind}:{}", text(file.as_ref())?),
        _ => sampler.to_owned(),
    };
    let (sampler, depth) = (Value::from(sampler), settings.max_depth.map_or(-1, i64::from));
    let usual = Settings::default();
    let unusual = [
        (settings.seed != usual.seed).then(|| format!("seed = {}", settings.seed)),
        (settings.guiding != usual.guiding).then(|| format!("guiding = \"{}\"", settings.guiding)),
        settings.hide_emitters.then(|| "hide_emitters = true".to_owned()),
    ];
    Ok(with(format!("[render]\nspp = {}\nsampler = {sampler}\nmax_depth = {depth}", settings.spp), unusual))
}

fn light(light: &Light) -> String {
    let color = |color: glam::Vec3| format!("{:?}", color.to_array());
    match *light {
        Light::Point { position, intensity } => {
            format!("type = \"point\"\nposition = {}\nintensity = {}", list(position), color(intensity))
        }
        Light::Directional { direction, irradiance } => {
            format!("type = \"directional\"\ndirection = {}\nirradiance = {}", list(direction), color(irradiance))
        }
        Light::Spot { position, direction, intensity, inner_angle, outer_angle, fade: Fade::Squared } => format!(
            "type = \"spot\"\nposition = {}\nlook_at = {}\nintensity = {}\ninner_angle = {inner_angle:?}\n\
             outer_angle = {outer_angle:?}\nfade = \"squared\"",
            list(position),
            list(position + direction),
            color(intensity)
        ),
        _ => unreachable!("a model has only the punctual lights of glTF"),
    }
}

fn with<const N: usize>(table: String, lines: [Option<String>; N]) -> String {
    lines.into_iter().flatten().fold(table, |table, line| format!("{table}\n{line}"))
}

/// Leaves out what the rounding of a quarter turn has left of a zero.
fn list(vector: DVec3) -> String {
    let least = 1e-15 * vector.abs().max_element();
    format!("{:?}", vector.to_array().map(|it| if it.abs() > least { it } else { 0.0 }))
}

fn absolute(file: &Path) -> Result<Value> {
    text(file).map(Value::from)
}

fn text(file: &Path) -> Result<String> {
    let whole = path::absolute(file).map_err(|cause| Error::unreadable(file, cause))?;
    let text = whole.to_str().filter(|it| !it.contains(char::is_control)).map(str::to_owned);
    text.ok_or_else(|| Error::in_file(file, "a scene file can name only paths of printable UTF-8"))
}

//! `MakeNamedMedium`.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::{Faults, Result};
use glam::{DAffine3, DVec3};

use super::{UPGRADE, lexer::table_row, params::Params, script::Placed, spectrum::Spectrum, state::Reference};
use crate::{
    description::{Color, Grid, Medium, Volume},
    limits::{MAX_EMISSION, MAX_GRID_VALUES},
    vol,
};

const KINDS: [&str; 5] = ["homogeneous", "uniformgrid", "rgbgrid", "nanovdb", "cloud"];

/// The media by their names. One that is left out, or has a fault, is `None`.
pub(super) struct Media<'a>(HashMap<&'a str, Option<Arc<Medium>>>);

impl<'a> Media<'a> {
    /// `are_rendered` says whether the scene's integrator knows media.
    pub fn read(definitions: &[Placed<'a>], are_rendered: bool, faults: &mut Faults) -> Self {
        let mut media = HashMap::new();
        for definition @ Placed { entity, .. } in definitions {
            let medium = faults.keep(read(definition)).flatten().filter(|_| are_rendered);
            if !are_rendered {
                entity.warn("is left out, as it is by pbrt with this integrator; `volpath` renders it");
            }
            if media.insert(entity.kind, medium.map(Arc::new)).is_some() {
                faults.keep::<()>(Err(entity.error("is defined twice")));
            }
        }
        Self(media)
    }

    pub fn named(&self, reference: Reference) -> Result<Option<Arc<Medium>>> {
        if reference.name.is_empty() { Ok(None) } else { reference.look_up("medium", &self.0).cloned() }
    }
}

/// Returns the scattering and the absorption coefficients of one of pbrt's named media.
pub(super) fn preset(name: &str) -> Option<[Color; 2]> {
    table_row(include_str!("media.txt"), name).map(|row| [0, 3].map(|at| DVec3::from_slice(&row[at..]).as_vec3()))
}

fn read(Placed { entity, to_world }: &Placed) -> Result<Option<Medium>> {
    let params = entity.params()?;
    let kind = match params.string("type")? {
        Some("heterogeneous") => return Err(entity.error(format!("is `heterogeneous`: {UPGRADE}"))),
        Some(kind) => entity.one_of("medium", kind, &KINDS)?,
        None => return Err(entity.error("needs a `type`")),
    };
    if !KINDS[..2].contains(&kind) {
        entity.warn(format!("is left out, since `{kind}` is not supported"));
        return Ok(None);
    }
    let own = |name| params.color(name, Spectrum::factor).map(|it| it.unwrap_or(Color::ONE));
    let mut coefficients = [own("sigma_s")?, own("sigma_a")?];
    if let Some(name) = params.string("preset")? {
        match preset(name) {
            Some(measured) => coefficients = measured,
            None => params.warn("preset", "is unknown, and is ignored"),
        }
    }
    let ([sigma_s, sigma_a], scale) = (coefficients, params.number("scale", 1.0, 0.0..=MAX_EMISSION)? as f32);
    let albedo = sigma_s / (sigma_s + sigma_a).max(Color::splat(f32::MIN_POSITIVE));
    let g = params.number("g", 0.0, -1.0..=1.0)?.clamp(-0.99, 0.99);
    let mut medium = Medium::uniform((sigma_s + sigma_a) * scale, albedo, g as f32);
    if kind == "uniformgrid" {
        (medium.sigma_t, medium.is_bounded) = (grid(&params, medium.sigma_t.constant, to_world)?, true);
    }
    params.ignore(&["Lescale", "temperatureoffset", "temperaturecutoff", "temperaturescale"]);
    let glows = params.color("Le", Spectrum::emission)?.is_some_and(|it| it != Color::ZERO);
    if params.get("temperature").is_some() || glows {
        entity.warn("emits no light, since media that glow are not supported");
    }
    params.finish();
    vol::check(&medium).map(|()| Some(medium)).map_err(|cause| entity.error(cause))
}

fn grid(params: &Params, constant: Color, to_world: &DAffine3) -> Result<Volume> {
    let side = |name| params.count(name, 1, 1..=1 << 20);
    let size = [side("nx")?, side("ny")?, side("nz")?];
    let density = params.get("density").ok_or_else(|| params.entity.error("needs a `density`"))?;
    let count: u64 = size.map(u64::from).iter().product();
    if count > MAX_GRID_VALUES {
        return Err(params.entity.error(format!("has {count} voxels, over the limit of {MAX_GRID_VALUES}")));
    }
    let mut values = density.numbers::<f32>()?;
    if values.len() as u64 != count {
        return Err(density.error(format!("has {} numbers, but nx × ny × nz is {count}", values.len())));
    }
    if values.iter_mut().filter(|it| **it < 0.0).map(|it| *it = 0.0).count() > 0 {
        params.warn("density", "has negative values, which are taken as 0");
    }
    let corners = [params.vector("p0", DVec3::ZERO)?, params.vector("p1", DVec3::ONE)?];
    let (low, span) = (corners[0].min(corners[1]), (corners[1] - corners[0]).abs());
    let to_world = *to_world * DAffine3::from_translation(low) * DAffine3::from_scale(span);
    let grid = Some(Arc::new(Grid { size, channels: 1, values }));
    Ok(Volume { constant, grid, to_world, nearest: false, wrap: None, fades: true })
}

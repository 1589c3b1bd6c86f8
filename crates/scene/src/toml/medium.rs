//! The `[media]` table.

use std::{collections::HashMap, path::Path, sync::Arc};

use evenlight_io::{Faults, Result, names::unknown, paths};
use glam::DAffine3;

use super::{table::Table, transform, value::Value};
use crate::{
    description::{Color, Medium, Volume},
    limits::MAX_EMISSION,
    vol::{self, Grids},
};

/// The scene's media, by their names and by those in lower case.
#[derive(Default)]
pub(super) struct Media(HashMap<String, Arc<Medium>>);

impl Media {
    /// A medium with a fault has a stand-in, so that the materials that name it are not blamed too.
    pub fn read(value: Value, folder: &Path, faults: &mut Faults) -> Result<Self> {
        let (mut media, mut grids) = (Self::default(), Grids::default());
        for entry in value.table("[media]")?.values() {
            if faults.is_full() {
                break;
            }
            let read = faults.keep(entry.table("a medium").and_then(|table| medium(table, folder, &mut grids)));
            let medium = Arc::new(read.unwrap_or_else(|| Medium::uniform(Color::ZERO, Color::ZERO, 0.0)));
            media.0.entry(entry.key.to_lowercase()).or_insert_with(|| medium.clone());
            media.0.insert(entry.key.into(), medium);
        }
        Ok(media)
    }

    pub fn named(&self, value: Value) -> Result<Arc<Medium>> {
        let name = value.string()?;
        self.0.get(name).or_else(|| self.0.get(&name.trim().to_lowercase())).cloned().ok_or_else(|| {
            let mut names = Vec::from_iter(self.0.keys().map(String::as_str));
            names.sort_unstable();
            value.blame(unknown("medium", name, &names))
        })
    }
}

fn medium(table: Table, folder: &Path, grids: &mut Grids) -> Result<Medium> {
    table.allow(&["sigma_t", "albedo", "g", "grid", "albedo_grid", "transform", "filter"])?;
    let steps = table.optional("transform", transform::read)?.unwrap_or(DAffine3::IDENTITY);
    let nearest = table.optional("filter", |name| name.choice("filter", &[("trilinear", false), ("nearest", true)]))?;
    let mut volume = |key: &str, most: f64, default: f32, grid_key: &str| {
        let constant = table.optional(key, |value| value.triple(0.0..=most))?.map(|it| it.as_vec3());
        let Some(name) = table.get(grid_key)? else { return Ok(constant.unwrap_or(Color::splat(default)).into()) };
        let path = paths::resolve_file(folder, &name.file_name()?);
        let file = path.and_then(|path| grids.get(&path)).map_err(|cause| name.blame(cause))?;
        let (grid, nearest) = (Some(file.grid), nearest.unwrap_or(false));
        Result::Ok(Volume { grid, to_world: steps * file.to_box, nearest, ..constant.unwrap_or(Color::ONE).into() })
    };
    let (sigma_t, albedo) =
        (volume("sigma_t", MAX_EMISSION, 1.0, "grid")?, volume("albedo", 1.0, 0.75, "albedo_grid")?);
    if let Some(unused) = table.get("transform")?.or(table.get("filter")?)
        && sigma_t.grid.as_ref().or(albedo.grid.as_ref()).is_none()
    {
        return Err(unused.error("needs a `grid`"));
    }
    let g = table.optional("g", |g| g.number(-0.999..=0.999))?.unwrap_or(0.0) as f32;
    let medium = Medium { is_bounded: sigma_t.grid.is_some(), sigma_t: Volume { wrap: None, ..sigma_t }, albedo, g };
    vol::check(&medium).map(|()| medium).map_err(|cause| table.error(format!("the medium {cause}")))
}

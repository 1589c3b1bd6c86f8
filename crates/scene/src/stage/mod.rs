//! Makes a scene of a bare model, with a camera and lights where it has none.

mod framing;
mod studio;

use std::path::Path;

use evenlight_io::{Error, Result};

use super::{
    asset::{self, Asset},
    mesh, placement,
};
use crate::{Settings, description::Description};

/// Makes a scene of the model that was read from `path`.
pub(super) fn stage(path: &Path, asset: Asset, warnings: Vec<String>) -> Result<Description> {
    let Asset { shapes, mut materials, camera, aspect, mut lights, lamp_names } = asset;
    let extents = mesh::extents_of(&shapes);
    for (shape, &extent) in shapes.iter().zip(&extents) {
        placement::check(&shape.geometry, extent, shape.to_world).map_err(|cause| Error::in_file(path, cause))?;
    }
    if materials.is_empty() {
        materials.push(asset::grey());
    }
    let outline = framing::Outline { shapes: &shapes, extents: &extents };
    let bounds = outline.bounds();
    let is_lit = !lights.is_empty() || studio::has_lamps(&shapes, bounds, camera.is_some());
    let camera = match camera {
        Some(camera) => camera,
        None => outline.frame(bounds).map_err(|cause| Error::in_file(path, cause))?,
    };
    if !is_lit {
        lights.push(studio::light(&camera, &shapes, &materials));
    }
    let mut settings = Settings::default();
    if let Some(aspect) = aspect {
        let side = |share: f64| (f64::from(settings.height) * share.clamp(1.0, 8.0)).round() as u32;
        (settings.width, settings.height) = (side(aspect), side(aspect.recip()));
    }
    Ok(Description {
        camera,
        settings,
        sampler: None,
        materials,
        shapes,
        lights,
        medium: None,
        conventions: Default::default(),
        lamp_names,
        warnings,
    })
}

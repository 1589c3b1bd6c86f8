//! The `[film]` and `[render]` tables.

use std::path::Path;

use evenlight_image::{Layer, MAX_SIDE};
use evenlight_io::{Result, paths};

use super::{table::Table, value::Value};
use crate::{Guiding, Profile, Settings, description::Conventions};

pub(super) fn read_film(table: Table, settings: &mut Settings) -> Result<()> {
    table.allow(&["width", "height", "filter", "crop", "alpha"])?;
    settings.width = table.optional("width", |width| width.integer(1..=MAX_SIDE))?.unwrap_or(settings.width);
    settings.height = table.optional("height", |height| height.integer(1..=MAX_SIDE))?.unwrap_or(settings.height);
    let filters = [("box", Profile::Box), ("tent", Profile::Tent), ("gaussian", Profile::Gaussian)];
    settings.filter.profile = table.optional("filter", |filter| filter.choice("filter", &filters))?.unwrap_or_default();
    settings.validate().map_err(|cause| table.error(format!("`width` and `height`: {cause}")))?;
    if table.optional("alpha", Value::boolean)? == Some(true) {
        settings.hide_environment = true;
        settings.layers.push(Layer::Alpha);
    }
    let Some(crop) = table.get("crop")? else { return Ok(()) };
    let wanted = "a list of the left, the top, the width and the height";
    let window = crop.items(wanted)?.map(|number| number.integer(0..=MAX_SIDE)).collect::<Result<Vec<_>>>()?;
    settings.crop = Some(window.try_into().map_err(|_| crop.must_be(wanted))?);
    settings.validate().map_err(|cause| crop.blame(cause))
}

/// Reads `[render]` into the settings and the conventions, and returns the sampler's name.
pub(super) fn read_render(
    (table, folder): (Table, &Path),
    settings: &mut Settings,
    conventions: &mut Conventions,
) -> Result<Option<String>> {
    table.allow(&["spp", "sampler", "max_depth", "seed", "guiding", "hide_emitters", "mend_normals"])?;
    conventions.plain_normals = table.optional("mend_normals", Value::boolean)? == Some(false);
    settings.hide_emitters = table.optional("hide_emitters", Value::boolean)?.unwrap_or(false);
    settings.spp = table.optional("spp", |spp| spp.integer(1..=u32::MAX))?.unwrap_or(settings.spp);
    settings.seed = table.optional("seed", |seed| seed.integer(0..=u64::MAX))?.unwrap_or(settings.seed);
    settings.max_depth = table.optional("max_depth", max_depth)?.unwrap_or(settings.max_depth);
    let modes = [("auto", Guiding::Auto), ("on", Guiding::On), ("off", Guiding::Off)];
    settings.guiding = table.optional("guiding", |mode| mode.choice("guiding", &modes))?.unwrap_or(settings.guiding);
    table.optional("sampler", |name| sampler(name, folder))
}

/// Reads a depth, of which −1 is unlimited.
fn max_depth(value: Value) -> Result<Option<u32>> {
    Ok(u32::try_from(value.integer(-1..=i64::from(u32::MAX))?).ok())
}

/// Reads any name that `--sampler` takes. A file is found from `folder`.
fn sampler(value: Value, folder: &Path) -> Result<String> {
    let text = value.file_name()?;
    let Some((kind, rest)) = text.trim().split_once(':') else {
        let names = Vec::from_iter(evenlight_samplers::registry().iter().map(|entry| (entry.name(), entry.name())));
        return value.choice("sampler", &names).map(str::to_owned);
    };
    let path = match kind.to_ascii_lowercase().as_str() {
        // A pattern is the name of no file.
        "file" if rest.contains('{') => folder.join(rest.replace('\\', "/")),
        "file" | "sobol" => paths::resolve_file(folder, rest).map_err(|cause| value.blame(cause))?,
        _ => return evenlight_samplers::parse(text.trim()).map(|_| text.trim().into()).map_err(|it| value.blame(it)),
    };
    let path = path.to_str().ok_or_else(|| value.blame("the path of a sampler's file must be UTF-8"))?;
    Ok(format!("{}:{path}", kind.to_ascii_lowercase()))
}

//! TOML scenes, as docs/scene-format.md describes them. Each kind of table has a file.

mod batches;
mod camera;
mod light;
mod material;
mod medium;
mod model;
mod settings;
mod shape;
pub mod syntax;
pub mod table;
mod texture;
mod transform;
pub mod value;

use std::path::Path;

use evenlight_io::{Faults, Result, text::Source};

use self::{batches::Split, material::Materials, medium::Media, model::Models, table::Table, texture::TextureReader};
use crate::{Settings, asset_cache::AssetCache, description::Description};

const VERSION: u32 = 1;

/// Returns whether a file of unknown format looks like a scene, be it valid or not.
pub(super) fn is_scene(source: &Source) -> bool {
    let names_camera = |line: &str| {
        let line = line.trim_start_matches(['[', '"', '\'', ' ', '\t']);
        line.get(..6).is_some_and(|key| key.eq_ignore_ascii_case("camera"))
            && line[6..].trim_start_matches(['"', '\'', ' ', '\t']).starts_with([']', '=', '.'])
    };
    source.text.lines().any(names_camera)
}

/// Reads a scene whose paths are relative to `folder`.
pub(super) fn read(source: &Source, folder: &Path) -> Result<Description> {
    let split = Split::new(source);
    let source = &split.rest();
    let document = syntax::parse(source)?;
    let (root, mut faults) = (Table::root(source, &document, "the scene"), Faults::default());
    root.check_version(VERSION)?;
    faults.keep(root.allow(&[
        "version",
        "camera",
        "film",
        "render",
        "media",
        "medium",
        "materials",
        "shapes",
        "lights",
    ]));

    let camera = faults.keep(root.optional("camera", |camera| camera::read(camera.table("the camera")?))).flatten();
    let (mut settings, mut conventions) = (Settings::default(), Default::default());
    faults.keep(root.optional("film", |film| settings::read_film(film.table("the film")?, &mut settings)));
    let sampler = root.optional("render", |render| {
        settings::read_render((render.table("[render]")?, folder), &mut settings, &mut conventions)
    });
    let sampler = faults.keep(sampler).flatten().flatten();
    let mut textures = TextureReader { folder, bitmaps: Default::default() };
    let media = root.optional("media", |table| Media::read(table, folder, &mut faults))?.unwrap_or_default();
    let medium = faults.keep(root.optional("medium", |name| media.named(name))).flatten();
    let materials = root.optional("materials", |table| Materials::read(table, &media, &mut textures, &mut faults))?;
    let (mut materials, mut warnings) = (materials.unwrap_or_default(), Vec::new());
    let lights = faults.keep(root.list_of_tables("lights", "a light")).unwrap_or_default();
    let view = camera.as_ref().map_or_else(Default::default, |camera| camera.to_world.matrix3);
    let lights = light::read_all((&lights, view), &mut textures, &mut warnings, &mut faults);

    let (mut models, mut shapes, mut lamp_names) = (Models::new(AssetCache::new(folder)), Vec::new(), Vec::new());
    let mut read_shapes = |root: Table| {
        let (mut lamps, mut places) = (Vec::new(), Vec::new());
        for table in faults.keep(root.list_of_tables("shapes", "a shape")).unwrap_or_default() {
            if faults.is_full() {
                break;
            }
            let first = shapes.len();
            faults.keep(shape::read(table, &mut materials, &mut models, &mut textures, &mut shapes));
            lamps.extend((first..shapes.len()).filter(|&shape| shapes[shape].emits()));
            places.resize(lamps.len(), (table.offset, String::new()));
        }
        let names = root.source.warnings(places).into_iter().map(|place| place.trim_end_matches([':', ' ']).to_owned());
        lamp_names.extend(lamps.into_iter().zip(names));
    };
    read_shapes(root);
    for batch in split.batches() {
        read_shapes(Table::root(&batch, &syntax::parse(&batch)?, "the scene"));
    }
    faults.finish()?;
    let camera = camera.ok_or_else(|| root.error("there is no [camera] table"))?;

    let warnings = [source.warnings(warnings), models.assets.into_warnings(), textures.bitmaps.warnings].concat();
    let materials = materials.into_list();
    Ok(Description { camera, settings, sampler, materials, shapes, lights, medium, conventions, lamp_names, warnings })
}

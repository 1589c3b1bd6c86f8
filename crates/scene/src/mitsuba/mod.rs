//! Mitsuba's XML scenes, with the meanings and defaults of Mitsuba 3.9 in its RGB variants.
//!
//! Text becomes [`element`]s, those become a [`document`] of objects, and each kind of plugin has a module that reads
//! them. A property that no module asks for is an error, so nothing is ignored by accident.

mod bsdf;
mod daylight;
mod document;
mod early;
mod element;
mod emitter;
mod film;
mod integrator;
mod legacy;
mod medium;
mod mesh;
mod mesh_variants;
mod plugin;
mod principled;
mod property;
mod retired;
mod sensor;
mod serialized;
mod shape;
mod spectrum;
mod texture;
mod transform;
mod value;
mod variables;
mod wrapper;

use std::{collections::HashSet, path::Path};

use evenlight_image::Usage;
use evenlight_io::Result;

use self::{document::Document, integrator::Transport, medium::Media, plugin::Plugin};
use crate::{
    Settings,
    description::{Conventions, Description, Light, Material, Model},
};

/// Reads a scene. `definitions` are the values of `$name`s, and override the file's defaults.
pub(crate) fn read(path: &Path, definitions: &[(&str, &str)]) -> Result<Description> {
    let document = Document::read(path, definitions)?;
    let scene = Plugin::new(&document, document.root);
    let mut settings = Settings { max_depth: None, ..Settings::default() };
    let read_integrator = || scene.child("integrator")?.map(|it| integrator::read(&it, &mut settings)).transpose();
    let transport = scene.attempt(read_integrator).flatten().unwrap_or(Transport::Surfaces);
    let mut shapes = shape::Shapes::default();
    shapes.media = Media::new(transport);
    let sensors: Vec<_> = scene.children("sensor").collect();
    let view = sensors.first().and_then(|it| scene.attempt(|| sensor::read(it, &mut shapes.media, &mut settings)));

    shapes.materials.textures.bitmaps.usage = Usage::MitsubaTexture;
    early::read_files(&document, &mut shapes.meshes, &mut shapes.materials.textures.bitmaps);
    scene.children("shape").for_each(|shape| _ = scene.attempt(|| shapes.add(&shape)));
    // What nothing refers to is read too, for its faults.
    scene.children("bsdf").for_each(|bsdf| _ = shapes.materials.index(&bsdf));
    for texture in scene.children("texture").chain(scene.children("spectrum")) {
        shapes.materials.textures.read(&texture, spectrum::Role::Unbounded);
    }
    scene.children("medium").for_each(|medium| _ = shapes.media.read(&medium));
    let lights = emitter::lights(&scene, &mut shapes.materials.textures);

    // These are for other plugins to refer to.
    ["film", "sampler", "rfilter", "volume", "phase"].into_iter().flat_map(|tag| scene.children(tag)).for_each(drop);
    scene.finish();
    document.faults.take().finish()?;
    let (camera, sampler) = view.ok_or_else(|| scene.error("has no <sensor>"))?;
    if let Some(second) = sensors.get(1) {
        second.warn("is not used: only the first sensor is rendered");
    }
    let crossings_count = transport == Transport::Surfaces;
    let is_clear = |it: &Material| it.is_masked() || matches!(it.model, Model::ThinDielectric(_));
    let is_delta = |it: &Light| !matches!(it, Light::Environment { .. } | Light::Sun { .. });
    if crossings_count && lights.iter().any(is_delta) && shapes.materials.list.iter().any(is_clear) {
        scene.warn(
            "has point or directional lights, which do not shine through masks and thin glass, as in Mitsuba with this \
             integrator; they do with `volpath`",
        );
    }

    let mut warnings = document.warnings.take();
    warnings.extend(shapes.meshes.warnings.into_iter().chain(shapes.materials.textures.bitmaps.warnings));
    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let (materials, lamp_names, shapes) = (shapes.materials.list, shapes.lamp_names, shapes.placed);
    let conventions =
        Conventions { mitsuba_surfaces: true, plain_normals: true, crossings_count, ..Conventions::default() };
    Ok(Description {
        camera,
        settings,
        sampler,
        materials,
        shapes,
        lights,
        medium: None,
        conventions,
        lamp_names,
        warnings,
    })
}

//! pbrt-v4's scenes, with the meanings and defaults that pbrt gives them.
//!
//! [`files`] reads the text and finds its statements. [`runner`] runs them, which leaves an entity for each thing that
//! they define. Only then are the entities built, since a name may be used before its definition.

mod area_light;
mod bilinear;
mod camera;
mod entity;
mod environment;
mod files;
mod film;
mod form;
mod image;
mod integrator;
mod lexer;
mod light;
mod material;
mod medium;
mod notes;
mod numbers;
mod params;
mod quadric;
mod rounds;
mod runner;
mod script;
mod solids;
mod spectrum;
mod state;
mod statement;
mod substitute;
mod surfaces;
mod texture;
mod uplift;
mod world;

use std::path::Path;

use evenlight_io::{Faults, Result};
use rayon::prelude::*;

use self::{entity::Context, files::Files, image::Images, script::Script, surfaces::Surfaces, texture::Textures};
use crate::{
    Settings,
    description::{Color, Conventions, Description, Model},
};

/// What a message about a file of an earlier version ends with.
const UPGRADE: &str = "this is pbrt-v3's format, so convert the file with `pbrt --upgrade old.pbrt > new.pbrt`";

pub(crate) fn read(path: &Path) -> Result<Description> {
    let files = Files::read(path)?;
    let (context, mut faults) = (Context::new(path), Faults::default());
    let script = Script::run(&files, &context)?;

    let mut settings = Settings { seed: script.seed, ..Settings::default() };
    let gain = faults.keep(film::read(&script.film, &mut settings)).unwrap_or(Color::ONE);
    faults.keep(film::filter(&script.filter, &mut settings));
    let sampler = faults.keep(integrator::sampler(&script.sampler, &mut settings)).flatten();
    let has_media = faults.keep(integrator::read(&script.integrator, &mut settings)).unwrap_or(true);
    let media = medium::Media::read(&script.media, has_media, &mut faults);
    let view = faults.keep(camera::read(&script, &settings, &media));
    let gain = gain * view.as_ref().map_or(1.0, |(_, exposure)| *exposure);

    let mut images = Images::read_early(&script);
    let textures = Textures::read(&script.textures, &mut images, &mut faults);
    let (definitions, mut surfaces) = Surfaces::read(&script, (&textures, &mut images), &mut faults);
    let lights = light::read_all(&script.lights, gain, &mut images, &mut faults);
    let lamps = Vec::from_iter(script.lamps.iter().map(|it| faults.keep(area_light::read(it, gain, &mut images))));
    let mut world = world::build(&script, (&textures, &media, &lamps), (&definitions, &mut surfaces), &mut faults);
    faults.finish()?;

    let materials = surfaces.into_list(&mut world.shapes);
    let conventions = Conventions {
        mitsuba_surfaces: true,
        plain_normals: true,
        crossings_count: materials
            .par_iter()
            .with_min_len(1 << 12)
            .any(|it| matches!(it.model, Model::ThinDielectric(_))),
        only_panes_count: true,
        pbrt_bumps: true,
    };
    Ok(Description {
        camera: view.expect("a camera that is missing is a fault").0,
        settings,
        sampler,
        materials,
        shapes: world.shapes,
        lights,
        medium: None,
        conventions,
        lamp_names: world.lamp_names,
        warnings: [context.notes.finish(), world.warnings, images.into_warnings()].concat(),
    })
}

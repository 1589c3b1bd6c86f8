//! Loading and rendering.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Instant,
};

use evenlight::{Layer, Result, Settings};
use evenlight_scene::Staging;
use pyo3::prelude::*;

use crate::{
    image::{self, Arrays},
    points::Choice,
    task::{self, Control, named},
};

#[pyclass(frozen)]
pub struct Scene(pub Arc<evenlight::Scene>);

#[pymethods]
impl Scene {
    /// Returns the width, the height, the sample count and the sampler that it asks for.
    fn defaults(&self) -> (u32, u32, u32, Option<&str>) {
        let Settings { width, height, spp, .. } = self.0.settings();
        (width, height, spp, self.0.sampler())
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Stage {
    up: Option<String>,
    orbit: Option<[f64; 2]>,
    env: Option<PathBuf>,
    floor: bool,
    camera: Option<String>,
}

#[pyfunction]
pub fn load(python: Python, path: PathBuf, definitions: Vec<(String, String)>, stage: Stage) -> PyResult<Scene> {
    task::run(python, Control::default(), move |_| {
        let Stage { up, orbit, env: environment, floor, camera } = stage;
        let staging = Staging { up: named("up", up.as_deref())?, orbit, environment, floor, camera };
        let definitions = Vec::from_iter(definitions.iter().map(|(name, value)| (&**name, &**value)));
        let (description, _) = evenlight_scene::load_staged(&path, &definitions, &staging)?;
        evenlight::Scene::from_description(description, &path).map(|scene| Scene(scene.into()))
    })
}

#[pyfunction]
pub fn parse(python: Python, text: String, folder: PathBuf) -> PyResult<Scene> {
    let work = move |_: &_| evenlight::Scene::from_toml(&text, Path::new(&folder)).map(|scene| Scene(scene.into()));
    task::run(python, Control::default(), work)
}

/// What replaces a scene's own settings.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Overrides {
    size: Option<[u32; 2]>,
    crop: Option<[u32; 4]>,
    spp: Option<u32>,
    replicates: u32,
    seed: Option<u64>,
    max_depth: Option<i64>,
    strategy: Option<String>,
    heuristic: Option<String>,
    light_choice: Option<String>,
    guiding: Option<String>,
    simd: Option<String>,
    light_samples: Option<u32>,
    bsdf_samples: Option<u32>,
    target_error: Option<f64>,
    time: Option<f64>,
    aov: Vec<String>,
    alpha: bool,
    hide_emitters: bool,
    sample_filter: bool,
}

impl Overrides {
    pub fn apply(&self, mut settings: Settings) -> Result<Settings> {
        fn set<T>(field: &mut T, value: Option<T>) {
            value.into_iter().for_each(|value| *field = value);
        }
        self.size.inspect(|&[width, height]| settings.resize(width, height));
        set(&mut settings.crop, self.crop.map(Some));
        set(&mut settings.spp, self.spp);
        set(&mut settings.seed, self.seed);
        set(&mut settings.max_depth, self.max_depth.map(|depth| depth.try_into().ok()));
        set(&mut settings.strategy, named("strategy", self.strategy.as_deref())?);
        set(&mut settings.heuristic, named("heuristic", self.heuristic.as_deref())?);
        set(&mut settings.light_choice, named("light_choice", self.light_choice.as_deref())?);
        set(&mut settings.guiding, named("guiding", self.guiding.as_deref())?);
        set(&mut settings.simd, named("simd", self.simd.as_deref())?);
        set(&mut settings.light_samples, self.light_samples);
        set(&mut settings.bsdf_samples, self.bsdf_samples);
        for name in &self.aov {
            settings.layers.extend(named::<Layer>("aov", Some(name))?);
        }
        settings.layers.extend(self.alpha.then_some(Layer::Alpha));
        (settings.replicates, settings.target_error, settings.time_limit) =
            (self.replicates, self.target_error, self.time);
        settings.hide_environment |= self.alpha;
        settings.hide_emitters |= self.hide_emitters;
        settings.sample_filter |= self.sample_filter;
        Ok(settings)
    }
}

/// Returns the image, and the seconds that the program would report.
#[pyfunction]
pub fn render<'py>(
    python: Python<'py>,
    scene: &Scene,
    sampler: Choice,
    overrides: Overrides,
    control: Control,
) -> PyResult<(Arrays<'py>, f64)> {
    let scene = scene.0.clone();
    let (image, seconds) = task::run(python, control, move |task| {
        let (sampler, settings) = (sampler.open(task)?, overrides.apply(scene.settings())?);
        let start = Instant::now();
        let image = evenlight::render_cancellable(&scene, &*sampler, &settings, &|it| task.report(it), &task.cancel)?;
        let seconds = start.elapsed().as_secs_f64();
        let caveat = sampler.caveat(settings.spp / settings.replicates).filter(|_| !settings.is_adaptive());
        let doubts = crate::program::report::doubts(&image, &settings);
        caveat.into_iter().chain(doubts).for_each(|warning| task.warn(warning));
        Ok((image, seconds))
    })?;
    Ok((image::arrays(python, image), seconds))
}

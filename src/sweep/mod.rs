//! Comparisons of samplers: their error against samples and against time, on your scenes.
//!
//! ```no_run
//! use evenlight::{Scene, samplers::{Halton, Sobol}, sweep::{Subject, Sweep}};
//!
//! let scene = Scene::load("scenes/cornell.toml")?;
//! let report = Sweep::default().run(&[Subject::new("cornell", &scene)], &[&Halton, &Sobol])?;
//! println!("{report}");
//! report.save("sweep")?;
//! # Ok::<(), evenlight::Error>(())
//! ```

mod curve;
mod figures;
mod journal;
mod leaderboard;
mod measure;
mod pictures;
mod reference;
mod report;
mod runs;
mod spectrum;
mod tables;
mod web;

use std::{
    path::PathBuf,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

pub use curve::{Curve, Point};
pub use figures::Against;
pub use report::Report;

use evenlight_image::Image;
use evenlight_io::{Error, Result};
use evenlight_samplers::Sampler;
use evenlight_scene::{Heuristic, Settings, Strategy};

use self::runs::Estimator;
use crate::{render::Progress, scene::Scene};

/// The number of pixels that a scene's film is shrunk to, which is enough to measure a mean error.
const DEFAULT_PIXELS: f64 = 128.0 * 128.0;
const MAX_RUNS: u32 = 10_000;

/// A scene to compare samplers on.
#[non_exhaustive]
pub struct Subject<'a> {
    /// The scene's name in the report.
    pub name: String,
    /// A line under the scene's heading on the page, such as its path.
    pub note: String,
    /// The scene to render.
    pub scene: &'a Scene,
    /// The render settings. The sweep replaces the sample count, the strategy and the replicates, and derives its seeds
    /// from the seed. If they call for a guide at the largest count, all the runs of a strategy share one.
    pub settings: Settings,
    /// The true image, in place of one that the sweep renders. Its standard errors, if any, are allowed for.
    pub reference: Option<Image>,
}

impl<'a> Subject<'a> {
    /// Creates a subject with the scene's settings, and its film shrunk to about 128 × 128 pixels of the same shape.
    pub fn new(name: impl Into<String>, scene: &'a Scene) -> Self {
        let mut settings = scene.settings();
        let scale = (DEFAULT_PIXELS / settings.pixels() as f64).sqrt().min(1.0);
        let [width, height] =
            [settings.width, settings.height].map(|side| (f64::from(side) * scale).round().max(1.0) as u32);
        settings.resize(width, height);
        Self { name: name.into(), note: String::new(), scene, settings, reference: None }
    }
}

/// The options of a sweep. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The strategies, each of which is paired with every sampler.
    pub strategies: Vec<Strategy>,
    /// The heuristics, each of which is paired with every sampler under MIS. If there are none, each subject keeps its own.
    pub heuristics: Vec<Heuristic>,
    /// The sample counts, in any order.
    pub spp: Vec<u32>,
    /// The number of independent renders at each count. Confidence intervals need at least two.
    pub runs: u32,
    /// The number of samples per pixel of the reference. The default is 16 times the largest count, and at least 1,024.
    pub reference_spp: Option<u32>,
    /// A folder that keeps references for later sweeps, and the runs of one that is interrupted.
    pub cache: Option<PathBuf>,
    /// The function that carries out each write to the cache, so that a program can hold signals back meanwhile.
    #[doc(hidden)]
    pub guard_write: fn(&mut dyn FnMut()),
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            strategies: vec![Strategy::Mis],
            heuristics: Vec::new(),
            spp: vec![4, 16, 64],
            runs: 8,
            reference_spp: None,
            cache: None,
            guard_write: |write| write(),
        }
    }
}

impl Sweep {
    /// Measures every sampler on every subject, on the current rayon thread pool.
    ///
    /// # Errors
    /// Before any work, if a list is empty, a name is used twice, a setting is out of range, a reference does not
    /// fit or the cache cannot be written.
    pub fn run(&self, subjects: &[Subject], samplers: &[&dyn Sampler]) -> Result<Report> {
        self.run_with_progress(subjects, samplers, &|_| {})
    }

    /// Measures as [`run`](Self::run) does, and calls `progress` often and from any thread.
    pub fn run_with_progress(
        &self,
        subjects: &[Subject],
        samplers: &[&dyn Sampler],
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Report> {
        let sweep = self.without_repeats();
        sweep.validate(subjects, samplers)?;
        let total = subjects.iter().map(|subject| sweep.path_count(subject, samplers)).sum::<f64>() as u64;
        let done = AtomicU64::new(0);
        let advance =
            |paths| progress(Progress { done: done.fetch_add(paths, Relaxed) + paths, total, training: None });
        let studies = subjects.iter().map(|subject| measure::study(&sweep, subject, samplers, &advance));
        let studies = studies.collect::<Result<Vec<_>>>()?;
        studies.iter().for_each(|study| study.journal.discard());
        Ok(Report { studies, sweep })
    }

    fn without_repeats(&self) -> Self {
        fn distinct<T: Copy + PartialEq>(list: &[T]) -> Vec<T> {
            list.iter().enumerate().filter(|(at, it)| !list[..*at].contains(it)).map(|it| *it.1).collect()
        }
        let mut sweep =
            Self { strategies: distinct(&self.strategies), heuristics: distinct(&self.heuristics), ..self.clone() };
        sweep.spp.sort_unstable();
        sweep.spp.dedup();
        sweep
    }

    /// Only MIS has heuristics.
    fn estimators(&self) -> Vec<Estimator> {
        let of_strategy = |&strategy: &Strategy| match &self.heuristics[..] {
            all @ [_, ..] if strategy == Strategy::Mis => {
                all.iter().map(|&it| Estimator { strategy, heuristic: Some(it) }).collect()
            }
            _ => vec![Estimator { strategy, heuristic: None }],
        };
        self.strategies.iter().flat_map(of_strategy).collect()
    }

    fn validate(&self, subjects: &[Subject], samplers: &[&dyn Sampler]) -> Result<()> {
        check_names("scene", subjects.iter().map(|subject| subject.name.as_str()).collect())?;
        check_names("sampler", samplers.iter().map(|sampler| sampler.name()).collect())?;
        if self.strategies.is_empty() || self.spp.is_empty() {
            return Err(Error::new("a sweep needs at least one strategy and one sample count"));
        }
        if !self.heuristics.is_empty() && !self.strategies.contains(&Strategy::Mis) {
            return Err(Error::new("heuristics can be compared only with the strategy `mis`"));
        }
        for sampler in samplers {
            self.spp.iter().try_for_each(|&spp| sampler.check_count(spp)).map_err(Error::new)?;
        }
        if !(1..=MAX_RUNS).contains(&self.runs) {
            return Err(Error::new(format!("the number of runs must be from 1 to {MAX_RUNS}, not {}", self.runs)));
        }
        subjects.iter().try_for_each(|subject| {
            if subject.settings.is_adaptive() {
                return Err(Error::new("a sweep takes fixed sample counts, and so no target error or time limit"));
            }
            let mut settings = subject.settings.clone();
            (settings.spp, settings.replicates) = (self.spp[0], 1);
            settings.validate()?;
            reference::check(self, subject)
        })
    }

    fn path_count(&self, subject: &Subject, samplers: &[&dyn Sampler]) -> f64 {
        let curves = measure::with_baseline(samplers).len() * self.estimators().len();
        let runs = self.spp.iter().copied().map(f64::from).sum::<f64>() * f64::from(self.runs) * curves as f64;
        let reference = if subject.reference.is_some() { 0 } else { reference::spp(self) };
        (runs + f64::from(reference)) * subject.settings.pixels() as f64
    }

    /// Returns the sample count whose renders the page shows.
    fn pictured_spp(&self) -> u32 {
        self.spp[self.spp.len() / 2]
    }
}

fn check_names(kind: &str, mut names: Vec<&str>) -> Result<()> {
    names.sort_unstable();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(Error::new(format!("the {kind} `{}` is named twice", pair[0].escape_debug()))),
        None if names.is_empty() => Err(Error::new(format!("a sweep needs at least one {kind}"))),
        None => Ok(()),
    }
}

/// Returns a seed for one purpose, unrelated to those for others and to the small numbers that people choose.
fn derived_seed(subject: &Subject, purpose: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(purpose.as_bytes(), subject.settings.seed)
}

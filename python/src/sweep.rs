//! Sweeps, and their reports.

use std::{
    panic,
    path::PathBuf,
    sync::{Arc, atomic::Ordering::Relaxed},
};

use evenlight::{
    Error, Result, Sampler,
    sweep::{self as library, Subject, Sweep},
};
use pyo3::prelude::*;

use crate::{
    image::Source,
    points::Choice,
    program,
    scene::{Overrides, Scene},
    task::{self, Control, exception, named},
};

#[pyclass(frozen)]
pub struct Report(library::Report);

#[pymethods]
impl Report {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn save(&self, python: Python, folder: PathBuf) -> PyResult<()> {
        python
            .detach(|| self.0.save(&folder).and_then(|_| self.0.save_leaderboard(&folder)))
            .map(drop)
            .map_err(exception)
    }

    /// Writes the plots against these axes, or the spectra if there are none.
    fn save_figures(&self, python: Python, path: PathBuf, axes: Vec<String>) -> PyResult<Vec<PathBuf>> {
        let save = || {
            let axis = |name: &String| program::sweep::against(name).map_err(|it| Error::new(format!("against: {it}")));
            library::Report::check_figure(&path)?;
            match &axes.iter().map(axis).collect::<Result<Vec<_>>>()?[..] {
                [] => self.0.save_spectra(&path),
                axes => self.0.save_plots(&path, axes),
            }
        };
        python.detach(save).map_err(exception)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Plan {
    spp: Vec<u32>,
    runs: u32,
    strategies: Vec<String>,
    heuristics: Vec<String>,
    reference: Option<Source>,
    reference_spp: Option<u32>,
    cache: Option<PathBuf>,
}

fn all_named<T: std::str::FromStr<Err = Error>>(what: &str, names: &[String]) -> Result<Vec<T>> {
    names.iter().filter_map(|name| named(what, Some(name)).transpose()).collect()
}

#[pyfunction]
pub fn sweep(
    python: Python,
    scenes: Vec<(String, Py<Scene>)>,
    samplers: Vec<Choice>,
    settings: (Plan, Overrides),
    control: Control,
) -> PyResult<Report> {
    let scenes: Vec<(String, Arc<_>)> = scenes.into_iter().map(|(name, it)| (name, it.get().0.clone())).collect();
    task::run(python, control, move |task| {
        let ((plan, overrides), mut sweep) = (settings, Sweep::default());
        sweep.strategies = all_named("strategies", &plan.strategies)?;
        sweep.heuristics = all_named("heuristics", &plan.heuristics)?;
        (sweep.spp, sweep.runs, sweep.reference_spp, sweep.cache) =
            (plan.spp, plan.runs, plan.reference_spp, plan.cache);
        let reference = plan.reference.map(|source| source.compared(task)).transpose()?;
        let mut subjects = Vec::new();
        for (name, scene) in &scenes {
            let mut subject = Subject::new(name, scene);
            subject.reference = reference.clone();
            program::sweep::choose_size(&mut subject, None);
            subject.settings = overrides.apply(subject.settings)?;
            subjects.push(subject);
        }
        let samplers = samplers.iter().map(|choice| choice.open(task)).collect::<Result<Vec<_>>>()?;
        let samplers: Vec<&dyn Sampler> = samplers.iter().map(AsRef::as_ref).collect();
        // A sweep has no flag to stop it. Unwinding leaves its finished runs in the cache, as a signal does.
        let progress =
            |it| if task.cancel.load(Relaxed) { panic::resume_unwind(Box::new(())) } else { task.report(it) };
        let report = sweep.run_with_progress(&subjects, &samplers, &progress)?;
        report.warnings().into_iter().for_each(|warning| task.warn(warning));
        Ok(Report(report))
    })
}

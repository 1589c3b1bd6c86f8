//! Samplers and point sets.

use evenlight::{
    Error, Result, Sampler,
    points::Report,
    samplers::{Points, Request, quality as measures, registry},
};
use pyo3::{prelude::*, pybacked::PyBackedBytes, types::PyByteArray};

use crate::{
    program,
    task::{self, Control, Task, named},
};

/// The number of dimensions, and the doubles of each row.
#[derive(FromPyObject)]
pub struct Table(usize, PyBackedBytes);

impl Table {
    fn points(&self) -> Result<Points> {
        Points::new(self.0, task::values(&self.1)).map_err(|cause| Error::new(format!("the points: {cause}")))
    }
}

/// A name that the program takes, or a label with the replicates of each count.
#[derive(FromPyObject)]
pub enum Choice {
    Named(String),
    Tables(String, Vec<Vec<Table>>),
}

impl Choice {
    pub fn open(&self, task: &Task) -> Result<Box<dyn Sampler>> {
        match self {
            Self::Named(name) => program::samplers::create_with(name, &mut |warning| task.warn(warning)),
            Self::Tables(label, counts) => {
                let sets = counts.iter().map(|sets| sets.iter().map(Table::points).collect());
                evenlight_report::sampler_of_tables(label, sets.collect::<Result<_>>()?)
            }
        }
    }
}

#[pyfunction]
pub fn samplers() -> Vec<(&'static str, &'static str)> {
    registry().iter().map(|entry| (entry.name(), entry.summary())).collect()
}

#[pyfunction]
pub fn generate(
    python: Python,
    sampler: Choice,
    size: (u64, usize),
    seed: u64,
    scramble: Option<String>,
) -> PyResult<Bound<PyByteArray>> {
    let points = task::run(python, Control::default(), move |task| {
        let (sampler, mut request) = (sampler.open(task)?, Request::new(size.0, size.1).with_seed(seed));
        request.scramble = named("scramble", scramble.as_deref())?;
        size.0.try_into().ok().and_then(|count| sampler.caveat(count)).into_iter().for_each(|it| task.warn(it));
        Points::generate(&*sampler, &request).map_err(Error::new)
    })?;
    let bytes: &[u8] = bytemuck::cast_slice(points.values());
    // This raises `MemoryError` where a plain copy would panic.
    PyByteArray::new_with(python, bytes.len(), |copy| {
        copy.copy_from_slice(bytes);
        Ok(())
    })
}

#[pyfunction]
pub fn discrepancy(python: Python, table: Table, kind: String) -> PyResult<f64> {
    task::run(python, Control::default(), move |_| match kind.to_ascii_lowercase().replace('-', "_").as_str() {
        "l2_star" => Ok(measures::l2_star(&table.points()?)),
        "centered" | "centred" => Ok(measures::centered(&table.points()?)),
        "wraparound" => Ok(measures::wraparound(&table.points()?)),
        _ => Err(Error::new(format!("kind: `{kind}` is not one of l2_star, centered, wraparound"))),
    })
}

/// Returns the JSON of `render quality`.
#[pyfunction]
pub fn quality(python: Python, table: Table, base: Option<u32>, exhaustive: bool) -> PyResult<String> {
    task::run(python, Control::default(), move |task| {
        let report = Report::new(&table.points()?, base, exhaustive)?;
        report.warnings().iter().for_each(|warning| task.warn(warning));
        Ok(report.to_json().to_string())
    })
}

//! Runs work off Python's thread, which meanwhile shows the progress and watches for Ctrl-C.

use std::{
    ffi::CString,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
        mpsc,
    },
    time::Duration,
};

use evenlight::{Error, ErrorKind, Progress, Result};
use pyo3::{
    exceptions::{PyFileNotFoundError, PyOSError, PyRuntimeError, PyValueError},
    prelude::*,
};

const TICK: Duration = Duration::from_millis(50);
/// Work that is interrupted gets this long to stop. Loading cannot, and is left to finish unseen.
const GRACE: Duration = Duration::from_millis(500);
/// That of a main thread, on which the program reads its scenes.
const STACK_BYTES: usize = 8 << 20;
/// Progress is kept in this many steps, so that threads seldom write it.
const STEPS: f64 = 1000.0;

/// What the work and Python's thread share.
#[derive(Default)]
pub struct Task {
    pub cancel: AtomicBool,
    /// Twice the steps that are done, and one more while a guide is trained.
    progress: AtomicU32,
    warnings: Mutex<Vec<String>>,
}

impl Task {
    pub fn report(&self, Progress { done, total, training, .. }: Progress) {
        let share = training.unwrap_or(done as f64 / total.max(1) as f64);
        let word = 2 * (share * STEPS) as u32 + u32::from(training.is_some());
        if self.progress.load(Relaxed) != word {
            self.progress.store(word, Relaxed);
        }
    }

    pub fn warn(&self, warning: impl Into<String>) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning.into());
    }
}

/// The number of threads, or 0 for all, and a function of the stage's name and of the share of it that is done.
#[derive(Default, FromPyObject)]
pub struct Control(pub usize, pub Option<Py<PyAny>>);

/// Runs `work` without the GIL. Its errors and panics become exceptions, and its warnings Python's.
pub fn run<T: Send + 'static>(
    python: Python,
    Control(threads, on_progress): Control,
    work: impl FnOnce(&Task) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    // The global pool would have no threads in a process that was forked, as by `multiprocessing`.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|cause| PyOSError::new_err(format!("cannot start the threads: {cause}")))?;
    let (task, (sender, receiver)) = (Arc::new(Task::default()), mpsc::channel());
    let (shared, receiver) = (task.clone(), Mutex::new(receiver));
    pool.spawn(move || _ = sender.send(panic::catch_unwind(AssertUnwindSafe(|| work(&shared)))));
    let wait = |time| python.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time).ok());
    let tick = || {
        let word = task.progress.load(Relaxed);
        let stage = (if word % 2 == 1 { "training" } else { "rendering" }, f64::from(word / 2) / STEPS);
        python.check_signals()?;
        on_progress.iter().try_for_each(|function| function.call1(python, stage).map(drop))
    };
    let outcome = loop {
        if let Some(outcome) = wait(TICK) {
            break outcome;
        }
        if let Err(interruption) = tick() {
            task.cancel.store(true, Relaxed);
            wait(GRACE);
            return Err(interruption);
        }
    };
    let result = outcome.map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        PyRuntimeError::new_err(format!("a fault in Evenlight itself: {}", cause.unwrap_or("unknown")))
    })?;
    let value = result.map_err(exception)?;
    let category = python.import("evenlight._warning")?.getattr("EvenlightWarning")?;
    for warning in std::mem::take(&mut *task.warnings.lock().unwrap_or_else(PoisonError::into_inner)) {
        // The level is that of whoever called the package's function.
        PyErr::warn(python, &category, &CString::new(warning.replace('\0', "\u{fffd}"))?, 2)?;
    }
    Ok(value)
}

pub fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::NotFound => PyFileNotFoundError::new_err(error.to_string()),
        ErrorKind::Io => PyOSError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Parses the value of the argument `name`, if it was given.
pub fn named<T: std::str::FromStr<Err: std::fmt::Display>>(name: &str, text: Option<&str>) -> Result<Option<T>> {
    text.map(|text| text.parse().map_err(|cause| Error::new(format!("{name}: {cause}")))).transpose()
}

/// Copies the bytes of an array.
pub fn values<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytemuck::pod_collect_to_vec(bytes)
}

//! Runs a render to its end, with its progress bar, checkpoints, previews and live view.

use std::{
    cell::LazyCell,
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    time::{Duration, Instant},
};

use evenlight::{Image, Progress, job::Job, output};
use evenlight_image::Encoding;
use indicatif::ProgressBar;

use super::{Result, console, interrupt, previews, tev::Viewer};

/// The length of the progress bar while a guide is trained.
const TRAINING_STEPS: u64 = 1000;
/// The least time between two images for the viewer. It grows to this many times what making one takes.
const FRAME_INTERVAL: Duration = Duration::from_millis(400);
const INTERVAL_OVER_COST: u32 = 30;

pub struct Work<'a> {
    /// The checkpoint, and how often it is saved.
    pub checkpoint: Option<(&'a Path, Duration)>,
    pub viewer: Option<&'a Viewer>,
    pub outputs: &'a [PathBuf],
    pub encoding: Encoding,
    pub quiet: bool,
}

impl Work<'_> {
    /// Renders to the end, or until a signal, and saves checkpoints and previews on the way.
    pub fn finish(&self, job: &mut Job) -> Result<Image> {
        let meter = Meter { bar: console::progress_bar(1, self.quiet), total: 0.into(), is_training: false.into() };
        // A pipe takes one image, and may block.
        let files: Vec<PathBuf> = self.outputs.iter().filter(|path| !output::is_stream(path)).cloned().collect();
        let previews = LazyCell::new(|| Vec::from_iter(files.iter().map(|path| previews::place_for(path))));
        loop {
            let finished = self.advance(job, &meter);
            let saved = self.checkpoint.map_or(Ok(()), |(path, _)| job.save(path)).map_err(Into::into);
            let image = job.image();
            if finished && saved.is_ok() && !interrupt::is_pending() {
                return Ok(image);
            }
            let paths = if finished { &files } else { &*previews };
            let shown = paths.iter().try_for_each(|path| image.save_encoded(path, self.encoding));
            let written: Result = saved.and(shown.map_err(Into::into));
            if !interrupt::is_pending() {
                written?;
                continue;
            }
            meter.bar.finish_and_clear();
            match written {
                Ok(()) if *paths != files => {
                    let names = Vec::from_iter(paths.iter().map(|path| path.display().to_string())).join(" and ");
                    console::note(format_args!(
                        "Interrupted; the finished image is kept, and the one so far is {names}"
                    ));
                }
                Ok(()) if self.quiet => {}
                Ok(()) => console::note("Interrupted; the image so far is written"),
                Err(error) => console::note(format_args!("error: {error}")),
            }
            return Ok(image);
        }
    }

    /// Renders until it is time to save, and feeds the viewer meanwhile. Returns whether the render is finished.
    fn advance(&self, job: &mut Job, meter: &Meter) -> bool {
        let (start, interval) = (Instant::now(), self.checkpoint.map(|(_, interval)| interval));
        let must_save = || interrupt::is_pending() || interval.is_some_and(|it| start.elapsed() >= it);
        let (readiness, mut next_frame) = (self.viewer.map(Viewer::readiness), start + FRAME_INTERVAL);
        loop {
            let is_wanted = |is_ready: &AtomicBool| is_ready.load(Relaxed) && !meter.is_training.load(Relaxed);
            let must_show = || readiness.is_some_and(is_wanted) && Instant::now() >= next_frame;
            if job.run(&|progress| meter.show(progress), &|| must_save() || must_show()) {
                return true;
            }
            if let Some(viewer) = self.viewer.filter(|_| must_show()) {
                let pause = Instant::now();
                viewer.show(job.image().pixels());
                next_frame = Instant::now() + FRAME_INTERVAL.max(pause.elapsed() * INTERVAL_OVER_COST);
            }
            if must_save() {
                return false;
            }
        }
    }
}

struct Meter {
    bar: ProgressBar,
    total: AtomicU64,
    is_training: AtomicBool,
}

impl Meter {
    fn show(&self, Progress { done, total, training, .. }: Progress) {
        let (position, length) =
            training.map_or((done, total), |share| ((share * TRAINING_STEPS as f64) as u64, TRAINING_STEPS));
        // Changing anything but the position takes a lock, which threads must not queue for.
        if self.is_training.load(Relaxed) != training.is_some() {
            self.is_training.store(training.is_some(), Relaxed);
            self.bar.set_prefix(if training.is_some() { "Training a guide " } else { "" });
            self.bar.reset_eta();
        }
        if self.total.load(Relaxed) != length {
            self.total.store(length, Relaxed);
            self.bar.set_length(length);
        }
        self.bar.set_position(position);
    }
}

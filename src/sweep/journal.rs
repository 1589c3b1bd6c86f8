//! The runs of a scene so far, kept in the cache until the sweep ends, so that one that is interrupted can go on.

use std::{fs, path::PathBuf};

use evenlight_io::{Result, output};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{
    Subject, Sweep,
    reference::Reference,
    runs::{Readings, Runs},
};
use crate::render::sample_print;

/// The file has the number of runs, the readings of each curve, and a checksum, all in words of 8 bytes.
pub(super) struct Journal(Option<PathBuf>);

impl Journal {
    /// Names the file by all that decides the errors and the times.
    pub fn new(sweep: &Sweep, subject: &Subject, reference: &Reference, all: &[Runs]) -> Self {
        Self(sweep.cache.as_ref().map(|folder| {
            let (mut key, version, threads) = (Xxh3::new(), env!("CARGO_PKG_VERSION"), rayon::current_num_threads());
            let Subject { name, scene, settings, .. } = subject;
            key.update(
                format!("{version} {threads} {:?} {name} {} {settings:?}", sweep.spp, scene.fingerprint).as_bytes(),
            );
            key.update(bytemuck::cast_slice(reference.image.pixels()));
            for Runs { sampler, estimator, .. } in all {
                let prints = Vec::from_iter(sweep.spp.iter().map(|&spp| sample_print(*sampler, spp, spp)));
                key.update(format!("{} {estimator:?} {prints:?}", sampler.name()).as_bytes());
            }
            folder.join(format!("{:032x}.runs", key.digest128()))
        }))
    }

    /// Takes up the runs in the file, and returns their number. A damaged file is as good as none.
    pub fn resume(&self, sweep: &Sweep, all: &mut [Runs]) -> u32 {
        let words =
            |runs: u32| 1 + all.len() * (2 * sweep.spp.len() * runs as usize + all[0].readings.spectrum.0.len());
        let fits = |path: &&PathBuf| {
            fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() <= 8 * (words(sweep.runs) as u64 + 1))
        };
        let bytes = self.0.as_ref().filter(fits).and_then(|path| fs::read(path).ok()).unwrap_or_default();
        let Some((body, checksum)) = bytes.split_last_chunk() else { return 0 };
        let mut values = body.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word));
        let runs = values.next().unwrap_or_default() as u32;
        if xxh3_64(body) != u64::from_le_bytes(*checksum) || body.len() != 8 * words(runs) {
            return 0;
        }
        for Readings { errors, times, spectrum } in all.iter_mut().map(|it| &mut it.readings) {
            errors.iter_mut().chain(times).for_each(|list| list.extend(values.by_ref().take(runs as usize)));
            spectrum.0.iter_mut().zip(&mut values).for_each(|(power, value)| *power = value);
        }
        runs
    }

    pub fn save(&self, sweep: &Sweep, all: &[Runs], runs: u32) -> Result<()> {
        let Some(path) = &self.0 else { return Ok(()) };
        let lists =
            all.iter().map(|it| &it.readings).flat_map(|it| it.errors.iter().chain(&it.times).chain([&it.spectrum.0]));
        let mut bytes = Vec::from_iter([f64::from(runs)].iter().chain(lists.flatten()).flat_map(|it| it.to_le_bytes()));
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        let mut saved = Ok(());
        (sweep.guard_write)(&mut || saved = output::write_bytes(path, &bytes));
        saved
    }

    /// A later sweep must take its own times.
    pub fn discard(&self) {
        self.0.iter().for_each(|path| _ = fs::remove_file(path));
    }
}

//! A sampler made of a table of points for each sample count, as `file:points-{spp}.npy` names them.

use std::{fs, path::Path};

use evenlight_io::{Error, ErrorKind, Result};
use evenlight_samplers::{
    self as samplers, Address, Batch, PointSet, Points, Request, SLOT_DIMENSIONS, Sampler, TableSampler,
};

use crate::points::read_sets;

/// What stands for the count in a file's name.
const PLACEHOLDERS: [&str; 2] = ["{spp}", "{n}"];

/// The tables with their counts, which rise. There is at least one.
struct Tables(Vec<(u32, TableSampler)>);

/// Opens one file, or all that match a name with the placeholder. Reports call the sampler `name`.
pub(crate) fn open(name: &str, path: &Path, mut warn: impl FnMut(String)) -> Result<Box<dyn Sampler>> {
    let mut read = |path: &Path| {
        let (sets, warnings) = read_sets(path)?;
        warnings.into_iter().for_each(&mut warn);
        let count = sets[0].count() as u32;
        TableSampler::with_replicates(name.to_owned(), sets)
            .map(|it| (count, it))
            .map_err(|cause| Error::in_file(path, cause))
    };
    let split = |placeholder| Some((placeholder, path.file_name()?.to_str()?.split_once(placeholder)?));
    let parts = PLACEHOLDERS.into_iter().find_map(split);
    let Some((placeholder, (before, after))) = parts.filter(|_| !path.exists()) else {
        return Ok(Box::new(read(path)?.1));
    };
    let (folder, mut tables) = (path.with_file_name("."), Vec::new());
    for entry in fs::read_dir(&folder).map_err(|cause| Error::unreadable(path, cause))? {
        let name = entry.map_err(|cause| Error::unreadable(path, cause))?.file_name();
        let stated = name.to_str().and_then(|it| it.strip_prefix(before)?.strip_suffix(after)?.parse::<u32>().ok());
        let (Some(stated), path) = (stated, path.with_file_name(&name)) else { continue };
        let (count, table) = read(&path)?;
        if count != stated || tables.iter().any(|&(other, _)| other == count) {
            let cause = format!("it has {count} points, and must be the only file that is named for that count");
            return Err(Error::in_file(&path, cause));
        }
        tables.push((count, table));
    }
    if tables.is_empty() {
        let cause = format!("no file has this name, with a number for {placeholder}");
        return Err(Error::in_file(path, cause).with_kind(ErrorKind::NotFound));
    }
    tables.sort_by_key(|&(count, _)| count);
    Ok(Box::new(Tables(tables)))
}

/// Makes a sampler of points that are in memory: for each count, its replicates. Reports call it `name`.
pub fn sampler_of_tables(name: &str, counts: Vec<Vec<Points>>) -> Result<Box<dyn Sampler>> {
    let table = |sets: Vec<Points>| {
        let count = sets.first().map_or(0, |set| set.count() as u32);
        TableSampler::with_replicates(name.to_owned(), sets).map(|table| (count, table)).map_err(Error::new)
    };
    let mut tables = counts.into_iter().map(table).collect::<Result<Vec<_>>>()?;
    tables.sort_by_key(|&(count, _)| count);
    if tables.is_empty() { Err(Error::new(format!("{name} has no points"))) } else { Ok(Box::new(Tables(tables))) }
}

impl Tables {
    /// Returns the smallest table that has enough points, or else the largest.
    fn for_count(&self, count: u32) -> &TableSampler {
        &self.0[self.0.partition_point(|table| table.0 < count).min(self.0.len() - 1)].1
    }
}

impl Sampler for Tables {
    fn sample(&self, address: Address) -> [f32; SLOT_DIMENSIONS] {
        self.for_count(address.count).sample(address)
    }

    fn name(&self) -> &str {
        self.0[0].1.name()
    }

    fn check_count(&self, count: u32) -> samplers::Result<()> {
        self.for_count(count).check_count(count)
    }

    fn caveat(&self, count: u32) -> Option<String> {
        self.for_count(count).caveat(count)
    }

    fn fill(&self, batch: &Batch, columns: [Option<&mut [f32]>; SLOT_DIMENSIONS]) {
        self.for_count(batch.count).fill(batch, columns);
    }

    fn point_set(&self, request: &Request) -> samplers::Result<Box<dyn PointSet + '_>> {
        self.for_count(request.count.try_into().unwrap_or(u32::MAX)).point_set(request)
    }
}

//! Mitsuba's `.vol` grids of voxels, each file read once.

use std::{
    collections::HashMap,
    io::{self, BufReader, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use evenlight_io::{paths, text};
use glam::{DAffine3, DVec3, Vec3};

use crate::{
    description::{Color, Geometry, Grid, Medium},
    limits::{MAX_EMISSION, MAX_GRID_VALUES, MAX_OPTICAL_DEPTH},
    placement::{self, Extent},
};

const HEADER_BYTES: usize = 48;
const VERSION: u8 = 3;

#[derive(Clone)]
pub(crate) struct GridFile {
    pub grid: Arc<Grid>,
    /// The transform from the unit cube to the box that the file states.
    pub to_box: DAffine3,
}

#[derive(Default)]
pub(crate) struct Grids(HashMap<PathBuf, GridFile>);

impl Grids {
    pub fn get(&mut self, path: &Path) -> Result<GridFile, String> {
        let key = paths::canonical(path);
        if !self.0.contains_key(&key) {
            self.0.insert(key.clone(), read(path).map_err(|cause| format!("{}: {cause}", path.display()))?);
        }
        Ok(self.0[&key].clone())
    }
}

fn read(path: &Path) -> io::Result<GridFile> {
    let (file, length) = text::open(path, u64::MAX)?;
    let (mut file, mut header) = (BufReader::with_capacity(1 << 16, file), [0; HEADER_BYTES]);
    if file.read_exact(&mut header).is_err() || !header.starts_with(b"VOL") {
        return Err(io::Error::other("it is not a Mitsuba grid, which starts with `VOL` and a header of 48 bytes"));
    }
    let [_, encoding, x, y, z, channels, bounds @ ..] =
        bytemuck::cast::<_, [[u8; 4]; 12]>(header).map(u32::from_le_bytes);
    let (width, decode): (usize, fn(&[u8]) -> f32) = match (header[3], encoding) {
        (VERSION, 1) => (4, |bytes| f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])),
        (VERSION, 2) => (2, |bytes| half::f16::from_le_bytes([bytes[0], bytes[1]]).to_f32()),
        (VERSION, 3) => (1, |bytes| f32::from(bytes[0]) / 255.0),
        (VERSION, _) => return Err(io::Error::other(format!("its encoding is {encoding}, and only 1 to 3 are read"))),
        (other, _) => return Err(io::Error::other(format!("its version is {other}, and only {VERSION} is read"))),
    };
    if channels != 1 && channels != 3 {
        return Err(io::Error::other(format!("it has {channels} channels, and must have 1 or 3")));
    }
    let count = [x, y, z, channels].into_iter().fold(1, |count: u64, it| count.saturating_mul(it.into()));
    if !(1..=MAX_GRID_VALUES).contains(&count) {
        return Err(io::Error::other(format!("{x}x{y}x{z} is outside the limits of 1 to {MAX_GRID_VALUES} values")));
    }
    if length < HEADER_BYTES as u64 + count * width as u64 {
        return Err(io::Error::other(format!("it is cut short of its {x}x{y}x{z} voxels")));
    }
    let (mut values, mut block) = (Vec::new(), vec![0; 1 << 16]);
    values.try_reserve_exact(count as usize)?;
    while values.len() < count as usize {
        let block = &mut block[..((count as usize - values.len()) * width).min(1 << 16)];
        file.read_exact(block)?;
        values.extend(block.chunks_exact(width).map(decode));
    }
    // Resampling leaves values that are negative by rounding.
    let slack = 1e-4 * values.iter().copied().fold(0.0, f32::max).min(MAX_EMISSION as f32);
    if let Some(at) = values.iter().position(|value| !(-slack..=MAX_EMISSION as f32).contains(value)) {
        let (voxel, value) = (at / channels as usize, values[at]);
        return Err(io::Error::other(format!("voxel {voxel} holds {value}, and must be from 0 to {MAX_EMISSION:e}")));
    }
    values.iter_mut().for_each(|value| *value = value.max(0.0));
    let [low, high] = [0, 3].map(|at| Vec3::from_slice(&bounds.map(f32::from_bits)[at..]).as_dvec3());
    let to_box = DAffine3::from_translation(low) * DAffine3::from_scale(high - low);
    Ok(GridFile { grid: Arc::new(Grid { size: [x, y, z], channels, values }), to_box })
}

/// Checks that a medium can be traced in bounded time, and makes no light. The error continues a sentence about it.
pub(crate) fn check(medium: &Medium) -> Result<(), String> {
    let largest = |constant: Color, grid: &Option<Arc<Grid>>| {
        let voxel = grid.as_ref().map_or(1.0, |grid| grid.values.iter().copied().fold(0.0, f32::max));
        f64::from(constant.max_element()) * f64::from(voxel)
    };
    let Medium { sigma_t, albedo, .. } = medium;
    for volume in [sigma_t, albedo] {
        let cube = Extent { center: DVec3::splat(0.5), half_size: DVec3::splat(0.5) };
        placement::check(&Geometry::Box, cube, volume.to_world)
            .map_err(|cause| format!("has a misplaced volume: {cause}"))?;
    }
    let densest = largest(sigma_t.constant, &sigma_t.grid);
    let depth = densest * (sigma_t.to_world.matrix3.abs() * DVec3::ONE).length();
    if densest > MAX_EMISSION {
        return Err(format!("has an extinction over the limit of {MAX_EMISSION:e}"));
    }
    if sigma_t.grid.is_some() && depth > MAX_OPTICAL_DEPTH {
        return Err(format!("has an optical depth of up to {depth:.1e}, over the limit of {MAX_OPTICAL_DEPTH:e}"));
    }
    match largest(albedo.constant, &albedo.grid) {
        most if most > 1.0 + 1e-4 => Err(format!("has an albedo of up to {most:.4}, which must be at most 1")),
        _ => Ok(()),
    }
}

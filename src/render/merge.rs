//! Puts the parts of a sharded render together, holding one part at a time.

use std::{
    collections::BTreeSet,
    num::NonZeroU32,
    path::{Path, PathBuf},
};

use evenlight_image::Image;
use evenlight_io::{Error, Result};
use evenlight_scene::Settings;
use xxhash_rust::xxh3::Xxh3;

use super::{
    estimate::image_error,
    identity::{self, Entries},
    region::Region,
    shard::Shard,
};

/// The keys in which the parts of one render may differ, and those that the merged image has no use for.
const OWN_KEYS: [&str; 6] = ["guide", "shard", "checksum", "simd", "version", "complete"];
const PART_KEYS: [&str; 10] =
    ["scene", "size", "crop", "filter", "hide_environment", "hide_lamps", "corrections", "samples", "layers", "block"];

/// Hashes all the channels of an image.
pub(super) fn checksum(image: &Image) -> String {
    let mut hasher = Xxh3::new();
    for values in image.planes() {
        values.chunks(1024).for_each(|block| {
            let words: Vec<u32> = block.as_flattened().iter().map(|value| value.to_bits().to_le()).collect();
            hasher.update(bytemuck::cast_slice(&words));
        });
    }
    format!("{:016x}", hasher.digest())
}

/// Opens a part, which must be finished and undamaged.
pub(super) fn open_part(path: &Path) -> Result<(Image, Shard)> {
    let refuse = |cause| Err(Error::in_file(path, cause));
    let mut part = Image::open(path)?;
    let Some(shard) = part.setting("shard").and_then(|text| text.parse().ok()) else {
        return refuse("is not a part: only `render --shard` makes those");
    };
    if part.setting("complete").is_some() {
        return refuse("is unfinished: run its shard again");
    }
    let layers: Result<Vec<_>> =
        part.setting("layers").unwrap_or_default().split_whitespace().map(str::parse).collect();
    part.read_layers(path, &layers.map_err(|cause| Error::in_file(path, cause))?)?;
    if part.setting("checksum") != Some(&checksum(&part)) {
        return refuse("is damaged: its pixels do not match its checksum");
    }
    Ok((part, shard))
}

/// Merges the parts at `paths`, in any order. Also returns any note on them for the user.
pub fn merge(paths: &[PathBuf]) -> Result<(Image, Option<String>)> {
    let first_path = paths.first().ok_or_else(|| Error::new("there are no parts to merge"))?;
    let (first, Shard { count, .. }) = open_part(first_path)?;
    let size = first.setting("size").and_then(|text| text.split_once('x'));
    let (width, height) = size.and_then(|(x, y)| x.parse().ok().zip(y.parse().ok())).unwrap_or_default();
    let mut settings = Settings::default();
    (settings.width, settings.height) = (width, height);
    settings.validate().map_err(|cause| Error::in_file(first_path, cause))?;
    let block_side = first.setting("block").map(|text| text.parse::<NonZeroU32>()).transpose();
    let block_side = block_side.map_err(|_| Error::in_file(first_path, "is damaged: its block size is no count"))?;
    let mut shared: Entries =
        first.metadata().iter().filter(|(key, _)| !OWN_KEYS.contains(&key.as_str())).cloned().collect();
    let (planes, mut image) = (first.planes().count(), first.blank_like(width, height));
    drop(first);

    let (mut sources, mut levels): (Vec<Option<&PathBuf>>, Vec<String>) = (vec![None; count as usize], Vec::new());
    let mut guides = BTreeSet::new();
    for path in paths {
        let (part, shard) = open_part(path)?;
        let other_count = (shard.count != count).then(|| format!("it is one of {} shards, not {count}", shard.count));
        if let Some(cause) = identity::difference(part.metadata(), &shared).or(other_count) {
            return Err(Error::in_file(path, format!("does not belong with {}: {cause}", first_path.display())));
        }
        if let Some(other) = sources[shard.index as usize].replace(path) {
            return Err(Error::in_file(path, format!("repeats shard {shard}, which {} holds too", other.display())));
        }
        let region = Region::new(shard, [width as usize, height as usize], block_side.map(|side| side.get() as usize));
        if part.pixels().len() < region.pixels || part.planes().count() != planes {
            return Err(Error::in_file(path, "is damaged: it lacks pixels or channels"));
        }
        for (all, values) in image.planes_mut().zip(part.planes()) {
            values[..region.pixels].iter().enumerate().for_each(|(at, &value)| all[region.place(at)] = value);
        }
        guides.insert(part.setting("guide").map(str::to_owned));
        levels.push(part.setting("simd").unwrap_or_default().escape_debug().to_string());
    }
    let missing: Vec<String> =
        (0..count).filter(|&index| sources[index as usize].is_none()).map(|it| it.to_string()).collect();
    if !missing.is_empty() {
        let (shown, more) =
            (missing[..missing.len().min(20)].join(", "), if missing.len() > 20 { " and more" } else { "" });
        let verb = if missing.len() == 1 { "is" } else { "are" };
        return Err(Error::new(format!("{} of the {count} parts {verb} missing: shard {shown}{more}", missing.len())));
    }

    levels.sort();
    levels.dedup();
    shared.retain(|(key, _)| !PART_KEYS.contains(&key.as_str()));
    shared.extend([("simd".into(), levels.join(",")), ("version".into(), env!("CARGO_PKG_VERSION").into())]);
    shared.extend(image_error(&image).map(|error| ("error".into(), error.to_string())));
    let guide = if guides.len() > 1 { Some("several".into()) } else { guides.first().cloned().flatten() };
    shared.extend(guide.map(|guide| ("guide".into(), guide)));
    let notes = [
        (levels.len() > 1)
            .then(|| format!("the parts were made with {}, whose rounding differs", levels.join(" and "))),
        (guides.len() > 1).then(|| "the parts were not all guided alike, so they differ in their noise".into()),
    ];
    let note = notes.into_iter().flatten().reduce(|first, second| format!("{first}; {second}"));
    Ok((image.with_metadata(shared), note))
}

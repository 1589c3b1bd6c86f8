//! The user's options for `sbatch`, checked before anything is submitted.

use std::{env, ffi::OsString};

use super::{Result, console};

/// The options that need care: each with its letter, its name, and the length of its shortest abbreviation.
const KNOWN: [(Option<char>, &str, usize); 12] = [
    (Some('a'), "array", 2),
    (Some('M'), "clusters", 7),
    (Some('J'), "job-name", 1),
    (Some('o'), "output", 2),
    (Some('e'), "error", 2),
    (Some('Q'), "quiet", 2),
    (Some('W'), "wait", 4),
    (Some('h'), "help", 2),
    (Some('V'), "version", 4),
    (None, "usage", 3),
    (None, "test-only", 2),
    (None, "wrap", 2),
];
/// The letters that take no value, after which another letter may follow.
const SWITCHES: &str = "HOsv";

/// What the user asks of Slurm.
#[derive(Default)]
pub struct SbatchOptions {
    /// The options that go to every job as they are.
    pub plain: Vec<OsString>,
    /// The cluster, or the list of them, if it is not the local one.
    pub clusters: Option<String>,
    /// The most shards of an array that may run at once.
    pub throttle: Option<u32>,
}

impl SbatchOptions {
    pub fn parse(words: &[OsString], shards: u32) -> Result<Self> {
        let inherited = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].into_iter().filter_map(|name| env::var(name).ok());
        let mut options = Self { clusters: inherited.into_iter().find(|it| !it.is_empty()), ..Self::default() };
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            if text == ":" || text == "--" {
                return Err(format!("`{text}` cannot be among the options for sbatch").into());
            }
            let Some((name, switches, attached)) = recognize(&text) else {
                options.plain.push(word.clone());
                continue;
            };
            options.plain.extend((!switches.is_empty()).then(|| format!("-{switches}").into()));
            let mut value = || {
                let next = || words.next().map(|word| word.to_string_lossy().into_owned());
                attached.map(str::to_owned).or_else(next).ok_or_else(|| format!("sbatch's --{name} needs a value"))
            };
            match name {
                "clusters" => options.clusters = Some(value()?),
                "array" => options.throttle = Some(throttle(&value()?, shards)?),
                "job-name" | "output" | "error" => {
                    value()?;
                    console::warning(format_args!("sbatch's --{name} is ignored: `submit` sets it itself"));
                }
                "wait" => return Err("sbatch's --wait would hold up the merge; give --wait before the `--`".into()),
                _ => return Err(format!("sbatch's --{name} cannot be used: `submit` needs its jobs' numbers").into()),
            }
        }
        Ok(options)
    }
}

/// Returns the name of one of the [`KNOWN`] options, any switches before its letter, and any value in the same word.
fn recognize(word: &str) -> Option<(&'static str, &str, Option<&str>)> {
    if let Some(long) = word.strip_prefix("--") {
        let (typed, value) = long.split_once('=').map_or((long, None), |(name, value)| (name, Some(value)));
        let (_, name, _) = KNOWN.iter().find(|(_, name, least)| typed.len() >= *least && name.starts_with(typed))?;
        return Some((name, "", value));
    }
    let letters = word.strip_prefix('-')?;
    let (switches, rest) = letters.split_at(letters.find(|letter| !SWITCHES.contains(letter))?);
    let (value, name) = KNOWN.iter().find_map(|(letter, name, _)| Some((rest.strip_prefix((*letter)?)?, name)))?;
    Some((name, switches, Some(value).filter(|value| !value.is_empty())))
}

/// Reads the value of `--array`, which may only limit how many of the shards run at once.
fn throttle(array: &str, shards: u32) -> Result<u32> {
    let all = format!("0-{}", shards - 1);
    let limit = array.split_once('%').filter(|(indices, _)| indices.is_empty() || *indices == all);
    let limit = limit.and_then(|(_, limit)| limit.parse().ok()).filter(|&limit| limit > 0);
    Ok(limit
        .ok_or_else(|| format!("--shards sets the array, so --array can only throttle it, as in --array={all}%2"))?)
}

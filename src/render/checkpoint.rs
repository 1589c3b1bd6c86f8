//! Checkpoint files, as docs/long-renders.md lays them out.

use std::{
    fs::File,
    io::{self, BufReader, Read, Seek},
    path::Path,
};

use evenlight_io::{Error, ErrorKind, Result, output};
use evenlight_samplers::Sampler;
use evenlight_scene::Settings;
use serde_json::{Map, Value};
use xxhash_rust::xxh3::Xxh3;

use super::{estimate::Replicate, film::Film, identity, schedule::Cell};
use crate::guiding::Guide;

const MAGIC: &[u8; 16] = b"EVENLIGHT-CHECK\n";
/// The versions without a guide and with one. The first of each holds pixels, and the second the tiles of a splatted
/// render.
const VERSIONS: [[u32; 2]; 2] = [[1, 2], [3, 4]];
const START_BYTES: usize = 24;
const MAX_HEADER_BYTES: u32 = 1 << 20;
const CHECKSUM_BYTES: u64 = 16;
/// Cells are written this many at a time.
const BLOCK: usize = 4096;

/// What a checkpoint must know of its render, beside the film.
pub(super) struct Checkpoint<'a> {
    pub identity: identity::Entries,
    pub sampler: &'a dyn Sampler,
    pub settings: &'a Settings,
    /// How many of a pixel's samples must be traced at once.
    pub grain: u32,
}

/// What a checkpoint holds beside its sums.
#[derive(Default)]
pub(super) struct Resumed {
    pub guide: Option<Guide>,
    /// Anything that the user should know about it.
    pub note: Option<String>,
}

impl Checkpoint<'_> {
    /// Writes the sums so far, whole or not at all.
    pub fn save(&self, film: &Film, guide: Option<&Guide>, path: &Path) -> Result<()> {
        let mut entries = self.identity.clone();
        entries.push(("simd".into(), self.settings.simd.to_string()));
        let header = Value::Object(entries.into_iter().map(|(key, value)| (key, value.into())).collect()).to_string();
        let version = VERSIONS[usize::from(guide.is_some())][usize::from(film.layout.splats.is_some())];
        output::write(path, |file| {
            let mut hasher = Xxh3::new();
            let mut put = |bytes: &[u8]| {
                hasher.update(bytes);
                file.write_all(bytes)
            };
            let length = (header.len() as u32).to_le_bytes();
            put(&[MAGIC, &version.to_le_bytes()[..], &length, header.as_bytes()].concat())?;
            for block in film.cells.chunks(BLOCK) {
                let words: Vec<u64> =
                    bytemuck::cast_slice::<Cell, u64>(block).iter().map(|word| word.to_le()).collect();
                put(bytemuck::cast_slice(&words))?;
            }
            guide.iter().try_for_each(|guide| put(&guide.to_bytes()))?;
            file.write_all(&hasher.digest128().to_le_bytes())
        })
    }

    /// Takes up the sums in `path`, if it exists, and checks that it can be replaced.
    pub fn resume(&self, film: &mut Film, path: &Path) -> Result<Resumed> {
        if output::is_stream(path) {
            return Err(Error::in_file(path, "a checkpoint must be a regular file"));
        }
        output::check(path)?;
        match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Resumed::default()),
            file => file.and_then(|file| self.read(film, file)).map_err(|cause| {
                Error::in_file(path, format!("cannot be resumed: {cause}")).with_kind(ErrorKind::of_reading(&cause))
            }),
        }
    }

    fn read(&self, film: &mut Film, file: File) -> io::Result<Resumed> {
        let (length, mut file) = (file.metadata()?.len(), BufReader::with_capacity(1 << 18, file));
        let (version, found) = read_header(&mut file, length)?;
        let mut expected = self.identity.clone();
        expected.retain(|(key, _)| key != "spp" && key != "samples");
        identity::difference(&found, &expected).map_or(Ok(()), |cause| Err(io::Error::other(cause)))?;
        let count: Option<u32> = identity::value(&found, "spp").and_then(|text| text.parse().ok());
        let count = count.filter(|&count| count >= self.settings.replicates).ok_or_else(damaged)?;
        self.check_count_follows(film, count, identity::value(&found, "samples")).map_err(io::Error::other)?;

        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut film.cells);
        let (is_guided, rest) = (
            VERSIONS[1].contains(&version),
            length.checked_sub(file.stream_position()? + bytes.len() as u64 + CHECKSUM_BYTES),
        );
        let rest = rest.filter(|&rest| rest <= if is_guided { Guide::MOST_BYTES } else { 0 }).ok_or_else(damaged)?;
        let mut guide = vec![0; rest as usize];
        file.read_exact(bytes)?;
        file.read_exact(&mut guide)?;
        let guide = is_guided.then(|| Guide::from_bytes(&guide).ok_or_else(damaged)).transpose()?;
        bytemuck::cast_slice_mut::<Cell, u64>(&mut film.cells).iter_mut().for_each(|word| *word = u64::from_le(*word));
        let mut replicates = film.sums().zip(&film.replicates);
        if replicates.any(|(words, replicate)| film.layout.counts(words).any(|(_, it)| it > replicate.count.into())) {
            return Err(damaged());
        }
        let level = identity::value(&found, "simd").filter(|&level| level != self.settings.simd.to_string());
        let note =
            level.map(|level| format!("the checkpoint was made with {}, whose rounding differs", level.escape_debug()));
        Ok(Resumed { guide, note })
    }

    /// Checks that the samples of a render at `spp`, whose print is `print`, are the first of this one's.
    fn check_count_follows(&self, film: &Film, spp: u32, print: Option<&str>) -> std::result::Result<(), String> {
        let (name, wanted) = (self.sampler.name(), self.settings.spp);
        if spp > wanted {
            return Err(format!(
                "it is of a render at {spp} spp, and samples cannot be taken back; give --spp {spp} or more"
            ));
        }
        let old = Replicate::split(0, spp, self.settings.replicates);
        let mut counts: Vec<(u32, u32)> = old.iter().zip(&film.replicates).map(|(a, b)| (a.count, b.count)).collect();
        counts.dedup();
        let print_of = |taken, count| identity::sample_print(self.sampler, taken, count);
        if print != Some(&print_of(old[0].count, old[0].count)) {
            return Err(format!("the sampler `{name}` gave other values when it was made"));
        }
        let follows = |old: u32, new| old.is_multiple_of(self.grain) && print_of(old, old) == print_of(old, new);
        if counts.into_iter().any(|(old, new)| old != new && !follows(old, new)) {
            return Err(format!(
                "it is of a render at {spp} spp, and `{name}` is not progressive: its points for {wanted} are other \
                 points. Give --spp {spp}, or start a new checkpoint, with `sz` or `sobol` if it is to be continued later"
            ));
        }
        Ok(())
    }
}

/// Returns whether `path` is the checkpoint of a render that samples its filter.
pub(super) fn samples_filter(path: &Path) -> bool {
    let start = || File::open(path).and_then(|mut file| read_start(&mut file));
    !output::is_stream(path) && start().is_ok_and(|[version, _]| VERSIONS.iter().any(|pair| pair[0] == version))
}

/// Returns the entries of the header, if `path` is a checkpoint. The rest of it is not checked.
pub(super) fn header(path: &Path) -> Option<identity::Entries> {
    let mut file = BufReader::new(File::open(Some(path).filter(|it| it.is_file())?).ok()?);
    let [_, length] = read_start(&mut file).ok()?;
    read_entries(&mut file, length.min(MAX_HEADER_BYTES)).ok()
}

/// Returns the version, and the length of the header.
fn read_start(file: &mut impl Read) -> io::Result<[u32; 2]> {
    let mut start = [0; START_BYTES];
    if file.read_exact(&mut start).is_err() || !start.starts_with(MAGIC) {
        return Err(io::Error::other("it is not an Evenlight checkpoint"));
    }
    Ok([16, 20].map(|at| u32::from_le_bytes([0, 1, 2, 3].map(|byte| start[at + byte]))))
}

/// Checks the whole file first, and leaves it at the cells. Returns the version too.
fn read_header(file: &mut BufReader<File>, length: u64) -> io::Result<(u32, identity::Entries)> {
    let [version, header_bytes] = read_start(file)?;
    if !VERSIONS.as_flattened().contains(&version) {
        return Err(io::Error::other(format!("its format is version {version}, and this program reads 1 to 4")));
    }
    file.rewind()?;
    let (mut hasher, mut block, mut checksum) = (Xxh3::new(), vec![0; 1 << 18], [0; CHECKSUM_BYTES as usize]);
    let mut body = file.by_ref().take(length - CHECKSUM_BYTES);
    while let count @ 1.. = body.read(&mut block)? {
        hasher.update(&block[..count]);
    }
    file.read_exact(&mut checksum)?;
    if checksum != hasher.digest128().to_le_bytes() || header_bytes > MAX_HEADER_BYTES {
        return Err(damaged());
    }
    file.seek(io::SeekFrom::Start(START_BYTES as u64))?;
    Ok((version, read_entries(file, header_bytes)?))
}

fn read_entries(file: &mut BufReader<File>, length: u32) -> io::Result<identity::Entries> {
    let header: Map<String, Value> = serde_json::from_reader(file.take(length.into())).map_err(|_| damaged())?;
    Ok(header.into_iter().filter_map(|(key, value)| Some((key, value.as_str()?.to_owned()))).collect())
}

fn damaged() -> io::Error {
    io::Error::other("it is damaged or cut short")
}

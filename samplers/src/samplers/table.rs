//! A table of points made elsewhere.

use fearless_simd::prelude::*;

use super::latin;
use crate::{
    Address, Batch, Error, ErrorKind, PointSet, Points, Request, Result, SLOT_DIMENSIONS, Sampler, Scramble,
    arithmetic::{BELOW_ONE, Divisor, below, multiply_high, to_unit},
    hash::{Key, Keys, Purpose, Random, rehash_each},
    lanes::{self, Columns, Kernel, gather},
    rows::from_rows,
    scramble,
    shuffle::Shuffle,
    structure::{Structure, is_progressive},
};

/// The most replicates whose structure is tested.
const MOST_JUDGED: usize = 16;

/// A sampler made of your own points, randomised for each pixel so that any table is unbiased.
///
/// - A table that is stratified in base 2 and is not a lattice gets Owen's scramble, which keeps a net a net. Any
///   other gets a shift modulo 1, which keeps a lattice a lattice and keeps distances on the torus.
/// - Asked for fewer points than it has, it gives the first ones if these are well spread, as those of a sequence
///   are. Otherwise it gives a sublattice where the count allows one, or else a random subset for each pixel.
/// - Dimensions past the table's are Latin hypercube columns.
///
/// A point set takes the scrambles `shift`, `digital` and `owen`. With `none` it is the first rows as they are, with 1
/// moved just below 1.
///
/// ```
/// use evenlight_samplers::{Points, Sampler, TableSampler};
///
/// let sampler = TableSampler::new("diagonal".to_owned(), Points::new(2, vec![0.25, 0.25, 0.75, 0.75])?)?;
/// assert!(sampler.check_count(2).is_ok() && sampler.check_count(3).is_err());
/// # Ok::<(), evenlight_samplers::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TableSampler {
    name: String,
    /// The replicates, which have the same size. There is at least one.
    sets: Vec<Points>,
    /// The coordinates, dimension by dimension and then set by set, as fractions of 2³².
    fractions: Vec<u32>,
    structure: Structure,
    progressive: bool,
}

impl TableSampler {
    /// Creates a sampler that reports and messages call `name`. The table may have up to 2³² − 1 points.
    pub fn new(name: String, points: Points) -> Result<Self> {
        Self::with_replicates(name, vec![points])
    }

    /// Creates a sampler from several sets of one size, such as independent runs of an optimiser. Each pixel and each
    /// point set takes one of them at random. They may have up to 2³² − 1 points in all.
    pub fn with_replicates(name: String, sets: Vec<Points>) -> Result<Self> {
        let refusal = |cause: String| Err(Error::with_kind(ErrorKind::InvalidData, format!("{name} {cause}")));
        let size = |set: &Points| (set.count(), set.dimensions());
        let Some(first) = sets.first().filter(|&first| sets.iter().all(|set| size(set) == size(first))) else {
            return refusal("needs at least one set of points, and all of one size".into());
        };
        if first.count() as u64 * sets.len() as u64 > Request::MAX_COUNT {
            return refusal(format!("has more than {} points", Request::MAX_COUNT));
        }
        let column =
            |at: usize| sets.iter().flat_map(Points::rows).map(move |point| (point[at] * 2_f64.powi(32)) as u32);
        let fractions = (0..first.dimensions()).flat_map(column).collect();
        // The sets are of one kind, so a few can speak for all. Most must agree, since any one may be even by luck.
        let judged = &sets[..sets.len().min(MOST_JUDGED)];
        let progressive = 4 * judged.iter().filter(|set| is_progressive(set)).count() > 3 * judged.len();
        let alike = |kind: &Structure| judged[1..].iter().all(|set| Structure::of(set) == *kind);
        let structure = Some(Structure::of(first)).filter(alike).unwrap_or(Structure::Other);
        Ok(Self { name, fractions, structure, progressive, sets })
    }

    fn rows(&self) -> u32 {
        self.sets[0].count() as u32
    }

    /// Returns the step between the rows that make a set of `count`, unless they are to be chosen at random.
    fn stride(&self, count: u32) -> Option<u32> {
        if self.progressive || count >= self.rows() {
            return Some(1);
        }
        (self.structure == Structure::Lattice && self.rows().is_multiple_of(count)).then(|| self.rows() / count)
    }
}

impl Sampler for TableSampler {
    fn sample(&self, address: Address) -> [f32; SLOT_DIMENSIONS] {
        lanes::sample_by_fill(self, address)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn check_count(&self, count: u32) -> Result<()> {
        if count > self.rows() {
            return Err(Error::with_kind(
                ErrorKind::UnsupportedCount,
                format!("{} has {} points, too few for {count} samples", self.name, self.rows()),
            ));
        }
        Ok(())
    }

    fn caveat(&self, count: u32) -> Option<String> {
        let (name, rows) = (&self.name, self.rows());
        let kind = if self.stride(count).is_some() { "a sublattice" } else { "a random subset" };
        (count < rows && !self.progressive).then(|| {
            format!("{name} has {rows} points, so {count} are {kind}, which is less even than a set of {count}")
        })
    }

    fn fill(&self, batch: &Batch, mut columns: Columns) {
        let (first, rows) =
            ((batch.slot as usize).saturating_mul(SLOT_DIMENSIONS), self.rows() as usize * self.sets.len());
        let in_table = self.sets[0].dimensions().saturating_sub(first).min(SLOT_DIMENSIONS);
        let own: Columns = std::array::from_fn(|at| columns[at].take_if(|_| at < in_table));
        if columns.iter().any(Option::is_some) {
            latin::fill(batch, columns);
        }
        if in_table > 0 {
            let kernel = Slot {
                table: self,
                fractions: &self.fractions[first * rows..],
                stride: self.stride(batch.count.max(1)),
                subset_key: Keys::new(batch.seed, Purpose::Reuse, 0).key(),
                set_key: Keys::new(batch.seed, Purpose::Reuse, 1).key(),
                keys: Keys::new(batch.seed, Purpose::Table, batch.slot).keys(),
            };
            lanes::run(&kernel, batch, own);
        }
    }

    fn point_set(&self, request: &Request) -> Result<Box<dyn PointSet + '_>> {
        let mut kinds = [Scramble::Shift, Scramble::Owen, Scramble::Digital, Scramble::None];
        if self.structure == Structure::Binary {
            kinds.swap(0, 1);
        }
        let (scramble, count) = (request.check(&self.name, Request::MAX_DIMENSIONS, &kinds)?, request.count as u32);
        self.check_count(count)?;
        let stride = if scramble == Scramble::None { Some(1) } else { self.stride(count) };
        let ([subset, digits, padding, set], width) = (Random::new(request.seed).split(), self.sets[0].dimensions());
        let points = &self.sets[below(set.bits(), self.sets.len() as u32) as usize];
        Ok(from_rows(request, scramble, move |index, row| {
            let source = stride.map_or_else(|| subset.permute(index, self.rows()), |stride| index * stride);
            let point = &points.values()[source as usize * width..][..width];
            for (dimension, value) in (0_u32..).zip(row) {
                *value = match point.get(dimension as usize) {
                    Some(value) => scramble_digits(value.min(BELOW_ONE), scramble, digits.child(dimension)),
                    None => latin::coordinate(padding.child(dimension), index, count),
                };
            }
        }))
    }
}

/// Applies the scrambles that act on binary digits. Owen's is nested to 32 digits, and shifts the rest together.
fn scramble_digits(value: f64, scramble: Scramble, random: Random) -> f64 {
    let digits = (value * 2_f64.powi(64)) as u64;
    let node = |depth: u32| random.child((digits >> 1 | 1 << 63) >> (63 - depth)).bits();
    match scramble {
        Scramble::Digital => to_unit(digits ^ random.bits()),
        Scramble::Owen => to_unit((0..32).fold(digits ^ node(32) >> 32, |all, at| all ^ (node(at) & 1) << (63 - at))),
        _ => value,
    }
}

struct Slot<'a> {
    table: &'a TableSampler,
    /// The coordinates from the slot's first dimension on.
    fractions: &'a [u32],
    stride: Option<u32>,
    subset_key: Key,
    set_key: Key,
    keys: [Key; SLOT_DIMENSIONS],
}

impl Kernel for Slot<'_> {
    #[inline(always)]
    fn fractions<S: Simd>(
        &self,
        simd: S,
        pixel: S::u32s,
        index: S::u32s,
        wanted: [bool; SLOT_DIMENSIONS],
    ) -> [S::u32s; SLOT_DIMENSIONS] {
        let rows = self.table.rows();
        let row = match self.stride {
            // Past the count that `check_count` allows, points repeat.
            Some(stride) => Divisor::new(rows).divide(simd, index * stride).1,
            None => Shuffle::new(rows).apply(simd, [index], [self.subset_key.rehash::<S>(pixel)])[0],
        };
        let sets = self.table.sets.len() as u32;
        let row = match sets {
            1 => row,
            _ => row + multiply_high::<S>(self.set_key.rehash::<S>(pixel), S::u32s::splat(simd, sets)) * rows,
        };
        let mut point = rehash_each::<S, _>(&self.keys, pixel);
        for (dimension, value) in point.iter_mut().enumerate() {
            if wanted[dimension] {
                let plain = gather(simd, &self.fractions[dimension * (rows * sets) as usize..], row);
                *value = match self.table.structure {
                    Structure::Binary => scramble::owen::<S>(plain.reverse_bits(), *value).reverse_bits(),
                    Structure::Lattice | Structure::Other => plain + *value,
                };
            }
        }
        point
    }
}

//! A guide as the words of a checkpoint, which docs/long-renders.md lays out.

use bytemuck::Pod;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    CLUSTERS, Guide, LIGHT_FACTORS, MOST_CELLS, MOST_SHARE, Mixtures, Policy, Sky,
    lobes::{Lobes, Mixture},
    tree::{ROOTS, Tree, WideTree},
};

impl Guide {
    /// No guide takes more.
    pub const MOST_BYTES: u64 = 1 << 26;

    pub fn to_bytes(&self) -> Vec<u8> {
        let lobes = |mixtures: &Mixtures| Vec::from_iter(mixtures.0.iter().map(|it| it.lobes));
        let mut words = vec![self.policies.len() as u32, self.sky.is_some().into()];
        words.extend(self.tree.roots);
        words.extend_from_slice(bytemuck::cast_slice(&self.tree.nodes));
        words.extend_from_slice(bytemuck::cast_slice(&self.policies));
        words.extend_from_slice(bytemuck::cast_slice(&self.light_factors));
        words.extend_from_slice(bytemuck::cast_slice(&lobes(&self.mixtures)));
        if let Some(Sky { shares, mixtures }) = &self.sky {
            words.extend_from_slice(bytemuck::cast_slice(shares));
            words.extend_from_slice(bytemuck::cast_slice(&lobes(mixtures)));
        }
        words.into_iter().flat_map(u32::to_le_bytes).collect()
    }

    /// Returns `None` unless the bytes are of a guide that is safe to descend, and unbiased.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (words, []) = bytes.as_chunks() else { return None };
        let words = Vec::from_iter(words.iter().copied().map(u32::from_le_bytes));
        let (&[cells, has_sky @ (0 | 1)], rest) = words.split_first_chunk()? else { return None };
        let (cells, (&roots, mut rest)) = (cells as usize, rest.split_first_chunk()?);
        let splits = cells.checked_sub(ROOTS).filter(|_| cells <= MOST_CELLS)?;
        let tree = Some(Tree { roots, nodes: take(&mut rest, splits, |_| true)? }).filter(Tree::is_sound)?;

        let is_share = |share: &f32| (0.0..=MOST_SHARE).contains(share);
        let is_policy = |it: &Policy| {
            [it.share, it.first_share].iter().all(is_share)
                && [it.light_rate, it.bounce_rate, it.brightness].iter().all(|it| it.is_finite())
        };
        let are_factors = |it: &[f32; CLUSTERS]| it.iter().all(|it| (LIGHT_FACTORS[0]..=LIGHT_FACTORS[1]).contains(it));
        let mixtures = |rest: &mut &[u32]| {
            Some(Mixtures(take(rest, cells, Lobes::are_sound)?.into_iter().map(Mixture::new).collect()))
        };
        let guide = Self {
            wide_tree: WideTree::new(&tree),
            tree,
            name: Default::default(),
            policies: take(&mut rest, cells, is_policy)?.into(),
            light_factors: take(&mut rest, cells, are_factors)?,
            mixtures: mixtures(&mut rest)?,
            sky: match has_sky {
                0 => None,
                _ => Some(Sky { shares: take(&mut rest, cells, is_share)?.into(), mixtures: mixtures(&mut rest)? }),
            },
        };
        rest.is_empty().then_some(guide)
    }

    /// Returns the hash by which images and parts name their guide.
    pub fn name(&self) -> String {
        self.name.get_or_init(|| format!("{:016x}", xxh3_64(&self.to_bytes()))).clone()
    }
}

/// Takes this many rows from the front of `words`, if they are there and each `is_sound`.
fn take<T: Pod>(words: &mut &[u32], rows: usize, is_sound: impl Fn(&T) -> bool) -> Option<Vec<T>> {
    let rows: &[T] = bytemuck::cast_slice(words.split_off(..rows * size_of::<T>() / 4)?);
    rows.iter().all(is_sound).then(|| rows.to_vec())
}

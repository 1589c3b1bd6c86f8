//! The tiles under some blocks of pixels, and the layout of their sums.

use std::ops::Range;

use crate::{
    filter::Splat,
    render::{region::Block, schedule::Cell},
};

/// The longest side of a tile, in cells. Larger tiles would share fewer pixels, but hold more paths than fit in the
/// cache.
const LONGEST_SIDE: usize = 8;
/// A small image gets smaller tiles until it has this many, so that it can keep many threads busy.
const FEWEST_TILES: usize = 256;

/// Each tile has a run of [`stride`](Self::stride) words of the size of a [`Cell`]. The first holds the count of its
/// samples in `taken`. Each of the others is a slot: sums of the weighted red, green and blue, and of the weights.
///
/// A pixel has a slot for each of four classes of cells, by whether their two numbers are odd. Along an axis, tap `j`
/// of a tile's cell `i` has the slot `i % 2 * slots / 2 + i - i % 2 + j`.
pub(in crate::render) struct Tiling {
    pub splat: Splat,
    /// The side of a tile, which is even. Tiles start at its multiples.
    pub(super) side: usize,
    /// Each block's tiles in rows, and block after block. A tile is cut down to the cells that its block needs.
    pub(super) tiles: Vec<Block>,
    pub(super) blocks: Vec<TiledBlock>,
}

pub(super) struct TiledBlock {
    pub first_tile: usize,
    /// The numbers of its tiles along each axis, among those of the whole image.
    pub tiles: [Range<usize>; 2],
}

impl Tiling {
    pub fn new(splat: Splat, blocks: &[Block]) -> Self {
        let (pixels, mut side) = (splat.axes[0].pixels * splat.axes[1].pixels, LONGEST_SIDE);
        while side > 2 && pixels < FEWEST_TILES * side * side {
            side /= 2;
        }
        let mut tiling = Self { splat, side, tiles: Vec::new(), blocks: Vec::new() };
        for block in blocks {
            let cells = [0, 1].map(|axis| splat.axes[axis].cells_under(block.0[axis].clone()));
            let tiles = cells.clone().map(|cells| cells.start / side..cells.end.div_ceil(side));
            let cut =
                |axis: usize, at: usize| (at * side).max(cells[axis].start)..((at + 1) * side).min(cells[axis].end);
            tiling.blocks.push(TiledBlock { first_tile: tiling.tiles.len(), tiles: tiles.clone() });
            tiling.tiles.extend(Block(tiles).points().map(|[x, y]| Block([cut(0, x), cut(1, y)])));
        }
        tiling
    }

    /// Returns the number of a tile's slots along an axis.
    pub(super) fn slots(&self) -> usize {
        2 * (self.side + self.splat.taps() - 2)
    }

    pub(super) fn stride(&self) -> usize {
        1 + self.slots().pow(2)
    }

    /// Returns the word of a cell's first tap, given the number of its tile.
    pub(super) fn first_slot(&self, tile: usize, [x, y]: [usize; 2]) -> usize {
        let along = |cell: usize| cell % 2 * (self.slots() / 2) + cell % self.side - cell % 2;
        tile * self.stride() + 1 + along(y) * self.slots() + along(x)
    }

    /// Returns the number of words of all the tiles.
    pub fn words(&self) -> usize {
        self.tiles.len() * self.stride()
    }

    pub fn cells(&self) -> usize {
        self.tiles.iter().map(Block::area).sum()
    }

    /// Yields the number of each tile's cells, and of the samples that each of them has taken.
    pub fn counts<'a>(&'a self, words: &'a [Cell]) -> impl Iterator<Item = (usize, u64)> + 'a {
        self.tiles.iter().map(Block::area).zip(words.iter().step_by(self.stride()).map(|first| first.taken))
    }
}

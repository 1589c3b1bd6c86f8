//! The kd-trees that divide vertices into cells, by their positions and by a direction.

use bytemuck::{Pod, Zeroable};
use evenlight_simd::{Int, Queue, Simd, field, permute_8, record, simd};
use fearless_simd::{f32x8, prelude::*, u32x8};
use glam::Vec3;

/// A key has a position and then a direction.
pub(super) const AXES: usize = 6;
/// There is a tree for each face of a cube that the direction can point at, first for matte vertices and then for
/// glossy ones.
pub(super) const ROOTS: usize = 12;
/// This marks a link to a cell, in place of one to a node.
pub(super) const LEAF: u32 = 1 << 31;
/// Keys descend this many at a time, so that their loads overlap.
const TOGETHER: usize = 64;

record! {
    /// What decides the cell of a vertex.
    pub(crate) struct Key, Keys {
        position: Vector,
        /// The middle of the directions that it takes its light from: its normal, or the axis of its glossy lobe.
        direction: Vector,
        /// This is 1 for the latter.
        is_glossy: Int,
    }
}

impl Key {
    pub(super) fn coordinates(&self) -> [f32; AXES] {
        bytemuck::cast([self.position, self.direction])
    }
}

/// Returns the middle of the directions of a root.
pub(super) fn facing(root: usize) -> Vec3 {
    Vec3::AXES[root % 6 / 2] * [1.0, -1.0][root % 2]
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    pub axis: u32,
    /// Keys above this go to the second child.
    pub split: f32,
    pub children: [u32; 2],
}

/// The trees as they grow, and as they are stored.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tree {
    pub roots: [u32; ROOTS],
    /// A node comes after its parent.
    pub nodes: Vec<Node>,
}

/// Where a link is kept.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Root(usize),
    Child(usize, usize),
}

impl Tree {
    /// Makes the tree whose cells are the roots, in order.
    pub fn new() -> Self {
        Self { roots: std::array::from_fn(|root| LEAF | root as u32), nodes: Vec::new() }
    }

    /// Returns whether every node and every cell has exactly one link to it, from a root or from an earlier node.
    pub fn is_sound(&self) -> bool {
        let mut links = Vec::from_iter(self.nodes.iter().flat_map(|node| node.children).chain(self.roots));
        links.sort_unstable();
        let (nodes, cells) = (0..self.nodes.len() as u32, 0..(self.nodes.len() + ROOTS) as u32);
        let leads_on = |(at, node): (u32, &Node)| node.axis < AXES as u32 && node.children.iter().all(|&it| it > at);
        nodes.clone().zip(&self.nodes).all(leads_on) && links.into_iter().eq(nodes.chain(cells.map(|it| LEAF | it)))
    }

    /// Splits the leaf at `place`. Its cell keeps the lower part, and `cell` is the upper. Returns their places.
    pub fn split(&mut self, place: Place, axis: usize, split: f32, cell: usize) -> [Place; 2] {
        let node = self.nodes.len();
        let link = match place {
            Place::Root(root) => &mut self.roots[root],
            Place::Child(parent, side) => &mut self.nodes[parent].children[side],
        };
        let children = [std::mem::replace(link, node as u32), LEAF | cell as u32];
        self.nodes.push(Node { axis: axis as u32, split, children });
        [0, 1].map(|side| Place::Child(node, side))
    }
}

/// Three levels of a tree, in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct WideNode {
    /// The seven splits as a heap. The lowest three bits of each are its axis.
    splits: [u32; 8],
    children: [u32; 8],
}

/// The child of a [`WideNode`] for each set of splits that a key is above.
const CHILD: [u8; 256] = {
    let (mut table, mut above) = ([0; 256], 0);
    while above < 256 {
        let mut at = 0;
        while at < 7 {
            at = 2 * at + 1 + (above >> at & 1);
        }
        table[above] = at as u8 - 7;
        above += 1;
    }
    table
};

/// The trees in the form that is quick to descend.
pub(crate) struct WideTree {
    /// The first nodes are the roots.
    nodes: Vec<WideNode>,
}

impl WideTree {
    pub(super) fn new(tree: &Tree) -> Self {
        let (mut tops, mut nodes) = (tree.roots.to_vec(), Vec::new());
        while let Some(&top) = tops.get(nodes.len()) {
            let (mut links, mut wide) = ([top; 15], WideNode::default());
            for at in 0..7 {
                let leaf = Node { axis: 0, split: 0.0, children: [links[at]; 2] };
                let node = tree.nodes.get(links[at] as usize).unwrap_or(&leaf);
                wide.splits[at] = node.split.to_bits() & !7 | node.axis;
                [links[2 * at + 1], links[2 * at + 2]] = node.children;
            }
            for (child, &link) in wide.children.iter_mut().zip(&links[7..]) {
                *child = if link >= LEAF { link } else { tops.len() as u32 };
                tops.extend((link < LEAF).then_some(link));
            }
            nodes.push(wide);
        }
        Self { nodes }
    }

    /// Finds the cell of each key. One that is not finite gets some cell too.
    #[simd]
    pub fn locate<S: Simd>(&self, simd: S, keys: &Queue<Key>, cells: &mut Queue<u32>) {
        cells.set_len(keys.len());
        for start in keys.groups(simd) {
            let (Keys { direction, is_glossy, .. }, zero) = (keys.load(simd, start), Int::splat(simd, 0));
            let size = direction.abs();
            let (is_x, is_y) = (size.x.ge(size.y.max(size.z)), size.y.ge(size.z));
            let sign = is_x.select(direction.x, is_y.select(direction.y, direction.z)).to_bits() >> 31;
            cells.store(start, is_x.select(zero, is_y.select(zero + 2, 4)) + sign + is_glossy * 6);
        }
        const { assert!(field!(Key.position) == 0 && field!(Key.direction) == 3) };
        let mut rows = [[0; 8]; TOGETHER];
        for (links, first) in cells.column_mut::<u32>(0).chunks_mut(TOGETHER).zip((0..).step_by(TOGETHER)) {
            for axis in 0..AXES {
                rows.iter_mut().zip(&keys.column(axis)[first..]).for_each(|(row, &word)| row[axis] = word);
            }
            let (mut open, mut count): ([u8; TOGETHER], _) = (std::array::from_fn(|at| at as u8), links.len());
            while count > 0 {
                for &at in &open[..count] {
                    let (at, node) = (usize::from(at) % TOGETHER, &self.nodes[links[usize::from(at)] as usize]);
                    let splits = u32x8::simd_from(simd, node.splits);
                    let key: f32x8<S> = permute_8(u32x8::simd_from(simd, rows[at]), splits).bitcast();
                    let above = key.simd_gt(splits.bitcast::<f32x8<S>>()).to_bitmask();
                    links[at] = node.children[usize::from(CHILD[above as usize % 256]) % 8];
                }
                // In the loop above, these stores to unknown places would hold up the loads.
                let were_open = open;
                for &at in &were_open[..std::mem::take(&mut count)] {
                    open[count % TOGETHER] = at;
                    count += usize::from(links[usize::from(at)] < LEAF);
                }
            }
            links.iter_mut().for_each(|link| *link &= !LEAF);
        }
    }
}

//! Joins small neighbouring items from the bottom up (Meister and Bittner 2018). The `bvh` crate spends most of its
//! time on the lowest levels, and this leaves it a fraction of the items.

use glam::Vec3;
use rayon::prelude::*;

use super::binary::{BinaryNode, Item};
use crate::geometry::{Bounds, NONE};

/// One thread clusters this many items, which lie together on the Morton curve.
const RUN: usize = 1 << 10;
const ROUNDS: usize = 5;
/// A cluster looks for a partner this far along the curve.
const RADIUS: usize = 8;
/// Two clusters stay apart if their box would have this many times the area of their own two. Joining scattered ones
/// too would halve the crate's time on them, but adds 2 to 6% to the cost of the tree.
const LOOSEST: f32 = 1.5;

/// A finished subtree.
#[derive(Clone, Copy)]
pub(super) struct Cluster {
    pub bounds: Bounds,
    pub root: u32,
    /// A node that no cluster uses.
    pub spare: u32,
}

/// `nodes` has two places for each item, and `all` bounds the items.
pub(super) fn cluster(items: &[Item], all: Bounds, nodes: &mut [BinaryNode]) -> Vec<Cluster> {
    let scale = ((1 << 21) - 1) as f32 / all.size().max_element();
    let key = |(at, item): (usize, &Item)| (morton((item.bounds.center() - all.min) * scale), at as u32);
    let mut order: Vec<(u64, u32)> = items.par_iter().enumerate().with_min_len(RUN).map(key).collect();
    order.par_sort_unstable();
    let runs = order.par_chunks(RUN).zip(nodes.par_chunks_mut(2 * RUN)).enumerate();
    let runs = runs.flat_map_iter(|(run, (order, nodes))| {
        for (node, &(_, at)) in nodes.iter_mut().zip(order) {
            let Item { bounds, link } = items[at as usize];
            *node = BinaryNode { bounds, children: [link.0; 2], parent: NONE, height: 0 };
        }
        cluster_run(nodes, (2 * RUN * run) as u32)
    });
    runs.collect()
}

/// The first half of `nodes` holds leaves. `first` is the index of the first node in the whole tree.
fn cluster_run(nodes: &mut [BinaryNode], first: u32) -> Vec<Cluster> {
    let mut used = nodes.len() / 2;
    let mut roots: Vec<usize> = (0..used).collect();
    for _ in 0..ROUNDS {
        let (partners, mut kept) = (partners(roots.iter().map(|&root| nodes[root].bounds)), 0);
        for (at, &partner) in partners.iter().enumerate() {
            let (left, right) = (nodes[roots[at]], nodes[roots[partner]]);
            let is_mutual = partner != at && partners[partner] == at;
            if is_mutual && partner < at {
                continue;
            }
            if is_mutual {
                let (children, height) = ([roots[at], roots[partner]], left.height.max(right.height) + 1);
                children.into_iter().for_each(|child| nodes[child].parent = first + used as u32);
                let children = children.map(|child| first + child as u32);
                nodes[used] = BinaryNode { bounds: left.bounds.union(right.bounds), children, parent: NONE, height };
                (roots[at], used) = (used, used + 1);
            }
            (roots[kept], kept) = (roots[at], kept + 1);
        }
        if kept == roots.len() {
            break;
        }
        roots.truncate(kept);
    }
    let finish = |(root, spare): (usize, u32)| Cluster { bounds: nodes[root].bounds, root: first + root as u32, spare };
    roots.into_iter().zip(first + used as u32..).map(finish).collect()
}

/// Returns, for each box, the one nearby with which it makes the least area. That is itself if none will do.
fn partners(boxes: impl ExactSizeIterator<Item = Bounds>) -> Vec<usize> {
    // The boxes lie by column, so that the loops below are vectorised.
    let count = boxes.len();
    let [mut low_x, mut low_y, mut low_z, mut high_x, mut high_y, mut high_z, mut allowed] = [[0.0; RUN]; 7];
    for (at, bounds) in boxes.enumerate() {
        [low_x[at], low_y[at], low_z[at]] = bounds.min.to_array();
        [high_x[at], high_y[at], high_z[at]] = bounds.max.to_array();
        allowed[at] = bounds.half_area() * LOOSEST;
    }
    // A key is an area, whose lowest bits give way to the XOR of the two places. Equal boxes then pair off evenly.
    let place_bits = RUN as i32 - 1;
    let refusal = i32::MAX & !place_bits;
    let (mut best, mut keys) = ([refusal; RUN], [0; RUN]);
    for step in 1..count.min(RADIUS + 1) {
        let keys = &mut keys[..count.min(RUN) - step];
        for (at, key) in keys.iter_mut().enumerate() {
            let span = |low: &[f32; RUN], high: &[f32; RUN]| {
                let (lows, highs) = ((low[at], low[at + step]), (high[at], high[at + step]));
                (if highs.0 > highs.1 { highs.0 } else { highs.1 }) - if lows.0 < lows.1 { lows.0 } else { lows.1 }
            };
            let (x, y, z) = (span(&low_x, &high_x), span(&low_y, &high_y), span(&low_z, &high_z));
            let area = x * (y + z) + y * z;
            let bits = area.to_bits() as i32 & !place_bits | (at as i32 ^ (at + step) as i32);
            *key = if area > allowed[at] + allowed[at + step] { refusal } else { bits };
        }
        for start in [0, step] {
            best[start..].iter_mut().zip(&*keys).for_each(|(best, &key)| *best = key.min(*best));
        }
    }
    best[..count].iter().enumerate().map(|(at, key)| at ^ (key & place_bits) as usize).collect()
}

/// Interleaves 21 bits of each coordinate.
fn morton(point: Vec3) -> u64 {
    const STEPS: [(u32, u64); 5] = [
        (32, 0x001f_0000_0000_ffff),
        (16, 0x001f_0000_ff00_00ff),
        (8, 0x100f_00f0_0f00_f00f),
        (4, 0x10c3_0c30_c30c_30c3),
        (2, 0x1249_2492_4924_9249),
    ];
    let spread = |x: f32| STEPS.iter().fold(u64::from(x as u32), |bits, &(shift, mask)| (bits | bits << shift) & mask);
    spread(point.x) | spread(point.y) << 1 | spread(point.z) << 2
}

//! Path guiding: what training paths have learned about a scene's light, frozen for the paths of the image.
//!
//! kd-trees divide the vertices into cells. Each cell knows where its light comes from, which lights it sees, and what
//! a light sample and a further bounce are worth there. All of that only sets probabilities, none of them to 0, so any
//! guide is unbiased.

mod fit;
mod learner;
mod lobes;
mod records;
mod stored;
#[cfg(test)]
pub(crate) mod tests;
mod trainer;
mod tree;

use std::sync::OnceLock;

use evenlight_simd::{Table, record};

use self::tree::{Tree, WideTree};
pub(crate) use self::{
    lobes::Mixtures,
    records::{Glimpse, Harvest, Journal, PdfRatio, PdfRatios, Visit},
    trainer::Trainer,
    tree::{Key, Keys},
};

/// The most clusters of lights that a cell tells apart. They are the children of the light BVH's root.
pub(crate) const CLUSTERS: usize = 8;
/// No technique is given more than this share, so the one that it stands in for still finds what it has missed.
const MOST_SHARE: f32 = 0.9;
/// The bounds on the factor by which a cell changes the importance of a cluster.
const LIGHT_FACTORS: [f32; 2] = [0.03, 30.0];
const MOST_CELLS: usize = 1 << 16;

record! {
    /// How paths go on in a cell.
    pub(crate) struct Policy, Policies {
        /// The probability of sampling the cell's lobes in place of the BSDF.
        share: Float,
        /// A vertex's importance times these gives its probabilities of a light sample, and of a further bounce.
        light_rate: Float,
        bounce_rate: Float,
        /// The mean radiance that leaves, over the albedo.
        brightness: Float,
        /// The share at the first vertex of a path.
        first_share: Float,
    }
}

/// Each table has a row for each cell.
pub(crate) struct Guide {
    tree: Tree,
    pub wide_tree: WideTree,
    pub policies: Table<Policy>,
    pub mixtures: Mixtures,
    /// The factor on the importance of each cluster of lights.
    pub light_factors: Vec<[f32; CLUSTERS]>,
    /// This exists if the scene has an environment.
    pub sky: Option<Sky>,
    /// Its hash, once that has been asked for.
    name: OnceLock<String>,
}

/// Where each cell sees the environment.
pub(crate) struct Sky {
    /// The probability of sampling the lobes in place of the environment's map.
    pub shares: Table<f32>,
    pub mixtures: Mixtures,
}

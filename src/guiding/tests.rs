//! The parts of a guide, each alone. `tests/render/guiding.rs` has whole renders.

use evenlight_simd::{Queue, Record, with_baseline};
use glam::Vec3;

use super::{
    fit::{Arrival, Fit},
    lobes::{LOBES, Lobes, Mixture},
    tree::{AXES, LEAF, Place, ROOTS},
    *,
};
use crate::{
    testing::{Random, SIGNIFICANCE, extreme_samples, fit},
    warp::Sample4,
};

/// Makes the mixture of one cell, whose lobes point anywhere and are up to this sharp.
pub(crate) fn arbitrary_mixtures(seed: u64, sharpest: f32) -> Mixtures {
    let (mut random, mut lobes): (_, Lobes) = (Random(seed), bytemuck::Zeroable::zeroed());
    for lobe in 0..LOBES {
        lobes.set_axis(lobe, random.point());
        (lobes.nearness[lobe], lobes.sharpness[lobe]) =
            (random.unit() - 0.2, 0.1 * (10.0 * sharpest).powf(random.unit()));
    }
    lobes.set_weights([(); LOBES].map(|()| random.unit()));
    Mixtures(vec![Mixture::new(lobes)])
}

fn pdf(mixtures: &Mixtures, position: Vec3, wi: Vec3) -> f32 {
    with_baseline!(simd => mixtures.pdf(simd, 0u32.splat(simd), &position.splat(simd), &wi.splat(simd)).first())
}

fn sample(mixtures: &Mixtures, position: Vec3, u: Sample4) -> Vec3 {
    with_baseline!(simd => Vec3::first(mixtures.sample(simd, 0u32.splat(simd), &position.splat(simd), &u.splat(simd))))
}

#[test]
fn lobes_are_sampled_by_their_pdf_from_anywhere_in_the_cell() {
    for (seed, sharpest, position) in
        [(1, 0.1, Vec3::ZERO), (2, 30.0, Vec3::ZERO), (3, 30.0, Vec3::new(0.5, -1.0, 2.0))]
    {
        let mixtures = arbitrary_mixtures(seed, sharpest);
        let p_value = fit(Vec3::Z, |u| Some(sample(&mixtures, position, u)), |wi| pdf(&mixtures, position, wi));
        assert!(p_value > SIGNIFICANCE, "{seed}: {p_value}");
    }
}

#[test]
fn the_sharpest_lobe_is_sampled_by_its_pdf() {
    let mut lobes = arbitrary_mixtures(4, 1.0).0[0].lobes;
    (lobes.cdf, lobes.sharpness) = ([1.0; LOBES], [lobes::SHARPNESS[1]; LOBES]);
    let mixtures = Mixtures(vec![Mixture::new(lobes)]);
    let p_value = fit(lobes.axis(0), |u| Some(sample(&mixtures, Vec3::ZERO, u)), |wi| pdf(&mixtures, Vec3::ZERO, wi));
    assert!(p_value > SIGNIFICANCE, "{p_value}");
    assert!(extreme_samples().all(|u| sample(&mixtures, Vec3::ZERO, u).is_normalized()));
}

#[test]
fn a_fit_finds_a_window_and_how_far_it_is() {
    let (window, mut random, mut fit) = (Vec3::new(1.0, 2.0, 3.0), Random(5), Fit::new(Vec3::Z));
    let mut arrival = || {
        let position = random.point().with_z(0.0);
        Arrival { position, wi: (window + 0.1 * random.point() - position).normalize(), weight: 1.0 }
    };
    for _ in 0..6 {
        fit.forget(0.3);
        let arrivals = Vec::from_iter((0..2000).map(|_| arrival()));
        with_baseline!(simd => fit.learn(simd, &arrivals, Vec3::ZERO, 0.8));
    }
    // The window is 0.003 sr, but spreads over 0.2 sr as all the cell's points see it.
    let mixtures = Mixtures(vec![fit.mixture]);
    let solid_angle = (0..2000).map(|_| arrival()).map(|it| pdf(&mixtures, it.position, it.wi).recip() / 2000.0);
    assert!(solid_angle.sum::<f32>() < 0.02);
}

/// Makes a tree of this many random splits, some of whose branches are deep.
fn arbitrary_tree(splits: usize) -> Tree {
    let (mut random, mut tree, mut places) = (Random(6), Tree::new(), Vec::from_iter((0..ROOTS).map(Place::Root)));
    for cell in ROOTS..ROOTS + splits {
        let (old, axis) = ((random.unit().sqrt() * cell as f32) as usize, (random.unit() * AXES as f32) as usize);
        // These coordinates have no low bits for a wide node to lose.
        let [below, above] = tree.split(places[old], axis, (random.point().x * 256.0).round() / 256.0, cell);
        places[old] = below;
        places.push(above);
    }
    tree
}

#[test]
fn the_wide_tree_finds_the_cells_of_the_binary_one() {
    let (tree, mut random, mut keys, mut cells) = (arbitrary_tree(3000), Random(7), Queue::default(), Queue::default());
    let key = |at: u32| Key { position: random.point(), direction: random.point().normalize(), is_glossy: at % 2 };
    let mut all = Vec::from_iter((0..1001).map(key));
    all[1000].position = Vec3::NAN;
    keys.assign(&all);
    with_baseline!(simd => WideTree::new(&tree).locate(simd, &keys, &mut cells));
    for (at, key) in all.iter().enumerate() {
        let axis = key.direction.abs().max_position();
        let mut link = tree.roots[6 * key.is_glossy as usize + 2 * axis + usize::from(key.direction[axis] < 0.0)];
        while let Some(node) = tree.nodes.get(link as usize) {
            link = node.children[usize::from(key.coordinates()[node.axis as usize] > node.split)];
        }
        assert_eq!(cells.get(at), link & !LEAF, "{key:?}");
    }
}

#[test]
fn a_stored_guide_comes_back_whole_and_a_damaged_one_is_refused_or_harmless() {
    let (tree, cells) = (arbitrary_tree(5), ROOTS + 5);
    let mixtures = || Mixtures((0..cells as u64).map(|cell| arbitrary_mixtures(cell, 100.0).0[0]).collect());
    let guide = Guide {
        name: Default::default(),
        wide_tree: WideTree::new(&tree),
        tree,
        policies: vec![
            Policy { share: 0.5, light_rate: 1.0, bounce_rate: 2.0, brightness: 3.0, first_share: 0.2 };
            cells
        ]
        .into(),
        mixtures: mixtures(),
        light_factors: vec![[2.0; CLUSTERS]; cells],
        sky: Some(Sky { shares: vec![0.3; cells].into(), mixtures: mixtures() }),
    };
    let bytes = guide.to_bytes();
    assert_eq!(Guide::from_bytes(&bytes).unwrap().to_bytes(), bytes);
    assert!((0..bytes.len()).step_by(7).all(|length| Guide::from_bytes(&bytes[..length]).is_none()));
    for (at, word) in
        (0..bytes.len()).step_by(4).flat_map(|at| [0, 3, LEAF | 99, f32::NAN.to_bits()].map(|it| (at, it)))
    {
        let mut damaged = bytes.clone();
        damaged[at..at + 4].copy_from_slice(&word.to_le_bytes());
        let Some(guide) = Guide::from_bytes(&damaged) else { continue };
        assert!(guide.tree.is_sound() && guide.policies.iter().all(|it| it.share < 1.0), "{word:x} at {at}");
        assert!(pdf(&guide.mixtures, Vec3::ONE, Vec3::Z).is_finite(), "{word:x} at {at}");
    }
}

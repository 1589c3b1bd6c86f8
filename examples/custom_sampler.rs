//! Plugs in a sampler from outside the library, and sweeps it beside two built-in ones.
//!
//!     cargo run --release --example custom_sampler

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    path::Path,
};

use evenlight::{
    Sampler, Scene,
    samplers::{Address, Independent, Sobol},
    sweep::{Subject, Sweep},
};

/// A Kronecker sequence: point `i` is `shift + i × step`, modulo 1.
struct Kronecker;

/// The fractional parts of √2, √3, √5 and √7, in units of 2⁻³².
const STEPS: [u32; 4] = [0x6a09_e667, 0xbb67_ae85, 0x3c6e_f372, 0xa54f_f53a];

impl Sampler for Kronecker {
    fn sample(&self, Address { seed, pixel, index, slot, .. }: Address) -> [f32; 4] {
        STEPS.map(|step| {
            // A random shift of each dimension makes every point uniform, and so the image unbiased.
            let mut shift = DefaultHasher::new();
            (seed, pixel, slot, step).hash(&mut shift);
            // Each slot strides differently, or all of them would move together.
            let point = index.wrapping_mul(step).wrapping_mul(2 * slot + 1).wrapping_add(shift.finish() as u32);
            // 24 bits fit a float exactly, so that nothing rounds up to 1.
            (point >> 8) as f32 / (1 << 24) as f32
        })
    }

    fn name(&self) -> &str {
        "kronecker"
    }
}

fn main() -> evenlight::Result<()> {
    let scene = Scene::from_toml(include_str!("../scenes/cornell.toml"), Path::new("scenes"))?;
    let mut sweep = Sweep::default();
    sweep.runs = 4;
    let report = sweep.run(&[Subject::new("cornell", &scene)], &[&Independent, &Kronecker, &Sobol])?;
    let [_, page] = report.save("renders/custom_sampler")?;
    println!("{report}\n\nThe plots are in {}", page.display());
    Ok(())
}

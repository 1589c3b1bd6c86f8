//! Plugs in a sampler from outside the library, and measures its error beside that of two built-in ones.
//!
//!     cargo run --release --example custom_sampler

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    path::Path,
};

use evenlight::{
    Image, Sampler, Scene,
    samplers::{Address, Independent, Sobol},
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
    let mut settings = scene.settings();
    (settings.width, settings.height) = (128, 128);

    let mut converged = settings.clone();
    (converged.spp, converged.seed) = (2048, settings.seed + 1);
    let reference = evenlight::render(&scene, &Sobol, &converged)?;

    for sampler in [&Independent as &dyn Sampler, &Kronecker, &Sobol] {
        let image = evenlight::render(&scene, sampler, &settings)?;
        let path = format!("renders/custom_sampler-{}.png", sampler.name());
        image.save(&path)?;
        println!("{:12} relMSE {:.5}  {path}", sampler.name(), relative_mse(&image, &reference));
    }
    Ok(())
}

fn relative_mse(image: &Image, reference: &Image) -> f64 {
    let (values, expected) = (image.pixels().as_flattened(), reference.pixels().as_flattened());
    let errors = values.iter().zip(expected).map(|(a, b)| f64::from((a - b).powi(2) / (b * b + 0.01)));
    errors.sum::<f64>() / values.len() as f64
}

//! Prints each sampler's error and rate of convergence on three integrals.

use evenlight_samplers::{
    Request, Result, Sampler,
    integrate::{self, TestFunction},
    registry,
};

const COUNTS: [u64; 4] = [64, 256, 1024, 4096];
const REPLICATES: u32 = 100;

/// The RMSE at the largest count relative to the integral, and the fitted slope of its logarithm.
fn measure(sampler: &dyn Sampler, name: &str, dimensions: usize) -> Result<String> {
    let function = TestFunction::by_name(name).expect("the function is built in");
    let error = |&count: &u64| {
        let found = integrate::estimate(sampler, &Request::new(count, dimensions), REPLICATES, |x| function.value(x))?;
        Ok(found.variance.sqrt() / function.exact(dimensions))
    };
    let errors = COUNTS.iter().map(error).collect::<Result<Vec<f64>>>()?;
    let middle = COUNTS.iter().map(|&count| (count as f64).ln()).sum::<f64>() / COUNTS.len() as f64;
    let steps = COUNTS.map(|count| (count as f64).ln() - middle);
    let rise: f64 = steps.iter().zip(&errors).map(|(step, error)| step * error.ln()).sum();
    Ok(format!("{:.0e}, {:.2}", errors[3], rise / steps.iter().map(|step| step * step).sum::<f64>()))
}

fn main() -> Result<()> {
    for entry in registry() {
        let sampler = entry.create();
        let (disc, smooth) = (measure(&*sampler, "disc", 2)?, measure(&*sampler, "exp", 2)?);
        println!("| {} | {disc} | {smooth} | {} |", entry.name(), measure(&*sampler, "product", 8)?);
    }
    Ok(())
}

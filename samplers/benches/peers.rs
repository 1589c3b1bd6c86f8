//! Times point sets against `sobol_burley` and SciPy, on one thread: `cargo bench -p evenlight-samplers --bench peers`.
//!
//! `PYTHON` is the command of an interpreter that has SciPy, by default `python3`. Every time includes setting up the
//! scramble and allocating the table.

use std::{env, hint::black_box, process::Command, time::Instant};

use evenlight_samplers::{Halton, Points, Request, Sampler, Scramble, Sobol};

/// The most that `sobol_burley` has.
const COUNT: usize = 1 << 16;
const REPEATS: u32 = 5;

fn nanoseconds<T>(dimensions: usize, generate: impl Fn(u32) -> T) -> f64 {
    let time = |seed| {
        let start = Instant::now();
        black_box(generate(black_box(seed)));
        start.elapsed().as_secs_f64()
    };
    (0..REPEATS).map(time).fold(f64::INFINITY, f64::min) * 1e9 / (COUNT * dimensions) as f64
}

fn ours(sampler: &dyn Sampler, scramble: Scramble, dimensions: usize) -> f64 {
    let request = Request::new(COUNT as u64, dimensions).with_scramble(scramble);
    nanoseconds(dimensions, |seed| Points::generate(sampler, &request.with_seed(seed.into())).unwrap())
}

/// Through its fastest call, which gives four values in single precision.
fn burley(dimensions: usize) -> f64 {
    nanoseconds(dimensions, |seed| {
        let mut table = vec![[0.0; 4]; COUNT * dimensions / 4];
        for (index, row) in (0..).zip(table.chunks_exact_mut(dimensions / 4)) {
            (0..).zip(row).for_each(|(set, values)| *values = sobol_burley::sample_4d(index, set, seed));
        }
        table
    })
}

fn scipy(engine: &str, dimensions: usize) -> f64 {
    let python = env::var("PYTHON").unwrap_or_else(|_| "python3".into());
    let mut words = python.split_whitespace();
    let output = Command::new(words.next().expect("PYTHON names a command"))
        .args(words)
        .args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scipy_times.py"), engine])
        .args([COUNT, dimensions, REPEATS as usize].map(|number| number.to_string()))
        .output()
        .expect("PYTHON names a command");
    assert!(output.status.success(), "set PYTHON to one with SciPy: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().parse().expect("the script prints a number")
}

fn main() {
    println!("Nanoseconds a value, for {COUNT} points");
    for dimensions in [4, 32] {
        let scipy_halton = scipy("Halton", dimensions);
        let cases: [(&dyn Sampler, _, _, _); 5] = [
            (&Sobol, Scramble::Owen, "sobol_burley", burley(dimensions)),
            (&Sobol, Scramble::Linear, "SciPy", scipy("Sobol", dimensions)),
            // SciPy's scramble of Halton is `permute`.
            (&Halton, Scramble::Permute, "SciPy", scipy_halton),
            (&Halton, Scramble::Digital, "SciPy", scipy_halton),
            (&Halton, Scramble::Owen, "SciPy", scipy_halton),
        ];
        for (sampler, scramble, peer, theirs) in cases {
            let (name, time) = (sampler.name(), ours(sampler, scramble, dimensions));
            println!(
                "d = {dimensions:2}  {name:6} {scramble:7} {time:6.2}  {peer:12} {theirs:6.2}  {:5.1}×",
                theirs / time
            );
        }
    }
}

//! Times `fill` for every sampler and instruction set: `cargo bench -p evenlight-samplers`.

use std::{hint::black_box, time::Instant};

use evenlight_samplers::{Batch, SLOT_DIMENSIONS, Sampler, SimdLevel, registry};

const ROWS: usize = 1024;
const SLOTS: u32 = 8;
const REPEATS: u64 = 300;

/// The least time for a value, over batches that span the leading slots.
fn nanoseconds(sampler: &dyn Sampler, count: u32, level: SimdLevel) -> f64 {
    let (pixels, indices): (Vec<u32>, Vec<u32>) = (0..ROWS as u32).map(|row| (row / count, row % count)).unzip();
    let mut columns = [[0.0; ROWS]; SLOT_DIMENSIONS];
    let time = |seed| {
        let start = Instant::now();
        for slot in 0..SLOTS {
            let mut batch = Batch::new(seed, count, slot, &pixels, &indices);
            batch.simd = level;
            sampler.fill(&batch, black_box(&mut columns).each_mut().map(|column| Some(&mut column[..])));
        }
        start.elapsed().as_secs_f64()
    };
    (0..REPEATS).map(time).fold(f64::INFINITY, f64::min) * 1e9 / f64::from(SLOTS) / (ROWS * SLOT_DIMENSIONS) as f64
}

fn main() {
    for count in [256, 600] {
        println!("Nanoseconds a value, at a count of {count}");
        for entry in registry() {
            let sampler = entry.create();
            print!("{:12}", entry.name());
            for &level in SimdLevel::available() {
                print!("  {level} {:5.2}", nanoseconds(&*sampler, count, level));
            }
            println!();
        }
    }
}

//! Images with error bars, and the test of whether two of them differ by more than their noise.

use evenlight::{Sampler, Scene, Settings};

use crate::support::{project_path, values};

/// Independent renders in an estimate.
const RUNS: u64 = 16;
/// Pixels along a side of a block. Pooling steadies the variance of pixels that rarely find their light.
const BLOCK: usize = 4;
/// What two correct renderers may differ by overall, through tabulation and ray offsets. A block gets twice this.
const MODEL_TOLERANCE: f64 = 0.005;
/// Standard errors that noise may account for.
const DEVIATIONS: f64 = 4.0;
/// The share of blocks that may be further off, since path tracing's errors have heavy tails.
const MOST_OUTLIERS: f64 = 0.01;
/// The most noise in the overall level at which agreement still means something.
const MOST_NOISE: f64 = 0.005;

/// The mean of each pixel's channels, and the variance of that mean.
pub struct Estimate {
    pub size: (u32, u32),
    pub mean: Vec<f64>,
    pub variance: Vec<f64>,
}

impl Estimate {
    pub fn render(scene: &Scene, sampler: &dyn Sampler, settings: &Settings) -> Self {
        let run = |index| {
            let mut settings = settings.clone();
            settings.seed = settings.seed * RUNS + index;
            values(&evenlight::render(scene, sampler, &settings).unwrap()).collect::<Vec<_>>()
        };
        let runs: Vec<_> = (0..RUNS).map(run).collect();
        let count = RUNS as f64;
        let statistics = (0..runs[0].len()).map(|index| {
            let mean = runs.iter().map(|run| run[index]).sum::<f64>() / count;
            (mean, runs.iter().map(|run| (run[index] - mean).powi(2)).sum::<f64>() / (count * (count - 1.0)))
        });
        let (mean, variance) = statistics.unzip();
        Self { size: (settings.width, settings.height), mean, variance }
    }

    /// Mitsuba's image of a scene.
    pub fn reference(name: &str) -> Self {
        let path = project_path(&format!("tests/references/{name}.exr"));
        let layer = exr::prelude::read_first_flat_layer_from_file(path).unwrap().layer_data;
        let interleaved = |names: [&str; 3]| {
            let channels = names.map(|name| layer.channel_data.list.iter().find(|found| found.name == *name).unwrap());
            let pixel = move |index| channels.map(|channel| channel.sample_data.value_by_flat_index(index).to_f32());
            (0..layer.size.area()).flat_map(pixel).map(f64::from)
        };
        Self {
            size: (layer.size.width() as u32, layer.size.height() as u32),
            mean: interleaved(["R", "G", "B"]).collect(),
            variance: interleaved(["stderr.R", "stderr.G", "stderr.B"]).map(|error| error * error).collect(),
        }
    }

    /// The mean and its variance for each channel of each block.
    fn blocks(&self) -> Vec<(f64, f64)> {
        let (width, area) = (self.size.0 as usize, (BLOCK * BLOCK) as f64);
        let mut blocks = vec![(0.0, 0.0); self.mean.len() / (BLOCK * BLOCK)];
        for (index, (mean, variance)) in self.mean.iter().zip(&self.variance).enumerate() {
            let (x, y) = (index / 3 % width, index / 3 / width);
            let block = &mut blocks[3 * (y / BLOCK * (width / BLOCK) + x / BLOCK) + index % 3];
            *block = (block.0 + mean / area, block.1 + variance / (area * area));
        }
        blocks
    }

    /// How this differs from `reference`, block by block or in overall level, if by more than noise.
    pub fn difference(&self, reference: &Self) -> Option<String> {
        assert_eq!(self.size, reference.size);
        assert!(self.mean.iter().all(|value| value.is_finite()), "the image is not finite");
        let blocks = self.blocks();
        let (mut outliers, mut level, mut excess, mut excess_variance) = (0, 0.0, 0.0, 0.0);
        for (&(ours, our_variance), (expected, its_variance)) in blocks.iter().zip(reference.blocks()) {
            let variance = our_variance + its_variance;
            let allowed = DEVIATIONS * variance.sqrt() + 2.0 * MODEL_TOLERANCE * expected + 1e-4;
            outliers += u32::from((ours - expected).abs() > allowed);
            // The weight keeps visible lamps from deciding the level.
            let weight = 1.0 / (expected + 0.05);
            level += weight * expected;
            excess += weight * (ours - expected);
            excess_variance += weight * weight * variance;
        }
        let (bias, noise) = (excess / level, excess_variance.sqrt() / level);
        assert!(noise <= MOST_NOISE, "too noisy to compare: the level is uncertain by {noise}");
        let differs = f64::from(outliers) > MOST_OUTLIERS * blocks.len() as f64
            || bias.abs() > MODEL_TOLERANCE + DEVIATIONS * noise;
        differs
            .then(|| format!("{outliers} of {} blocks are off, and the level by {bias:+.4} ± {noise:.4}", blocks.len()))
    }
}

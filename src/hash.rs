//! Random numbers for the decisions whose count no sampler can know ahead, such as null collisions.

use evenlight_simd::{Float, Int, Simd, Vector};

use crate::warp;

/// Mixes the bits of a word. The factors are from Wellons's hash prospector.
#[inline(always)]
pub(crate) fn mix<S: Simd>(word: Int<S>) -> Int<S> {
    let word = (word ^ (word >> 16)) * 0x21f0_aaad;
    let word = (word ^ (word >> 15)) * 0x735a_2d97;
    word ^ (word >> 15)
}

/// A stream of numbers in each lane.
pub(crate) struct Stream<S: Simd>(pub Int<S>);

impl<S: Simd> Stream<S> {
    /// Starts a stream that depends only on a ray and on `seed`, as in pbrt.
    #[inline(always)]
    pub fn of_ray(origin: Vector<S>, direction: Vector<S>, mut seed: Int<S>) -> Self {
        for (place, rate) in [(origin.x, direction.x), (origin.y, direction.y), (origin.z, direction.z)] {
            seed = mix(seed ^ place.to_bits()) + rate.to_bits();
        }
        Self(mix(seed))
    }

    #[inline(always)]
    pub fn uniform(&mut self) -> Float<S> {
        self.0 = self.0 + 0x9e37_79b9;
        (mix(self.0) >> 8).to_float() * (1.0 / (1 << 24) as f32)
    }

    #[inline(always)]
    pub fn exponential(&mut self) -> Float<S> {
        warp::exponential(self.uniform())
    }
}

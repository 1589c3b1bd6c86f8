//! The light that each path of a batch has gathered.

use evenlight_simd::{BATCH, Queue, field, record};
use glam::Vec3;

use super::{
    batch::{Batch, Run},
    steer::PixelWeights,
};

record! {
    pub(super) struct Contribution, Contributions {
        /// The path's place in the batch.
        path_id: Int,
        value: Vector,
    }
}

pub(super) struct Radiance {
    /// A stage appends to this, and then calls [`settle`](Self::settle).
    pub pending: Queue<Contribution>,
    /// Each path's radiance. The fourth value pads it to a register.
    totals: Box<[[f32; 4]; BATCH]>,
    /// The two numbers that placed each path on the film. They are kept only for splatting.
    pub u: Box<[[f32; BATCH]; 2]>,
    pub pixel_weights: Box<PixelWeights>,
    /// What [`Controls::note`](super::Controls::note) leaves for the rays from the first vertices.
    pub notes: Box<PixelWeights>,
}

/// Consecutive samples of one pixel or cell, once they are traced.
pub(crate) struct Traced<'a> {
    /// The pixel's place in the list.
    pub owner: usize,
    pub first_index: u32,
    /// Red, green, blue and padding.
    pub radiance: &'a [[f32; 4]],
    pub u: [&'a [f32]; 2],
}

impl Default for Radiance {
    fn default() -> Self {
        Self {
            pending: Queue::default(),
            totals: Box::new([[0.0; 4]; BATCH]),
            u: Box::new([[0.0; BATCH]; 2]),
            pixel_weights: Box::new([[0.0; BATCH]; 3]),
            notes: Box::new([[0.0; BATCH]; 3]),
        }
    }
}

impl Radiance {
    /// Starts every path at this grey.
    pub fn reset(&mut self, grey: f32) {
        self.totals.fill([grey, grey, grey, 0.0]);
    }

    /// Returns what a path has gathered, and starts it again at 0.
    pub fn take(&mut self, path: usize) -> Vec3 {
        Vec3::from_slice(&std::mem::take(&mut self.totals[path]))
    }

    #[inline(always)]
    pub fn settle(&mut self) {
        let path_ids: &[u32] = self.pending.column(field!(Contribution.path_id));
        let [red, green, blue] =
            [0, 1, 2].map(|channel| self.pending.column::<f32>(field!(Contribution.value) + channel));
        for (((&path_id, red), green), blue) in path_ids.iter().zip(red).zip(green).zip(blue) {
            let total = &mut self.totals[path_id as usize % BATCH];
            *total = [total[0] + red, total[1] + green, total[2] + blue, total[3] + 0.0];
        }
        self.pending.clear();
    }

    /// The batch's pixels start at `first_owner` in the caller's list.
    pub fn hand_over(&self, batch: &Batch, first_owner: usize, sink: &mut dyn FnMut(Traced)) {
        for Run { owner, first_index, path_ids } in batch.runs() {
            let u = self.u.each_ref().map(|u| &u[path_ids.clone()]);
            sink(Traced { owner: first_owner + owner, first_index, radiance: &self.totals[path_ids], u });
        }
    }
}

//! Which of the sampler's slots serves which decision. The order of calls never decides that.

use evenlight_samplers::{Batch, SLOT_DIMENSIONS};
use evenlight_scene::Settings;
use evenlight_simd::{Queue, field};

use super::{Integrator, array::Dealer, group::Group, wavefront::Vertex};
use crate::warp::Sample4;

/// The layout has the camera's slot, then a light slot and a BSDF slot for each vertex. The first vertex's further
/// light samples, and then its further BSDF samples, follow its own two. If a medium scatters, each
/// vertex has one more slot before its own, for the flight that leads to it.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    further_lights: u32,
    further_bsdfs: u32,
    /// This is 1 if there are slots for media.
    media: u32,
}

impl Slots {
    pub const CAMERA: u32 = 0;

    pub fn new(settings: &Settings, has_media: bool) -> Self {
        Self {
            further_lights: settings.light_samples - 1,
            further_bsdfs: settings.bsdf_samples - 1,
            media: has_media.into(),
        }
    }

    /// Returns the slot for the vertex at the end of segment number `depth`, which counts from 1.
    pub fn light(&self, depth: u32, sample: u32) -> u32 {
        match (depth, sample) {
            (1, 0) => 1 + self.media,
            (1, _) => 2 + self.media + sample,
            _ => depth
                .wrapping_mul(2 + self.media)
                .wrapping_sub(1)
                .wrapping_add(self.further_lights + self.further_bsdfs),
        }
    }

    pub fn bsdf(&self, depth: u32, sample: u32) -> u32 {
        if sample == 0 { self.light(depth, 0).wrapping_add(1) } else { 2 + self.media + self.further_lights + sample }
    }

    pub fn medium(&self, depth: u32) -> u32 {
        self.light(depth, 0).wrapping_sub(1)
    }
}

impl Integrator<'_> {
    /// Fills the `wanted` dimensions of `samples`. The others keep stale values.
    pub(super) fn fill(
        &self,
        slot: u32,
        pixels: &[u32],
        indices: &[u32],
        wanted: [bool; 4],
        samples: &mut Queue<Sample4>,
    ) {
        let mut batch = Batch::new(self.seed, self.count, slot, pixels, indices);
        batch.simd = self.settings.simd;
        self.sampler.fill(&batch, wanted_columns(samples, pixels.len(), wanted));
    }

    /// Does the same for vertices, which take their numbers by rank if they are sorted.
    pub(super) fn fill_for(&self, slot: u32, group: &Group, wanted: [bool; 4], samples: &mut Queue<Sample4>) {
        let pixels = group.vertices.column(field!(Vertex.pixel));
        let Some(Dealer { rule, seed, length }) = self.dealer.filter(|_| !group.ranks.is_empty()) else {
            return self.fill(slot, pixels, group.vertices.column(field!(Vertex.index)), wanted, samples);
        };
        let mut batch = Batch::new(seed, length, slot, pixels, &group.ranks);
        batch.simd = self.settings.simd;
        rule.fill(&batch, 0, wanted_columns(samples, pixels.len(), wanted));
    }
}

fn wanted_columns(
    samples: &mut Queue<Sample4>,
    rows: usize,
    wanted: [bool; 4],
) -> [Option<&mut [f32]>; SLOT_DIMENSIONS] {
    samples.set_len(rows);
    let mut wanted = wanted.into_iter();
    samples.columns_mut().map(|column| wanted.next()?.then_some(column))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_decision_has_a_slot_of_its_own() {
        for (light_samples, bsdf_samples, media) in [(1, 1, 0), (3, 1, 0), (1, 4, 0), (2, 5, 0), (1, 1, 1), (3, 2, 1)] {
            let slots = Slots { further_lights: light_samples - 1, further_bsdfs: bsdf_samples - 1, media };
            let mut used = vec![Slots::CAMERA];
            used.extend((0..light_samples).map(|sample| slots.light(1, sample)));
            used.extend((0..bsdf_samples).map(|sample| slots.bsdf(1, sample)));
            used.extend((2..6).flat_map(|depth| [slots.light(depth, 0), slots.bsdf(depth, 0)]));
            used.extend((1..6).filter(|_| media == 1).map(|depth| slots.medium(depth)));
            used.sort_unstable();
            assert_eq!(used, (0..used.len() as u32).collect::<Vec<_>>());
        }
    }
}

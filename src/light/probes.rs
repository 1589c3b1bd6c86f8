//! Finds lamps that coincide with another surface. Light sampling counts such a lamp in full, but a ray that is traced
//! to it stops at the other surface, so the strategies disagree.

use evenlight_scene::description::{Geometry as Form, Shape};
use evenlight_simd::BATCH;

use crate::geometry::{Geometry, NONE, Patch, Probe, Traversal};

/// About this many rays are aimed at each lamp, and fewer where all would take more than the second number.
const RAYS_PER_LAMP: usize = 32;
const RAYS: usize = 1 << 18;

/// A short ray that ends on a lamp.
struct LampProbe {
    probe: Probe,
    light: u32,
    shape: usize,
    /// Whether the lamp is a flat sheet. The underside of a solid may rest on a floor without harm.
    is_sheet: bool,
}

pub(crate) struct Probes {
    all: Vec<LampProbe>,
    per_lamp: usize,
    /// The first light of each lamp, and its shape.
    firsts: Vec<(u32, usize)>,
}

impl Probes {
    pub fn new(shapes: &[Shape]) -> Self {
        let lamps = shapes.iter().filter(|shape| shape.emits()).count();
        Self { all: Vec::new(), per_lamp: (RAYS / lamps.max(1)).clamp(1, RAYS_PER_LAMP), firsts: Vec::new() }
    }

    /// Aims at a patch of the shape with this `index`, which has become a `light`.
    pub fn add(&mut self, (index, shape): (usize, &Shape), patch: Patch, light: u32) {
        if light == NONE {
            return;
        }
        if self.firsts.last().is_none_or(|last| last.1 != index) {
            self.firsts.push((light, index));
        }
        let patches = shape.geometry.as_mesh().map_or(1, |mesh| mesh.triangles.len());
        let number = (light - self.firsts[self.firsts.len() - 1].0) as usize >> u8::from(shape.two_sided_emission);
        if !number.is_multiple_of(patches.div_ceil(self.per_lamp)) {
            return;
        }
        let is_sheet = matches!(shape.geometry, Form::Quad | Form::Disk | Form::Mesh(_)) && patches <= 2;
        for step in 1..=self.per_lamp.div_ceil(if shape.geometry == Form::Box { 6 } else { patches }) {
            self.all.push(LampProbe {
                probe: patch.probe(step + number, shape.flipped),
                light,
                shape: index,
                is_sheet,
            });
        }
    }

    /// Returns each lamp that another surface coincides with, and that surface's shape if it is a lamp too.
    pub fn overlaps(&self, geometry: &Geometry) -> Vec<(usize, Option<usize>)> {
        let (mut found, mut traversal) = (Vec::new(), Traversal::default());
        for probes in self.all.chunks(BATCH) {
            let hits = geometry.trace_each(&Vec::from_iter(probes.iter().map(|it| it.probe.ray)), &mut traversal);
            for (LampProbe { probe, light, shape, is_sheet }, (ray, surface)) in probes.iter().zip(hits) {
                let coincides = ray.hit != NONE && (ray.t_max - probe.distance).abs() <= probe.error;
                let facing = surface.normal.dot(probe.normal);
                if coincides && surface.light != *light && (facing > 0.999 || *is_sheet && facing < -0.999) {
                    let place = self.firsts.partition_point(|first| first.0 <= surface.light);
                    found.push((*shape, (surface.light != NONE).then(|| self.firsts[place - 1].1)));
                }
            }
        }
        for (shape, other) in &mut found {
            if let Some(other) = other {
                (*shape, *other) = ((*shape).min(*other), (*shape).max(*other));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

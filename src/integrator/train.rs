//! Traces training paths through the ordinary stages, and notes between them what happened at each vertex.

use std::ops::Range;

use evenlight_simd::{BATCH, Float, Int, Queue, Record, Simd, field, simd, with_simd};
use glam::Vec3;

use super::{
    Integrator, Wavefront,
    batch::Batch,
    group::{self, Group},
    radiance::Radiance,
    steer::Survey,
    wavefront::{Path, RayQueue},
};
use crate::{
    guiding::{Glimpse, Journal, PdfRatio, Visit},
    light::{GuidedSky, LightContext},
    warp::Sample4,
};

/// What the ordinary stages leave behind for training.
pub(super) struct Clues {
    /// For each path, the direction in which it has last found the environment.
    pub skies: [Option<Vec3>; BATCH],
    /// This lies beside the rays that leave the vertices.
    pub pdf_ratios: Queue<PdfRatio>,
}

/// The visits of a batch.
struct Log<'a> {
    visits: &'a mut Vec<Visit>,
    radiances: &'a mut [[Vec3; 2]],
    /// Where the visits of the current depth start, and the latest visit of each path.
    first_visit: usize,
    latest: [u32; BATCH],
}

impl Integrator<'_> {
    /// Traces the samples `indices` of each pixel with the guide, and returns their journal. They must fit in a batch.
    pub fn trace_visits<'a>(&self, wave: &'a mut Wavefront, pixels: &[u32], indices: Range<u32>) -> &'a Journal {
        let (Journal { mut visits, mut radiances }, paths) =
            (std::mem::take(&mut wave.journal), pixels.len() * indices.len());
        visits.clear();
        radiances.resize(paths, [Vec3::ZERO; 2]);
        let batch = Batch { pixels, indices, paths: 0..paths as u64 };
        let mut log = Log { visits: &mut visits, radiances: &mut radiances, first_visit: 0, latest: [0; BATCH] };
        wave.clues.get_or_insert_with(|| Box::new(Clues { skies: [None; BATCH], pdf_ratios: Queue::default() }));
        with_simd!(self.settings.simd, simd => self.trace_logged(simd, wave, &batch, &mut log));
        wave.journal = Journal { visits, radiances };
        &wave.journal
    }

    fn trace_logged<S: Simd>(&self, simd: S, wave: &mut Wavefront, batch: &Batch, log: &mut Log) {
        self.launch(simd, wave, batch);
        log.radiances.iter_mut().enumerate().for_each(|(path, it)| *it = [wave.radiance.take(path), Vec3::ZERO]);
        clues(&mut wave.clues).skies.fill(None);
        for depth in 1..self.max_depth() {
            if !group::has_vertices(&wave.groups) {
                break;
            }
            log.first_visit = log.visits.len();
            self.steer(simd, wave, depth, &mut |group, survey, samples| {
                log.note_vertices(simd, self, depth, (group, survey), samples);
            });
            self.sample_lights(simd, wave, depth, 0);
            log.note_light(simd, self.lights.sky(), (&mut wave.radiance, clues(&mut wave.clues)), 0);
            clues(&mut wave.clues).pdf_ratios.clear();
            self.sample_bsdfs(simd, wave, depth, 0);
            log.note_directions(&wave.paths, clues(&mut wave.clues));
            self.extend(simd, wave, depth + 1, depth + 1 < self.max_depth());
            log.note_light(simd, self.lights.sky(), (&mut wave.radiance, clues(&mut wave.clues)), 1);
        }
    }
}

fn clues(clues: &mut Option<Box<Clues>>) -> &mut Clues {
    clues.as_mut().expect("training keeps clues")
}

impl Log<'_> {
    #[simd]
    fn note_vertices<S: Simd>(
        &mut self,
        simd: S,
        integrator: &Integrator,
        depth: u32,
        (group, survey): (&Group, &Survey),
        samples: &mut Queue<Sample4>,
    ) {
        let (lobes, materials) = (group.class.kind.lobes(), &integrator.scene.materials);
        let chooses = !lobes.is_delta() && integrator.lights.has_clusters();
        if chooses {
            integrator.fill_for(integrator.slots.light(depth, 0), group, [false, false, true, false], samples);
        }
        for start in group.vertices.groups(simd) {
            let (vertex, live) = (group.vertices.load(simd, start), group.vertices.live(simd, start));
            let (mut cluster, mut boost) = (Int::splat(simd, 0), Float::splat(simd, 1.0));
            if chooses {
                let context =
                    group.light_context(lobes, materials, start, &vertex, group.up(materials, start, &vertex));
                (cluster, boost) = integrator.lights.cluster(&context, samples.load(simd, start).choice);
            }
            for lane in live.lanes() {
                let (path, steering) =
                    (vertex.path_id.as_slice()[lane] as usize % BATCH, group.steering.get(start + lane));
                let survivals = [steering.light_survival, steering.survival];
                self.latest[path] = self.visits.len() as u32;
                self.visits.push(Visit {
                    path,
                    cell: (!lobes.is_delta()).then_some(steering.cell),
                    key: survey.keys.get(start + lane),
                    importance: steering.importance,
                    survivals,
                    taken: survivals.map(|survival| steering.u < survival),
                    cluster: cluster.as_slice()[lane],
                    cluster_boost: boost.as_slice()[lane],
                    ..Visit::default()
                });
            }
        }
    }

    /// Takes the light that the paths have gathered since the last call.
    #[simd]
    fn note_light<S: Simd>(
        &mut self,
        simd: S,
        sky: Option<GuidedSky>,
        (radiance, clues): (&mut Radiance, &mut Clues),
        technique: usize,
    ) {
        for visit in &mut self.visits[self.first_visit..] {
            let path = visit.path;
            let weights = Vec3::from(radiance.pixel_weights.each_ref().map(|column| column[path]));
            let light = radiance.take(path);
            self.radiances[path][1] += light;
            visit.found[technique] = ((light * weights).length_squared() / 3.0).sqrt();
            if let (Some(sky), Some(cell), Some(wi)) = (sky, visit.cell, clues.skies[path].take()) {
                let context =
                    LightContext { position: visit.key.position, cell, ..LightContext::default() }.splat(simd);
                let pdfs = [sky.map_pdf(wi.splat(simd)).first(), sky.lobes(&context, wi.splat(simd))[1].first()];
                visit.glimpses[technique] =
                    Some(Glimpse { wi, lobes_part: pdfs[1] / (pdfs[0] + pdfs[1]).max(f32::MIN_POSITIVE) });
            }
        }
    }

    fn note_directions(&mut self, paths: &RayQueue<Path>, clues: &Clues) {
        for (at, &path) in paths.payloads.column::<u32>(field!(Path.path_id)).iter().enumerate() {
            let visit = &mut self.visits[self.latest[path as usize % BATCH] as usize];
            (visit.wi, visit.pdf_ratio) = (paths.rays.get(at).direction, clues.pdf_ratios.get(at));
        }
    }
}

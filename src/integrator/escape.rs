//! The light of the environment. Rays that leave the scene are queued first, so that lookups fill their lanes.

use evenlight_simd::{BATCH, Simd, lane_count, simd};

use super::{Integrator, Wavefront, control::of_bsdf_sample, mis::Mis, radiance::Contributions};

/// Empties the queue of escapes, and settles them together with the light that is pending. They come from the
/// vertices at `depth`. Without one they are shadow rays, which have been weighted already.
#[simd]
pub(super) fn collect<S: Simd>(simd: S, integrator: &Integrator, depth: Option<u32>, wave: &mut Wavefront) {
    let Wavefront { escapes, radiance, clues, .. } = wave;
    if let Some((environment, compensated)) = integrator.lights.environment().filter(|_| !escapes.is_empty()) {
        // Each group's texels load while the group before it is worked on.
        let with_pdf = depth.map(|_| compensated);
        let mut next = environment.locate(escapes.load(simd, 0).wi, with_pdf);
        for start in escapes.groups(simd) {
            let (at, escape, live) = (next, escapes.load(simd, start), escapes.live(simd, start));
            if start + lane_count::<S>() < escapes.len() {
                next = environment.locate(escapes.load(simd, start + lane_count::<S>()).wi, with_pdf);
            }
            let mut found = environment.radiance(&at, live);
            if let Some(depth) = depth {
                let pdfs = [environment.pdf(&at, compensated).mul_add(escape.light_pmf, escape.lobes_pdf), escape.pdf];
                let controls = integrator.controls_at(depth).map(|it| (it, &*radiance.notes));
                found = of_bsdf_sample(Mis::new(integrator.settings, depth), controls, escape.path_id, found, pdfs);
            }
            let value = escape.throughput * found;
            radiance.pending.push(live, Contributions { path_id: escape.path_id, value });
        }
    }
    if let Some(clues) = clues {
        (0..escapes.len())
            .map(|at| escapes.get(at))
            .for_each(|it| clues.skies[it.path_id as usize % BATCH] = Some(it.wi));
    }
    escapes.clear();
    radiance.settle();
}

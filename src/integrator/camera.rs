//! The first stage: a camera ray for each sample.

use evenlight_scene::Settings;
use evenlight_simd::{Int, Simd, Vector, simd};

use super::{
    Integrator, Wavefront,
    batch::Batch,
    slots::Slots,
    wavefront::{Path, Paths},
};
use crate::{
    filter::{self, Splat},
    warp::DELTA_PDF,
};

#[simd]
pub(super) fn generate<S: Simd>(simd: S, integrator: &Integrator, wave: &mut Wavefront, batch: &Batch) {
    let Wavefront { paths, samples, radiance, .. } = wave;
    radiance.reset(0.0);
    paths.rays.set_len(batch.len());
    paths.payloads.set_len(batch.len());
    let [pixels, indices] = paths.payloads.columns_mut::<u32, 2>();
    const { assert!(std::mem::offset_of!(Path, pixel) == 0 && std::mem::offset_of!(Path, index) == 4) };
    // A crop window's pixels take the samples that they have in the whole image.
    let [left, top, ..] = integrator.settings.window();
    for run in batch.runs() {
        pixels[run.path_ids.clone()].fill(batch.pixels[run.owner] + (top << 16 | left));
        for (step, index) in indices[run.path_ids].iter_mut().enumerate() {
            *index = run.first_index + step as u32;
        }
    }
    let (lens, &Settings { filter, width, height, .. }) = (integrator.camera.has_lens(), integrator.settings);
    integrator.fill(Slots::CAMERA, pixels, indices, [true, true, lens, lens], samples);

    for start in paths.rays.groups(simd) {
        let (path, u) = (paths.payloads.load(simd, start), samples.load(simd, start));
        let (x, y) = ((path.pixel & 0xffff).to_float(), (path.pixel >> 16).to_float());
        let on_film = if let Some(Splat { axes: [across, down] }) = &integrator.splat {
            u.u.store(&mut radiance.u[0], start);
            u.v.store(&mut radiance.u[1], start);
            [across.position(x - left as f32, u.u), down.position(y - top as f32, u.v)]
        } else {
            [filter::sample(filter, x, width, u.u), filter::sample(filter, y, height, u.v)]
        };
        paths.rays.store(start, integrator.camera.ray(on_film, [u.choice, u.roulette]));
        let (throughput, pdf) = (Vector::grey(u.u.constant(1.0)), u.u.constant(DELTA_PDF));
        paths.payloads.store(start, Paths { path_id: Int::lane_numbers(simd) + start as u32, throughput, pdf, ..path });
    }
}

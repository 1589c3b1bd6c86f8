//! A physically based CPU path tracer with pluggable samplers.
//!
//! Use it to render ground truth with error bars, to guard graphics code with image diffs that understand noise, and
//! to try a new sampler against the known ones. The `render` program does the same from a shell. It is behind the
//! default feature `cli`, so a test suite can ask for `default-features = false` and need not compile it.
//!
//! # Rendering a scene
//!
//! [`Scene::load`] reads TOML, Mitsuba 3 XML, pbrt-v4, glTF, OBJ, PLY and STL files. This scene is short enough to
//! write in place: a grey ball under a white sky. A convex diffuse object there has a radiance equal to its albedo.
//!
//! ```
//! use evenlight::{Scene, samplers::Sobol};
//!
//! let scene = Scene::from_toml(
//!     r#"
//!     camera = { position = [0, 0, 5], look_at = [0, 0, 0] }
//!     materials.grey = { type = "diffuse", color = 0.25 }
//!     shapes = [{ type = "sphere", material = "grey" }]
//!     lights = [{ type = "environment", radiance = 1 }]
//!     "#,
//!     ".",
//! )?;
//!
//! // Start from the scene's own settings, and change what you need.
//! let mut settings = scene.settings();
//! (settings.width, settings.height, settings.spp) = (32, 32, 64);
//! // Two or more replicates give every pixel a standard error.
//! settings.replicates = 8;
//!
//! let image = evenlight::render(&scene, &Sobol, &settings)?;
//! let [red, _, _] = image.pixels()[16 * 32 + 16];
//! assert!((red - 0.25).abs() < 1e-5);
//! assert!(image.standard_errors().is_some());
//! # Ok::<(), evenlight::Error>(())
//! ```
//!
//! [`Image::save`] then writes a linear `.exr`, with the standard errors, or an sRGB `.png` or `.jpg`. A render uses
//! the current rayon thread pool, and its pixels do not depend on the number of threads.
//!
//! # Guarding your own code
//!
//! [`diff::compare`] tells a change in an image from a change in its noise. In a test, [`diff::assert_matches`] does
//! the same against a stored reference. [`Image::new`] wraps the pixels of your own renderer.
//!
//! ```
//! use evenlight::{Scene, diff, samplers::Sobol};
//!
//! let render = |intensity: f32, seed: u64| {
//!     let text = format!(
//!         "camera = {{ position = [0, 0, 5], look_at = [0, 0, 0] }}
//!          shapes = [{{ type = 'sphere' }}]
//!          lights = [{{ type = 'point', position = [2, 2, 4], intensity = {intensity} }}]"
//!     );
//!     let scene = Scene::from_toml(&text, ".")?;
//!     let mut settings = scene.settings();
//!     (settings.width, settings.height, settings.replicates, settings.seed) = (32, 32, 8, seed);
//!     evenlight::render(&scene, &Sobol, &settings)
//! };
//! let (reference, options) = (render(50.0, 1)?, diff::Options::default());
//! assert!(diff::compare(&render(50.0, 2)?, &reference, &options)?.same());
//! assert!(!diff::compare(&render(51.0, 2)?, &reference, &options)?.same());
//! # Ok::<(), evenlight::Error>(())
//! ```
//!
//! # Trying a sampler
//!
//! A [`Sampler`] is a pure function from a sample's address to four numbers. [`samplers`] has the built-in ones, and
//! shows how to write your own. [`sweep`] ranks samplers by their error on your scenes.
//!
//! # Errors and cancelling
//!
//! Bad input never panics. An [`Error`] prints as `file:line: cause`, and [`Error::kind`] classifies it.
//! [`render_cancellable`] gives up when another thread, or the progress callback, sets a flag.
//!
//! ```
//! use std::sync::atomic::{AtomicBool, Ordering};
//!
//! use evenlight::{ErrorKind, Scene, samplers::Sobol};
//!
//! assert_eq!(Scene::load("missing.toml").err().map(|error| error.kind()), Some(ErrorKind::NotFound));
//!
//! let scene = Scene::from_toml("camera = { position = [0, 0, 5], look_at = [0, 0, 0] }", ".")?;
//! let cancel = AtomicBool::new(false);
//! let on_progress = |_| cancel.store(true, Ordering::Relaxed);
//! let result = evenlight::render_cancellable(&scene, &Sobol, &scene.settings(), &on_progress, &cancel);
//! assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
//! # Ok::<(), evenlight::Error>(())
//! ```
//!
//! # Stability
//!
//! What these pages show keeps working in later releases, and so does [`samplers`]. The other `evenlight-…` crates are
//! internal parts. Do not depend on them directly.

mod bsdf;
mod camera;
mod crossing;
mod distribution;
mod filter;
mod geometry;
mod guiding;
mod hash;
mod integrator;
mod kinds;
mod light;
mod material;
mod medium;
mod render;
mod scene;
pub mod sweep;
#[cfg(test)]
mod testing;
mod texture;
mod warp;

#[doc(inline)]
pub use evenlight_image::{Image, Layer, diff};
#[doc(hidden)]
pub use evenlight_io::output;
#[doc(inline)]
pub use evenlight_io::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use evenlight_report::points::{self, read_points_with_warnings};
#[doc(inline)]
pub use evenlight_report::{open_sampler, points::read_points};
pub use evenlight_samplers::{self as samplers, Sampler, SimdLevel};
#[doc(inline)]
pub use evenlight_scene::{Guiding, Heuristic, LightChoice, Settings, Strategy};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use evenlight_walk as walk;
#[doc(hidden)]
pub use render::resumable as job;
pub use render::{Progress, render, render_cancellable, render_with_progress};
pub use scene::Scene;

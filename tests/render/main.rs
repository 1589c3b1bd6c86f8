//! Whole renders through the library, against closed forms and against Mitsuba. One program, to link only once.
//! Tests that render belong here: as unit tests they would compile the path tracer a second time.

mod analytic;
mod api;
mod array;
mod crossings;
mod diff;
mod error_bars;
mod errors;
mod film;
mod filters;
mod floor;
mod furnace;
mod gltf;
mod guiding;
mod lamps;
mod media;
mod mis;
mod normals;
mod pbrt;
mod precision;
mod references;
mod sampling;
mod support;
mod surfaces;
mod sweep;

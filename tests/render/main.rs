//! Whole renders through the library, against closed forms and against Mitsuba. One program, to link only once.

mod analytic;
mod diff;
mod error_bars;
mod floor;
mod furnace;
mod mis;
mod precision;
mod references;
mod sampling;
mod support;
mod surfaces;

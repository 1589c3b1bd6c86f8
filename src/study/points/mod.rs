//! Point sets outside a render: their files, their measures and their plots.

mod panel;
mod picture;
mod report;
mod write;

pub use picture::{Plots, Projection};
pub use report::Report;
pub use write::{Export, Format};

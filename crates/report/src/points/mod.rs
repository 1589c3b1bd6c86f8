//! Point sets outside a render: their files, their measures and their plots.

mod panel;
mod picture;
mod read;
mod report;
mod write;

pub use picture::{Plots, Projection};
pub(crate) use read::read_sets;
pub use read::{read_points, read_points_with_warnings};
pub use report::Report;
pub use write::{Export, Format};

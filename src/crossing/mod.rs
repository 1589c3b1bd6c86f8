//! The surfaces of a scene that rays can cross without scattering, or that part one interior from another.

mod survey;
mod twins;

use evenlight_simd::Table;

use self::twins::Role;
pub(crate) use self::{survey::Survey, twins::TwinProbes};
use crate::{
    geometry::Cover,
    medium::{Interiors, Nest},
};

pub(crate) struct Crossings {
    pub interiors: Interiors,
    /// Boxes around all the surfaces that a shadow ray may pass.
    pub cover: Cover,
    /// Whether any wall coincides with another surface.
    pub has_twins: bool,
    /// Whether rays must know which shapes they are inside.
    pub needs_nests: bool,
    /// The interiors that hold the camera.
    pub start: Nest,
    /// The role of each material in a pair of twins, and 1 if a ray that hits it must look for a twin.
    roles: Vec<Role>,
    is_probed: Table<u32>,
}

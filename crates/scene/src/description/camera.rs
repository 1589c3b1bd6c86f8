//! Cameras, as plain data.

use std::sync::Arc;

use glam::{DAffine3, DVec2};

use super::Medium;
use crate::fingerprint::{added, fingerprint};

#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    /// The camera looks down its own −z, with +y up and +x to the right. Only an orthographic one may be scaled.
    pub to_world: DAffine3,
    pub projection: Projection,
    /// The measure of the image that the projection fixes.
    pub fov_axis: FovAxis,
    /// The nearest and the farthest depth that the camera sees.
    pub clip: [f64; 2],
    /// The radius of the lens: 0 for a pinhole.
    pub aperture: f64,
    pub focus_distance: f64,
    /// How far the view moves right and down, in widths and heights of the image.
    pub shift: Option<DVec2>,
    /// The medium at the camera, where the file states it. Otherwise the shapes around the camera decide.
    pub medium: Option<Arc<Medium>>,
}

impl Camera {
    /// Makes a camera with a vertical field of view and no clipping.
    pub fn pinhole(to_world: DAffine3, fov: f64) -> Self {
        let (projection, clip) = (Projection::Perspective { fov }, [0.0, f64::INFINITY]);
        Self {
            to_world,
            projection,
            fov_axis: FovAxis::Height,
            clip,
            aperture: 0.0,
            focus_distance: 1.0,
            shift: None,
            medium: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// The field of view is in degrees, between 0 and 180.
    Perspective { fov: f64 },
    /// The image runs from −1 to 1 along the [`FovAxis`], in the camera's own space.
    Orthographic,
}

/// The fingerprint hashes these numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FovAxis {
    Width = 0,
    Height = 1,
    Diagonal = 2,
    Smaller = 3,
    Larger = 4,
}

impl FovAxis {
    /// Returns this measure of an image.
    pub fn span(self, size: DVec2) -> f64 {
        match self {
            Self::Width => size.x,
            Self::Height => size.y,
            Self::Diagonal => size.length(),
            Self::Smaller => size.min_element(),
            Self::Larger => size.max_element(),
        }
    }
}

fingerprint! {
    Camera {
        Self { to_world, projection, fov_axis, clip, aperture, focus_distance, shift, medium } =>
            "Self" [
                to_world, projection, *fov_axis as u8, clip[0], clip[1], aperture, focus_distance,
                added("shift", shift), added("medium", medium)
            ],
    }
    Projection {
        Self::Perspective { fov } => "Self::Perspective" [fov],
        Self::Orthographic => "Self::Orthographic" [],
    }
}

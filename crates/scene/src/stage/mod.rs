//! Makes a scene of a bare model, with a camera and lights where it has none.

mod framing;
mod save;
pub(super) mod studio;

use std::path::{Path, PathBuf};

use evenlight_io::{Error, ErrorKind, Result, named_enum, names::quoted};
use glam::{DAffine3, DMat3, DVec3};

pub use self::save::Staged;
use super::{
    asset::{self, Asset, NamedCamera},
    bitmap::Bitmaps,
    mesh::{self, Smoothing},
    placement::{self, Extent},
};
use crate::{
    Settings,
    description::{Color, Description, Geometry, Light, Material, Model, Shape},
    limits::{MAX_COORDINATE, MIN_SIZE},
};

const FLOOR_COLOR: f32 = 0.25;
/// The floor's radius, and its gap below the model, over the model's size. The gap keeps it off a flat base.
const FLOOR_RADIUS: f64 = 100.0;
const FLOOR_GAP: f64 = 2e-4;
/// The most cameras that a message lists.
const MAX_LISTED: usize = 12;

named_enum! {
    /// The axis of a model that points up.
    Up, UpCase {
        /// +x.
        X = "x",
        /// +y, as in glTF and in our scenes.
        Y = "y",
        /// +z, as in most CAD programs and in Blender. Its front is −y.
        Z = "z",
    }
}

impl Up {
    /// Returns the degrees and the axis of the rotation that takes it to +y.
    fn turn(self) -> Option<(f64, DVec3)> {
        match self.case() {
            UpCase::X => Some((90.0, DVec3::Z)),
            UpCase::Y => None,
            UpCase::Z => Some((-90.0, DVec3::X)),
        }
    }
}

/// The choices in showing a bare model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Staging {
    /// The model's upward axis.
    pub up: Option<Up>,
    /// The camera's azimuth from the front towards the right, and its elevation, in degrees.
    pub orbit: Option<[f64; 2]>,
    /// An environment map.
    pub environment: Option<PathBuf>,
    /// Whether the model stands on a floor.
    pub floor: bool,
    /// The name or the number of one of the file's cameras.
    pub camera: Option<String>,
}

impl Staging {
    pub(super) fn check(&self) -> Result<()> {
        match self.orbit {
            Some(_) if self.camera.is_some() => Err(Error::new("give either an orbit or one of the file's cameras")),
            Some([azimuth, elevation]) if !(azimuth.abs() <= 1e6 && elevation.abs() <= 90.0) => {
                Err(Error::new("an orbit needs an azimuth within ±1e6 degrees, and an elevation from -90 to 90"))
            }
            _ => Ok(()),
        }
    }
}

/// The light that is added to a model's own.
enum Lighting {
    Studio { gradient: bool },
    Map(PathBuf),
}

#[derive(Clone, Copy)]
struct Floor {
    center: DVec3,
    radius: f64,
}

impl Floor {
    fn under(Extent { center, half_size }: Extent) -> Self {
        let size = half_size.max_element().max(MIN_SIZE);
        let center = center - DVec3::Y * (half_size.y + FLOOR_GAP * size);
        Self { center, radius: (FLOOR_RADIUS * size).min(MAX_COORDINATE / 2.0) }
    }
}

/// Makes a scene of the model that was read from `path`, with these normals.
pub(super) fn stage(
    (path, smoothing): (&Path, Smoothing),
    mut asset: Asset,
    staging: &Staging,
    mut warnings: Vec<String>,
) -> Result<(Description, Staged)> {
    let (up, refusal) = (staging.up.unwrap_or(Up::Y), |cause| Error::in_file(path, cause));
    up.turn().inspect(|&(degrees, axis)| asset.turn(DAffine3::from_axis_angle(axis, degrees.to_radians())));
    let Asset { mut shapes, mut materials, cameras, lights: own_lights, lamp_names } = asset;
    let extents = mesh::extents_of(&shapes);
    for (shape, &extent) in shapes.iter().zip(&extents) {
        placement::check(&shape.geometry, extent, shape.to_world).map_err(refusal)?;
    }
    if materials.is_empty() {
        materials.push(asset::grey());
    }
    let outline = framing::Outline { shapes: &shapes, extents: &extents };
    let bounds = outline.bounds();
    let mut warn = |cause: String| warnings.push(refusal(cause).to_string());
    let chosen =
        choose(&cameras, staging, &mut warn).map_err(|it| refusal(it).with_kind(ErrorKind::InvalidArgument))?;
    let camera = match chosen {
        Some(chosen) => chosen.camera.clone(),
        None => outline.frame(bounds, staging.orbit).map_err(refusal)?,
    };
    let floor = staging.floor.then(|| Floor::under(bounds));
    if floor.is_some_and(|floor| camera.to_world.translation.y < floor.center.y) {
        warn("the camera is below the floor, which hides the model".into());
    }

    let is_lit = !own_lights.is_empty() || studio::has_lamps(&shapes, bounds, !cameras.is_empty());
    let studio =
        (!is_lit).then(|| Lighting::Studio { gradient: !staging.floor && studio::is_all_sharp(&shapes, &materials) });
    let (lighting, mut bitmaps) = (staging.environment.clone().map(Lighting::Map).or(studio), Bitmaps::default());
    let mut lights = own_lights.clone();
    lights.extend(match &lighting {
        Some(Lighting::Studio { gradient }) => Some(studio::light(camera.to_world.matrix3, *gradient, Color::ONE)),
        Some(Lighting::Map(file)) => {
            Some(Light::environment(Color::ONE, Some(bitmaps.get_found(file, Error::new)?), DMat3::IDENTITY))
        }
        None => None,
    });
    warnings.extend(bitmaps.warnings);
    if let Some(Floor { center, radius }) = floor {
        let to_world = placement::around_axis(center, DVec3::Y * radius, radius);
        placement::check(&Geometry::Disk, Extent::SQUARE, to_world)
            .map_err(|it| refusal(format!("the floor: {it}")))?;
        shapes.push(Shape::new(Geometry::Disk, to_world, materials.len(), Default::default()));
        materials.push(Material::new(Model::Diffuse, FLOOR_COLOR));
    }

    let mut settings = Settings::default();
    if let Some(aspect) = chosen.and_then(|it| it.aspect) {
        let side = |share: f64| (f64::from(settings.height) * share.clamp(1.0, 8.0)).round() as u32;
        (settings.width, settings.height) = (side(aspect), side(aspect.recip()));
    }
    let ahead = (camera.to_world.translation - bounds.center).dot(camera.to_world.z_axis);
    let staged = Staged {
        model: path.to_owned(),
        smooths_groups: smoothing == Smoothing::Groups,
        up,
        camera: camera.clone(),
        distance: ahead.max(bounds.half_size.max_element()).max(MIN_SIZE),
        lights: own_lights,
        lighting,
        floor,
    };
    let (sampler, medium, conventions) = Default::default();
    let description =
        Description { camera, settings, sampler, materials, shapes, lights, medium, conventions, lamp_names, warnings };
    Ok((description, staged))
}

/// Returns the file's camera that is to be used, if any is. A name comes before a number, which counts from 0.
fn choose<'a>(
    cameras: &'a [NamedCamera],
    staging: &Staging,
    warn: &mut impl FnMut(String),
) -> std::result::Result<Option<&'a NamedCamera>, String> {
    let label = |(number, it): (usize, &NamedCamera)| it.names.first().map_or(number.to_string(), |name| quoted(name));
    let list = Vec::from_iter(cameras.iter().enumerate().take(MAX_LISTED).map(label)).join(", ");
    let Some(wanted) = &staging.camera else {
        if cameras.len() > 1 && staging.orbit.is_none() {
            warn(format!("the scene has several cameras, and the first is used; --camera chooses among {list}"));
        }
        return Ok(cameras.first().filter(|_| staging.orbit.is_none()));
    };
    let named =
        |matches: fn(&str, &str) -> bool| cameras.iter().find(|it| it.names.iter().any(|it| matches(it, wanted)));
    let found = named(str::eq).or_else(|| named(str::eq_ignore_ascii_case));
    match found.or_else(|| cameras.get(wanted.parse::<usize>().ok()?)) {
        None if cameras.is_empty() => Err("it has no camera to choose".into()),
        None => Err(format!("it has no camera {}; its cameras are {list}", quoted(wanted))),
        found => Ok(found),
    }
}

//! `Shape`: the geometry that its parameters describe.

use std::{path::PathBuf, sync::Arc};

use bytemuck::Pod;
use evenlight_io::Result;
use glam::{DAffine3, Vec2, Vec3};

use super::{
    UPGRADE,
    area_light::unwelded,
    bilinear::Patches,
    entity::Entity,
    params::{Param, Params},
    quadric::Quadric,
    texture::{Textures, reads_uv},
};
use crate::{
    description::{Geometry, Mesh, TexturedValue},
    mesh::{Smoothing, extent_of, normals::unit_or_zero, subdivision},
    placement::Extent,
    ply,
};

const KINDS: [&str; 8] =
    ["trianglemesh", "plymesh", "sphere", "disk", "cylinder", "bilinearmesh", "loopsubdiv", "curve"];

/// What one `power` of an area light is spread over.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    /// The whole shape, which has this area before its transform.
    Area(f64),
    /// This many triangles.
    Triangles(usize),
}

/// Geometry that equal statements share.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shared {
    /// A file, and whether its uv is read.
    Ply(PathBuf, bool),
    Quadric(Quadric),
}

/// Geometry, or what to make it from. A short statement can ask for much, so all are counted before any is made.
pub(super) enum Recipe {
    Ready(Solid),
    /// The thread that lists it puts it in an `Arc`. That one frees it too if it joins another, and takes no lock.
    Mesh(Extent, Mesh),
    Shared(Shared),
    /// A control mesh, its levels, and whether its uv is read.
    Subdivided(Box<Mesh>, u32, bool),
    Patches(Box<Patches>),
}

#[derive(Clone)]
pub(super) struct Solid {
    pub geometry: Geometry,
    pub extent: Extent,
    /// The transform that it needs before any other.
    pub to_form: Option<DAffine3>,
}

impl Solid {
    pub fn of_mesh(extent: Extent, mesh: Mesh) -> Self {
        Self { geometry: Geometry::Mesh(mesh.into()), extent, to_form: None }
    }
}

impl From<Mesh> for Solid {
    fn from(mesh: Mesh) -> Self {
        Self::of_mesh(extent_of(&mesh), mesh)
    }
}

pub(super) struct Form {
    pub recipe: Recipe,
    pub traits: Traits,
}

/// What is to be known of a shape besides its geometry.
#[derive(Clone)]
pub(super) struct Traits {
    /// Whether it is made of triangles in pbrt too, and whether its front is the back of those that it has here.
    pub has_triangles: bool,
    pub is_inverted: bool,
    /// The transform of a quadric, from one of radius 1.
    pub to_object: Option<DAffine3>,
    pub measure: Measure,
    pub alpha: TexturedValue,
}

impl Form {
    /// `is_textured` says whether the shape's material or light reads its uv.
    pub fn read(entity: &Entity, textures: &Textures, is_textured: bool) -> Result<Self> {
        if ["cone", "paraboloid", "hyperboloid", "nurbs", "heightfield"].contains(&entity.kind) {
            return Err(entity.error(format!("is unknown: {UPGRADE}")));
        }
        let (kind, params) = (entity.one_of("shape", entity.kind, &KINDS)?, &entity.params()?);
        let alpha = textures.number(params, "alpha")?.unwrap_or(1.0.into());
        let (is_textured, mut to_object, mut measure) = (is_textured || reads_uv(&alpha), None, Measure::Triangles(1));
        params.ignore(&["faceIndices", "emissionfilename", "edgelength", "scheme"]);
        let recipe = match kind {
            "trianglemesh" => {
                params.warn("S", "is ignored, so tangents follow u");
                let vertices = vertices(params)?;
                let mesh = Mesh { triangles: faces(params, &vertices)?, ..vertices };
                let mesh = if is_textured { with_uvs(mesh) } else { mesh };
                Recipe::Mesh(extent_of(&mesh), mesh)
            }
            "plymesh" => {
                params.warn("displacement", "is not supported, so the mesh is not displaced");
                Recipe::Shared(Shared::Ply(params.required_file("filename")?, is_textured))
            }
            "loopsubdiv" => {
                let control = Mesh { positions: positions(params)?, ..Mesh::default() };
                let control = Mesh { triangles: faces(params, &control)?, ..control };
                Recipe::Subdivided(control.into(), params.count("levels", 3, 0..=15)?, is_textured)
            }
            "bilinearmesh" => {
                let vertices = vertices(params)?;
                let corners = faces(params, &vertices)?;
                let patches = Patches::new(vertices, corners, is_textured);
                measure = Measure::Triangles(2 * patches.steps * patches.steps);
                Recipe::Patches(patches.into())
            }
            _ => {
                let (quadric, transform, area) = Quadric::read(kind, params)?;
                (to_object, measure) = (Some(transform), Measure::Area(area));
                match quadric.exact(is_textured) {
                    Some((geometry, own)) => {
                        Recipe::Ready(Solid { geometry, extent: Extent::CUBE, to_form: Some(own) })
                    }
                    None => Recipe::Shared(Shared::Quadric(quadric)),
                }
            }
        };
        params.finish();
        // pbrt's subdivision takes each vertex's neighbours clockwise.
        let (has_triangles, is_inverted) = (to_object.is_none() && kind != "bilinearmesh", kind == "loopsubdiv");
        Ok(Self { recipe, traits: Traits { has_triangles, is_inverted, to_object, measure, alpha } })
    }
}

impl Recipe {
    /// Returns the number of triangles that making it will add.
    pub fn triangles(&self) -> usize {
        match self {
            Self::Ready(_) | Self::Mesh(..) | Self::Shared(Shared::Ply(..)) => 0,
            Self::Shared(Shared::Quadric(quadric)) => 2 * quadric.cells().iter().product::<usize>(),
            Self::Subdivided(control, levels, _) => control.triangles.len().saturating_mul(1 << (2 * levels)),
            Self::Patches(patches) => patches.triangles(),
        }
    }

    /// Makes the geometry, and returns it with any warnings about its file.
    pub fn make(&self) -> Result<(Solid, Vec<String>)> {
        let mut warnings = Vec::new();
        let solid = match self {
            Self::Ready(_) | Self::Mesh(..) => unreachable!("it has been made"),
            Self::Shared(Shared::Quadric(quadric)) => quadric.mesh().into(),
            Self::Patches(patches) => patches.mesh().into(),
            Self::Subdivided(control, levels, is_textured) => {
                let mesh = subdivision::subdivide(Mesh::clone(control), *levels);
                if *is_textured { with_uvs(mesh) } else { mesh }.into()
            }
            Self::Shared(Shared::Ply(path, is_textured)) => {
                let shape = ply::read(path, Smoothing::FromFile, None, &mut warnings)?.shapes.swap_remove(0);
                let Geometry::Mesh(mesh) = shape.geometry else { unreachable!("a PLY file holds a mesh") };
                let mesh = Mesh { colors: Vec::new(), ..Arc::unwrap_or_clone(mesh) };
                Solid { to_form: Some(shape.to_world), ..if *is_textured { with_uvs(mesh) } else { mesh }.into() }
            }
        };
        Ok((solid, warnings))
    }
}

/// Gives the triangles of a mesh that has no uv those that pbrt does.
fn with_uvs(mesh: Mesh) -> Mesh {
    if !mesh.uvs.is_empty() {
        return mesh;
    }
    Mesh { uvs: [Vec2::ZERO, Vec2::X, Vec2::ONE].repeat(mesh.triangles.len()), ..unwelded(&mesh, &mesh.triangles) }
}

fn positions(params: &Params) -> Result<Vec<Vec3>> {
    params.get("P").ok_or_else(|| params.entity.error("needs the points `P`"))?.groups::<f32, 3, _>()
}

fn vertices(params: &Params) -> Result<Mesh> {
    fn for_each<const N: usize, G: Pod + From<[f32; N]>>(param: Option<Param>, points: usize) -> Result<Vec<G>> {
        let Some(param) = param else { return Ok(Vec::new()) };
        match param.groups()? {
            values if values.is_empty() || values.len() == points => Ok(values),
            values => Err(param.error(format!("has {} values, but `P` has {points}", values.len()))),
        }
    }
    let positions = positions(params)?;
    if let Some(old) = params.get("st") {
        return Err(old.error(format!("is now `uv`: {UPGRADE}")));
    }
    let (uvs, mut normals) =
        (for_each(params.get("uv"), positions.len())?, for_each(params.get("N"), positions.len())?);
    normals.iter_mut().for_each(|normal| *normal = unit_or_zero(*normal));
    Ok(Mesh { positions, normals, uvs, ..Mesh::default() })
}

/// Reads the `indices` of faces with `N` corners. One face alone needs none.
fn faces<const N: usize>(params: &Params, Mesh { positions, .. }: &Mesh) -> Result<Vec<[u32; N]>> {
    let Some(indices) = params.get("indices") else {
        let only = (positions.len() == N).then(|| vec![std::array::from_fn(|corner| corner as u32)]);
        return only.ok_or_else(|| params.entity.error("needs `indices`"));
    };
    let faces: Vec<[u32; N]> = indices.groups()?;
    match faces.as_flattened().iter().max() {
        Some(&last) if last as usize >= positions.len() => {
            Err(indices.error(format!("has the index {last}, but `P` has only {} points", positions.len())))
        }
        _ => Ok(faces),
    }
}

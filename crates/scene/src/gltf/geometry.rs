//! A primitive as a triangle mesh.

use glam::{DAffine3, DVec3, Vec2, Vec3};
use gltf::json::{
    mesh::{Mode, Primitive, Semantic},
    validation::Checked::Valid,
};

use super::{Outcome, accessor::Accessor, document::Document, pose::Pose};
use crate::{
    description::{Attribute, Mesh},
    mesh::{Smoothing, normals},
};

/// The vertices of a primitive that its triangles use. Primitives often share one long list.
pub(super) struct Vertices<'a> {
    document: &'a Document,
    pub primitive: &'a Primitive,
    /// The indices of those vertices, in rising order.
    pub used: Vec<u32>,
}

impl<'a> Vertices<'a> {
    pub fn accessor(&self, index: usize, width: usize) -> Outcome<Accessor<'a>> {
        let count = self.used.last().map_or(0, |&last| last as usize + 1);
        Accessor::new(self.document, index, width..=4)?.covering(count)
    }

    pub fn attribute(&self, semantic: Semantic, width: usize) -> Outcome<Option<Accessor<'a>>> {
        self.primitive.attributes.get(&Valid(semantic)).map(|index| self.accessor(index.value(), width)).transpose()
    }

    pub fn values<const N: usize>(&self, accessor: &Accessor) -> impl Iterator<Item = [f64; N]> {
        self.used.iter().map(|&vertex| accessor.get(vertex as usize))
    }

    pub fn vectors(&self, accessor: &Accessor) -> impl Iterator<Item = Vec3> {
        self.values(accessor).map(|vector| DVec3::from(vector).as_vec3())
    }
}

/// Reads a primitive in its pose. Returns `None` if it has no triangles.
pub(super) fn read(
    document: &Document,
    primitive: &Primitive,
    (uv_set, keeps_alpha): (u32, bool),
    pose: &Pose,
    smoothing: Smoothing,
) -> Outcome<Option<Mesh>> {
    let Some(positions) = primitive.attributes.get(&Valid(Semantic::Positions)) else {
        document.warn("a primitive with no POSITION is left out");
        return Ok(None);
    };
    let positions = Accessor::new(document, positions.value(), 3..=3)?;
    let mut mesh = Mesh { triangles: triangles(document, primitive, positions.count)?, ..Mesh::default() };
    if mesh.triangles.is_empty() {
        return Ok(None);
    }
    let vertices = Vertices { document, primitive, used: renumber(mesh.triangles.as_flattened_mut()) };
    mesh.positions = vertices.vectors(&positions).collect();
    if let Some(normals) = vertices.attribute(Semantic::Normals, 3)?.filter(|_| smoothing != Smoothing::Flat) {
        mesh.normals = vertices.vectors(&normals).collect();
    }
    if let Some(uvs) = vertices.attribute(Semantic::TexCoords(uv_set), 2)? {
        // v runs down an image in glTF, but up it in normal maps and in the other formats.
        let upright = vertices.values(&uvs).map(|[u, v]| Vec2::new(u as f32, (1.0 - v) as f32));
        mesh.uvs = upright.map(|uv| if uv.is_finite() { uv } else { Vec2::ZERO }).collect();
    }
    if let Some(colors) = vertices.attribute(Semantic::Colors(0), 3)?.map(Accessor::fractions) {
        let clamped = |value: f32| if value > 0.0 { value.min(1.0) } else { 0.0 };
        mesh.colors = vertices.vectors(&colors).map(|color| color.map(clamped)).collect();
        if keeps_alpha && vertices.values(&colors).any(|[_, _, _, alpha]| alpha < 1.0) {
            let values = vertices.values(&colors).map(|[_, _, _, alpha]| Vec3::splat(clamped(alpha as f32))).collect();
            mesh.attributes.push(Attribute { name: Attribute::ALPHA.into(), values });
        }
    }
    pose.apply(&vertices, &mut mesh)?;
    check_finite(&mesh)?;
    mesh.normals.iter_mut().for_each(|normal| *normal = normals::unit_or_zero(*normal));
    if smoothing == Smoothing::Smooth {
        normals::fill_missing(&mut mesh, |_| true);
    }
    Ok(Some(mesh))
}

/// Bakes a singular transform into a copy of the mesh, which loses its normals.
pub(super) fn flattened(mesh: &Mesh, to_world: DAffine3) -> Outcome<Mesh> {
    let positions = mesh.positions.iter().map(|position| to_world.transform_point3(position.as_dvec3()).as_vec3());
    let mesh = Mesh { positions: positions.collect(), normals: Vec::new(), ..mesh.clone() };
    check_finite(&mesh).map(|()| mesh)
}

fn check_finite(mesh: &Mesh) -> Outcome<()> {
    let is_finite = mesh.positions.iter().all(|position| position.is_finite());
    if is_finite { Ok(()) } else { Err("a position is infinite or NaN".into()) }
}

fn triangles(document: &Document, primitive: &Primitive, vertex_count: usize) -> Outcome<Vec<[u32; 3]>> {
    let indices = primitive.indices.map(|indices| Accessor::new(document, indices.value(), 1..=1)).transpose()?;
    let count = indices.as_ref().map_or(vertex_count, |indices| indices.count);
    let (total, corners): (usize, fn(usize) -> [usize; 3]) = match primitive.mode {
        Valid(Mode::Triangles) => (count / 3, |at| [3 * at, 3 * at + 1, 3 * at + 2]),
        Valid(Mode::TriangleStrip) => (count.saturating_sub(2), |at| [at, at + 1 + at % 2, at + 2 - at % 2]),
        Valid(Mode::TriangleFan) => (count.saturating_sub(2), |at| [at + 1, at + 2, 0]),
        Valid(_) => {
            document.warn("points and lines have no surface, and are left out");
            return Ok(Vec::new());
        }
        _ => return Err("a primitive's `mode` is unknown".into()),
    };
    if primitive.mode == Valid(Mode::Triangles) && !count.is_multiple_of(3) {
        document.warn("a list of triangles ends with an incomplete one, which is left out");
    }
    let vertex = |corner: usize| match indices.as_ref().map_or(corner as f64, |indices| indices.get::<1>(corner)[0]) {
        index if (0.0..vertex_count as f64).contains(&index) => Ok(index as u32),
        index => Err(format!("the index {index} is out of range: there are {vertex_count} vertices")),
    };
    (0..total).map(corners).map(|[a, b, c]| Ok([vertex(a)?, vertex(b)?, vertex(c)?])).collect()
}

/// Numbers the vertices in use from 0, and returns the number that each had.
fn renumber(corners: &mut [u32]) -> Vec<u32> {
    let mut used = corners.to_vec();
    used.sort_unstable();
    used.dedup();
    if used.last().is_some_and(|&last| last as usize >= used.len()) {
        corners.iter_mut().for_each(|corner| *corner = used.partition_point(|vertex| vertex < corner) as u32);
    }
    used
}

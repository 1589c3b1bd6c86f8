//! Assembles a PLY file's vertices and polygons into triangles.

use std::collections::HashMap;

use super::elements::Polygons;
use crate::{
    description::{Attribute, Mesh},
    mesh::{Smoothing, normals, parts::Runs, polygon::Triangulator},
};

/// Triangulates the polygons over the vertices of `mesh`, and also returns the triangles' texture numbers.
pub(super) fn assemble(mut mesh: Mesh, polygons: &Polygons, smoothing: Smoothing) -> Result<(Mesh, Runs), String> {
    let splits_vertices = !polygons.uvs.is_empty() || !polygons.colors.is_empty() || !polygons.attributes.is_empty();
    let (mut triangulator, mut runs) = (Triangulator::default(), Runs::default());
    // For each triangle, its polygon and its corners.
    let mut sources = Vec::new();
    let mut end = 0;
    mesh.triangles.reserve_exact(polygons.sizes.iter().map(|size| size.saturating_sub(2) as usize).sum());
    for (polygon, &size) in polygons.sizes.iter().enumerate() {
        let start = end;
        end += size as usize;
        let points = polygons.corners[start..end].iter().map(|&vertex| mesh.positions[vertex as usize]);
        let triangles = match size {
            0..3 => continue,
            3 => &[[0, 1, 2]],
            _ => triangulator.triangulate(points).map_err(|cause| format!("face {}: {cause}", polygon + 1))?,
        };
        runs.start(mesh.triangles.len(), polygons.textures.get(polygon).map_or(0, |&texture| texture as usize));
        for triangle in triangles {
            let corners = triangle.map(|corner| start + corner as usize);
            mesh.triangles.push(corners.map(|corner| polygons.corners[corner]));
            sources.extend(splits_vertices.then_some((polygon, corners)));
        }
    }
    match smoothing {
        Smoothing::Flat => mesh.normals = Vec::new(),
        Smoothing::Smooth => normals::fill_missing(&mut mesh, |_| true),
        Smoothing::FromFile | Smoothing::Groups => {}
    }
    Ok((if splits_vertices { split_vertices(&mesh, polygons, &sources) } else { mesh }, runs))
}

/// Makes a vertex for each uv and colour that the faces give to one, or for each face that has attributes.
/// A vertex's own colour comes first.
fn split_vertices(whole: &Mesh, polygons: &Polygons, sources: &[(usize, [usize; 3])]) -> Mesh {
    let (mut mesh, mut known) = (Mesh::default(), HashMap::new());
    let names = whole.attributes.iter().chain(&polygons.attributes).map(|attribute| attribute.name.clone());
    mesh.attributes = names.map(|name| Attribute { name, values: Vec::new() }).collect();
    for &(polygon, corners) in sources {
        let owner = if polygons.attributes.is_empty() { 0 } else { polygon };
        let triangle = corners.map(|corner| {
            let vertex = polygons.corners[corner] as usize;
            let uv = polygons.uvs.get(corner).or(whole.uvs.get(vertex));
            let color = whole.colors.get(vertex).or(polygons.colors.get(polygon));
            let bits = (uv.map(|it| it.to_array().map(f32::to_bits)), color.map(|it| it.to_array().map(f32::to_bits)));
            *known.entry((vertex, owner, bits)).or_insert_with(|| {
                mesh.positions.push(whole.positions[vertex]);
                mesh.normals.extend(whole.normals.get(vertex));
                mesh.uvs.extend(uv);
                mesh.colors.extend(color);
                let own = whole.attributes.iter().map(|it| it.values[vertex]);
                let values = own.chain(polygons.attributes.iter().map(|it| it.values[polygon]));
                mesh.attributes.iter_mut().zip(values).for_each(|(attribute, value)| attribute.values.push(value));
                mesh.positions.len() as u32 - 1
            })
        });
        mesh.triangles.push(triangle);
    }
    mesh
}

//! The values on the vertices of meshes that textures read.

use evenlight_scene::description::{Attribute, Mesh};
use evenlight_simd::{Float, Int, Mask, Record, Simd, Table, Vector};
use glam::Vec3;

/// Points on triangles.
#[derive(Clone, Copy)]
pub(crate) struct Corners<S: Simd> {
    pub vertices: [Int<S>; 3],
    /// The barycentric coordinates.
    pub weights: [Float<S>; 3],
    /// The other lanes are on no triangle.
    pub on_mesh: Mask<S>,
}

/// An attribute takes no memory until some mesh has it.
#[derive(Default)]
pub(crate) struct AttributesBuilder(Vec<(String, Vec<Vec3>)>);

impl AttributesBuilder {
    /// Adds those of a mesh whose vertices start at `first`.
    pub fn add(&mut self, first: usize, mesh: &Mesh) {
        let named = mesh.attributes.iter().map(|it| (it.name.as_str(), &it.values));
        for (name, values) in named.chain([(Attribute::COLOR, &mesh.colors)]).filter(|it| !it.1.is_empty()) {
            let place = self.0.iter().position(|known| known.0 == name).unwrap_or(self.0.len());
            self.0.extend((place == self.0.len()).then(|| (name.to_owned(), Vec::new())));
            self.0[place].1.resize(first, Vec3::ONE);
            self.0[place].1.extend_from_slice(values);
        }
    }

    pub fn finish(self) -> Attributes {
        // A vertex past the end of a table reads its last row.
        let padded =
            |(name, values): (String, Vec<Vec3>)| (name, Vec::from_iter(values.into_iter().chain([Vec3::ONE])).into());
        Attributes(self.0.into_iter().map(padded).collect())
    }
}

pub(crate) struct Attributes(Vec<(String, Table<Vec3>)>);

impl Attributes {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Interpolates an attribute, which is white where there is none.
    #[inline(always)]
    pub fn at<S: Simd>(
        &self,
        name: &str,
        &Corners { vertices: [a, b, c], weights, on_mesh }: &Corners<S>,
    ) -> Vector<S> {
        let white = Vec3::ONE.splat(on_mesh.simd());
        let Some((_, table)) = self.0.iter().find(|known| known.0 == name) else { return white };
        let last = table.len() as u32 - 1;
        let rest = table.fetch(b.min(last)).mul_add(weights[1], table.fetch(c.min(last)) * weights[2]);
        on_mesh.select(table.fetch(a.min(last)).mul_add(weights[0], rest), white)
    }
}

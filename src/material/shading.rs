//! What shading needs of a point beyond its vertex. A scene queues only the parts that its materials use.

use evenlight_simd::{Mask, Queue, Simd, Vector, record};
use glam::Vec3;

record! {
    pub(crate) struct TextureCoordinates, TextureCoordinateLanes {
        u: Float,
        v: Float,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct ShadingLanes<S: Simd> {
    pub uv: TextureCoordinateLanes<S>,
    pub vertex_color: Vector<S>,
    /// The derivative ∂p/∂u where the BSDF is anisotropic, and zero elsewhere.
    pub tangent: Vector<S>,
    /// The shading normal before a normal or bump map, on the side of `wo`.
    pub unperturbed_normal: Vector<S>,
    /// The normal of a clear coat, or zero if that is the shading normal.
    pub coat_normal: Vector<S>,
}

/// Each queue that exists has an entry for each vertex of a group.
pub(crate) struct ShadingQueues {
    pub uvs: Option<Queue<TextureCoordinates>>,
    pub vertex_colors: Option<Queue<Vec3>>,
    pub tangents: Option<Queue<Vec3>>,
    pub unperturbed_normals: Option<Queue<Vec3>>,
    pub coat_normals: Option<Queue<Vec3>>,
}

impl ShadingQueues {
    pub fn clear(&mut self) {
        self.uvs.iter_mut().for_each(Queue::clear);
        let vectors =
            [&mut self.vertex_colors, &mut self.tangents, &mut self.unperturbed_normals, &mut self.coat_normals];
        vectors.into_iter().flatten().for_each(Queue::clear);
    }

    /// Appends the lanes of `keep` of the group at `start` of `other`, without what only textures need.
    #[inline(always)]
    pub fn copy_from<S: Simd>(&mut self, other: &Self, start: usize, keep: Mask<S>) {
        let own = [&mut self.tangents, &mut self.unperturbed_normals, &mut self.coat_normals];
        for pair in own.into_iter().zip([&other.tangents, &other.unperturbed_normals, &other.coat_normals]) {
            if let (Some(own), Some(other)) = pair {
                own.push(keep, other.load(keep.simd(), start));
            }
        }
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, keep: Mask<S>, point: &ShadingLanes<S>) {
        if let Some(queue) = &mut self.uvs {
            queue.push(keep, point.uv);
        }
        if let Some(queue) = &mut self.vertex_colors {
            queue.push(keep, point.vertex_color);
        }
        if let Some(queue) = &mut self.tangents {
            queue.push(keep, point.tangent);
        }
        if let Some(queue) = &mut self.unperturbed_normals {
            queue.push(keep, point.unperturbed_normal);
        }
        if let Some(queue) = &mut self.coat_normals {
            queue.push(keep, point.coat_normal);
        }
    }
}

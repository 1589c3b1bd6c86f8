//! Applies the images that drive BSDFs' parameters to a whole group of vertices.
//!
//! The lookups are queued first, so that they fill their lanes whatever their materials, and so that the texels of
//! each can be prefetched well before they are read.

use evenlight_scene::description::{Color, Pattern};
use evenlight_simd::{Columns, Int, Mask, Queue, Simd, Table, field, record, simd};
use glam::Vec3A;

use super::ShadingQueues;
use crate::{
    bsdf::{Binding, Source},
    geometry::NONE,
    texture::{Decoder, Footprint, Mapping, Uv, luminance},
};

/// How many lookups ahead to prefetch.
const AHEAD: usize = 12;

/// A binding whose value is a constant times an image.
struct ImageBinding {
    decoder: Decoder,
    constant: Color,
    offset: usize,
    source: Source,
}

record! {
    struct Request, Requests {
        /// The vertex's place in its group, and the number of an [`ImageBinding`].
        vertex: Int,
        binding: Int,
        u: Float,
        v: Float,
    }
}

/// A thread's working memory.
#[derive(Default)]
pub(crate) struct Lookups {
    requests: Queue<Request>,
    /// The requests for the next binding of the same materials.
    further: Queue<Request>,
    footprints: Queue<Footprint>,
}

pub(super) struct Images {
    bindings: Vec<ImageBinding>,
    mappings: Table<Mapping>,
    /// Each material's first binding, and each binding's next of the same material, or [`NONE`].
    first: Table<u32>,
    next: Table<u32>,
}

#[derive(Default)]
pub(super) struct ImagesBuilder {
    bindings: Vec<ImageBinding>,
    mappings: Vec<Mapping>,
    first: Vec<u32>,
    next: Vec<u32>,
}

impl ImagesBuilder {
    /// Takes those bindings of the next material that have images.
    pub fn add(&mut self, bindings: &[Binding]) {
        let mut head = NONE;
        for &Binding { offset, ref value, ref source } in bindings {
            let Some(texture) = &value.texture else { continue };
            let &Pattern::Image { ref bitmap, srgb, channel, nearest, wrap } = &texture.pattern else { continue };
            self.next.push(std::mem::replace(&mut head, self.bindings.len() as u32));
            self.mappings.push(Mapping::new(&texture.to_pattern, bitmap, wrap, nearest));
            let decoder = Decoder::new(bitmap.clone(), channel, srgb);
            self.bindings.push(ImageBinding { decoder, constant: value.constant, offset, source: source.clone() });
        }
        self.first.push(head);
    }

    pub fn finish(self) -> Images {
        let Self { bindings, mappings, first, next } = self;
        Images { bindings, mappings: mappings.into(), first: first.into(), next: next.into() }
    }
}

impl Images {
    pub fn is_empty(&self) -> bool {
        self.bindings.is_empty()
    }

    /// Queues the lookups of the vertices from `start` on, in the lanes of `live`.
    #[inline(always)]
    pub fn request<S: Simd>(
        &self,
        material: Int<S>,
        [u, v]: Uv<S>,
        (start, live): (usize, Mask<S>),
        lookups: &mut Lookups,
    ) {
        let binding = self.first.fetch(material);
        let vertex = Int::lane_numbers(live.simd()) + start as u32;
        lookups.requests.push(live & !binding.eq(NONE), Requests { vertex, binding, u, v });
    }

    /// Does the queued lookups, and overwrites the parameters that they drive.
    #[simd]
    #[inline(never)]
    pub fn apply<S: Simd>(&self, simd: S, shading: &ShadingQueues, lookups: &mut Lookups, params: &mut Columns) {
        let Lookups { requests, further, footprints } = lookups;
        while !requests.is_empty() {
            for start in requests.groups(simd) {
                let (request, live) = (requests.load(simd, start), requests.live(simd, start));
                footprints.store(start, self.mappings.fetch(request.binding).footprint([request.u, request.v]));
                let binding = self.next.fetch(request.binding);
                further.push(live & !binding.eq(NONE), Requests { binding, ..request });
            }
            let [vertices, numbers] =
                [field!(Request.vertex), field!(Request.binding)].map(|it| requests.column::<u32>(it));
            for step in 0..numbers.len() + AHEAD {
                if let Some(&later) = numbers.get(step) {
                    self.bindings[later as usize].decoder.prefetch(simd, &footprints.get(step));
                }
                let Some(at) = step.checked_sub(AHEAD) else { continue };
                let (binding, vertex) = (&self.bindings[numbers[at] as usize], vertices[at] as usize);
                let color = binding.decoder.color(&footprints.get(at)) * Vec3A::from(binding.constant);
                match &binding.source {
                    Source::Color => params.set(vertex, binding.offset, color.to_array()),
                    Source::VertexColor => {
                        let colors = shading.vertex_colors.as_ref().expect("the kind queues vertex colours");
                        let tint = Vec3A::from(colors.get(vertex));
                        params.set(vertex, binding.offset, (color * tint).to_array());
                    }
                    Source::Number(range) => {
                        params.set(vertex, binding.offset, [luminance(color).max(*range.start()).min(*range.end())]);
                    }
                    Source::Square(range) => {
                        let square = luminance(color).powi(2);
                        params.set(vertex, binding.offset, [square.max(*range.start()).min(*range.end())]);
                    }
                }
            }
            requests.clear();
            std::mem::swap(requests, further);
        }
    }
}

//! The materials of a scene: which BSDF each side of a surface has, and what textures make of it at a point.

mod images;
mod passing;
mod patterns;
mod perturbation;
mod row;
mod shading;
mod side;

use std::collections::BTreeSet;

use evenlight_scene::description::{self, Back, Conventions, Model, TexturedValue};
use evenlight_simd::{Float, Int, Queue, Simd, Slab, Table};

pub(crate) use self::{
    images::Lookups,
    perturbation::shadowing,
    row::Class,
    shading::ShadingQueues,
    side::{Side, Site},
};
use self::{
    images::{Images, ImagesBuilder},
    perturbation::Averted,
    row::{Flags, Row},
};
use crate::bsdf::{self, Binding, BsdfKind, CoatsBuilder, Compiled, Params};

pub(crate) struct MaterialTable {
    /// The classes that paths can scatter at, in order.
    pub classes: Vec<Class>,
    /// Whether any material varies over its surface, depends on its tangents, or lets rays pass.
    pub varies: bool,
    /// Whether shading normals are made to agree with the true surfaces, as [`bsdf::horizon`] explains.
    pub mends_normals: bool,
    averted: Averted,
    /// The parameters of each material's BSDF, without textures.
    pub params: Table<Params>,
    rows: Table<Row>,
    images: Images,
    /// The flags that any row has.
    flags: Flags,
    /// There is an entry for each material of a surface. One whose row has no flag needs no details.
    details: Vec<Option<Box<Details>>>,
}

/// What is read for one material at a time, by all the lanes that have it.
struct Details {
    description: description::Material,
    /// The opacity after the cutoff.
    coverage: TexturedValue,
    /// The bindings that have no image.
    patterns: Vec<Binding>,
    /// The BSDF with all its bindings, if it has a null lobe.
    pane: Option<Compiled>,
}

impl Details {
    fn new(material: &description::Material, bsdf: Compiled) -> Self {
        let patterns = bsdf.bindings.iter().filter(|it| !it.has_image()).cloned().collect();
        let pane = bsdf.is_pane.then_some(bsdf);
        Self { description: material.clone(), coverage: material.coverage(), patterns, pane }
    }
}

impl MaterialTable {
    /// Keeps the descriptions' numbers. The insides of solids follow them, and then a phase function for each mean
    /// cosine in `phases`. `is_smooth` says whether any mesh has vertex normals.
    pub fn new(
        descriptions: &[description::Material],
        phases: &[f32],
        conventions: Conventions,
        is_smooth: bool,
        coats: &mut CoatsBuilder,
    ) -> Self {
        let most = 2 * descriptions.len() + phases.len();
        let (mut rows, mut params) = (Slab::with_capacity(most), Slab::with_capacity(most));
        let (mut classes, mut details, mut images) = (BTreeSet::new(), Vec::new(), ImagesBuilder::default());
        let mut add = |row: Row, bsdf: &Compiled| {
            classes.insert(Class::of(bsdf));
            (rows.grow(1)[0], params.grow(1)[0]) = (row, bsdf.params);
            images.add(&bsdf.bindings);
        };
        let mut add_surface = |material: &description::Material, back: Back| {
            let bsdf = bsdf::compile(material, coats);
            let row = Row::new(details.len(), material, back, &bsdf);
            add(row, &bsdf);
            details.push((row.flags != 0).then(|| Details::new(material, bsdf).into()));
        };
        let mut insides = Vec::new();
        for material in descriptions {
            let inside = material.model.inside().map(|model| {
                insides.push(description::Material { model, ..material.clone() });
                Back::Other(descriptions.len() + insides.len() - 1)
            });
            add_surface(material, inside.unwrap_or(material.back));
        }
        insides.iter().for_each(|inside| add_surface(inside, inside.back));
        phases.iter().map(|&g| bsdf::compile_phase(g)).for_each(|phase| add(Row::bare(&phase), &phase));
        classes.remove(&Class::BLACK);

        let flags = Flags::from_bits_retain(rows.iter().fold(0, |all, row| all | row.flags));
        let mends_normals = !conventions.plain_normals && (is_smooth || flags.contains(Flags::PERTURBED));
        Self {
            classes: classes.into_iter().collect(),
            flags,
            varies: !flags.is_empty(),
            mends_normals,
            averted: match (mends_normals, conventions.pbrt_bumps) {
                (true, _) => Averted::Mended,
                (false, false) => Averted::Mirrored,
                (false, true) => Averted::Reversed,
            },
            rows: rows.into(),
            params: params.into(),
            images: images.finish(),
            details,
        }
    }

    /// Returns the material of the first phase function.
    pub fn first_phase(&self) -> u32 {
        self.details.len() as u32
    }

    #[inline(always)]
    fn details(&self, material: u32) -> &Details {
        self.details[material as usize].as_ref().expect("its row has a flag")
    }

    /// Returns whether any material can let a ray pass, or is a blend.
    pub fn has_choices(&self) -> bool {
        self.flags.intersects(Flags::MASKED | Flags::PANE | Flags::BLEND)
    }

    pub fn is_invisible(&self, material: usize) -> bool {
        self.coverage(material).is_some_and(|it| it.is(0.0))
    }

    /// Returns the share of a material's surface that is there. `None` stands for all of it.
    pub fn coverage(&self, material: usize) -> Option<&TexturedValue> {
        self.details[material].as_ref().map(|it| &it.coverage)
    }

    /// Returns for each material whether a ray may pass straight through it.
    pub fn passable(&self) -> Vec<bool> {
        self.on_any_side(|row| row.has(Flags::MASKED | Flags::PANE))
    }

    /// Returns for each material whether light gets through it in any way.
    pub fn pervious(&self) -> Vec<bool> {
        self.on_any_side(|row| row.has(Flags::MASKED | Flags::PANE) || row.class % 2 == 1)
    }

    /// Returns for each material whether `test` holds for it, for its back or for any of its children.
    fn on_any_side(&self, test: impl Fn(&Row) -> bool) -> Vec<bool> {
        let mut holds = Vec::from_iter(self.rows.iter().map(test));
        loop {
            let mut has_changed = false;
            for (at, details) in self.details.iter().enumerate() {
                let model = details.as_ref().map(|it| &it.description.model);
                let children = if let Some(Model::Blend(blend)) = model { blend.children } else { [at; 2] };
                let parts = [children[0], children[1], self.rows[at].back as usize];
                if !holds[at] && parts.into_iter().any(|part| holds.get(part) == Some(&true)) {
                    (holds[at], has_changed) = (true, true);
                }
            }
            if !has_changed {
                return holds;
            }
        }
    }

    /// Makes the queues that the materials of one class need.
    pub fn shading_queues(&self, class: Class) -> ShadingQueues {
        let has = |flags| self.rows.iter().any(|row| row.class == class.number() && row.has(flags));
        let in_tilted_blend = self.rows.iter().any(|row| row.has(Flags::BLEND) && row.has(Flags::PERTURBED));
        let is_perturbed = has(Flags::PERTURBED) || in_tilted_blend && class.kind != BsdfKind::Phase;
        ShadingQueues {
            uvs: has(Flags::HAS_IMAGES | Flags::HAS_PATTERNS).then(Queue::default),
            vertex_colors: has(Flags::VERTEX_COLORS).then(Queue::default),
            tangents: has(Flags::ANISOTROPIC).then(Queue::default),
            unperturbed_normals: (is_perturbed && self.averted != Averted::Reversed).then(Queue::default),
            coat_normals: has(Flags::COAT_NORMAL).then(Queue::default),
        }
    }

    /// Returns the width of each material's glossy lobe without its texture, or 0 if it has none.
    #[inline(always)]
    pub fn alpha<S: Simd>(&self, material: Int<S>) -> Float<S> {
        self.rows.fetch(material).alpha
    }
}

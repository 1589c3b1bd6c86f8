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
use evenlight_simd::{Float, Int, Queue, Simd, Table};

use self::{
    images::Images,
    perturbation::Averted,
    row::{Flags, Row},
};
pub(crate) use self::{
    images::Lookups,
    perturbation::shadowing,
    row::Class,
    shading::ShadingQueues,
    side::{Side, Site},
};
use crate::bsdf::{self, Binding, BsdfKind, Coats, CoatsBuilder, Compiled, Params};

pub(crate) struct MaterialTable {
    /// The classes that paths can scatter at, in order.
    pub classes: Vec<Class>,
    /// Whether any material varies over its surface, depends on its tangents, or lets rays pass.
    pub varies: bool,
    /// Whether shading normals are made to agree with the true surfaces, as [`bsdf::horizon`] explains.
    pub mends_normals: bool,
    averted: Averted,
    pub coats: Coats,
    /// The parameters of each material's BSDF, without textures.
    pub params: Table<Params>,
    rows: Table<Row>,
    images: Images,
    /// The bindings of each material that vary, but not by an image.
    patterns: Vec<Vec<Binding>>,
    has_patterns: bool,
    /// The BSDF of each material that has a null lobe, with all its bindings.
    panes: Vec<Option<Box<Compiled>>>,
    descriptions: Vec<description::Material>,
    /// The opacity of each, after its cutoff.
    coverages: Vec<TexturedValue>,
}

impl MaterialTable {
    /// Keeps the descriptions' numbers. The insides of solids follow them, and then a phase function for each mean
    /// cosine in `phases`. `is_smooth` says whether any mesh has vertex normals.
    pub fn new(
        mut descriptions: Vec<description::Material>,
        phases: &[f32],
        conventions: Conventions,
        is_smooth: bool,
    ) -> Self {
        for front in 0..descriptions.len() {
            if let Some(model) = descriptions[front].model.inside() {
                descriptions.push(description::Material { model, ..descriptions[front].clone() });
                descriptions[front].back = Back::Other(descriptions.len() - 1);
            }
        }
        let (mut coats, mut classes) = (CoatsBuilder::default(), BTreeSet::new());
        let (mut rows, mut params, mut panes, mut patterns) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let surfaces = descriptions.iter().enumerate().map(|(number, material)| {
            let bsdf = bsdf::compile(material, &mut coats);
            (Row::new(number, material, &bsdf), bsdf)
        });
        for (row, mut bsdf) in
            surfaces.chain(phases.iter().map(|&g| bsdf::compile_phase(g)).map(|it| (Row::bare(&it), it)))
        {
            classes.insert(Class::of(&bsdf));
            rows.push(row);
            params.push(bsdf.params);
            bsdf.bindings.retain(Binding::varies);
            panes.push(bsdf.is_pane.then(|| bsdf.clone().into()));
            patterns.push(bsdf.bindings.to_vec());
        }
        classes.remove(&Class::BLACK);
        let images = Images::take(&mut patterns);
        let mends_normals = !conventions.plain_normals && (is_smooth || rows.iter().any(|it| it.has(Flags::PERTURBED)));
        Self {
            classes: classes.into_iter().collect(),
            has_patterns: patterns.iter().any(|bindings| !bindings.is_empty()),
            varies: rows.iter().any(|row| row.flags != 0),
            mends_normals,
            averted: match (mends_normals, conventions.pbrt_bumps) {
                (true, _) => Averted::Mended,
                (false, false) => Averted::Mirrored,
                (false, true) => Averted::Reversed,
            },
            coats: coats.tabulate(),
            rows: rows.into(),
            params: params.into(),
            images,
            patterns,
            panes,
            coverages: descriptions.iter().map(description::Material::coverage).collect(),
            descriptions,
        }
    }

    /// Returns the material of the first phase function.
    pub fn first_phase(&self) -> u32 {
        self.descriptions.len() as u32
    }

    /// Returns whether any material can let a ray pass, or is a blend.
    pub fn has_choices(&self) -> bool {
        self.rows.iter().any(|row| row.has(Flags::MASKED | Flags::PANE | Flags::BLEND))
    }

    pub fn is_invisible(&self, material: usize) -> bool {
        self.coverages[material].is(0.0)
    }

    /// Returns the share of a material's surface that is there.
    pub fn coverage(&self, material: usize) -> &TexturedValue {
        &self.coverages[material]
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
            for (at, material) in self.descriptions.iter().enumerate() {
                let children = if let Model::Blend(blend) = &material.model { blend.children } else { [at; 2] };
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

//! `[materials]`, and the names by which shapes refer to them.

use std::collections::HashMap;

use glam::DVec3;

use super::{
    paint::Painter,
    table::Table,
    value::{COORDINATES, Value},
};
use crate::{
    Result,
    read::{
        names::{quoted, unknown},
        substances,
    },
    scene::description::{Back, Color, Distribution, Material, Model, Relief, Roughness},
};

const GREY: Color = Color::splat(0.5);

#[derive(Default)]
pub(super) struct Materials<'a> {
    list: Vec<Material>,
    /// Those of the first materials in the list. The defaults that follow have none.
    names: Vec<&'a str>,
    by_name: HashMap<&'a str, usize>,
    /// `None` where several names differ in letter case alone.
    by_lower_case: HashMap<String, Option<usize>>,
    grey: Option<usize>,
    black: Option<usize>,
}

impl<'a> Materials<'a> {
    pub fn read(value: Value<'a>, painter: &mut Painter) -> Result<Self> {
        let mut materials = Self::default();
        for (index, entry) in value.table("[materials]")?.values().enumerate() {
            materials.list.push(material(entry.table("a material")?, painter)?);
            materials.names.push(entry.key);
            materials.by_name.insert(entry.key, index);
            materials
                .by_lower_case
                .entry(entry.key.to_lowercase())
                .and_modify(|one| *one = None)
                .or_insert(Some(index));
        }
        Ok(materials)
    }

    pub fn named(&self, value: Value) -> Result<usize> {
        let name = value.string()?;
        if let Some(&index) = self.by_name.get(name) {
            return Ok(index);
        }
        match self.by_lower_case.get(&name.trim().to_lowercase()) {
            Some(&Some(index)) => Ok(index),
            Some(None) => Err(value.blame(format!("{} matches several materials but for letter case", quoted(name)))),
            None => Err(value.blame(unknown("material", name, &self.names))),
        }
    }

    /// The material of a shape that names none.
    pub fn default_for(&mut self, emits: bool) -> usize {
        let (index, color) = if emits { (&mut self.black, Color::ZERO) } else { (&mut self.grey, GREY) };
        *index.get_or_insert_with(|| {
            self.list.push(Material::new(Model::Diffuse, color));
            self.list.len() - 1
        })
    }

    /// Adds those of a model file, and says where they start.
    pub fn adopt(&mut self, materials: &[Material]) -> usize {
        let first = self.list.len();
        let moved = |back| if let Back::Other(index) = back { Back::Other(first + index) } else { back };
        self.list.extend(materials.iter().map(|material| Material { back: moved(material.back), ..material.clone() }));
        first
    }

    pub fn into_list(self) -> Vec<Material> {
        self.list
    }
}

const COMMON_KEYS: [&str; 9] = [
    "type",
    "color",
    "two_sided",
    "opacity",
    "normal_map",
    "normal_strength",
    "bump_map",
    "bump_scale",
    "vertex_colors",
];

/// Also gives the default colour.
type Reader = fn(Table, &mut Painter) -> Result<(Model, f32)>;

fn material(table: Table, painter: &mut Painter) -> Result<Material> {
    let kinds: [(_, Reader); _] =
        [("diffuse", diffuse), ("plastic", plastic), ("metal", metal), ("glass", glass), ("pbr", metallic_roughness)];
    let (model, grey) = table.kind()?.choice("material type", &kinds)?(table, painter)?;
    let color = table.optional("color", |color| painter.color(color))?.unwrap_or(grey.into());
    Ok(Material {
        vertex_colors: table.optional("vertex_colors", Value::boolean)?.unwrap_or(false),
        back: if table.optional("two_sided", Value::boolean)?.unwrap_or(true) { Back::Same } else { Back::Black },
        opacity: table.optional("opacity", |opacity| painter.number(opacity, 1.0))?.unwrap_or(1.0.into()),
        relief: relief(table, painter)?,
        ..Material::new(model, color)
    })
}

fn allow_with_common_keys(table: Table, own: &[&str]) -> Result<()> {
    table.allow(&[own, &COMMON_KEYS].concat())
}

fn diffuse(table: Table, _: &mut Painter) -> Result<(Model, f32)> {
    allow_with_common_keys(table, &[]).map(|()| (Model::Diffuse, 0.5))
}

fn plastic(table: Table, painter: &mut Painter) -> Result<(Model, f32)> {
    allow_with_common_keys(table, &["ior", "alpha", "distribution", "nonlinear"])?;
    let nonlinear = table.optional("nonlinear", Value::boolean)?.unwrap_or(false);
    Ok((Model::Plastic { ior: ior(table)?, roughness: roughness(table, painter)?, tint: Color::ONE, nonlinear }, 0.5))
}

fn metal(table: Table, painter: &mut Painter) -> Result<(Model, f32)> {
    allow_with_common_keys(table, &["name", "eta", "k", "alpha", "stretch", "distribution"])?;
    let named = table.optional("name", |name| substances::metal(name.string()?).map_err(|cause| name.blame(cause)))?;
    let (eta, k) = named.unwrap_or((Color::ZERO, Color::ONE));
    let constant =
        |key, default| table.optional(key, |it| it.triple(0.0..=1e3)).map(|it| it.map_or(default, DVec3::as_vec3));
    Ok((Model::Metal { eta: constant("eta", eta)?, k: constant("k", k)?, roughness: roughness(table, painter)? }, 1.0))
}

fn glass(table: Table, painter: &mut Painter) -> Result<(Model, f32)> {
    allow_with_common_keys(table, &["ior", "alpha", "stretch", "distribution"])?;
    Ok((Model::Glass { ior: ior(table)?, roughness: roughness(table, painter)?, tint: Color::ONE }, 1.0))
}

fn metallic_roughness(table: Table, painter: &mut Painter) -> Result<(Model, f32)> {
    allow_with_common_keys(table, &["metallic", "roughness", "ior"])?;
    let mut share = |key| table.optional(key, |it| painter.number(it, 1.0)).map(|it| it.unwrap_or(1.0.into()));
    Ok((
        Model::MetallicRoughness { metallic: share("metallic")?, roughness: share("roughness")?, ior: ior(table)? },
        1.0,
    ))
}

fn ior(table: Table) -> Result<f32> {
    let read = |value: Value| match value.data.as_str() {
        Some(name) => substances::ior(name).map_err(|cause| value.blame(cause)),
        None => value.number(0.01..=100.0),
    };
    Ok(table.optional("ior", read)?.unwrap_or(1.5) as f32)
}

fn roughness(table: Table, painter: &mut Painter) -> Result<Roughness> {
    let distributions = [("ggx", Distribution::Ggx), ("beckmann", Distribution::Beckmann)];
    let distribution = table.optional("distribution", |name| name.choice("distribution", &distributions))?;
    Ok(Roughness {
        alpha: table.optional("alpha", |alpha| painter.number(alpha, 10.0))?.unwrap_or_default(),
        stretch: table.optional("stretch", |stretch| stretch.number(1e-3..=1e3))?.unwrap_or(1.0) as f32,
        distribution: distribution.unwrap_or(Distribution::Ggx),
    })
}

fn relief(table: Table, painter: &mut Painter) -> Result<Option<Relief>> {
    let mut map = |key: &str, amount_key| match (table.optional(key, |map| painter.map(map))?, table.get(amount_key)?) {
        (None, Some(amount)) => Err(amount.error(format!("needs a `{key}`"))),
        (map, amount) => Ok(map.zip(Some(amount.map_or(Ok(1.0), |amount| amount.number(COORDINATES))? as f32))),
    };
    match (map("normal_map", "normal_strength")?, map("bump_map", "bump_scale")?) {
        (Some(_), Some(_)) => Err(table.required("bump_map")?.error("cannot be combined with `normal_map`")),
        (Some((map, strength)), None) => Ok(Some(Relief::Normals { map, strength, follows_v: true })),
        (None, bumps) => Ok(bumps.map(|(map, scale)| Relief::Bumps { map, scale })),
    }
}

//! `[materials]`, and the names by which shapes refer to them.

use std::collections::HashMap;

use super::{table::Table, value::Value};
use crate::{
    Result,
    read::names::{quoted, unknown},
    scene::description::{Color, Distribution, Material, Model, Roughness},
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
    pub fn read(value: Value<'a>) -> Result<Self> {
        let mut materials = Self::default();
        for (index, entry) in value.table("[materials]")?.values().enumerate() {
            materials.list.push(material(entry.table("a material")?)?);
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
            self.list.push(Material { model: Model::Diffuse { color }, two_sided: true });
            self.list.len() - 1
        })
    }

    pub fn into_list(self) -> Vec<Material> {
        self.list
    }
}

type Reader = fn(Table) -> Result<Model>;

fn material(table: Table) -> Result<Material> {
    let kinds: [(_, Reader); _] = [("diffuse", diffuse), ("plastic", plastic)];
    let model = table.kind()?.choice("material type", &kinds, &["metal", "glass"])?(table)?;
    Ok(Material { model, two_sided: table.optional("two_sided", Value::boolean)?.unwrap_or(true) })
}

fn diffuse(table: Table) -> Result<Model> {
    table.allow(&["type", "color", "two_sided"])?;
    Ok(Model::Diffuse { color: table.optional("color", Value::reflectance)?.unwrap_or(GREY) })
}

fn plastic(table: Table) -> Result<Model> {
    table.allow(&["type", "color", "ior", "alpha", "distribution", "two_sided"])?;
    Ok(Model::Plastic {
        color: table.optional("color", Value::reflectance)?.unwrap_or(GREY),
        ior: table.optional("ior", |ior| ior.number(0.01..=100.0))?.unwrap_or(1.5) as f32,
        roughness: roughness(table)?,
    })
}

fn roughness(table: Table) -> Result<Roughness> {
    let distributions = [("ggx", Distribution::Ggx), ("beckmann", Distribution::Beckmann)];
    let distribution = table.optional("distribution", |name| name.choice("distribution", &distributions, &[]))?;
    Ok(Roughness {
        alpha: table.optional("alpha", |alpha| alpha.number(0.0..=10.0))?.unwrap_or(0.0) as f32,
        distribution: distribution.unwrap_or(Distribution::Ggx),
    })
}

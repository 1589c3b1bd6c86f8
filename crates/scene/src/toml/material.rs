//! The `[materials]` table, and the names by which shapes refer to its entries.

use std::{collections::HashMap, ops::RangeInclusive};

use evenlight_io::{
    Faults, Result,
    names::{quoted, unknown},
};
use strum::VariantArray;

use super::{
    medium::Media,
    table::Table,
    texture::TextureReader,
    value::{COORDINATES, Value},
};
use crate::{
    description::{
        Back, Boundary, Color, Keys, Material, Model, ModelKind, NormalPerturbation, TexturedValue, through_blends,
    },
    limits::MAX_BLEND_NESTING,
    substances,
};

const GREY: Color = Color::splat(0.5);

/// The scene's materials: the named ones, and then the defaults and those of model files.
#[derive(Default)]
pub(super) struct Materials<'a> {
    list: Vec<Material>,
    /// The names of the first materials in the list. Those that follow have none.
    names: Vec<&'a str>,
    by_name: HashMap<&'a str, usize>,
    /// The indices by name in lower case, with `None` where several names differ in letter case alone.
    by_lower_case: HashMap<String, Option<usize>>,
    grey: Option<usize>,
    black: Option<usize>,
}

impl<'a> Materials<'a> {
    /// A material with a fault has a stand-in, so that the shapes that name it are not blamed too.
    pub fn read(value: Value<'a>, media: &Media, textures: &mut TextureReader, faults: &mut Faults) -> Result<Self> {
        let (mut materials, entries) = (Self::default(), Vec::from_iter(value.table("[materials]")?.values()));
        for (index, entry) in entries.iter().enumerate() {
            materials.names.push(entry.key);
            materials.by_name.insert(entry.key, index);
            materials
                .by_lower_case
                .entry(entry.key.to_lowercase())
                .and_modify(|one| *one = None)
                .or_insert(Some(index));
        }
        for entry in &entries {
            let read = |table| material(&mut MaterialKeys { table, textures, materials: &materials }, media);
            let read = (!faults.is_full()).then(|| faults.keep(entry.table("a material").and_then(read))).flatten();
            materials.list.push(read.unwrap_or_else(|| Material::new(Model::Diffuse, GREY)));
        }
        let depths = through_blends(&materials.list, |_| 0, |_, [first, second]| 1 + usize::max(first, second));
        if let Some(deepest) = depths.iter().position(|&depth| depth > MAX_BLEND_NESTING) {
            let cause = format!("blends itself, or has blends nested over the limit of {MAX_BLEND_NESTING} deep");
            faults.keep::<()>(Err(entries[deepest].error(cause)));
        }
        Ok(materials)
    }

    /// Returns the index of the material that `value` names, in any letter case if that is unambiguous.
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

    /// Returns the material of a shape that names none: grey, or black if it emits.
    pub fn default_for(&mut self, emits: bool) -> usize {
        let (index, color) = if emits { (&mut self.black, Color::ZERO) } else { (&mut self.grey, GREY) };
        *index.get_or_insert_with(|| {
            self.list.push(Material::new(Model::Diffuse, color));
            self.list.len() - 1
        })
    }

    /// Adds the materials of a model file, and returns the index of the first.
    pub fn adopt(&mut self, materials: &[Material]) -> usize {
        let first = self.list.len();
        self.list.extend(materials.iter().map(|material| material.moved(first)));
        first
    }

    pub fn into_list(self) -> Vec<Material> {
        self.list
    }
}

/// The keys that every material may have.
const COMMON_KEYS: [&str; 11] = [
    "type",
    "color",
    "two_sided",
    "opacity",
    "normal_map",
    "normal_strength",
    "bump_map",
    "bump_scale",
    "vertex_colors",
    "medium",
    "priority",
];

fn material(keys: &mut MaterialKeys, media: &Media) -> Result<Material> {
    let kinds =
        ModelKind::VARIANTS.iter().map(|kind| kind.syntax()).map(|(name, grey, read)| (name, Some((grey, read))));
    let (table, kinds) = (keys.table, Vec::from_iter(kinds.chain([("invisible", None)])));
    let Some((grey, read)) = table.kind()?.choice("material type", &kinds)? else {
        table.allow(&["type", "medium", "priority"])?;
        return Ok(Material { boundary: boundary(table, media)?, ..Material::invisible() });
    };
    let (model, textures) = (read(keys)?, &mut *keys.textures);
    if let (Model::Blend(_), Some(unused)) = (&model, table.get("color")?.or(table.get("vertex_colors")?)) {
        return Err(unused.error("has no meaning for a blend; give it to its materials"));
    }
    if let Some(priority) = table.get("priority")?
        && model.solid_ior().is_none()
        && table.get("medium")?.is_none()
    {
        return Err(priority.error("is only for a material with a `medium`, or a solid such as glass"));
    }
    let color = table.optional("color", |color| textures.color(color))?.unwrap_or(grey.into());
    Ok(Material {
        vertex_colors: table.optional("vertex_colors", Value::boolean)?.unwrap_or(false),
        back: if table.optional("two_sided", Value::boolean)?.unwrap_or(true) { Back::Same } else { Back::Black },
        opacity: table.optional("opacity", |opacity| textures.number(opacity, 1.0))?.unwrap_or(1.0.into()),
        perturbation: perturbation(table, textures)?,
        boundary: boundary(table, media)?,
        ..Material::new(model, color)
    })
}

fn boundary(table: Table, media: &Media) -> Result<Option<Boundary>> {
    let inside = table.optional("medium", |name| media.named(name))?;
    let priority = table.optional("priority", |priority| priority.integer(0..=100))?;
    Ok(Some(Boundary { inside, priority, ..Boundary::default() }).filter(|it| *it != Boundary::default()))
}

/// A material's table, as the model that reads it sees it.
struct MaterialKeys<'a, 'folder> {
    table: Table<'a>,
    textures: &'a mut TextureReader<'folder>,
    /// Only their names are complete.
    materials: &'a Materials<'a>,
}

impl Keys for MaterialKeys<'_, '_> {
    fn allow(&self, keys: &[&str]) -> Result<()> {
        self.table.allow(&[keys, &COMMON_KEYS].concat())
    }

    fn boolean(&self, key: &str) -> Result<Option<bool>> {
        self.table.optional(key, Value::boolean)
    }

    fn number(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<f32>> {
        self.table.optional(key, |value| Ok(value.number(range)? as f32))
    }

    fn count(&self, key: &str, most: u32) -> Result<Option<u32>> {
        self.table.optional(key, |value| value.integer(0..=most))
    }

    fn textured_color(&mut self, key: &str, most: f64) -> Result<Option<TexturedValue>> {
        self.table.optional(key, |value| self.textures.read(value, 0.0..=most, most == 1.0))
    }

    fn map(&mut self, key: &str) -> Result<Option<TexturedValue>> {
        self.table.optional(key, |value| self.textures.map(value))
    }

    fn two_materials(&self, key: &str) -> Result<[usize; 2]> {
        let (names, wanted) = (self.table.required(key)?, "a list of 2 materials' names");
        let found = names.items(wanted)?.map(|name| self.materials.named(name)).collect::<Result<Vec<_>>>()?;
        found.try_into().map_err(|_| names.must_be(wanted))
    }

    fn choice<T: Copy>(&self, key: &str, known: &[(&str, T)]) -> Result<Option<T>> {
        self.table.optional(key, |value| value.choice(key, known))
    }

    fn textured_number(&mut self, key: &str, most: f64) -> Result<Option<TexturedValue>> {
        self.table.optional(key, |value| self.textures.number(value, most))
    }

    fn ior(&self, key: &str) -> Result<Option<f32>> {
        let read = |value: Value| match value.data.as_str() {
            Some(name) => substances::ior(name).map_err(|cause| value.blame(cause)),
            None => value.number(0.01..=100.0),
        };
        self.table.optional(key, |value| Ok(read(value)? as f32))
    }

    fn metal(&self, key: &str) -> Result<Option<(Color, Color)>> {
        self.table.optional(key, |name| substances::metal(name.string()?).map_err(|cause| name.blame(cause)))
    }
}

/// Reads a material's normal map or bump map, if it has one.
fn perturbation(table: Table, textures: &mut TextureReader) -> Result<Option<NormalPerturbation>> {
    let mut map = |key: &str, amount_key| match (table.optional(key, |map| textures.map(map))?, table.get(amount_key)?)
    {
        (None, Some(amount)) => Err(amount.error(format!("needs a `{key}`"))),
        (map, amount) => Ok(map.zip(Some(amount.map_or(Ok(1.0), |amount| amount.number(COORDINATES))? as f32))),
    };
    match (map("normal_map", "normal_strength")?, map("bump_map", "bump_scale")?) {
        (Some(_), Some(_)) => Err(table.required("bump_map")?.error("cannot be combined with `normal_map`")),
        (Some((map, strength)), None) => Ok(Some(NormalPerturbation::Normals { map, strength, follows_v: true })),
        (None, bumps) => Ok(bumps.map(|(map, scale)| NormalPerturbation::Bumps { map, scale, follows_v: true })),
    }
}

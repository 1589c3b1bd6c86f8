//! Finds the picture among a file's parts and channels, whose names may be in any letter case.

use std::collections::BTreeMap;

use ::exr::meta::header::Header;
use evenlight_io::names::quoted;

use super::{DENOISED, ERRORS, PREFIX, part::Group};
use crate::denoise;

/// The layers that hold the finished picture in Blender, in Arnold and Nuke, and in other renderers.
const BEAUTIES: [&str; 5] = ["combined", "rgba", "rgb", "beauty", "color"];
/// The most layers that a message lists.
const MAX_LISTED: usize = 8;

/// What the three values of a pixel are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Model {
    Rgb,
    Xyz,
    /// Luminance Y, with (R − Y) / Y and (B − Y) / Y.
    LuminanceChroma,
    Grey,
}

/// The channels of a picture.
pub(super) struct Picture {
    pub part: usize,
    pub model: Model,
    pub colors: Group,
    pub errors: Option<Group>,
    pub alpha: Option<usize>,
}

/// The index of each channel of a part, by its layer with the dot, and then by its own name. All are in lower case.
type Layers = BTreeMap<String, BTreeMap<String, usize>>;

fn layers(header: &Header) -> Layers {
    let mut layers = Layers::new();
    for (index, channel) in header.channels.list.iter().enumerate() {
        let name = String::from_utf8_lossy(channel.name.as_slice()).to_lowercase();
        let (layer, own) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
        let own = if matches!(own, "red" | "green" | "blue" | "alpha") { &own[..1] } else { own };
        // Capitals sort first, and so prevail.
        layers.entry(layer.into()).or_default().entry(own.into()).or_insert(index);
    }
    layers
}

/// Returns the colours of one layer, and a rank that is lower where they are more surely the picture.
fn colors(layer: &str, own: &BTreeMap<String, usize>) -> Option<(u8, Model, [String; 3])> {
    let has = |names: [&str; 3]| names.iter().filter(|&&name| own.contains_key(name)).count();
    let found = |rank, model, names: [&str; 3]| Some((rank, model, names.map(str::to_owned)));
    let (rgb, xyz, chroma) = (["r", "g", "b"], ["x", "y", "z"], ["y", "ry", "by"]);
    let is_beauty = layer.split('.').any(|word| BEAUTIES.contains(&word));
    let mut others = own.keys().filter(|name| *name != "a" || own.len() == 1);
    match (layer.is_empty(), has(rgb), others.next(), others.next()) {
        _ if layer.ends_with(ERRORS) => None,
        (true, 3, ..) => found(0, Model::Rgb, rgb),
        (true, ..) if has(xyz) == 3 => found(1, Model::Xyz, xyz),
        (true, ..) if has(chroma) == 3 => found(1, Model::LuminanceChroma, chroma),
        (true, ..) if own.contains_key("y") => found(1, Model::Grey, ["y"; 3]),
        (false, 3, ..) => {
            found(if layer.ends_with("combined.") { 2 } else { 4 - u8::from(is_beauty) }, Model::Rgb, rgb)
        }
        (_, 2, ..) => found(5, Model::Rgb, rgb),
        (.., Some(only), None) => found(if only == "a" { 7 } else { 6 }, Model::Grey, [only.as_str(); 3]),
        _ => None,
    }
}

/// Takes the unnamed layer, or else one that is named as a finished picture, or else the only one that there is.
pub(super) fn find(headers: &[Header]) -> Result<Picture, String> {
    let parts: Vec<Layers> = headers.iter().map(layers).collect();
    let all = || parts.iter().enumerate().flat_map(|(part, layers)| layers.iter().map(move |layer| (part, layer)));
    let mark = format!("{PREFIX}{}", denoise::KEY);
    let is_marked =
        |part: usize| headers[part].own_attributes.other.keys().any(|key| key.as_slice() == mark.as_bytes());
    let unbiased = all().filter(|&(part, (name, _))| name != DENOISED || !is_marked(part));
    let mut found: Vec<_> = unbiased.filter_map(|(part, (name, own))| Some((colors(name, own)?, part, name))).collect();
    found.sort_by_key(|((rank, ..), ..)| *rank);
    let (model, names, part, layer) = match &found[..] {
        [((first @ 4.., ..), ..), ((second, ..), ..), ..] if first == second => None,
        [((_, model, names), part, layer), ..] => Some((*model, names, *part, *layer)),
        [] => None,
    }
    .ok_or_else(|| {
        let channels = headers.iter().flat_map(|header| &header.channels.list).take(MAX_LISTED);
        let names = Vec::from_iter(channels.map(|it| quoted(&String::from_utf8_lossy(it.name.as_slice()))));
        format!("it has no channels R, G and B, and no layer is plainly the picture; it starts {}", names.join(", "))
    })?;
    let group = |own: &BTreeMap<String, usize>| Group::from_iter(names.iter().map(|name| own.get(name).copied()));
    let (own, errors) = (&parts[part][layer], parts[part].get(&format!("{layer}{ERRORS}")));
    let errors = errors.map(group).filter(|it| model != Model::LuminanceChroma && it.iter().all(Option::is_some));
    let alpha = own.get("a").copied().filter(|_| own.len() > 1);
    Ok(Picture { part, model, colors: group(own), errors, alpha })
}

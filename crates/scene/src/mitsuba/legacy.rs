//! Brings files of Mitsuba 0.5 and 0.6 up to date, as Mitsuba 3 does.

use evenlight_io::{Result, names::quoted};

use super::element::Element;

/// Upgrades the tree if its root's version is before 2, and returns whether it did. A file with no version is taken to
/// be current.
pub(super) fn upgrade_if_old(root: &mut Element) -> Result<bool> {
    let Some(version) = root.get("version") else { return Ok(false) };
    let major = version.trim().split('.').next().and_then(|major| major.parse::<u32>().ok());
    match major {
        Some(0 | 1) => upgrade(root),
        Some(_) => {}
        None => return Err(root.error(format!("has the version {}; expected one like 3.0.0", quoted(version)))),
    }
    root.attributes.retain(|(key, _)| key != "version");
    Ok(major < Some(2))
}

fn upgrade(element: &mut Element) {
    if element.tag == "lookAt" {
        element.tag = "lookat".into();
    }
    // This said whether a colour is lit by D65, which its use decides here.
    element.attributes.retain(|(key, _)| key != "intent");
    let is_diffuse = element.get("type") == Some("diffuse");
    for child in element.children.iter_mut() {
        for (_, name) in child.attributes.iter_mut().filter(|(key, _)| key == "name" && child.tag != "default") {
            *name = snake_case(name);
            if is_diffuse && name == "diffuse_reflectance" {
                *name = "reflectance".into();
            }
        }
        upgrade(child);
    }
    if element.tag == "texture" {
        gather_uv_transform(element);
    }
}

/// Converts a name such as `intIOR` to `int_ior`.
fn snake_case(name: &str) -> String {
    let (mut result, mut after_lower) = (String::new(), false);
    for letter in name.chars() {
        if after_lower && letter.is_ascii_uppercase() {
            result.push('_');
        }
        after_lower = letter.is_ascii_lowercase();
        result.push(letter.to_ascii_lowercase());
    }
    result
}

/// Turns `uscale`, `vscale`, `uoffset` and `voffset` into a `to_uv`.
fn gather_uv_transform(texture: &mut Element) {
    let mut steps = Vec::new();
    for (name, tag, axis) in [
        ("uoffset", "translate", "x"),
        ("voffset", "translate", "y"),
        ("uscale", "scale", "x"),
        ("vscale", "scale", "y"),
    ] {
        if let Some(at) = texture.children.iter().position(|child| child.get("name") == Some(name)) {
            let old = texture.children.remove(at);
            let attributes = vec![(axis.into(), old.get("value").unwrap_or_default().into())];
            steps.push(Element { tag: tag.into(), attributes, ..old });
        }
    }
    if let Some(place) = steps.first().map(|step| step.place.clone()) {
        let attributes = vec![("name".into(), "to_uv".into())];
        texture.children.push(Element { tag: "transform".into(), attributes, children: steps, place });
    }
}

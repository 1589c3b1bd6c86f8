//! Mitsuba's `<integrator>` plugins, as settings.

use evenlight_io::Result;

use super::plugin::Plugin;
use crate::{Settings, Strategy, limits::MAX_XML_NESTING, settings::MAX_TECHNIQUE_SAMPLES};

/// The integrators that add channels to the image of the integrator that they hold.
const WRAPPERS: &[&str] = &["moment", "aov", "stokes"];
/// The integrators besides `path` and `direct` that know only surfaces, and those that are `path` with media.
const LIKE_PATH: &[&str] = &["ptracer", "prb", "prb_basic"];
const LIKE_VOLPATH: &[&str] = &["volpath", "volpathmis", "volpath_simple", "prbvolpath"];

/// The light transport that an integrator simulates.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Transport {
    /// Media are ignored, and passing through a surface counts as a bounce.
    #[default]
    Surfaces,
    Media,
}

pub(super) fn read(integrator: &Plugin, settings: &mut Settings) -> Result<Transport> {
    read_within(integrator, settings, 0)
}

/// Reads an integrator that lies inside this many `wrappers`.
fn read_within(integrator: &Plugin, settings: &mut Settings, wrappers: usize) -> Result<Transport> {
    integrator.ignore(&["block_size", "samples_per_pass", "timeout"]);
    let (kind, inner) = (integrator.kind(), Vec::from_iter(integrator.children("integrator")));
    settings.hide_emitters = integrator.boolean("hide_emitters", false)?;
    settings.hide_environment = settings.hide_emitters;
    if let Some(first) = inner.first() {
        if wrappers == MAX_XML_NESTING {
            return Err(integrator.error("refers to itself"));
        }
        integrator.warn("adds nothing here: only the image of the integrator in it is rendered");
        inner[1..].iter().for_each(|other| other.warn("is not used: only the first integrator is rendered"));
        return read_within(first, settings, wrappers + 1);
    }
    if WRAPPERS.contains(&kind) {
        return Err(integrator.error("needs an <integrator>"));
    }
    if kind == "direct" { direct(integrator, settings) } else { path(integrator, settings) }?;
    let is_known = ["path", "direct"].contains(&kind) || LIKE_VOLPATH.contains(&kind);
    if is_known {
        integrator.finish();
    } else {
        integrator.warn("is replaced by `path`, and only its `max_depth` and `hide_emitters` are read");
    }
    let knows_only_surfaces = ["path", "direct"].contains(&kind) || LIKE_PATH.contains(&kind) && !integrator.is_old();
    Ok(if knows_only_surfaces { Transport::Surfaces } else { Transport::Media })
}

fn path(integrator: &Plugin, settings: &mut Settings) -> Result<()> {
    integrator.ignore(&["rr_depth"]);
    if integrator.boolean("strict_normals", false)? {
        integrator.warn("is rendered without `strict_normals`, which Mitsuba 3 does not have either");
    }
    let depth = integrator.get("max_depth").map_or(Ok(-1), |depth| depth.integer(-1..=u32::MAX.into()))?;
    settings.max_depth = depth.try_into().ok();
    Ok(())
}

fn direct(integrator: &Plugin, settings: &mut Settings) -> Result<()> {
    let count = |name, default| integrator.count(name, default, 0..=MAX_TECHNIQUE_SAMPLES);
    let both = count("shading_samples", 1)?;
    let (light, bsdf) = (count("emitter_samples", both)?, count("bsdf_samples", both)?);
    settings.strategy = match (light, bsdf) {
        (0, 0) => return Err(integrator.error("needs at least one sample of the emitters or of the BSDF")),
        (0, _) => Strategy::Bsdf,
        (_, 0) => Strategy::Light,
        _ => Strategy::Mis,
    };
    if settings.strategy != Strategy::Mis {
        integrator.warn("has a technique with no samples; the light that only it can find is still rendered");
    }
    (settings.max_depth, settings.light_samples, settings.bsdf_samples) = (Some(2), light.max(1), bsdf.max(1));
    Ok(())
}

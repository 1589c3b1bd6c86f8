//! Mitsuba's `<medium>`, `<volume>` and `<phase>` plugins.

use std::{collections::HashMap, sync::Arc};

use evenlight_io::Result;
use glam::{DAffine3, DVec3, UVec3};

use super::{
    integrator::Transport,
    plugin::Plugin,
    spectrum::Role::{self, Reflectance, Unbounded},
    texture::{WRAPS, color},
};
use crate::{
    description::{Color, Medium, Volume},
    limits::MAX_EMISSION,
    vol::{self, Grids},
};

/// The scene's media, each read once however often it is referred to.
#[derive(Default)]
pub(super) struct Media {
    transport: Transport,
    /// One with a fault is `None`.
    by_object: HashMap<usize, Option<Arc<Medium>>>,
    grids: Grids,
}

impl Media {
    pub fn new(transport: Transport) -> Self {
        Self { transport, ..Self::default() }
    }

    /// Returns the medium of a shape or a sensor, unless the integrator ignores it.
    pub fn in_use(&mut self, plugin: &Plugin) -> Option<Arc<Medium>> {
        let medium = self.read(plugin);
        if self.transport == Transport::Surfaces {
            plugin.warn("is left out, as it is by Mitsuba with this integrator; `volpath` renders it");
        }
        medium.filter(|_| self.transport == Transport::Media)
    }

    pub fn read(&mut self, plugin: &Plugin) -> Option<Arc<Medium>> {
        if !self.by_object.contains_key(&plugin.index) {
            let medium = plugin.attempt(|| self.medium(plugin)).map(Arc::new);
            self.by_object.insert(plugin.index, medium);
        }
        self.by_object[&plugin.index].clone()
    }

    fn medium(&mut self, plugin: &Plugin) -> Result<Medium> {
        let is_bounded = match plugin.kind() {
            "homogeneous" => false,
            "heterogeneous" => true,
            _ => return Err(plugin.unsupported(&["homogeneous", "heterogeneous"])),
        };
        plugin.ignore(&["has_spectral_extinction", "sample_emitters"]);
        if plugin.is_old() {
            plugin.ignore(&[
                "strategy",
                "medium_sampling_weight",
                "sampling_density",
                "channel",
                "method",
                "step_size",
            ]);
        }
        let g = plugin.child("phase")?.and_then(|it| plugin.attempt(|| phase(&it))).unwrap_or(0.0);
        let mut medium = if plugin.get("sigma_s").or(plugin.get("sigma_a")).is_some() {
            let [sigma_s, sigma_a] =
                ["sigma_s", "sigma_a"].map(|it| plugin.required(it).and(color(plugin, it, 0.0, Unbounded)));
            let (sigma_s, sigma_a) = (sigma_s?, sigma_a?);
            Medium::uniform(sigma_s + sigma_a, sigma_s / (sigma_s + sigma_a).max(Color::splat(f32::MIN_POSITIVE)), g)
        } else {
            // Only Mitsuba 0.6 has a `density`.
            let is_old = plugin.get("density").is_some();
            let sigma_t = self.volume(plugin, if is_old { "density" } else { "sigma_t" }, 1.0, Unbounded, is_old)?;
            let albedo = self.volume(plugin, "albedo", 0.75, Reflectance, is_old)?;
            Medium { is_bounded: is_bounded && (!is_old || sigma_t.grid.is_some()), sigma_t, albedo, g }
        };
        if !is_bounded && medium.sigma_t.grid.is_some() {
            return Err(plugin.error("cannot have a grid as its `sigma_t`; use `heterogeneous`"));
        }
        medium.sigma_t.constant *= plugin.number("scale", 1.0, 0.0..=MAX_EMISSION)? as f32;
        plugin.finish();
        vol::check(&medium).map(|()| medium).map_err(|cause| plugin.error(cause))
    }

    /// Reads a property that may be a colour or a volume.
    fn volume(&mut self, owner: &Plugin, name: &'static str, default: f32, role: Role, is_old: bool) -> Result<Volume> {
        let Ok(Some(plugin)) = owner.named_child(name, "volume") else {
            return color(owner, name, default, role).map(Volume::from);
        };
        let to_world = plugin.transform("to_world")?;
        let volume = match plugin.kind() {
            "constvolume" => Volume { to_world, ..color(&plugin, "value", 1.0, role)?.into() },
            "gridvolume" => self.grid(&plugin, to_world, is_old)?,
            _ => return Err(plugin.unsupported(&["constvolume", "gridvolume"])),
        };
        plugin.finish();
        Ok(volume)
    }

    fn grid(&mut self, plugin: &Plugin, mut to_world: DAffine3, is_old: bool) -> Result<Volume> {
        plugin.ignore(&["raw", "accel", "max_value", "send_data"]);
        let name = plugin.required("filename")?;
        let mut file = self.grids.get(&name.file()?).map_err(|cause| name.entry.place.error(cause))?;
        if is_old && let (Some(min), Some(max)) = (plugin.get("min"), plugin.get("max")) {
            file.to_box =
                DAffine3::from_translation(min.vector()?) * DAffine3::from_scale(max.vector()? - min.vector()?);
        }
        if plugin.boolean("use_grid_bbox", is_old)? {
            to_world *= file.to_box;
        }
        if is_old {
            // There the outermost voxels' centres lie on the box.
            let voxel = (UVec3::from(file.grid.size).as_dvec3() - 1.0).max(DVec3::ONE).recip();
            to_world *= DAffine3::from_translation(voxel * -0.5) * DAffine3::from_scale(1.0 + voxel);
        }
        Ok(Volume {
            constant: Color::ONE,
            grid: Some(file.grid),
            to_world,
            nearest: plugin.choice("filter_type", &[("trilinear", false), ("nearest", true)])?,
            wrap: Some(plugin.get("wrap_mode").map_or(Ok(WRAPS[2].1), |mode| mode.choice(&WRAPS))?),
            fades: false,
        })
    }
}

/// Returns the mean cosine of a phase function.
fn phase(plugin: &Plugin) -> Result<f32> {
    let g = match plugin.kind() {
        "isotropic" => 0.0,
        "hg" => plugin.number("g", 0.8, -0.9999..=0.9999)?,
        _ => return Err(plugin.unsupported(&["isotropic", "hg"])),
    };
    plugin.finish();
    Ok(g as f32)
}

//! Light that passes through masks and thin glass, blends, and solids that nest or touch.

use evenlight::{Layer, Strategy, samplers};

use crate::support::{
    OVERHEAD, WHITE_SKY, assert_mean_by_every_strategy, assert_uniform, every_sampler, mean, on_threads, parse, render,
    settings, sheet, small,
};

const SUN: &str = "lights = [{ type = 'directional', direction = [0, 0, -1], irradiance = 3.14159265 }]";

/// A grey floor, with sheets of the material `it` above the camera at these heights.
fn under(material: &str, heights: &[f64], lamp: &str, rest: &str) -> String {
    let sheets: String = heights.iter().map(|&at| format!("{{ {}, material = 'it' }},", sheet(at, 1e3))).collect();
    format!(
        "{OVERHEAD}\nrender.max_depth = 2\nshapes = [{{ {} }}, {sheets} {lamp}]\n{rest}
        materials.it = {{ {material} }}\nmaterials.black = {{ type = 'diffuse', color = 0 }}\nmaterials.none = {{ type = 'invisible' }}",
        sheet(0.0, 2.0)
    )
}

#[test]
fn sunlight_gets_through_what_is_not_there_without_using_up_depth() {
    // Two faces of glass pass (1 − r) / (1 + r), and one wall of glTF's 1 − r.
    for (material, passed) in [
        ("type = 'diffuse', color = 0, opacity = 0.25", 0.75),
        ("type = 'invisible'", 1.0),
        ("type = 'thin_glass'", 0.96 / 1.04),
        ("type = 'thin_glass', color = 0.5, opacity = 0.5", 0.5 + 0.25 * 0.96 / 1.04),
        ("type = 'pbr', roughness = 0, transmission = 1, thin = true", 0.96),
        ("type = 'blend', materials = ['black', 'none'], weight = 0.6", 0.6f64),
    ] {
        for layers in [1, 5] {
            let heights = Vec::from_iter((0..layers).map(|layer| 2.0 + f64::from(layer) * 1e-2));
            let (found, expected) =
                (mean(&small(&under(material, &heights, "", SUN), 16384)), 0.5 * passed.powi(layers));
            assert!((found - expected).abs() < 2e-3, "{layers} of {material}: {found}, not {expected}");
        }
    }
}

#[test]
fn a_lamp_or_a_sky_behind_masks_is_counted_once() {
    let veil = "type = 'diffuse', color = 0, opacity = 0.3";
    assert_mean_by_every_strategy(&under(veil, &[1.5, 2.0], "", WHITE_SKY), 8192, 0.5 * 0.49, 0.01);
    for lamp in [
        "{ type = 'sphere', center = [0, 0, 5], radius = 2, emission = 4, material = 'black' }".to_owned(),
        format!("{{ {}, flip = true, emission = 4, material = 'black' }}", sheet(2.5, 1.0)),
        format!("{{ {}, flip = true, emission = 4, material = 'black' }}", sheet(2.5, 3.0)),
    ] {
        let open = mean(&small(&under(veil, &[], &lamp, ""), 8192));
        assert_mean_by_every_strategy(&under(veil, &[1.5, 2.0], &lamp, ""), 16384, 0.49 * open, 0.015);
    }
}

#[test]
fn a_cut_out_casts_the_shadow_of_its_solid_parts() {
    let card = format!("{{ {}, material = 'it' }}", sheet(2.0, 1.0));
    let image = small(&under("type = 'diffuse', color = 0, opacity = { checker = [0, 1] }", &[], &card, SUN), 16);
    crate::support::assert_pixels(&image, |x, y| if x * y > 0.0 { 0.5 } else { 0.0 }, 1e-4, "the floor");
}

#[test]
fn a_lamp_emits_only_where_it_is_there_and_from_the_sides_that_it_says() {
    let seen = |keys: &str, material: &str| {
        let shapes = format!("shapes = [{{ {}, emission = 2, material = 'it', {keys} }}]", sheet(0.0, 1.0));
        mean(&small(&format!("{OVERHEAD}\n{shapes}\nmaterials.it = {{ type = 'diffuse', {material} }}"), 16))
    };
    assert_eq!(seen("flip = false", "opacity = 0.25"), 0.5);
    assert_eq!(seen("flip = false", "opacity = { checker = [0, 1] }"), 1.0);
    assert_eq!(
        [seen("flip = true", "color = 0"), seen("flip = true, two_sided_emission = true", "color = 0")],
        [0.0, 2.0]
    );

    let lamp = |keys: &str| format!("{{ {}, emission = 4, {keys} }}", sheet(2.0, 1.0));
    let veil = "type = 'diffuse', color = 0, opacity = 0.25";
    let whole = mean(&small(&under(veil, &[], &lamp("flip = true, material = 'black'"), ""), 4096));
    assert_mean_by_every_strategy(
        &under(veil, &[], &lamp("two_sided_emission = true, material = 'it'"), ""),
        8192,
        whole / 4.0,
        0.01,
    );
}

#[test]
fn a_blend_is_the_weighted_mean_of_its_children() {
    let text = format!(
        "{OVERHEAD}\n{WHITE_SKY}\nshapes = [{{ {}, material = 'outer' }}]
        [materials]
        outer = {{ type = 'blend', materials = ['inner', 'mirror'], weight = {{ checker = [0, 0.5] }} }}
        inner = {{ type = 'blend', materials = ['dark', 'pale'], weight = 0.75 }}
        dark = {{ type = 'diffuse', color = 0.2 }}
        pale = {{ type = 'diffuse', color = 0.6 }}
        mirror = {{ type = 'metal' }}",
        sheet(0.0, 1.0)
    );
    assert_mean_by_every_strategy(&text, 4096, 0.75 * 0.5 + 0.25, 5e-3);
}

#[test]
fn layers_see_through_a_mask_and_a_hidden_sky_stays_hidden() {
    let scene = parse(&format!(
        "{OVERHEAD}\n{WHITE_SKY}\nmaterials = {{ none = {{ type = 'diffuse', opacity = 0 }}, green = {{ type = 'diffuse', color = [0, 1, 0] }} }}
        shapes = [{{ {}, material = 'none' }}, {{ {}, material = 'green' }}]",
        sheet(0.5, 2.0),
        sheet(-3.0, 0.5)
    ));
    let mut settings = settings(&scene, (4, 4), 4);
    (settings.layers, settings.hide_emitters) = (vec![Layer::Albedo, Layer::Depth], true);
    let image = render(&scene, &settings);
    assert_eq!((image.layer(Layer::Albedo).unwrap()[5], image.pixels()[0]), ([0.0, 1.0, 0.0], [0.0; 3]));
    assert!((image.layer(Layer::Depth).unwrap()[5][0] - 4.0).abs() < 1e-5);
}

fn block(material: &str, [half, center]: [[f64; 3]; 2]) -> String {
    format!(
        "{{ type = 'box', material = '{material}', transform = [{{ scale = {half:?} }}, {{ translate = {center:?} }}] }}"
    )
}

#[test]
fn glass_that_touches_or_nests_is_invisible_in_a_furnace() {
    let turned = |shape: String| shape.replace("}] }", "}, { rotate = 37, axis = [1, 2, 3] }] }");
    let pair =
        |second: &str, at: f64| [block("a", [[0.5; 3], [0.0; 3]]), block(second, [[0.5, 0.4, 0.5], [0.0, 0.0, at]])];
    for shapes in [
        pair("a", 1.0),
        pair("b", 1.0),
        pair("b", 1.0).map(turned),
        pair("rough", 1.0).map(turned),
        [block("high", [[0.5; 3], [0.0; 3]]), block("low", [[0.4; 3], [0.2, 0.0, 0.5]])],
        [block("low", [[0.7; 3], [0.0; 3]]), block("high", [[0.4; 3], [0.0; 3]])],
        [block("a", [[0.5; 3], [0.0; 3]]), block("white", [[0.8, 0.8, 0.1], [0.0, 0.0, -0.6]])].map(turned),
    ] {
        let text = format!(
            "camera = {{ position = [0.5, 1, 4], look_at = [0, 0, 0], fov = 20 }}\nrender.max_depth = -1\n{WHITE_SKY}
            shapes = [{}]
            [materials]
            a = {{ type = 'glass' }}\nb = {{ type = 'glass', ior = 1.3 }}\nwhite = {{ type = 'diffuse', color = 1 }}
            rough = {{ type = 'glass', ior = 1.2, alpha = 0.05, compensate = true }}
            high = {{ type = 'glass', priority = 2 }}\nlow = {{ type = 'glass', ior = 1.33, priority = 1 }}",
            shapes.join(", ")
        );
        assert_uniform(&small(&text, 8192), 1.0, 0.03, &text);
    }
}

#[test]
fn solids_refract_against_each_other() {
    // Slabs that reflect rᵢ at their surfaces pass 1 / (1 + Σ rᵢ / (1 − rᵢ)).
    let passed = |indices: &[f64]| {
        let odds = indices.windows(2).map(|pair| (pair[0] - pair[1]).powi(2) / (4.0 * pair[0] * pair[1]));
        (1.0 + odds.sum::<f64>()).recip()
    };
    let slab = |material, top: f64, bottom: f64| {
        block(material, [[5.0 - top.abs(), 5.0 - top.abs(), (top - bottom) / 2.0], [0.0, 0.0, top.midpoint(bottom)]])
    };
    for (slabs, indices) in [
        ([slab("a", 0.0, -1.0), slab("b", -1.0, -2.0)], &[1.0, 2.0, 3.0, 1.0][..]),
        ([slab("a", 0.0, -1.0), slab("a", -1.0, -2.0)], &[1.0, 2.0, 1.0]),
        ([slab("low", 0.0, -3.0), slab("high", -1.0, -2.0)], &[1.0, 2.0, 3.0, 2.0, 1.0]),
        ([slab("high", 0.0, -3.0), slab("low", -1.0, -2.0)], &[1.0, 3.0, 1.0]),
        ([slab("high", 0.0, -2.0), slab("low", -1.0, -3.0)], &[1.0, 3.0, 2.0, 1.0]),
        ([slab("a", 0.0, -3.0), slab("b", -1.0, -2.0)], &[1.0, 2.0, 6.0, 2.0, 1.0]),
    ] {
        let text = format!(
            "{OVERHEAD}\nrender.max_depth = -1\nshapes = [{}, {{ {}, emission = 1, material = 'black' }}]
            [materials]
            a = {{ type = 'glass', ior = 2 }}\nb = {{ type = 'glass', ior = 3 }}\nblack = {{ type = 'diffuse', color = 0 }}
            low = {{ type = 'glass', ior = 2, priority = 1 }}\nhigh = {{ type = 'glass', ior = 3, priority = 2 }}",
            slabs.join(", "),
            sheet(-4.0, 2.0)
        );
        let found = mean(&small(&text, 8192));
        assert!((found - passed(indices)).abs() < 4e-3, "{indices:?}: {found}, not {}", passed(indices));
    }
}

#[test]
fn crossings_and_media_depend_on_no_thread_and_agree_for_every_sampler() {
    let scene = crate::support::named_scene("crossings");
    let mut settings = settings(&scene, (12, 8), 2048);
    (settings.light_samples, settings.bsdf_samples) = (2, 2);
    let expected = on_threads(1, || render(&scene, &settings));
    assert_eq!(expected.pixels(), on_threads(3, || render(&scene, &settings)).pixels());
    // A crop window puts other paths in each batch.
    let mut part = settings.clone();
    part.crop = Some([5, 3, 1, 1]);
    assert_eq!(render(&scene, &part).pixels(), [expected.pixels()[3 * 12 + 5]]);

    (settings.spp, settings.light_samples, settings.bsdf_samples) = (1024, 1, 1);
    let agrees = |sampler: &dyn evenlight::Sampler, settings: &_| {
        let ratio = mean(&evenlight::render(&scene, sampler, settings).unwrap()) / mean(&expected);
        assert!((ratio - 1.0).abs() < 0.02, "{} with {settings:?}: {ratio}", sampler.name());
    };
    every_sampler().for_each(|sampler| agrees(&*sampler, &settings));
    for strategy in [Strategy::Light, Strategy::Bsdf] {
        settings.strategy = strategy;
        agrees(&samplers::Sobol, &settings);
    }
}

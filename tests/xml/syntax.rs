//! Variables, references, spectra and warnings.

use evenlight::Scene;

use crate::{load, load_among, path, render};

fn sky(radiance: &str) -> [f32; 3] {
    render(&load(&format!("<emitter type='constant'>{radiance}</emitter>")).unwrap()).pixels()[0]
}

#[test]
fn spectra_have_the_colours_that_mitsuba_gives_them() {
    for (spectrum, expected) in [
        ("0.5", [0.602_397, 0.474_146, 0.454_458]),
        ("400:0.5, 700:0.5", [0.599_847, 0.474_76, 0.451_722]),
        ("400:0, 500:0.3, 600:0.6, 700:0.9", [0.846_276, 0.409_249, 0.102_327]),
    ] {
        let color = sky(&format!("<spectrum name='radiance' value='{spectrum}'/>"));
        assert!(color.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-5), "{spectrum}: {color:?}");
    }
}

#[test]
fn the_longest_name_is_substituted() {
    let defaults = "<default name='a' value='1'/><default name='ab' value='2'/><default name='a' value='9'/>";
    assert_eq!(sky(&format!("{defaults}<rgb name='radiance' value='$a, $ab, $a.5'/>")), [1.0, 2.0, 1.5]);
}

#[test]
fn definitions_override_defaults() {
    let settings = Scene::load_with(path("shapes.xml"), &[("spp", "3"), ("depth", "-1")]).unwrap().settings();
    assert_eq!((settings.spp, settings.max_depth), (3, None));
}

#[test]
fn an_include_may_hold_one_object_and_a_reference_may_come_first() {
    let lamp = "<emitter type='area' id='lamp'><float name='radiance' value='3'/></emitter>";
    let room = "<shape type='sphere'><boolean name='flip_normals' value='true'/><ref id='lamp'/></shape>";
    let scene = load_among(&format!("{room}<include filename='LAMP.xml'/>"), &[("lamp.xml", lamp.as_bytes())]);
    assert_eq!(render(&scene.unwrap()).pixels()[0], [3.0; 3]);
}

#[test]
fn substitutes_are_warned_of() {
    for (body, warning) in [
        ("<integrator type='bdpt'/>", "scene.xml:2: the integrator `bdpt` is replaced by `path`"),
        ("<integrator type='ours'><float name='gain' value='2'/></integrator>", "`ours` is replaced by `path`"),
        ("<shape type='cube'><medium type='homogeneous' name='interior'/></shape>", "`homogeneous` is left out"),
        ("<sensor type='thinlens'/>", "scene.xml:2: the sensor `thinlens` is not used"),
    ] {
        let scene = load(&format!("{body}<emitter type='constant'/>")).unwrap();
        assert!(matches!(scene.warnings(), [only] if only.contains(warning)), "{:?}", scene.warnings());
    }
    for name in ["gaussian.xml", "tent.xml", "wrappers.xml"] {
        assert_eq!(Scene::load(path(name)).unwrap().warnings(), [""; 0]);
    }
}

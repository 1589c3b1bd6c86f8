//! Crop windows, a shifted view, alpha and hidden emitters.

use evenlight::{ErrorKind, Layer, samplers::Sobol};

use crate::support::{
    OVERHEAD, WHITE_SKY, assert_error, assert_pixels, mean, parse, render, scene_text, settings, sheet, small,
};

#[test]
fn a_crop_window_is_that_part_of_the_whole_image() {
    for filter in ["box", "tent", "gaussian"] {
        let scene = parse(&scene_text("cornell").replace("[film]", &format!("[film]\nfilter = '{filter}'")));
        let mut settings = settings(&scene, (16, 12), 16);
        let whole = render(&scene, &settings);
        for [left, top, width, height] in [[4, 2, 7, 5], [0, 0, 3, 12], [10, 8, 6, 4]] {
            settings.crop = Some([left, top, width, height]);
            let part = render(&scene, &settings);
            assert_eq!([part.width(), part.height()], [width, height]);
            for (at, pixel) in (0..).zip(part.pixels()) {
                let expected = whole.pixels()[((top + at / width) * 16 + left + at % width) as usize];
                assert!(
                    (pixel[0] - expected[0]).abs() <= 1e-5 * expected[0].abs(),
                    "{filter}: {pixel:?}, not {expected:?}"
                );
            }
        }
        settings.crop = Some([10, 0, 7, 1]);
        assert_error(evenlight::render(&scene, &Sobol, &settings), ErrorKind::InvalidArgument, "crop window");
    }
}

#[test]
fn a_shift_moves_the_view_by_a_share_of_the_image() {
    let camera = OVERHEAD.replace(" }", ", shift = [0.25, -0.5] }");
    let image = small(&format!("{camera}\nshapes = [{{ {}, emission = 1 }}]", sheet(0.0, 1.0)), 4);
    assert_pixels(&image, |x, y| f64::from(x < 0.5 && y > 0.0), 0.0, "the lamp");
}

#[test]
fn alpha_is_the_share_of_the_background_that_is_hidden() {
    let alphas = |material: &str, rest: &str, hide_emitters| {
        let shapes = "shapes = [{ type = 'box', material = 'it', transform = [{ scale = 0.5 }] }]";
        let scene = parse(&format!("{OVERHEAD}\n{shapes}\nmaterials.it = {{ {material} }}\n{rest}"));
        let mut settings = settings(&scene, (4, 4), 4);
        (settings.layers, settings.hide_emitters) = (vec![Layer::Alpha], hide_emitters);
        let image = render(&scene, &settings);
        [0, 5].map(|at| (image.layer(Layer::Alpha).unwrap()[at][0] * 1e3).round() / 1e3)
    };
    assert_eq!(alphas("type = 'diffuse'", "", false), [0.0, 1.0]);
    assert_eq!(alphas("type = 'diffuse', opacity = 0.5", "", false), [0.0, 0.75]);
    assert_eq!(alphas("type = 'invisible', medium = 'it'", "media.it = { sigma_t = 1 }", false), [0.0, 0.632]);
    assert_eq!([false, true].map(|hidden| alphas("type = 'glass'", WHITE_SKY, hidden)), [[1.0, 1.0], [0.0, 1.0]]);
}

#[test]
fn a_hidden_lamp_still_lights_what_is_behind_it() {
    let text = |camera: &str, hidden: bool| {
        format!(
            "{camera}\nrender.hide_emitters = {hidden}\nmaterials.black = {{ type = 'diffuse', color = 0 }}
            shapes = [{{ {} }}, {{ type = 'sphere', center = [0, 0, 3], emission = 9, material = 'black' }}]",
            sheet(0.0, 2.0)
        )
    };
    let (below, above) =
        (small(&text(OVERHEAD, false), 256), small(&text(&OVERHEAD.replace("0, 1]", "0, 9]"), true), 256));
    assert!(
        (mean(&above) / mean(&below) - 1.0).abs() < 1e-3 && mean(&below) > 0.4,
        "{} and {}",
        mean(&above),
        mean(&below)
    );
}

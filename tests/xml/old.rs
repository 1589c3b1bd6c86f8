//! Files of Mitsuba 0.6, each against a file of Mitsuba 3 that means the same.

use evenlight::{Image, Scene, samplers::Sobol};

use crate::path;

/// Renders a unit ball's surroundings, with the test assets on the search path.
fn image(version: &str, body: &str) -> Image {
    let (folder, assets) = (tempfile::tempdir().unwrap(), path("assets"));
    let text = format!(
        "<scene version='{version}'><path value='{}'/><integrator type='volpath'/><sensor type='perspective'>
        <float name='fov' value='30'/><transform name='to_world'><lookat origin='1 2 6' target='0 0 0' up='0 1 0'/>
        </transform></sensor>{body}</scene>",
        assets.display()
    );
    std::fs::write(folder.path().join("scene.xml"), text).unwrap();
    let scene = Scene::load(folder.path().join("scene.xml")).unwrap();
    let mut settings = scene.settings();
    (settings.width, settings.height, settings.spp) = (6, 6, 1024);
    evenlight::render(&scene, &Sobol, &settings).unwrap()
}

fn worst_ratio(first: &Image, second: &Image) -> f32 {
    let pairs = first.pixels().as_flattened().iter().zip(second.pixels().as_flattened());
    pairs.map(|(a, b)| (a - b).abs() / (b + 0.1)).fold(0.0, f32::max)
}

#[test]
fn old_spellings_mean_what_the_new_ones_do() {
    const SKY: &str = "<emitter type='envmap'><string name='filename' value='sky.exr'/></emitter>";
    let ball = |inside: &str| format!("{SKY}<shape type='sphere'>{inside}</shape>");
    let bsdf = |kind: &str, inside: &str| ball(&format!("<bsdf type='{kind}'>{inside}</bsdf>"));
    let diffuse = |color: &str| format!("<bsdf type='diffuse'><rgb name='reflectance' value='{color}'/></bsdf>");
    let bitmap = |name: &str, inside: &str| {
        format!("<texture type='bitmap' {name}><string name='filename' value='colors.png'/>{inside}</texture>")
    };
    let painted = |inside: &str| bsdf("diffuse", &bitmap("name='reflectance'", inside));
    let cube =
        |inside: &str| format!("{SKY}<shape type='obj'><string name='filename' value='die.obj'/>{inside}</shape>");
    let glossy =
        bsdf("blendbsdf", &format!("<float name='weight' value='0.7'/>{}<bsdf type='roughconductor'/>", diffuse("1")));
    let plain = image("3.0.0", &ball(""));
    for (old, new) in [
        (bsdf("diffuse", "<spectrum name='reflectance' value='0.1, 0.2, 0.8'/>"), ball(&diffuse("0.1 0.2 0.8"))),
        (bsdf("diffuse", "<srgb name='reflectance' value='#ff8000'/>"), ball(&diffuse("1 0.21586 0"))),
        (
            bsdf("conductor", "<rgb name='eta' value='1'/><rgb name='k' value='4'/><float name='extEta' value='2'/>"),
            bsdf("conductor", "<rgb name='eta' value='0.5'/><rgb name='k' value='2'/>"),
        ),
        (
            bsdf(
                "mixturebsdf",
                &format!("<string name='weights' value='0.2, 0.5'/>{}{}", diffuse("1 0 1"), diffuse("0 1 1")),
            ),
            ball(&diffuse("0.2 0.5 0.7")),
        ),
        (
            bsdf("difftrans", "<spectrum name='transmittance' value='0.9'/>"),
            bsdf("principledthin", "<float name='base_color' value='0.9'/><float name='diff_trans' value='2'/>"),
        ),
        (
            bsdf("roughconductor", "<string name='distribution' value='phong'/><float name='gloss' value='2'/>"),
            bsdf("roughconductor", ""),
        ),
        (
            bsdf("roughdiffuse", "<float name='reflectance' value='1'/><float name='reflectance' value='0.2'/>"),
            ball(&diffuse("0.2")),
        ),
        (
            bsdf(
                "phong",
                "<float name='exponent' value='49'/><float name='diffuseReflectance' value='0.3'/><float name='specularReflectance' value='0.7'/>",
            ),
            glossy.clone(),
        ),
        (
            bsdf(
                "ward",
                "<float name='diffuseReflectance' value='0.3'/><float name='specularReflectance' value='0.7'/>",
            ),
            glossy,
        ),
        (
            bsdf(
                "coating",
                &format!("<float name='intIOR' value='1.49'/><rgb name='sigmaA' value='0 0.2 1'/>{}", diffuse("1")),
            ),
            bsdf("plastic", "<rgb name='diffuse_reflectance' value='0.409 0.258 0.041'/>"),
        ),
        (painted("<string name='filterType' value='trilinear'/>"), painted("")),
        (painted("<float name='gamma' value='1'/>"), painted("<boolean name='raw' value='true'/>")),
        (
            bsdf(
                "diffuse",
                &format!(
                    "<texture type='scale' name='reflectance'><float name='scale' value='0.5'/>{}</texture>",
                    bitmap("", "")
                ),
            ),
            bsdf(
                "blendbsdf",
                &format!(
                    "<float name='weight' value='0.5'/>{}<bsdf type='diffuse'>{}</bsdf>",
                    diffuse("0"),
                    bitmap("name='reflectance'", "")
                ),
            ),
        ),
        (cube("<float name='maxSmoothAngle' value='30'/>"), cube("<boolean name='face_normals' value='true'/>")),
        (cube("<float name='maxSmoothAngle' value='180'/>"), cube("")),
        (
            ball(
                "<medium type='homogeneous' name='interior'><rgb name='sigmaS' value='1 1 0'/><rgb name='sigmaA' value='1 0 2'/></medium>",
            ),
            ball(
                "<bsdf type='null'/><medium type='homogeneous' name='interior'><rgb name='sigma_t' value='2 1 2'/>
                <rgb name='albedo' value='0.5 1 0'/></medium>",
            ),
        ),
    ] {
        let expected = image("3.0.0", &new);
        let difference = worst_ratio(&image("0.6.0", &old), &expected);
        assert!(difference < 0.04, "{old} is off by {difference}");
        assert!(worst_ratio(&plain, &expected) > 0.1, "{new} changes too little to tell");
    }
}

#[test]
fn vertex_colours_are_decoded_from_srgb() {
    let lamp = |texture: &str| {
        format!(
            "<emitter type='constant'><rgb name='radiance' value='1'/></emitter><shape type='ply'>
            <string name='filename' value='painted.ply'/><transform name='to_world'><scale value='100'/>
            <translate value='99.9 -99.9 0'/></transform><bsdf type='diffuse'>{texture}</bsdf></shape>"
        )
    };
    // The corner in view holds 200 in every channel.
    let decoded = image("0.6.0", &lamp("<texture type='vertexcolors' name='reflectance'/>"));
    let difference = worst_ratio(&decoded, &image("3.0.0", &lamp("<rgb name='reflectance' value='0.5776'/>")));
    assert!(difference < 0.03, "{difference}");
}

#[test]
fn the_old_sunsky_is_its_sky_and_its_sun_with_y_up() {
    let light = |kind: &str, direction: &str| {
        format!("<emitter type='{kind}'><vector name='sunDirection' value='{direction}'/></emitter>")
    };
    let floor = "<shape type='rectangle'><transform name='to_world'><scale value='100'/><rotate x='1' angle='-90'/>
        </transform></shape>";
    let centre = |lights: String| glam::Vec3::from(image("0.6.0", &(lights + floor)).pixels()[33]);
    let [both, sky, sun] = ["sunsky", "sky", "sun"].map(|kind| centre(light(kind, "0.6 0.8 0")));
    assert!(((sky + sun) / both).abs_diff_eq(glam::Vec3::ONE, 0.01), "{sky} + {sun} is not {both}");
    assert!(sky.z > sky.x && sun.x > sun.z && sun.y > 3.0 * sky.y, "{sky} and {sun}");

    let turned = "<emitter type='sunsky'><vector name='sun_direction' value='0.6 0.8 0'/><float name='albedo' value='0.2'/>
        <float name='sun_scale' value='0'/><transform name='to_world'><rotate x='1' angle='-90'/></transform></emitter>";
    let new = glam::Vec3::from(image("3.0.0", &format!("{turned}{floor}")).pixels()[33]);
    assert!((sky / new).abs_diff_eq(glam::Vec3::ONE, 0.01), "{sky}, not {new}");
}

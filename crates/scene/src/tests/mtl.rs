//! The materials of OBJ files.

use glam::Vec2;

use super::*;
use crate::description::{
    Channel, Conductor, Dielectric, MetallicRoughness, MicrofacetDistribution, Model, NormalPerturbation, Pattern,
    Plastic, Roughness, Texels, TexturedValue, Wrap,
};

fn png(texels: &[[u8; 4]]) -> Vec<u8> {
    let image = image::RgbaImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap();
    let mut file = std::io::Cursor::new(Vec::new());
    image.write_to(&mut file, image::ImageFormat::Png).unwrap();
    file.into_inner()
}

/// Loads a triangle whose material has these statements, from line 2.
fn with_statements(statements: &str) -> Description {
    load_among(&[
        ("model.obj", format!("mtllib a.mtl\n{CORNERS}usemtl a\nf 1 2 3").as_bytes()),
        ("a.mtl", format!("newmtl a\n{statements}").as_bytes()),
        ("Maps/old wood.png", &png(&[[200, 100, 0, 128]])),
        ("blue.png", &png(&[[128, 128, 255, 255]])),
        ("ramp.png", &png(&[0, 100, 200].map(|grey| [grey, grey, grey, 255]))),
    ])
    .unwrap()
}

#[test]
fn statements_choose_the_nearest_material() {
    let ggx = |alpha: f32| Roughness::new(alpha, MicrofacetDistribution::Ggx);
    let plastic = Model::Plastic(Plastic { ior: 1.5, roughness: ggx(0.5), tint: 1.0.into(), nonlinear: false });
    let mirror = Model::Conductor(Conductor { eta: 0.0.into(), k: 1.0.into(), roughness: ggx(0.0) });
    let glass = Model::Dielectric(Dielectric { ior: 1.25, roughness: ggx(0.0), tint: 1.0.into() });
    let pbr = Model::MetallicRoughness(MetallicRoughness::new(1.0, 0.5, 1.5));
    for (statements, model, color, opacity) in [
        ("Kd 0.25", Model::Diffuse, 0.25, 1.0),
        ("KD 0,25 0,25 0,25\nKs 1\nNs 0\nTr 1\nillum 2", Model::Diffuse, 0.25, 1.0),
        ("Kd 51 51 51\nKs 1\nNs 50\nillum 1\nTr 0.25", Model::Diffuse, 0.2, 0.75),
        ("Kd 0.25\nKs 0.5\nNs 6\nd 0.5\nTr 0.9", plastic, 0.25, 0.5),
        ("Kd 0.25\nillum 4\nNi 1\nTf 1 1 1", Model::Diffuse, 0.25, 1.0),
        ("Kd 0.01\nKs 0.75\nNs 1024\nillum 5", mirror, 0.75, 1.0),
        ("Ni 1.25\nTf 0.75\nd 0.1\nillum 7", glass, 0.75, 1.0),
        ("Kd 0.25\nPr 0.5\nPm 1", pbr, 0.25, 1.0),
    ] {
        let Description { materials, warnings, .. } = with_statements(statements);
        assert_eq!(materials[0].model, model, "{statements}");
        assert_eq!((&materials[0].color, &materials[0].opacity), (&color.into(), &opacity.into()), "{statements}");
        assert_eq!(warnings, [""; 0]);
    }
}

#[test]
fn every_spelling_gives_the_plain_material() {
    for (odd, plain) in [
        ("kD\t.5, 0,25 +1e-1 9 # note", "Kd 0.5 0.25 0.1"),
        ("Kd 0.5 \\\n-1 0.25", "Kd 0.5 0 0.25"),
        ("Kd XYZ 0 0 0.5", "Kd 0 0.02075 0.5285"),
        ("d -halo 0.25", "d 0.25"),
        ("Ks 1\nILLUM 1.0", "Ks 1\nillum 1"),
        ("Ks 1\nillum 257", "Ks 1\nillum 2"),
        ("illum 7\nTf 1\nKT 0.5", "illum 7\nTf 0.5 0.5 0.5"),
        ("PR 0,5\npm -1\nPs 0\nmap_Kd", "Pr 0.5\nPm 0"),
        ("Kd 0.25\nnewmtl\nKd 1\nnewmtl b\nKd oops", "Kd 0.25"),
    ] {
        let (found, expected) = (with_statements(odd), with_statements(plain));
        assert_eq!((found.materials, found.warnings), (expected.materials, Vec::new()), "{odd}");
    }
}

#[test]
fn a_bad_statement_is_skipped_alone() {
    let expected = with_statements("Kd 0.25\nKs 0.5\nNs 6").materials;
    for (bad, cause) in [
        ("Kd 1 1", "one number or three"),
        ("Kd", "one number or three"),
        ("Kd 1 x 1", "`x` is not a number"),
        ("Kd 1e30", "within the limit"),
        ("Kd spectral a.rfl", "spectral curves"),
        ("Kd 1\u{2003}1 1", "is not a number"),
        ("illum", "no value"),
        ("Pc 1", "not supported"),
    ] {
        let description = with_statements(&format!("Kd 0.25\n{bad}\nKs 0.5\nNs 6"));
        assert_eq!((&description.materials, description.warnings.len()), (&expected, 1), "{bad}");
        assert_says(&description.warnings[0], &["a.mtl:3: ", cause]);
    }
}

#[test]
fn only_a_real_lamp_replaces_the_default_light() {
    let (lamp, glow) = (with_statements("Ke 17 12 4"), with_statements("Ke 0.5"));
    assert_eq!(lamp.shapes[0].emission, Vec3::new(17.0, 12.0, 4.0).into());
    assert_eq!((lamp.lights.len(), glow.lights.len()), (0, 1));
}

#[test]
fn maps_are_found_and_take_their_options() {
    let options = "-s 2 4 1 -o 0.5 -clamp on -blendu off";
    for name in
        ["Maps/old wood.png", r"maps\OLD WOOD.PNG", r"C:\Users\me\maps\old wood.png", r#""/home/me/Maps/old wood.png""#]
    {
        let description = with_statements(&format!("Kd 0\nmap_Kd {options} {name}\nmap_d {name}"));
        let material = &description.materials[0];
        let TexturedValue { constant, texture: Some(texture) } = &material.color else {
            panic!("{:?}", description.warnings)
        };
        assert_eq!((*constant, texture.to_pattern.transform_point2(Vec2::ONE)), (Vec3::ONE, Vec2::new(2.5, -3.0)));
        assert!(matches!(texture.pattern, Pattern::Image { srgb: true, wrap: [Wrap::Clamp, Wrap::Clamp], .. }));
        let mask = &material.opacity.texture.as_ref().unwrap().pattern;
        assert!(matches!(mask, Pattern::Image { channel: Channel::Alpha, .. }));
    }
}

#[test]
fn a_bump_map_holds_heights_or_normals() {
    let normals = |statement| {
        let Some(NormalPerturbation::Normals { map, strength: 2.0, .. }) =
            with_statements(statement).materials.remove(0).perturbation
        else {
            panic!("no normal map")
        };
        let Pattern::Image { bitmap, .. } = &map.texture.as_ref().unwrap().pattern else { panic!("no image") };
        bitmap.clone()
    };
    assert_eq!(normals("map_Bump -bm 2 blue.png").texels, Texels::Bytes(vec![0xffff_8080].into()));
    // The slope is 3 × 0.004 × 100 / 255, and the normal leans away from the rise.
    assert!(
        matches!(&normals("bump ramp.png -bm 2").texels, Texels::Shorts(words) if words[1][0] == 32613 | 32768 << 16)
    );
}

#[test]
fn what_is_missing_or_malformed_warns() {
    let description = with_statements("Kd 0\nNs nan\nmap_Kd gone.png\ndisp ramp.png");
    assert_eq!((&description.materials[0].color, description.warnings.len()), (&0.5.into(), 3));
    let expected = [["a.mtl:3: ", "`nan`"], ["a.mtl:4: ", "`gone.png`"], ["a.mtl:5: ", "`disp`"]];
    description.warnings.iter().zip(expected).for_each(|(warning, parts)| assert_says(warning, &parts));
}

#[test]
fn each_material_is_a_part_unless_the_scene_names_one() {
    let shape = "[[shapes]]\ntype = 'mesh'\nfile = 'model.obj'\n";
    let scene = format!("{CAMERA}[materials.own]\ntype = 'glass'\n{shape}{shape}{shape}material = 'own'");
    let uses =
        ["Paint #1", "Paint #2 # red", "gone", "paint_#1"].map(|name| format!("usemtl {name}\nf 1 2 3\n")).concat();
    let description = load_among(&[
        ("scene.toml", scene.as_bytes()),
        ("model.obj", format!("mtllib a.mtl b.mtl\n{CORNERS}f 1 2 3\n{uses}").as_bytes()),
        ("a.mtl", b"newmtl Paint #1\nKd 0.125"),
        ("b.mtl", b"newmtl Paint #2\nKd 0.25"),
    ])
    .unwrap();
    let part = |at: usize| {
        (
            mesh_of(&description, at).triangles.len(),
            description.materials[description.shapes[at].material].color.level(),
        )
    };
    assert_eq!([0, 1, 2, 3, 8].map(part), [(2, 0.5), (1, 0.125), (1, 0.25), (1, 0.125), (5, 1.0)]);
    assert!(Arc::ptr_eq(&mesh_of(&description, 1), &mesh_of(&description, 5)));
    assert!(matches!(description.materials[0].model, Model::Dielectric(_)) && description.materials.len() == 5);
    assert_says(&description.warnings.concat(), &["model.obj:10: ", "`gone`"]);
}

#[test]
fn vertex_colours_are_srgb() {
    for text in
        ["v 0 0 0 1 0.2 0\nv 1 0 0\nv 0 1 0 0 0 1 1\nf 1 2 3", "v 0 0 0 255 51 0\nv 1 0 0\nv 0 1 0 0 0 255\nf 1 2 3"]
    {
        let description = obj_scene(text, "").unwrap();
        let expected = [Vec3::new(1.0, 0.0331, 0.0), Vec3::ONE, Vec3::Z];
        assert!(expected.iter().enumerate().all(|(at, it)| it.abs_diff_eq(mesh_of(&description, 0).colors[at], 1e-4)));
        assert!(description.materials[0].vertex_colors);
    }
}

#[test]
fn blenders_transmission_is_glass_of_the_base_colour() {
    let of_blender = |transmission: &str| {
        let library =
            format!("# Blender 5.0.1 MTL File\nnewmtl a\nKd 0.25\nNi 1.25\nillum 2\nPr 0\nPm 0\nTf {transmission}");
        let model = format!("mtllib a.mtl\n{CORNERS}usemtl a\nf 1 2 3");
        load_among(&[("model.obj", model.as_bytes()), ("a.mtl", library.as_bytes())]).unwrap()
    };
    let (whole, little) = (of_blender("1 1 1"), of_blender("0.2 0.2 0.2"));
    assert_eq!(whole.materials[0].model.solid_ior(), Some(1.25));
    assert_eq!((&whole.materials[0].color, whole.warnings.len()), (&0.25.into(), 0));
    let Model::MetallicRoughness(model) = &little.materials[0].model else { panic!("another model") };
    assert_eq!((&model.layers.as_ref().unwrap().transmission, little.warnings.len()), (&0.2.into(), 0));
}

#[test]
fn a_textured_lamp_lights_a_model_as_a_plain_one_does() {
    let studio_lights = |statements| with_statements(statements).lights.len();
    assert_eq!(["Ke 20", "Ke 20\nmap_Ke blue.png", "map_Ke blue.png"].map(studio_lights), [0, 0, 1]);
}

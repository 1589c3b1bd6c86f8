"""Scenes from files and from dicts."""

import numpy as np
import pytest
from conftest import ROOT, program

import evenlight as el

VIEW = {
    "camera": {"position": np.array([0, 0, 3]), "look_at": (0, 0, 0), "view_height": 2},
    "film": {"width": 2, "height": 2},
}
SKY = {"lights": [{"type": "environment", "radiance": np.float32(1)}]}
SQUARE = {"positions": np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]), "faces": [[0, 1, 2], [0, 2, 3]]}


def test_a_mesh_of_arrays_takes_a_texture_that_is_an_array():
    texture = np.arange(12.0).reshape(2, 2, 3)
    mesh = {**SQUARE, "faces": [[0, 1, 2, 3]], "uvs": SQUARE["positions"][:, :2] / 2 + 0.5}
    shape = {**mesh, "emission": {"file": texture, "filter": "nearest"}}
    assert np.allclose(el.render({**VIEW, "shapes": [shape]}), texture, atol=1e-4)


def test_vertex_colours_are_linear_and_a_matrix_goes_by_rows():
    moved = np.eye(4)
    moved[0, 3] = 1
    shape = {**SQUARE, "colors": np.tile([0.1, 0.2, 0.3], (4, 1)), "transform": [{"matrix": moved}]}
    assert np.allclose(el.render({**VIEW, **SKY, "shapes": [shape]}).rgb[0], [[1, 1, 1], [0.1, 0.2, 0.3]], atol=1e-4)


def test_a_dict_gives_the_pixels_of_its_file():
    tomllib = pytest.importorskip("tomllib")
    path = ROOT / "scenes/still_life.toml"
    scene = el.load(tomllib.loads(path.read_text()), folder=path.parent)
    assert (scene.size, scene.spp) == ((640, 400), 256)
    assert np.array_equal(*(el.render(it, size=(16, 10), spp=4) for it in (scene, path)))


def test_any_name_stays_text():
    name = 'a"\\\n\x7f = 1 é 🙂 {}'
    scene = {**VIEW, **SKY, "materials": {name: {"type": "diffuse", "color": 0.25}}}
    assert np.allclose(el.render({**scene, "shapes": [{**SQUARE, "material": name}]}), 0.25)


def test_a_model_takes_the_programs_flags():
    model, sky = ROOT / "scenes/assets/pawn.obj", ROOT / "scenes/assets/evening.hdr"
    program(model, "--up", "z", "--orbit=-40,15", "--floor", "--env", sky, "--size", "12x8", "-o", "a.exr")
    scene = el.load(model, up="z", orbit=(-40, 15), floor=True, env=sky)
    assert np.array_equal(el.render(scene, size=(12, 8)), el.read_image("a.exr"))
    assert el.load(ROOT / "tests/xml/shapes.xml", define={"spp": 3}).spp == 3


def test_a_warning_is_pythons():
    with pytest.warns(el.EvenlightWarning, match="nothing emits light"):
        assert el.load(VIEW).warnings


def circular():
    table = {}
    table["self"] = table
    return table


@pytest.mark.parametrize(
    ("shape", "kind", "cause"),
    [
        ({"type": "sphere", "raduis": 1}, ValueError, r"shapes\[1\]: unknown key `raduis`; did you mean `radius`"),
        ({"type": "sphere", "radius": float("nan")}, ValueError, r"shapes\[1\]: `radius` must be"),
        ({"type": "sphere", "radius": object()}, TypeError, r"shapes\[1\]: a scene cannot hold object"),
        ({**SQUARE, "faces": [[0, 1, 4]]}, ValueError, r"shapes\[1\]: `faces` has the index 4"),
        ({**SQUARE, "faces": [[0.0, 1, 2]]}, TypeError, "whole numbers"),
        ({**SQUARE, "normals": np.ones((3, 3))}, ValueError, r"`normals` must have the shape \(4, 3\)"),
        ({**SQUARE, "positions": np.full((4, 3), np.inf)}, ValueError, "infinity in row 0"),
        ({**SQUARE, "positions": SQUARE["positions"] * 1e30}, ValueError, r"shapes\[1\]"),
        ({"positions": SQUARE["positions"]}, ValueError, "needs `positions` and `faces`"),
        ({**SQUARE, "emission": np.zeros((2, 2, 3), np.uint8)}, TypeError, r"shapes\[1\]: .*uint8"),
        (circular(), ValueError, "holds itself"),
    ],
)
def test_a_fault_is_named_by_its_place_in_the_dict(shape, kind, cause):
    with pytest.raises(kind, match=cause):
        el.load({**VIEW, **SKY, "shapes": [SQUARE, shape]})


def test_a_bad_file_raises_its_cause(tmp_path):
    (tmp_path / "bad.toml").write_text("[camera]\nposition = 1")
    for scene, kind, cause in [
        ("missing.toml", FileNotFoundError, "missing.toml"),
        ("bad.toml", ValueError, "bad.toml:2"),
        (tmp_path, OSError, "directory|regular|folder"),
        (7, TypeError, "must be a path"),
        ({}, ValueError, "camera"),
    ]:
        with pytest.raises(kind, match=cause):
            el.load(scene)

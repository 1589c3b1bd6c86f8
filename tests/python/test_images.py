"""Files, diffs, stacks, assertions and denoising."""

import io
import json
import os

import numpy as np
import PIL.Image
import pytest
from conftest import CORNELL, program

import evenlight as el


def box(seed, **arguments):
    return el.render(CORNELL, size=(32, 32), seed=seed, spp=64, replicates=8, **arguments)


def test_diff_takes_images_arrays_and_paths_and_agrees_with_the_program(tmp_path):
    reference, other, darker = box(1), box(2), box(2, max_depth=2)
    reference.save("reference.exr")
    assert all(el.diff(it, tmp_path / "reference.exr").same for it in (other, other.rgb, other.rgb.astype(float)))
    darker.save("darker.exr")
    ours = el.diff(darker, reference)
    theirs = json.loads(program("diff", "darker.exr", "reference.exr", "--json", status=1).stdout)
    assert (ours.same, str(ours), list(ours.region)) == (False, theirs["message"], theirs["region"])
    assert ours.metrics == pytest.approx({name: theirs[name] for name in ours.metrics})
    assert ours.heat_map.size == (32, 32)
    assert el.diff(np.ones((4, 4)), np.full((4, 4, 3), 1.01), metric="max", threshold=0.02).same


@pytest.mark.filterwarnings("ignore:this pass says little")
def test_a_files_rounding_and_clipping_are_remembered():
    image = box(1)
    image.save("a.png")
    again = el.read_image("a.png")
    assert str(el.diff(again, image)) == str(el.diff("a.png", image)) != str(el.diff(again.rgb, image))


def test_a_notebook_is_given_the_png_that_save_writes(tmp_path):
    image = el.Image(np.array([[[0.0, 0.5, 9.0]]]))
    assert np.asarray(PIL.Image.open(io.BytesIO(image._repr_png_()))).tolist() == [[[0, 188, 255]]]
    el.save_image("a.png", image.rgb, exposure=-1, tonemap="agx")
    assert (tmp_path / "a.png").read_bytes() == image.png(exposure=-1, tonemap="agx") != image.png()
    image.save("a.jpg")
    assert PIL.Image.open("a.jpg").format == "JPEG"


def test_a_stack_has_the_mean_and_its_standard_error():
    runs = np.random.default_rng(0).uniform(size=(5, 6, 7, 3))
    for images in runs, (run for run in runs):
        mean = el.stack(images)
        assert np.allclose(mean.rgb, runs.mean(0)) and np.allclose(mean.stderr, runs.std(0, ddof=1) / 5**0.5, atol=1e-6)
    with pytest.warns(el.EvenlightWarning, match="0 and 2 are equal"):
        el.stack(runs[[0, 1, 0]])


def test_a_failed_assertion_leaves_a_heat_map(tmp_path, monkeypatch):
    with pytest.raises(AssertionError, match="no such reference"):
        el.testing.assert_same(box(1), "box.exr")
    monkeypatch.setenv("EVENLIGHT_RENEW", "1")
    el.testing.assert_same(box(1), "box.exr")
    monkeypatch.delenv("EVENLIGHT_RENEW")
    el.testing.assert_same(box(2), "box.exr")
    assert os.listdir() == ["box.exr"]
    with pytest.raises(AssertionError, match="box.diff.png"):
        el.testing.assert_same(box(2).rgb * 1.2, tmp_path / "box.exr")
    assert sorted(os.listdir()) == ["box.actual.exr", "box.diff.png", "box.exr"]


GREY = np.ones((4, 4, 3))


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: el.diff(GREY, GREY[1:]), ValueError, "the sizes differ"),
        (lambda: el.diff(GREY * np.nan, GREY), ValueError, "NaN"),
        (lambda: el.diff(GREY, "missing.exr"), FileNotFoundError, "missing.exr"),
        (lambda: el.diff(GREY, GREY, metric="rmse"), ValueError, "both"),
        (lambda: el.diff(GREY.astype(np.uint8), GREY), TypeError, "uint8"),
        (lambda: el.diff(np.ones((4, 4, 4)), GREY), ValueError, "shape"),
        (lambda: el.diff(el.Image(GREY, GREY.reshape(2, 8, 3)), GREY), ValueError, "stderr is 8x2"),
        (lambda: bool(el.diff(GREY / 2, GREY / 2)), TypeError, "same"),
        (lambda: el.stack([GREY]), ValueError, "two images"),
        (lambda: el.stack([]), ValueError, "two images"),
        (lambda: el.save_image("a.gif", GREY), ValueError, "must end in"),
        (lambda: el.save_image("a.png", GREY, tonemap="aces"), ValueError, "tonemap"),
        (lambda: el.save_image("a.png", GREY, exposure=float("nan")), ValueError, "exposure"),
        (lambda: el.save_image(CORNELL / "a.png", GREY), OSError, "cannot be written"),
        (lambda: el.Image(GREY, layers={"mine": GREY}).save("a.exr"), ValueError, "`mine` is not one of"),
    ],
)
def test_bad_input_raises_its_cause(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()


def test_a_missing_denoiser_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("EVENLIGHT_OIDN", "nowhere")
    with pytest.raises(FileNotFoundError, match="conda-forge"):
        el.denoise(GREY)


@pytest.mark.skipif(not os.environ.get("EVENLIGHT_OIDN"), reason="EVENLIGHT_OIDN does not name Open Image Denoise")
def test_denoising_lowers_the_error_and_keeps_the_unbiased_image(tmp_path):
    flags = CORNELL, "--size", "96x96", "--spp", 4
    program(*flags, "--denoise", "-o", "a.exr", "-o", "a.png")
    program(*flags, "--aov", "albedo,normal", "-o", "plain.exr")
    program("convert", "plain.exr", "--denoise", "-o", "b.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    assert "all pixels are equal" in program("diff", "a.exr", "plain.exr").stdout
    image, truth = el.read_image("a.exr"), el.render(CORNELL, size=(96, 96), spp=512, seed=1)
    assert image.settings["denoiser"].startswith("Open Image Denoise 2")
    assert np.array_equal(el.denoise("plain.exr").layers["denoised"], image.layers["denoised"])
    before, after = (el.diff(it, truth).metrics["relmse"] for it in (image, image.layers["denoised"]))
    assert after < before / 2
    with pytest.warns(el.EvenlightWarning, match="without albedo and normals"):
        el.denoise(image.rgb)

"""Rendering from Python gives the program's pixels, and behaves as Python code should."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading

import numpy as np
import pytest
import scipy.stats
from conftest import CORNELL, VEACH, program

import evenlight as el

ENDLESS = {"size": (64, 64), "spp": 4_000_000_000}


@pytest.mark.parametrize(
    ("arguments", "flags"),
    [
        ({}, ""),
        (
            {"sampler": "sobol", "seed": 2**64 - 1, "replicates": 4},
            f"--sampler sobol --seed {2**64 - 1} --replicates 4",
        ),
        ({"strategy": "bsdf", "max_depth": -1, "threads": 1}, "--strategy bsdf --max-depth -1"),
        (
            {"heuristic": "power", "light_samples": 2, "bsdf_samples": 3},
            "--heuristic power --light-samples 2 --bsdf-samples 3",
        ),
        ({"light_choice": "uniform", "guiding": "on"}, "--light-choice uniform --guiding on"),
        (
            {"crop": (3, 2, 9, 7), "alpha": True, "aov": ["depth", "normal"]},
            "--crop 9x7+3+2 --alpha --aov depth,normal",
        ),
        ({"hide_emitters": True, "sample_filter": True}, "--hide-emitters --sample-filter"),
    ],
)
def test_the_file_is_the_programs(arguments, flags, tmp_path):
    el.render(CORNELL, size=(24, 16), spp=8, **arguments).save("ours.exr")
    program(CORNELL, "--size", "24x16", "--spp", 8, *flags.split(), "-o", "theirs.exr")
    assert (tmp_path / "ours.exr").read_bytes() == (tmp_path / "theirs.exr").read_bytes()


def test_arrays_have_the_stated_shapes_and_are_the_users_own():
    image = el.render(VEACH, spp=8, size=(12, 8), replicates=2, aov=("albedo", "depth"))
    assert [(it.shape, it.dtype) for it in (image.rgb, image.stderr)] == [((8, 12, 3), np.float32)] * 2
    assert {name: it.shape for name, it in image.layers.items()} == {"albedo": (8, 12, 3), "depth": (8, 12)}
    assert image.error > 0 and image.seconds > 0 and image.settings["sampler"] == "sz"
    image.rgb[0, 0] = 7
    pickle.loads(pickle.dumps(image)).save("a.exr")
    assert el.read_image("a.exr").rgb[0, 0].tolist() == [7, 7, 7]
    assert el.render(CORNELL, size=(32, 32), target_error=0.1).error <= 0.1


def test_your_own_points_render_as_their_file_does():
    def own(count):
        return scipy.stats.qmc.Sobol(12, seed=1).random(count)

    np.save("own.npy", own(16))
    by_file = el.render(VEACH, "file:own.npy", spp=16, size=(24, 16))
    for sampler, spp in (own(16), None), (own, 16), (np.asfortranarray(own(16))[None], 16), (own(16).tolist(), 16):
        assert np.array_equal(el.render(VEACH, sampler, spp=spp, size=(24, 16)), by_file)


def test_progress_rises_and_its_exception_stops_the_render():
    shares = []

    def progress(stage, share):
        shares.append(share)
        if share > 0.01:
            raise KeyError(stage)

    with pytest.raises(KeyError, match="rendering"):
        el.render(VEACH, size=(64, 64), spp=100_000, progress=progress)
    assert shares[0] <= shares[-1] < 1


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot send itself Ctrl-C")
@pytest.mark.parametrize("work", [el.render, el.sweep])
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_work(work, capsys):
    # A shell starts its background jobs with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        work(VEACH, "sobol", **ENDLESS, progress=True)
    assert "rendering [" in capsys.readouterr().err
    assert el.render(CORNELL, size=(2, 2)).rgb.max() > 0


def mean_of(seed):
    return float(el.render(CORNELL, size=(8, 8), seed=seed).rgb.mean())


@pytest.mark.skipif(sys.platform != "linux", reason="forking is the default only there")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_renders_too():
    expected = [mean_of(0), mean_of(1)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(mean_of, [0, 1]).get(60) == expected


@pytest.mark.parametrize(
    ("arguments", "kind", "cause"),
    [
        ({"sampler": "sobel"}, ValueError, "did you mean `sobol`"),
        ({"sampler": "file:missing.npy"}, FileNotFoundError, "missing.npy"),
        ({"sampler": np.full((4, 2), 1.5)}, ValueError, r"row 1: 1.5 is outside \[0, 1\]"),
        ({"sampler": np.full((4, 2), np.nan)}, ValueError, "NaN is outside"),
        ({"sampler": np.zeros((4, 2)), "spp": 5}, ValueError, "too few for 5"),
        ({"sampler": np.zeros((0, 2))}, ValueError, "shape"),
        ({"sampler": [[0.1], [0.1, 0.2]]}, ValueError, "sampler is not a regular array"),
        ({"sampler": scipy.stats.qmc.Sobol(2)}, TypeError, "its method `random`"),
        ({"sampler": object()}, TypeError, "array of numbers"),
        ({"spp": -1}, ValueError, "spp must be from 1"),
        ({"spp": 1.5}, TypeError, "spp must be a whole number"),
        ({"spp": 2, "replicates": 3}, ValueError, "cannot be split"),
        ({"spp": 2, "time": 1}, ValueError, "give either"),
        ({"size": 8}, TypeError, r"size must be \(width, height\)"),
        ({"size": (65_536, 65_536)}, ValueError, "over the limit"),
        ({"size": (2**32 - 1, 1)}, ValueError, "the width must be"),
        ({"crop": (2**32 - 1, 0, 5, 5)}, ValueError, "crop window"),
        ({"strategy": "both"}, ValueError, "strategy: `both` is not one of"),
        ({"aov": "colour"}, ValueError, "aov: `colour`"),
        ({"target_error": float("nan")}, ValueError, "the target error"),
        ({"threads": 0}, ValueError, "threads"),
    ],
)
def test_a_bad_argument_raises_its_cause(arguments, kind, cause):
    with pytest.raises(kind, match=cause):
        el.render(VEACH, **arguments)


def test_the_program_keeps_its_exit_status_and_starts_without_numpy(monkeypatch):
    assert "missing.toml" in program("missing.toml", status=2).stderr
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    printed = program("--version")
    assert printed.stdout == f"render {el.__version__}\n"
    assert "evenlight._native" in printed.stderr and "numpy" not in printed.stderr

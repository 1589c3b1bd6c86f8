"""Rendering."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from . import _checks, _native, _points, _progress
from ._image import Image, from_arrays
from ._points import SamplerLike
from ._progress import Progress
from ._scene import SceneLike, ready

CHECKS: dict[str, Callable[[str, Any], object]] = {
    "size": lambda name, value: _checks.wholes(name, value, "width, height"),
    "crop": lambda name, value: _checks.wholes(name, value, "left, top, width, height", 0),
    "seed": lambda name, value: _checks.whole(name, value, 0, 2**64 - 1),
    "max_depth": lambda name, value: _checks.whole(name, value, -1),
    "aov": _checks.texts,
    **dict.fromkeys(["spp", "replicates", "light_samples", "bsdf_samples"], _checks.whole),
    **dict.fromkeys(["strategy", "heuristic", "light_choice", "guiding", "simd"], _checks.text),
    **dict.fromkeys(["target_error", "time"], _checks.real),
    **dict.fromkeys(["alpha", "hide_emitters", "sample_filter"], lambda _, value: bool(value)),
}
# The others are None, which leaves the scene's own.
UNSET: dict[str, object] = {"replicates": 1, "aov": [], "alpha": False, "hide_emitters": False, "sample_filter": False}


def overrides(**given: object) -> dict[str, Any]:
    """Checks the settings that are given, and fills in the rest."""
    checked = {name: CHECKS[name](name, value) for name, value in given.items() if value is not None}
    return dict.fromkeys(CHECKS) | UNSET | checked


def render(
    scene: SceneLike,
    sampler: SamplerLike | None = None,
    *,
    spp: int | None = None,
    size: tuple[int, int] | None = None,
    seed: int | None = None,
    replicates: int = 1,
    target_error: float | None = None,
    time: float | None = None,
    max_depth: int | None = None,
    strategy: str | None = None,
    heuristic: str | None = None,
    light_choice: str | None = None,
    light_samples: int | None = None,
    bsdf_samples: int | None = None,
    guiding: str | None = None,
    crop: tuple[int, int, int, int] | None = None,
    aov: str | Iterable[str] = (),
    alpha: bool = False,
    hide_emitters: bool = False,
    sample_filter: bool = False,
    simd: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Image:
    """Renders a scene, a file or a dict, with the pixels that the `render` program gives for the flags of these names.

    `sampler` is a name, or your own points in [0, 1] with the shape (n, d) or (replicates, n, d), or a function that
    returns them for a count. With an array, `spp` defaults to n for each replicate. `size` is (width, height), and
    `crop` is (left, top, width, height). With two or more `replicates`, the image has standard errors.

    It releases the GIL, and Ctrl-C stops it. A progress bar shows in a terminal or a notebook, unless `progress` is
    False. A function is called instead with `training` or `rendering`, and the share of that which is done.
    """
    arguments = locals()
    settings = overrides(**{name: arguments[name] for name in CHECKS})
    if spp is not None and (target_error is not None or time is not None):
        raise ValueError("give either `spp`, or `target_error` and `time`, which choose each pixel's samples")
    loaded = ready(scene)
    sampler = loaded.sampler if sampler is None else sampler
    if spp is None and not isinstance(sampler, str) and not callable(sampler):
        settings["spp"] = _points.replicates(sampler).shape[1] * settings["replicates"]
    total, parts = settings["spp"] or loaded.spp, settings["replicates"]
    choice = _points.choice(sampler, "points", [max(total // parts, 1), -(-total // parts)])
    with _progress.control(threads, progress) as control:
        arrays, seconds = _native.render(loaded._native, choice, settings, control)
    image = from_arrays(arrays)
    image.seconds = seconds
    return image

"""Comparisons of samplers."""

from __future__ import annotations

import csv
import html
import pathlib
import re
import tempfile
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from . import _checks, _native, _points, _progress
from ._checks import Path
from ._image import ImageLike, source
from ._points import SamplerLike
from ._progress import Progress
from ._render import overrides
from ._scene import Scene, SceneLike, ready

Row: TypeAlias = dict[str, str | int | float | None]
TEXT_COLUMNS = {"scene", "sampler", "strategy", "heuristic", "equal"}
COUNT_COLUMNS = {"spp", "runs", "best_rank", "worst_rank", "scenes"}


class Sweep:
    """The results of `sweep`. They print as ranked tables, and a notebook displays their page.

    Attributes:
        rows: The rows of `results.csv` as dicts, one for each scene, sampler and count, for `pandas.DataFrame`.
        leaderboard: The rows of `leaderboard.csv`, which rank the samplers over all the scenes.
        html: The page of plots and error maps, which needs no other file.
    """

    def __init__(self, report: _native.Report) -> None:
        self._report = report
        with tempfile.TemporaryDirectory() as folder:
            self.save(folder)
            self.rows: list[Row] = rows(pathlib.Path(folder, "results.csv"))
            self.leaderboard: list[Row] = rows(pathlib.Path(folder, "leaderboard.csv"))
            self.html: str = pathlib.Path(folder, "index.html").read_text("utf-8")

    def save(self, folder: Path) -> None:
        """Writes index.html, results.csv, leaderboard.csv and leaderboard.tex."""
        self._report.save(_checks.path("folder", folder))

    def save_plot(self, path: Path, against: str | Iterable[str] = "time") -> list[pathlib.Path]:
        """Writes error against `time`, `samples` or both as SVG. With {scene} in the name, each scene gets a file."""
        return self._report.save_figures(_checks.path("path", path), _checks.texts("against", against) or ["time"])

    def save_spectra(self, path: Path) -> list[pathlib.Path]:
        """Writes the power spectra of the errors in the same way."""
        return self._report.save_figures(_checks.path("path", path), [])

    def __repr__(self) -> str:
        return self._report.text()

    def _repr_html_(self) -> str:
        return f'<iframe sandbox srcdoc="{html.escape(self.html)}" style="width:100%;height:80vh;border:0"></iframe>'


def rows(path: pathlib.Path) -> list[Row]:
    def cell(column: str, text: str) -> str | int | float | None:
        if column in TEXT_COLUMNS:
            # The file guards a name that a spreadsheet would take for a formula.
            return re.sub(r"^'(?=\s*[-=+@])", "", text)
        return None if not text else int(text) if column in COUNT_COLUMNS else float(text)

    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return [{column: cell(column, text) for column, text in row.items()} for row in csv.DictReader(file)]


def sweep(
    scenes: SceneLike | Iterable[SceneLike],
    samplers: str | Iterable[SamplerLike] | Mapping[str, SamplerLike] | None = None,
    *,
    spp: Iterable[int] = (4, 16, 64),
    runs: int = 8,
    strategies: str | Iterable[str] = "mis",
    heuristics: str | Iterable[str] = (),
    size: tuple[int, int] | None = None,
    seed: int | None = None,
    max_depth: int | None = None,
    guiding: str | None = None,
    sample_filter: bool = False,
    reference: ImageLike | None = None,
    reference_spp: int | None = None,
    cache: Path | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Sweep:
    """Measures the error of samplers against samples and time, on one scene or several, as `render sweep` does.

    Each sampler is anything that `render` takes, and `all` is every built-in one. A dict gives labels to your own
    points, and a function is called once for each count. With a `cache` folder, references are kept, and a sweep that
    was interrupted goes on.
    """
    is_one = isinstance(scenes, Scene | Mapping) or _checks.is_path(scenes) or not isinstance(scenes, Iterable)
    loaded = [ready(scene) for scene in ([scenes] if is_one else scenes)]  # type: ignore[arg-type, union-attr]
    if reference is not None and (len(loaded) > 1 or reference_spp is not None):
        raise ValueError("`reference` is the image of one scene, and takes the place of `reference_spp`")
    names = [scene.name for scene in loaded]
    names = [name if names.count(name) == 1 else f"{name} {number}" for number, name in enumerate(names)]
    counts = [_checks.whole("spp", count) for count in (spp if isinstance(spp, Iterable) else [spp])]
    plan = {
        "spp": counts,
        "runs": _checks.whole("runs", runs),
        "strategies": _checks.texts("strategies", strategies),
        "heuristics": _checks.texts("heuristics", heuristics),
        "reference": None if reference is None else source("reference", reference),
        "reference_spp": None if reference_spp is None else _checks.whole("reference_spp", reference_spp),
        "cache": None if cache is None else _checks.path("cache", cache),
    }
    settings = overrides(size=size, seed=seed, max_depth=max_depth, guiding=guiding, sample_filter=sample_filter)
    choices = [_points.choice(sampler, label, counts) for label, sampler in labelled(samplers)]
    subjects = [(name, scene._native) for name, scene in zip(names, loaded, strict=True)]
    with _progress.control(threads, progress) as control:
        return Sweep(_native.sweep(subjects, choices, (plan, settings), control))


def labelled(samplers: str | Iterable[SamplerLike] | Mapping[str, SamplerLike] | None) -> list[tuple[str, SamplerLike]]:
    if isinstance(samplers, Mapping):
        return [(_checks.text("a sampler's label", label), sampler) for label, sampler in samplers.items()]
    if samplers is None:
        samplers = _native.SWEPT_SAMPLERS.split(",")
    elif isinstance(samplers, str) or hasattr(samplers, "__array__") or not isinstance(samplers, Iterable):
        samplers = [samplers]  # type: ignore[list-item]
    listed: list[SamplerLike] = []
    for sampler in samplers:
        listed += list(_points.samplers()) if isinstance(sampler, str) and sampler.lower() == "all" else [sampler]
    return [(f"points {number}", sampler) for number, sampler in enumerate(listed)]

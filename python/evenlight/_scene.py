"""Scenes, from files and from dicts."""

from __future__ import annotations

import pathlib
import tempfile
import warnings
from collections.abc import Mapping
from typing import Any, TypeAlias

from . import _checks, _native
from ._checks import Path
from ._toml import Writer
from ._warning import EvenlightWarning

SceneLike: TypeAlias = "Scene | Path | Mapping[str, Any]"


class Scene:
    """A scene that is ready to render, which `load` makes. It never changes, and threads may share it.

    Attributes:
        name: The file's name without its extension, or `scene`.
        size, spp, sampler: What a render takes unless it is told otherwise.
        warnings: What was odd about it, without being an error.
    """

    def __init__(self, native: _native.Scene, name: str, warnings: list[str]) -> None:
        if not isinstance(native, _native.Scene):
            raise TypeError("use evenlight.load to make a scene")
        width, height, spp, sampler = native.defaults()
        self._native = native
        self.name: str = name
        self.size: tuple[int, int] = width, height
        self.spp: int = spp
        self.sampler: str = sampler or _native.DEFAULT_SAMPLER
        self.warnings: list[str] = warnings

    def __repr__(self) -> str:
        return f"<evenlight.Scene {self.name!r}, {self.size[0]}x{self.size[1]}, {self.spp} spp>"


def load(
    scene: Path | Mapping[str, Any],
    *,
    define: Mapping[str, object] | None = None,
    folder: Path = "",
    up: str | None = None,
    orbit: tuple[float, float] | None = None,
    camera: str | int | None = None,
    env: Path | None = None,
    floor: bool = False,
) -> Scene:
    """Loads a TOML, Mitsuba or pbrt scene or a model, or builds a scene from a dict with the keys of the TOML format.

    In a dict, a mesh may have the arrays `positions` and `faces`, and `normals`, `uvs` and `colors`. An array of linear
    floats may stand for any image file. Other files are found from `folder`.

    `define` sets the `$name`s of a Mitsuba scene. The other arguments set up a bare model, as the program's flags do.
    """
    if orbit is not None and _checks.array("orbit", orbit).shape != (2,):
        raise TypeError(f"orbit must be (azimuth, elevation), not {orbit!r}")
    if not isinstance(define, Mapping | None):
        raise TypeError(f"define must be a dict, not {type(define).__name__}")
    stage = {
        "up": None if up is None else _checks.text("up", up),
        "orbit": None if orbit is None else [float(angle) for angle in orbit],
        "camera": None if camera is None else str(camera),
        "env": None if env is None else _checks.path("env", env),
        "floor": bool(floor),
    }
    if isinstance(scene, Mapping):
        if define or any(stage.values()):
            raise ValueError("a dict is a whole scene, and takes no argument but `folder`")
        loaded = built(scene, _checks.path("folder", folder))
    else:
        path = str(pathlib.Path(_checks.path("folder", folder), _checks.path("scene", scene)))
        native = _native.load(path, [(str(name), word(value)) for name, value in (define or {}).items()], stage)
        loaded = Scene(native, pathlib.Path(path.removesuffix(".gz")).stem, native.warnings())
    for warning in loaded.warnings:
        warnings.warn(warning, EvenlightWarning, stacklevel=2)
    return loaded


def word(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def built(tables: Mapping[str, Any], folder: str) -> Scene:
    with tempfile.TemporaryDirectory() as files:
        writer = Writer(tables, pathlib.Path(files))
        try:
            native = _native.parse(writer.text(), folder)
        except ValueError as error:
            raise ValueError(writer.explained(str(error))) from None
    return Scene(native, "scene", [writer.explained(warning) for warning in native.warnings()])


def ready(scene: SceneLike) -> Scene:
    return scene if isinstance(scene, Scene) else load(scene)

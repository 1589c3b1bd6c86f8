"""Writes a scene of dicts, lists and arrays as TOML, with a line for each of its parts."""

from __future__ import annotations

import json
import numbers
import os
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from . import _checks, _meshes
from ._image import Image, save_image

MOST_NESTING = 16
# A list of numbers is at most a matrix.
MOST_NUMBERS = 16


class Writer:
    """Arrays go into files in `folder`, each of them once, so that shapes that share a mesh are instances."""

    def __init__(self, scene: Mapping[str, object], folder: Path) -> None:
        self.folder = folder
        # Each file by the identities of its arrays, which are kept alive beside it.
        self.files: dict[tuple[object, ...], tuple[Path, object]] = {}
        self.owners: dict[str, str] = {}
        self.lines: list[tuple[str, str]] = []
        for key, value in scene.items():
            name = quoted(_checks.text("a scene's key", key))
            if isinstance(value, list | tuple):
                self.lines.append((key, f"{name} = ["))
                for number, item in enumerate(value):
                    self.add(f"{key}[{number}]", item, "{},")
                self.lines.append((key, "]"))
            elif isinstance(value, Mapping) and key in ("materials", "media"):
                for own, item in value.items():
                    self.add(f"{key}[{own!r}]", item, "{}", f"{name}.{quoted(_checks.text(key, own))} = ")
            elif value is not None:
                self.add(key, value, "{}", f"{name} = ")

    def add(self, place: str, value: object, form: str, start: str = "") -> None:
        self.lines.append((place, start + form.format(self.value(value, place, 0))))

    def text(self) -> str:
        return "\n".join(line for _, line in self.lines)

    def explained(self, message: str) -> str:
        """Replaces the lines and the files in one of the reader's messages with the places in the dict."""
        places = [place for place, _ in self.lines] or ["the scene"]
        message = re.sub(r"<scene>:(\d+)", lambda line: places[min(int(line[1]), len(places)) - 1], message)
        return re.sub(re.escape(str(self.folder)) + r".(\d+\.\w+)", lambda file: self.owners[file[1]], message)

    def value(self, value: object, place: str, depth: int) -> str:
        if depth > MOST_NESTING:
            raise ValueError(f"{place}: it holds itself, or is nested over {MOST_NESTING} deep")
        if isinstance(value, bool | np.bool_):
            return "true" if value else "false"
        if isinstance(value, numbers.Real):
            return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))
        if _checks.is_path(value):
            return quoted(_checks.path(place, value))
        if isinstance(value, Mapping):
            entries = self.with_files(value, place).items()
            pairs = (f"{quoted(_checks.text(place, key))} = {self.value(it, place, depth + 1)}" for key, it in entries)
            return "{" + ", ".join(pairs) + "}"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(self.value(item, place, depth + 1) for item in value) + "]"
        if not hasattr(value, "__array__"):
            raise TypeError(f"{place}: a scene cannot hold {type(value).__name__}")
        values = np.asarray(value)
        if isinstance(value, Image) or values.ndim > 1:
            return quoted(os.fspath(self.texture(value, values, place)))
        if values.size > MOST_NUMBERS:
            raise ValueError(f"{place}: an array of {values.size} numbers is neither a vector nor an image")
        return self.value(values.tolist(), place, depth + 1)

    def with_files(self, table: Mapping[str, object], place: str) -> dict[str, object]:
        """Returns a table without its `None`s, with any matrix as a list, and with a file for any mesh of arrays."""
        entries = {key: value for key, value in table.items() if value is not None}
        if "matrix" in entries:
            entries["matrix"] = _checks.array(f"{place}: `matrix`", entries["matrix"]).ravel()
        if "positions" not in entries and "faces" not in entries:
            return entries
        identity = tuple(id(entries.get(key)) for key in _meshes.KEYS)
        if identity not in self.files:
            _meshes.write(self.new_file(identity, entries, "ply", place), entries, place)
        rest = {key: value for key, value in entries.items() if key not in _meshes.KEYS}
        return {"type": "mesh", **rest, "file": self.files[identity][0]}

    def texture(self, owner: object, values: np.typing.ArrayLike, place: str) -> Path:
        if (id(owner),) not in self.files:
            try:
                save_image(self.new_file((id(owner),), owner, "exr", place), values)
            except (TypeError, ValueError) as error:
                raise type(error)(f"{place}: {error}") from None
        return self.files[id(owner),][0]

    def new_file(self, identity: tuple[object, ...], owner: object, extension: str, place: str) -> Path:
        path = self.folder / f"{len(self.files)}.{extension}"
        self.files[identity], self.owners[path.name] = (path, owner), place
        return path


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

"""Writes a mesh of arrays as a PLY file, which the scene reader then checks like any other."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from . import _checks

# The keys that give a value for each vertex, and their properties in the file.
COLUMNS = {"positions": "x y z", "normals": "nx ny nz", "uvs": "u v", "colors": "red green blue"}
KEYS = (*COLUMNS, "faces")


def write(path: Path, mesh: Mapping[str, object], place: str) -> None:
    """`place` is what messages call the mesh."""
    if "positions" not in mesh or "faces" not in mesh or "file" in mesh:
        raise ValueError(f"{place}: a mesh of arrays needs `positions` and `faces`, and no `file`")
    given = {key: _checks.array(f"{place}: `{key}`", mesh[key]) for key in COLUMNS if key in mesh}
    count = len(np.atleast_1d(given["positions"]))
    for key, values in given.items():
        shape = count, len(COLUMNS[key].split())
        if values.shape != shape:
            raise ValueError(f"{place}: `{key}` must have the shape {shape}, not {values.shape}")
        if not np.isfinite(values).all():
            raise ValueError(f"{place}: `{key}` has NaN or infinity in row {np.argwhere(~np.isfinite(values))[0, 0]}")
    if "colors" in given and not ((given["colors"] >= 0) & (given["colors"] <= 1)).all():
        raise ValueError(f"{place}: `colors` must be linear, from 0 to 1")
    faces = _checks.array(f"{place}: `faces`", mesh["faces"], "iu")
    if faces.ndim != 2 or not len(faces) or not 3 <= faces.shape[1] <= 255:
        raise ValueError(f"{place}: `faces` must have the shape (faces, 3 to 255 corners), not {faces.shape}")
    if faces.min() < 0 or faces.max() >= count:
        wrong = faces.min() if faces.min() < 0 else faces.max()
        raise ValueError(f"{place}: `faces` has the index {wrong}, but the positions are 0 to {count - 1}")

    properties = [f"property double {name}" for key in given for name in COLUMNS[key].split()]
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {count}", *properties]
    header += [f"element face {len(faces)}", "property list uchar uint vertex_indices", "end_header\n"]
    records = np.empty(len(faces), [("corners", "u1"), ("indices", "<u4", faces.shape[1])])
    records["corners"], records["indices"] = faces.shape[1], faces
    with path.open("wb") as file:
        file.write("\n".join(header).encode())
        np.hstack(list(given.values())).astype("<f8").tofile(file)
        records.tofile(file)

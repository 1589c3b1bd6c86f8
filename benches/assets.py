"""Makes the benchmark scenes' large or repetitive files, which are not stored."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import images
from images import Array
from report import fail

HERE = Path(__file__).resolve().parent
CACHE = Path(os.environ["EVENLIGHT_BENCH_CACHE"]).resolve()
SIZES = {
    "veach_mis": (192, 128),
    "cornell": (160, 160),
    "knot": (192, 128),
    "materials": (192, 128),
    "lamps": (192, 128),
}


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def write_rows(file: TextIO, rows: NDArray[Any], line: str) -> None:
    """Formats many rows at a time, since np.savetxt is slow on millions."""
    file.writelines(
        f"{line}\n" * len(block) % tuple(block.ravel().tolist())
        for block in np.array_split(rows, len(rows) // 10_000 + 1)
    )


def knot(path: Path, along: int = 4096, around: int = 128, normals: bool = True) -> None:
    """A ribbed tube around a (2, 5) torus knot."""
    t = np.linspace(0, 2 * np.pi, along, endpoint=False)[:, None]
    s = np.linspace(0, 2 * np.pi, around, endpoint=False)[None, :]
    ring = 2 + 0.85 * np.cos(5 * t)
    spine = np.stack([ring * np.cos(2 * t), 0.85 * np.sin(5 * t), ring * np.sin(2 * t)], -1)
    tangent = unit(np.roll(spine, -1, 0) - np.roll(spine, 1, 0))
    side = unit(np.cross(tangent, [0, 1, 0]))
    radius = 0.36 + 0.06 * np.sin(120 * t) * np.sin(8 * s + 20 * t)
    offset = np.cos(s)[..., None] * side + np.sin(s)[..., None] * np.cross(tangent, side)
    points = spine + radius[..., None] * offset
    du, dv = (np.roll(points, -1, axis) - np.roll(points, 1, axis) for axis in (0, 1))
    a = np.arange(along * around).reshape(along, around) + 1
    b, c, d = np.roll(a, -1, 1), np.roll(a, (-1, -1), (0, 1)), np.roll(a, -1, 0)
    faces = np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)
    with path.open("w") as file:
        write_rows(file, points.reshape(-1, 3), "v %.5f %.5f %.5f")
        if normals:
            write_rows(file, unit(np.cross(dv, du)).reshape(-1, 3), "vn %.4f %.4f %.4f")
            write_rows(file, np.repeat(faces, 2, 1), "f %d//%d %d//%d %d//%d")
        else:
            write_rows(file, faces, "f %d %d %d")


def sky(path: Path, width: int = 1024) -> None:
    theta = (np.arange(width // 2)[:, None] + 0.5) / (width // 2) * np.pi
    phi = (np.arange(width)[None, :] + 0.5) / width * 2 * np.pi
    up = np.cos(theta) + 0 * phi
    direction = np.stack([np.sin(theta) * np.sin(phi), up, -np.sin(theta) * np.cos(phi)], -1)
    height = np.clip(up, 0, 1)[..., None] ** 0.5
    dome = (1 - height) * [0.6, 0.6, 0.6] + height * [0.12, 0.25, 0.6]
    sun = np.exp(150 * (direction @ unit(np.array([-0.6, 0.65, 0.45])) - 1))[..., None] * [70, 62, 50]
    images.write(path, np.where(up[..., None] > -0.05, dome, 0.1) + sun)


def tiles(path: Path) -> None:
    y, x = np.mgrid[:256, :256]
    colors = np.array([[200, 200, 190], [90, 100, 110], [150, 110, 80], [200, 200, 190]], np.uint8)
    Image.fromarray(colors[x // 128 + 2 * (y // 128)]).save(path)


def smoke(path: Path, side: int = 128) -> None:
    """A plume that widens and frays as it rises, as a Mitsuba grid."""
    z, y, x = (np.mgrid[:side, :side, :side] + 0.5) / side
    frequency = np.sqrt(sum(axis**2 for axis in np.meshgrid(*[np.fft.fftfreq(side, 1 / side)] * 3)))
    white = np.random.default_rng(1).normal(size=x.shape)
    noise = np.fft.ifftn(np.fft.fftn(white) * np.maximum(frequency, 5) ** -2.2).real
    radius = np.hypot(x - 0.5 - 0.08 * np.sin(7 * y), z - 0.5) / (0.08 + 0.24 * y)
    density = np.tanh(np.maximum(1 - radius + 0.4 * y * noise / noise.std(), 0)) * np.clip(6 * (1 - y), 0, 1)
    header = np.array([1, side, side, side, 1], "<i4").tobytes() + np.array([0, 0, 0, 1, 1, 1], "<f4").tobytes()
    path.write_bytes(b"VOL\3" + header + density.astype("<f4").tobytes())


def lamps(path: Path, side: int = 32) -> None:
    """A hall of pillars under 1,024 small ceiling lamps of very unequal power."""
    random = np.random.default_rng(1)
    parts = [
        "[camera]\nposition = [-28, 1.8, 31]\nlook_at = [-24, 0.4, 10]\nfov = 40",
        "[film]\nwidth = 768\nheight = 512",
        "[render]\nspp = 64\nmax_depth = 3",
        '[materials]\nstone = { type = "diffuse", color = 0.6 }',
    ]

    def quad(corner: list[float], u: list[float], v: list[float], look: str) -> None:
        parts.append(f'[[shapes]]\ntype = "quad"\ncorner = {corner}\nedge_u = {u}\nedge_v = {v}\n{look}')

    quad([-34, 0, 34], [68, 0, 0], [0, 0, -68], 'material = "stone"')
    quad([-34, 3, -34], [68, 0, 0], [0, 0, 68], 'material = "stone"')
    for row, column in np.ndindex(side, side):
        x, z = 2 * column - side + 1, 2 * row - side + 1
        color = (random.uniform(0.2, 1, 3) * 10 ** random.uniform(0.5, 2.2)).round(2).tolist()
        quad([x - 0.1, 2.95, z - 0.1], [0.2, 0, 0], [0, 0, 0.2], f"emission = {color}")
        if row % 2 == column % 2 == 0:
            steps = f"[{{ scale = [0.25, 1.6, 0.25] }}, {{ translate = [{x + 1}, 1.5, {z + 1}] }}]"
            parts.append(f'[[shapes]]\ntype = "box"\nmaterial = "stone"\ntransform = {steps}')
    path.write_text("\n\n".join(parts) + "\n")


def made(name: str, make: Callable[[Path], object]) -> Path:
    """The cached file of this name, written whole on first use."""
    path = CACHE / "scenes" / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"partial-{name}")
        make(partial)
        partial.rename(path)
    return path


def copied(scene: Path) -> Path:
    """Puts a stored scene beside the generated files that it names."""
    return Path(shutil.copyfile(scene, CACHE / "scenes" / scene.name))


def knot_scene(along: int, around: int) -> Path:
    """The knot scene with a mesh of 2 * along * around triangles."""
    mesh = made(f"knot-{along}x{around}.obj", lambda path: knot(path, along, around))
    scene = mesh.with_suffix(".toml")
    scene.write_text((HERE / "scenes/knot.toml").read_text().replace("knot.obj", mesh.name))
    return scene


def locate(scene: str) -> Path:
    """The file of a benchmark scene's name, or of a path."""
    match scene:
        case "veach_mis" | "cornell":
            return HERE.parent / "scenes" / f"{scene}.toml"
        case "lamps":
            return made("lamps.toml", lamps)
        case "fog":
            return HERE / "scenes/fog.xml"
        case "smoke":
            made("smoke.vol", smoke)
            return copied(HERE / "scenes/smoke.xml")
        case "knot":
            made("knot.obj", knot)
        case "materials":
            made("sky.exr", sky)
            made("tiles.png", tiles)
        case _ if Path(scene).is_file() and Path(scene).suffix.lower() in (".toml", ".xml"):
            return Path(scene).resolve()
        case _:
            fail(f"{scene} is neither a TOML or XML file nor one of {', '.join(SIZES)}, fog and smoke")
    return copied(HERE / "scenes" / f"{scene}.toml")

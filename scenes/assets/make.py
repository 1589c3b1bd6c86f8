"""Makes the textures, skies and meshes in this folder. Needs NumPy and Pillow."""

from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

Array = NDArray[np.float64]
FOLDER = Path(__file__).parent
TURN = 2 * np.pi


def grid(width: int, height: int) -> tuple[Array, Array]:
    """The centres of texels, from 0 to 1."""
    y, x = np.indices((height, width)) + 0.5
    return x / width, y / height


def noise(seed: int, size: int, falloff: float, stretch: float = 1) -> Array:
    """Tiling noise of unit variance, with a power-law spectrum and features `stretch` times as long in x."""
    steps = np.fft.fftfreq(size, 1 / size)
    frequency = np.hypot(steps[None, :] * stretch, steps[:, None]) + 2
    white = np.random.default_rng(seed).normal(size=(size, size))
    field = np.fft.ifft2(np.fft.fft2(white) / frequency**falloff).real
    return np.asarray((field - field.mean()) / field.std())


def mix(first: ArrayLike, second: ArrayLike, share: Array) -> Array:
    share = np.clip(share, 0, 1)[..., None]
    return np.asarray(np.asarray(first) * (1 - share) + np.asarray(second) * share)


def save_jpeg(name: str, colors: Array, subsampling: int = 2) -> None:
    codes = np.clip(colors * 255 + 0.5, 0, 255).astype(np.uint8)
    Image.fromarray(codes).save(FOLDER / name, quality=85, optimize=True, subsampling=subsampling)


def run_lengths(values: list[int]) -> bytes:
    """One channel of a Radiance scanline."""
    packed, loose = bytearray(), bytearray()
    for value, count in [(value, len(list(run))) for value, run in groupby(values)] + [(0, 0)]:
        if loose and (count not in (1, 2) or len(loose) > 120):
            packed += bytes([len(loose)]) + loose
            loose.clear()
        if count < 3:
            loose += bytes([value] * count)
        else:
            packed += b"".join(bytes([128 + min(left, 127), value]) for left in range(count, 0, -127))
    return bytes(packed)


def save_hdr(name: str, radiance: Array) -> None:
    height, width, _ = radiance.shape
    exponent = np.frexp(radiance.max(axis=2, keepdims=True))[1]
    texels = np.dstack([np.ldexp(radiance, 8 - exponent), exponent + 128]).astype(np.uint8)
    start = bytes([2, 2, width >> 8, width & 255])
    rows = (start + b"".join(run_lengths(channel.tolist()) for channel in row.T) for row in texels)
    header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n"
    (FOLDER / name).write_bytes(header.encode() + b"".join(rows))


def save_obj(name: str, rings: Array, closed: bool) -> None:
    """Joins rings of points with quads, and the last ring to the first if `closed`."""
    count, around, _ = rings.shape
    lines = ["v " + " ".join(f"{round(value, 3) + 0:g}" for value in point) for point in rings.reshape(-1, 3)]
    for ring in range(count if closed else count - 1):
        for step in range(around):
            corners = [(ring, step), (ring, step + 1), (ring + 1, step + 1), (ring + 1, step)]
            lines.append("f " + " ".join(str(i % count * around + j % around + 1) for i, j in corners))
    (FOLDER / name).write_text("\n".join(lines) + "\n")


def save_ply(name: str, rings: Array) -> None:
    """Joins rings of points with quads, in a third of the bytes and with all the digits."""
    count, around, _ = rings.shape
    ring, step = np.indices((count - 1, around)).reshape(2, -1, 1)
    quads = (ring + np.array([0, 0, 1, 1])) * around + (step + np.array([0, 1, 1, 0])) % around
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count * around}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += f"element face {len(quads)}\nproperty list ushort ushort vertex_indices\nend_header\n"
    faces = np.hstack([np.full((len(quads), 1), 4), quads]).astype("<u2")
    (FOLDER / name).write_bytes(header.encode() + rings.astype("<f4").tobytes() + faces.tobytes())


def turned(profile: list[tuple[float, float]], roundings: int = 0, around: int = 32) -> Array:
    """Turns radii and heights about y, after cutting their corners some times (Chaikin 1974)."""
    points = np.array(profile)
    for _ in range(roundings):
        cut = np.stack([3 * points[:-1] + points[1:], points[:-1] + 3 * points[1:]], axis=1).reshape(-1, 2) / 4
        points = np.vstack([points[:1], cut, points[-1:]])
    radius, height = points.T[..., None]
    angle = np.linspace(0, TURN, around, endpoint=False)
    return np.dstack([radius * np.sin(angle), height + 0 * angle, radius * np.cos(angle)])


def wood() -> Array:
    _, y = grid(512, 512)
    rings = (y * 22 + 0.8 * noise(1, 512, 2.6, 4)) % 1
    return mix([0.50, 0.32, 0.19], [0.24, 0.13, 0.07], 0.25 + 0.4 * rings**2 + 0.13 * noise(2, 512, 0.6, 25))


def marble() -> Array:
    x, y = grid(384, 384)
    veins = np.exp(-7 * np.abs(np.sin(TURN * (x + y) + 1.3 * noise(3, 384, 2.1))))
    return mix([0.93, 0.91, 0.87], [0.40, 0.41, 0.45], 0.08 + 0.65 * veins + 0.07 * noise(4, 384, 1.5))


def dents() -> Array:
    """A normal map of hammer marks: a shallow bowl about each of some jittered points."""
    rng = np.random.default_rng(5)
    centres = (np.indices((6, 6)).reshape(2, -1).T + rng.uniform(0, 0.7, (36, 2))) / 6
    offsets = (np.dstack(grid(128, 128))[:, :, None] - centres + 0.5) % 1 - 0.5
    weights = np.exp(-900 * (offsets**2).sum(axis=3, keepdims=True))
    slope = (offsets * weights).sum(axis=2) / weights.sum(axis=2) * [-4, 4]
    normals = np.dstack([slope, np.ones((128, 128))])
    return np.asarray(normals / np.linalg.norm(normals, axis=2, keepdims=True) / 2 + 0.5)


def studio() -> Array:
    """A dim room with a window of six panes, a warm panel and a ceiling light."""
    x, y = grid(256, 128)
    radiance = mix([0.42, 0.40, 0.38], [0.10, 0.09, 0.08], y * 1.7)
    panes = ((x - 0.66) % 0.05 < 0.043) & ((y - 0.22) % 0.11 < 0.1)
    radiance[(abs(x - 0.735) < 0.075) & (abs(y - 0.33) < 0.11) & panes] = [13, 13.5, 14.5]
    radiance[(abs(x - 0.19) < 0.025) & (abs(y - 0.35) < 0.1)] = [11, 7.5, 4.2]
    radiance[(abs(x - 0.45) < 0.08) & (abs(y - 0.22) < 0.05)] = [3, 2.8, 2.5]
    return radiance


def evening() -> Array:
    """A low sun, made wide so that its caustics converge, and streaks of cloud."""
    x, y = grid(256, 128)
    up, level = np.cos(np.pi * y), np.sin(np.pi * y)
    from_sun = np.arccos(up * np.sin(0.36) + level * np.cos(0.36) * np.cos(TURN * (x - 0.8)))
    horizon = mix([1.5, 0.72, 0.28], [0.62, 0.46, 0.46], from_sun / 2.2)
    sky = mix([0.11, 0.22, 0.48], horizon, np.exp(-5.5 * np.abs(up)))
    sky = mix(sky, [1.1, 0.75, 0.6], (noise(6, 256, 1.9, 5)[::2] - 0.5) * 0.4 * level)
    sky += np.exp(-6 * from_sun)[..., None] * [4, 2.2, 0.8] + (from_sun < 0.2)[..., None] * [32, 22, 12]
    return mix(sky, [0.10, 0.08, 0.08], -up * 14)


def knot() -> Array:
    """A tube about a trefoil."""
    t = np.linspace(0, TURN, 108, endpoint=False)[:, None]
    path = np.hstack([np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), -1.1 * np.sin(3 * t)]) / 3
    along = np.roll(path, -1, axis=0) - np.roll(path, 1, axis=0)
    side = np.cross(along, [0, 0, 1])
    frame = [axis / np.linalg.norm(axis, axis=1, keepdims=True) for axis in (side, np.cross(along, side))]
    angle = np.linspace(0, TURN, 14, endpoint=False)[None, :, None]
    return np.asarray(path[:, None] + 0.19 * (frame[0][:, None] * np.cos(angle) + frame[1][:, None] * np.sin(angle)))


def pawn() -> Array:
    foot = [(0, 0), (0.33, 0), (0.345, 0.015), (0.35, 0.06), (0.335, 0.1), (0.3, 0.125), (0.285, 0.14), (0.29, 0.17)]
    stem = [(0.26, 0.21), (0.2, 0.27), (0.15, 0.37), (0.12, 0.49), (0.105, 0.61), (0.115, 0.65)]
    collar = [(0.19, 0.665), (0.21, 0.69), (0.19, 0.715), (0.11, 0.735)]
    head = [(0.19 * np.sin(angle), 0.91 + 0.19 * np.cos(angle)) for angle in np.linspace(2.55, 0, 12)]
    return turned(foot + stem + collar + head)


def goblet() -> Array:
    stem = [(0, 0), (0.2, 0), (0.215, 0.012), (0.06, 0.03), (0.022, 0.08), (0.02, 0.36), (0.04, 0.42)]
    outside = [(0.2, 0.5), (0.27, 0.68), (0.235, 0.92), (0.2, 1.03), (0.19, 1.034)]
    inside = [(0.184, 1.025), (0.219, 0.915), (0.253, 0.68), (0.188, 0.515), (0.05, 0.455), (0, 0.455)]
    return turned(stem + outside + inside, 2, 40)


def wine() -> Array:
    """It reaches into the goblet's wall."""
    bowl = [(0, 0.445), (0.05, 0.445), (0.194, 0.507), (0.252, 0.66)]
    return turned([*bowl, (0.251, 0.72), (0.25, 0.724), (0.24, 0.718), (0.2, 0.718), (0, 0.718)], 2, 40)


def vase() -> Array:
    outside = [(0, 0), (0.2, 0), (0.21, 0.03), (0.2, 0.07), (0.36, 0.35), (0.5, 0.8), (0.36, 1.1), (0.12, 1.22)]
    neck = [(0.1, 1.48), (0.19, 1.62), (0.17, 1.63), (0.08, 1.5), (0.08, 1.2)]
    return turned(outside + neck, 2, 48)


def cloth() -> Array:
    """It lies on a table of radius 1.4 at y = 0, and hangs in folds that deepen towards its hem."""
    angle = np.linspace(0, TURN, 240, endpoint=False)[None, :]
    length = np.concatenate([np.linspace(2, 0.3, 10), [0.2, 0.12, 0.08, 0.05, 0.025, 0, -0.05, -0.7, -1.4]])[:, None]
    bend, drop = np.clip(length / 0.08, 0, 1) * np.pi / 2, np.maximum(length - 0.08, 0)
    phase = 17 * angle + 1.6 * np.sin(5 * angle + 1) + 1.1 * np.sin(8 * angle + 0.5 * drop)
    folds = 1 + np.sin(phase) * (0.8 + 0.2 * np.sin(3 * angle)) + 0.2 * np.sin(2 * phase + drop)
    radius = 1.4 + np.minimum(length, 0) + 0.05 * np.sin(bend) + 0.17 * drop**0.6 * folds
    height = 0.05 * (np.cos(bend) - 1) - drop + 0 * angle
    return np.dstack([radius * np.sin(angle), height, radius * np.cos(angle)])


if __name__ == "__main__":
    save_jpeg("wood.jpg", wood())
    save_jpeg("marble.jpg", marble())
    save_jpeg("dents.jpg", dents(), subsampling=0)
    save_hdr("studio.hdr", studio())
    save_hdr("evening.hdr", evening())
    save_obj("knot.obj", knot(), closed=True)
    save_obj("pawn.obj", pawn(), closed=False)
    for shape in goblet, wine, vase, cloth:
        save_ply(f"{shape.__name__}.ply", shape())

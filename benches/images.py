"""EXR files and the error of a render."""

from pathlib import Path

import numpy as np
import OpenEXR
from numpy.typing import NDArray

Array = NDArray[np.float64]
Size = tuple[int, int]


def read(path: Path, prefix: str = "") -> Array:
    with OpenEXR.File(str(path), separate_channels=True) as file:
        channels = file.channels()
        return np.array(np.stack([channels[prefix + c].pixels for c in "RGB"], -1), np.float64)


def write(path: Path, image: Array) -> None:
    channels = {c: np.ascontiguousarray(image[..., i], dtype=np.float32) for i, c in enumerate("RGB")}
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
    OpenEXR.File(header, channels).write(str(path))


def relative_mse(image: Array, expected: Array) -> float:
    return float(np.mean((image - expected) ** 2 / (expected**2 + 0.01)))


def relative_variance(first: Array, second: Array, expected: Array) -> float:
    """relMSE of one unbiased render, from two seeds, without the worst 0.1% of pixels."""
    errors = np.sort(((first - second) ** 2 / 2 / (expected**2 + 0.01)).mean(-1), axis=None)
    return float(errors[: int(errors.size * 0.999)].mean())


def level(image: Array, expected: Array) -> float:
    """Brightness over the reference's: near 1 if both show the same scene."""
    return float(np.minimum(image, 1).mean() / np.minimum(expected, 1).mean())

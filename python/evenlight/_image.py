"""Images, their files and their means."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _native
from ._checks import Path
from ._warning import EvenlightWarning

if TYPE_CHECKING:
    from ._native import Arrays, Source

Plane: TypeAlias = NDArray[np.float32]
ImageLike: TypeAlias = "Image | Path | ArrayLike"
# The layers that have one number for each pixel.
GREY = ("depth", "alpha")


class Image:
    """An image in linear sRGB, with rows from the top. `numpy.asarray` gives its `rgb`, and a notebook displays it.

    Attributes:
        rgb: The colours, as float32 of the shape (height, width, 3).
        stderr: Their standard errors, or None.
        layers: Any of `albedo`, `normal` and `denoised` in that shape, and `depth` and `alpha` as (height, width).
        settings: What made the image, as the text of an EXR's attributes.
        seconds: The time that it took to render, or None.
    """

    def __init__(
        self,
        rgb: ArrayLike,
        stderr: ArrayLike | None = None,
        layers: Mapping[str, ArrayLike] | None = None,
        settings: Mapping[str, str] | None = None,
    ) -> None:
        self.rgb: Plane = plane("rgb", rgb)
        self.stderr: Plane | None = None if stderr is None else plane("stderr", stderr)
        self.layers: dict[str, Plane] = {}
        for name, values in (layers or {}).items():
            self.layers[name] = plane(name, values)[..., 0].copy() if name in GREY else plane(name, values)
        self.settings: dict[str, str] = dict(settings or {})
        self.seconds: float | None = None

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height."""
        return self.rgb.shape[1], self.rgb.shape[0]

    @property
    def error(self) -> float | None:
        """The estimated root of the image's relMSE, if it was rendered with replicates or adaptively."""
        return float(self.settings["error"]) if "error" in self.settings else None

    def save(self, path: Path, *, exposure: float = 0, tonemap: str = "clip", half: bool = False) -> None:
        """Writes a linear .exr with all the layers, or an sRGB .png or .jpg, which shows any denoised layer."""
        _native.save_image(source("image", self), _checks.path("path", path), look(exposure, tonemap, half))

    def png(self, *, exposure: float = 0, tonemap: str = "clip") -> bytes:
        """Returns the bytes of the PNG file that `save` would write."""
        return _native.png(source("image", self), look(exposure, tonemap, False))

    def _repr_png_(self) -> bytes:
        return self.png()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.rgb, dtype) if copy else np.asarray(self.rgb, dtype)

    def __repr__(self) -> str:
        extras = "".join(f", {name}" for name in ["stderr"] * (self.stderr is not None) + list(self.layers))
        return "<evenlight.Image {}x{}{}>".format(*self.size, extras)


def plane(name: str, values: object) -> Plane:
    """Reads linear floats as (height, width, 3). One number for each pixel is grey."""
    found = _checks.array(name, values)
    if found.dtype.kind != "f" and found.dtype.itemsize <= 2:
        raise TypeError(f"{name} has {found.dtype} codes; decode them to linear floats, or give the file's path")
    if found.ndim not in (2, 3) or found.shape[2:] not in ((), (1,), (3,)) or not found.size:
        raise ValueError(f"{name} must have the shape (height, width, 3) or (height, width), not {found.shape}")
    colors = found if found.shape[2:] == (3,) else np.repeat(found.reshape(*found.shape[:2], 1), 3, axis=2)
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(colors, np.float32)


def look(exposure: float, tonemap: str, half: bool) -> tuple[float, str, bool]:
    return _checks.real("exposure", exposure), _checks.text("tonemap", tonemap), bool(half)


def source(name: str, image: ImageLike) -> Source:
    """Puts an image, an array or a path in the form that the native module takes."""
    if _checks.is_path(image):
        return _checks.path(name, image)
    if not isinstance(image, Image):
        image = Image(plane(name, image))
    named = {"rgb": image.rgb, "stderr": image.stderr, **image.layers}
    planes = {key: plane(key, values) for key, values in named.items() if values is not None}
    height, width, _ = planes["rgb"].shape
    for key, values in planes.items():
        if values.shape != (height, width, 3):
            raise ValueError(f"{key} is {values.shape[1]}x{values.shape[0]}, but {name} is {width}x{height}")
    settings = [(str(key), str(value)) for key, value in image.settings.items()]
    return (width, height), [(key, values.tobytes()) for key, values in planes.items()], settings


def from_arrays(arrays: Arrays) -> Image:
    (width, height), planes, settings = arrays
    named = {name: np.frombuffer(values, np.float32).reshape(height, width, 3) for name, values in planes}
    return Image(named.pop("rgb"), named.pop("stderr", None), named, dict(settings))


def read_image(path: Path) -> Image:
    """Reads an EXR, PNG, JPEG, HDR, PFM, TGA, BMP, PPM, TIFF or WebP file as linear sRGB, premultiplied by any alpha."""
    return from_arrays(_native.read_image(_checks.path("path", path)))


def save_image(path: Path, image: ImageLike, *, exposure: float = 0, tonemap: str = "clip", half: bool = False) -> None:
    """Does what `Image.save` does, for an array or another file too."""
    _native.save_image(source("image", image), _checks.path("path", path), look(exposure, tonemap, half))


def stack(images: Iterable[ImageLike]) -> Image:
    """Returns the mean of independent runs of any renderer, with standard errors. It holds one run at a time."""
    if _checks.is_path(images) or not isinstance(images, Iterable):
        raise TypeError(f"images must be several images, arrays or paths, not {type(images).__name__}")
    seen: dict[int, int] = {}

    def sources() -> Iterator[Source]:
        for number, image in enumerate(images):
            one = source(f"image {number}", image)
            first = seen.setdefault(hash(one if isinstance(one, str) else one[1][0]), number)
            if first != number:
                cause = f"images {first} and {number} are equal, so the errors are too small; give each its own seed"
                warnings.warn(cause, EvenlightWarning, stacklevel=3)
            yield one

    return from_arrays(_native.stack(sources()))

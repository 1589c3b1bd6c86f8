"""The comparison of two images."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import _checks, _native
from ._image import Image, ImageLike, from_arrays, source


@dataclass(frozen=True)
class Diff:
    """The verdict on two images. It prints as the reason.

    Attributes:
        same: Whether they count as the same.
        test: What decided: `threshold`, `statistical` or `exact`.
        metrics: Each of mse, rmse, relmse, mae, max, psnr, flip and ssim.
        p_value: A bound on the probability that noise alone sets them so far apart.
        region: The left, top, width and height of the strongest evidence of a difference.
        sensitivity: The least change of brightness that would have been caught, as a fraction.
        noise_ratio: The image's squared error over the reference's.
        heat_map: A picture of where they differ.
    """

    same: bool
    message: str
    test: str
    metrics: dict[str, float]
    p_value: float | None
    region: tuple[int, int, int, int] | None
    sensitivity: float | None
    noise_ratio: float | None
    heat_map: Image = field(repr=False)

    def __str__(self) -> str:
        return self.message

    def __bool__(self) -> bool:
        raise TypeError("a Diff is neither true nor false; use its attribute `same`")


def options(metric: str | None, **numbers: float | None) -> dict[str, object]:
    checked = {name: None if value is None else _checks.real(name, value) for name, value in numbers.items()}
    return {"metric": None if metric is None else _checks.text("metric", metric), **checked}


def diff(
    image: ImageLike,
    reference: ImageLike,
    *,
    metric: str | None = None,
    threshold: float | None = None,
    significance: float = 0.001,
    tolerance: float = 0,
    max_noise: float | None = None,
    sensitivity: float | None = None,
) -> Diff:
    """Compares images, arrays of linear floats or files, as `render diff` does.

    A `metric` with a `threshold` decides, if they are given. Otherwise a statistical test does, if either image has
    standard errors. Otherwise the pixels must be equal.
    """
    limits = {"threshold": threshold, "max_noise": max_noise, "sensitivity": sensitivity}
    test = options(metric, significance=significance, tolerance=tolerance, **limits)
    fields = _native.compare((source("image", image), source("reference", reference)), test)
    fields.update(metrics=dict(fields["metrics"]), heat_map=from_arrays(fields["heat_map"]))
    return Diff(**fields)

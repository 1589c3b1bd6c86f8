"""Regression tests against reference files, for pytest or unittest."""

from __future__ import annotations

from . import _checks, _diff, _native
from ._checks import Path
from ._image import ImageLike, source

__all__ = ["assert_same"]


def assert_same(
    image: ImageLike,
    reference: Path,
    *,
    metric: str | None = None,
    threshold: float | None = None,
    significance: float = 0.001,
    tolerance: float = 0,
    max_noise: float | None = None,
    sensitivity: float | None = None,
) -> None:
    """Raises AssertionError unless `evenlight.diff` finds the image the same as the file `reference`.

    A failure leaves the image and a heat map beside the reference, as NAME.actual.exr and NAME.diff.png. With
    EVENLIGHT_RENEW=1 in the environment, the image becomes the reference instead.
    """
    __tracebackhide__ = True
    limits = {"threshold": threshold, "max_noise": max_noise, "sensitivity": sensitivity}
    test = _diff.options(metric, significance=significance, tolerance=tolerance, **limits)
    complaint = _native.guard(source("image", image), _checks.path("reference", reference), test)
    if complaint is not None:
        raise AssertionError(complaint)

"""Samplers, point sets and their measures."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _native

if TYPE_CHECKING:
    from ._native import Choice, Table

SamplerLike: TypeAlias = str | ArrayLike | Callable[[int], ArrayLike]


def table(values: ArrayLike) -> Table:
    found = _checks.array("points", values)
    if found.ndim not in (1, 2) or not found.size:
        raise ValueError(f"points must have the shape (count, dimensions), not {found.shape}")
    return found.size // len(found), found.astype(np.float64).tobytes()


def replicates(values: object) -> NDArray[Any]:
    """Reads a sampler's points as (replicates, count, dimensions)."""
    if hasattr(values, "random"):
        raise TypeError("sampler must be points, or a function of their count: give its method `random`")
    found = _checks.array("sampler", values)
    if found.ndim not in (1, 2, 3) or not found.size:
        raise ValueError(f"sampler must have the shape (n, d) or (replicates, n, d), not {found.shape}")
    return found if found.ndim == 3 else found.reshape(1, len(found), -1)


def choice(sampler: SamplerLike, label: str, counts: Iterable[int]) -> Choice:
    """Puts a sampler in the form that the native module takes. A function is called for each of the counts."""
    if isinstance(sampler, str):
        return sampler
    sets = [sampler(count) for count in sorted(set(counts))] if callable(sampler) else [sampler]
    return label, [[table(one) for one in replicates(values)] for values in sets]


def samplers() -> dict[str, str]:
    """Returns a line about each built-in sampler, by its name."""
    return dict(_native.samplers())


def points(
    sampler: str, count: int, dimensions: int = 2, *, seed: int = 0, scramble: str | None = None
) -> NDArray[np.float64]:
    """Returns a sampler's points in [0, 1), with the shape (count, dimensions).

    `scramble` is none, shift, digital, permute, linear or owen. The default is the sampler's usual one.
    """
    size = _checks.whole("count", count), _checks.whole("dimensions", dimensions)
    kind = None if scramble is None else _checks.text("scramble", scramble)
    values = _native.generate(_checks.text("sampler", sampler), size, _checks.whole("seed", seed, 0, 2**64 - 1), kind)
    return np.frombuffer(values, np.float64).reshape(size)


def discrepancy(points: ArrayLike, kind: str = "l2_star") -> float:
    """Returns the `l2_star`, `centered` or `wraparound` discrepancy. SciPy gives the squares of the last two."""
    return _native.discrepancy(table(points), _checks.text("kind", kind))


def quality(points: ArrayLike, *, base: int | None = None, exhaustive: bool = False) -> dict[str, float | None]:
    """Returns every measure of `render quality --json`, with bounds on the star discrepancy and the t-value."""
    checked = None if base is None else _checks.whole("base", base, 2)
    return dict(json.loads(_native.quality(table(points), checked, bool(exhaustive))))

"""Checks of arguments, whose messages name the argument."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Path: TypeAlias = "str | os.PathLike[str]"
LARGEST = 2**32 - 1


def whole(name: str, value: Any, least: int = 1, most: int = LARGEST) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not least <= operator.index(value) <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {value}")
    return operator.index(value)


def wholes(name: str, values: Any, parts: str, least: int = 1) -> list[int]:
    """Reads as many whole numbers as `parts` lists."""
    items = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if len(items) != len(parts.split(",")):
        raise TypeError(f"{name} must be ({parts}), not {values!r}")
    return [whole(name, item, least) for item in items]


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {value!r}")
    return value


def texts(name: str, values: str | Iterable[str]) -> list[str]:
    """Reads several names, or one."""
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    return [text(name, value) for value in ([values] if is_one else values)]


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path(name: str, value: Any) -> str:
    if not is_path(value):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return os.fsdecode(value)


def array(name: str, values: object, kinds: str = "fiu") -> NDArray[Any]:
    """Reads an array whose dtype is of one of these kinds."""
    try:
        found = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array: {error}") from None
    if found.dtype.kind not in kinds:
        wanted = "numbers" if "f" in kinds else "whole numbers"
        raise TypeError(f"{name} must be an array of {wanted}, not {type(values).__name__} of {found.dtype}")
    return found

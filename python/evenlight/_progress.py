"""The progress bar, for a terminal or a notebook."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

from . import _checks

if TYPE_CHECKING:
    from ._native import Control

Progress: TypeAlias = bool | Callable[[str, float], object] | None
WIDTH = 30
MOST_THREADS = 1024


class Bar:
    """Rewrites one line of standard error, and at most five times a second."""

    def __init__(self) -> None:
        self.stage, self.start, self.drawn, self.length = "", 0.0, 0.0, 0

    def __call__(self, stage: str, share: float) -> None:
        now = time.monotonic()
        if stage != self.stage:
            self.stage, self.start = stage, now
        if now - self.drawn >= 0.2:
            left = f", {(now - self.start) * (1 - share) / share:.0f} s left" if share and now > self.start else ""
            self.write(f"{stage} [{'#' * int(share * WIDTH):.<{WIDTH}}] {share:4.0%}{left}")
            self.drawn = now

    def write(self, line: str) -> None:
        print(f"\r{line:<{self.length}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self.length = len(line)


@contextmanager
def control(threads: int | None, progress: Progress) -> Iterator[Control]:
    """Yields what the native module needs, and clears the bar afterwards."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise TypeError(f"progress must be True, False or a function, not {progress!r}")
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    bar = Bar()
    count = 0 if threads is None else _checks.whole("threads", threads, 1, MOST_THREADS)
    try:
        yield count, progress if callable(progress) else bar if progress else None
    finally:
        if bar.length:
            bar.write("")

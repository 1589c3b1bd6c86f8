"""Markdown tables and error messages."""

import sys
from collections.abc import Sequence
from typing import NoReturn


def fail(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


def row(*cells: str) -> None:
    print("| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    header(*titles)
    for cells in rows:
        row(*cells)


def ratio(top: float, bottom: float) -> str:
    """A time with set-up subtracted can be negative, if the render was lost in the noise."""
    return f"{top / bottom:.2f}×" if top > 0 and bottom > 0 else "too short to time"

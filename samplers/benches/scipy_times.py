"""Prints SciPy's least time for a value, in nanoseconds, for peers.rs.

Usage: python3 scipy_times.py Sobol|Halton COUNT DIMENSIONS REPEATS
"""

import importlib
import sys
import time


def seconds(name: str, count: int, dimensions: int, seed: int) -> float:
    """The time to scramble a sequence and draw its first points, on one thread."""
    engine = getattr(importlib.import_module("scipy.stats.qmc"), name)
    start = time.perf_counter()
    engine(dimensions, scramble=True, seed=seed).random(count)
    return time.perf_counter() - start


if __name__ == "__main__":
    count, dimensions, repeats = map(int, sys.argv[2:])
    least = min(seconds(sys.argv[1], count, dimensions, seed) for seed in range(repeats))
    print(least * 1e9 / (count * dimensions))

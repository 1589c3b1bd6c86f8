"""Finds the table `VARIANTS` of samplers/src/samplers/sz.rs, and prints it. It needs NumPy.

A variant gives each of the four slots of a block one of 64 maps of its digits. The table should have the least variance
(Owen 1997) on integrands of two slots, from 8 to 1,024 points. And for no box in two dimensions should it be noisier
than independent points, at any of those counts or below.
"""

import itertools
import random

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Digits = NDArray[np.int64]
Pair = tuple[int, int]

BITS = 10
MAPS = 64
VARIANTS = 64
BASIS = [[1], [0b10, 0b11], [0b1000, 0b1100, 0b0101, 0b1010], [0b1100, 0b0100, 0b1010, 0b1111]]
COUNTS = 2 ** np.arange(2, BITS + 1)
# These are the weights of the counts from 8 up, and the greatest variance of a box over that of independent points.
COUNT_WEIGHTS = np.array([0.5, 1, 1, 2, 1, 2, 0.5, 0.5])
MOST_NOISE = 0.95
# The variance of each further digit falls by this factor, which is 2 for a step and 4 for a smooth function.
DECAY = 2.5
# How much a path tracer's integrand varies with each dimension, and with each pair of slots.
DIMENSION_WEIGHTS = [[0.5, 0.5, 0.05, 0.05], [1, 1, 1, 0.05], [1, 1, 0.5, 0.05], [1, 1, 1, 0.05]]
SLOT_WEIGHTS = {(0, 1): 1.0, (0, 2): 1.0, (0, 3): 0.3, (1, 2): 0.1, (1, 3): 0.1, (2, 3): 1.5}
# The numbers of halvings of a box's two sides.
BOXES = [(first, second) for first in range(1, 4) for second in range(1, 5 - first)]


def product(columns: list[int], bits: int) -> int:
    total = 0
    for bit, column in enumerate(columns):
        total ^= column * (bits >> bit & 1)
    return total


def pascal(element: list[int]) -> list[int]:
    def block(i: int, j: int, unit: int) -> int:
        return unit << i * len(element) if i == j else block(i, j - 1, product(element, unit))

    places = (divmod(column, len(element)) for column in range(12))
    return [sum(block(i, j, 1 << bit) for i in range(j + 1) if i & j == i) for j, bit in places]


def points(slot: int, place: int, mapping: int) -> Digits:
    """Returns a coordinate of each point, with its first digit in bit 0, as the kernel computes it."""
    dimension, columns = 4 * slot + (place ^ mapping >> 4), [1 << bit for bit in range(12)]
    for bit, element in enumerate(BASIS):
        if dimension >> bit & 1:
            columns = [product(columns, column) for column in pascal(element)]
    digits = np.array([product(columns, index) for index in range(1 << BITS)])
    digits ^= (digits >> 1 & 0x555) * (dimension & 1)
    following, last = digits >> 2 & 0x333, digits >> 3 & 0x111
    digits ^= following * (mapping >> 3 & 1) ^ (last | (following & 0x111 ^ last) << 1) * (mapping >> 2 & 1)
    return np.asarray(digits ^ (digits >> 1 & 0x555) * (place + (mapping >> (1 - place // 2)) & 1))


def sums(first: Array, second: Array) -> Array:
    """Returns, for each row of one and of the other, the sum of their products over each count of points."""
    return np.stack([np.tensordot(first[..., :count], second[..., :count], (-1, -1)) for count in COUNTS], axis=-1)


def measure(zeros: list[Digits], pair: Pair) -> tuple[Array, Array]:
    """Returns, by the maps of two slots, the variance at each count, and that of each box over independent points'."""
    shares = (1 - 1 / DECAY) * DECAY ** -np.arange(BITS + 1.0)
    kernel = np.append((np.cumsum(shares) - 2 * shares)[:BITS], 1)
    first, second = (np.prod(1 + np.c_[DIMENSION_WEIGHTS[slot]] * kernel[zeros[slot]], axis=1) for slot in pair)
    boxes = []
    for sides in BOXES:
        inside = sums(*((zeros[slot] >= side).astype(float) for slot, side in zip(pair, sides, strict=True)))
        area = 2.0 ** -sum(sides)
        # From 256 points on, every box has exactly its share.
        boxes.append(((inside - COUNTS * area) / (1 - area))[..., COUNTS < 256].swapaxes(1, 2).reshape(MAPS, MAPS, -1))
    return (sums(first, second) - COUNTS)[..., 1:], np.concatenate(boxes, axis=-1).astype(np.float32)


def leading_zeros(digits: Digits) -> Digits:
    return np.where(digits == 0, BITS, np.log2(np.maximum(digits & -digits, 1)).astype(int))


def main() -> None:
    places = [itertools.product([slot], range(MAPS), range(4)) for slot in range(4)]
    zeros = [leading_zeros(np.array([points(s, p, m) for s, m, p in it])).reshape(MAPS, 4, -1) for it in places]
    tables = {pair: measure(zeros, pair) for pair in SLOT_WEIGHTS}
    generator, steps = random.Random(1), 70_000
    chosen = np.array([[generator.randrange(MAPS) for _ in range(4)] for _ in range(VARIANTS)])
    totals = {pair: [it[tuple(chosen[:, pair].T)].sum(axis=0) for it in tables[pair]] for pair in tables}
    for step in range(steps):
        # This is simulated annealing, in which each step draws one map anew.
        variant, slot, costs = generator.randrange(VARIANTS), generator.randrange(4), np.zeros(MAPS)
        options = {}
        for pair in (pair for pair in tables if slot in pair):
            own = tuple(slice(None) if it == slot else chosen[variant, it] for it in pair)
            changes = (it[own] - it[own][chosen[variant, slot]] for it in tables[pair])
            variances, boxes = options[pair] = [it + change for it, change in zip(totals[pair], changes, strict=True)]
            costs += SLOT_WEIGHTS[pair] * np.log(variances) @ COUNT_WEIGHTS
            costs += 4 * step / steps * np.maximum(boxes / VARIANTS - MOST_NOISE, 0).sum(axis=-1)
        noise = np.random.default_rng(step).gumbel(size=MAPS) * 0.015 * max(0.0, 0.97 - step / steps)
        chosen[variant, slot] = np.argmin(costs - noise)
        totals |= {pair: [it[chosen[variant, slot]] for it in both] for pair, both in options.items()}
    print(", ".join(f"0x{word:09_x}" for word in chosen @ 256 ** np.arange(4)))


if __name__ == "__main__":
    main()

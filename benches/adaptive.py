"""Adaptive sampling against the uniform count that has the same true error."""

import math
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

import assets
import evenlight
import images
import report
from images import Array

TIMED = 9


@dataclass
class Outcome:
    error: float
    spp: float
    errors: Sequence[float]  # of each run


def render(args: Namespace, scene: Path, flags: Sequence[object], seed: int) -> evenlight.Render:
    return evenlight.render(args.render, scene, args.size, "--sampler", "sobol", *flags, "--seed", seed)


def measure(args: Namespace, scene: Path, expected: Array, *flags: object) -> Outcome:
    runs = [render(args, scene, flags, seed) for seed in range(args.runs)]
    squares = [images.relative_mse(run.image, expected) for run in runs]
    return Outcome(math.sqrt(median(squares)), fmean(run.summary["spp"] for run in runs), list(map(math.sqrt, squares)))


def uniform_at(
    ours: Outcome, args: Namespace, scene: Path, expected: Array, replicates: int
) -> list[tuple[int, float]]:
    """Returns the counts on either side of our error, half a doubling apart, and their weights in logarithms."""
    error, spp, coarse = ours.error, replicates * 2 ** max(0, int(math.log2(ours.spp / replicates / 1.5))), None
    while (fine := measure(args, scene, expected, "--spp", spp, "--replicates", replicates)).error > error:
        spp, coarse = 2 * spp, fine
        if 8 * spp > args.reference_spp:
            report.fail("the reference is too noisy for this target: raise --reference-spp")
    if coarse is None:
        return [(spp, 1.0)]
    if spp >= 4 * replicates:
        middle = measure(args, scene, expected, "--spp", spp * 3 // 4, "--replicates", replicates)
        coarse, fine = (middle, fine) if middle.error > error else (coarse, middle)
    share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
    return [(int(coarse.spp), 1 - share), (int(fine.spp), share)]


def seconds_in_turn(args: Namespace, scene: Path, kinds: Sequence[Sequence[object]]) -> list[float]:
    """Times each kind of render in turn, so that a machine whose speed drifts favours none."""
    rounds = [[render(args, scene, flags, seed).summary["render_seconds"] for flags in kinds] for seed in range(TIMED)]
    return [median(times) for times in zip(*rounds, strict=True)]


def run(args: Namespace) -> None:
    scene = assets.locate(args.scene)
    expected = evenlight.reference(args.render, scene, args.size, args.reference_spp)
    names = "Samples", "Seconds", "Uniform samples", "Uniform seconds"
    report.header("Replicates", "True error", "Target met", *names, "Sooner")
    for replicates in args.replicates or (1, 8):
        goal, split = ("--target-error", args.target_error), ("--replicates", replicates)
        ours = measure(args, scene, expected, *goal, *split)
        counts, weights = zip(*uniform_at(ours, args, scene, expected, replicates), strict=True)
        own, *times = seconds_in_turn(args, scene, [(*goal, *split), *(("--spp", it, *split) for it in counts)])
        count, seconds = (math.prod(map(math.pow, values, weights)) for values in (counts, times))
        costs = f"{ours.spp:.0f}", f"{own:.3f}", f"{count:.0f}", f"{seconds:.3f}"
        met = f"{sum(error <= args.target_error for error in ours.errors)} of {args.runs}"
        report.row(str(replicates), f"{ours.error:.4f}", met, *costs, report.ratio(seconds, own))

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


@dataclass
class Outcome:
    error: float
    spp: float
    seconds: float
    errors: Sequence[float] = ()  # of each run


def measure(args: Namespace, scene: Path, expected: Array, *flags: object) -> Outcome:
    runs = [
        evenlight.render(args.render, scene, args.size, "--sampler", "sobol", *flags, "--seed", seed)
        for seed in range(args.runs)
    ]
    squares = [images.relative_mse(run.image, expected) for run in runs]
    return Outcome(
        math.sqrt(fmean(squares)),
        fmean(run.summary["spp"] for run in runs),
        median(run.summary["render_seconds"] for run in runs),
        [math.sqrt(square) for square in squares],
    )


def uniform_at(ours: Outcome, args: Namespace, scene: Path, expected: Array, replicates: int) -> Outcome:
    """Interpolates, in logarithms, between the counts on either side of our error, in steps of half a doubling."""
    error, spp, coarse = ours.error, replicates * 2 ** max(0, int(math.log2(ours.spp / replicates / 1.5))), None
    while (fine := measure(args, scene, expected, "--spp", spp, "--replicates", replicates)).error > error:
        spp, coarse = 2 * spp, fine
        if 8 * spp > args.reference_spp:
            report.fail("the reference is too noisy for this target: raise --reference-spp")
    if coarse is None:
        return fine
    if spp >= 4 * replicates:
        middle = measure(args, scene, expected, "--spp", spp * 3 // 4, "--replicates", replicates)
        coarse, fine = (middle, fine) if middle.error > error else (coarse, middle)
    share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
    costs = (coarse.spp, fine.spp), (coarse.seconds, fine.seconds)
    count, seconds = (low * (high / low) ** share for low, high in costs)
    return Outcome(error, count, seconds)


def run(args: Namespace) -> None:
    scene = assets.locate(args.scene)
    expected = evenlight.reference(args.render, scene, args.size, args.reference_spp)
    names = "Samples", "Seconds", "Uniform samples", "Uniform seconds"
    report.header("Replicates", "True error", "Target met", *names, "Sooner")
    for replicates in args.replicates or (1, 8):
        ours = measure(args, scene, expected, "--target-error", args.target_error, "--replicates", replicates)
        uniform = uniform_at(ours, args, scene, expected, replicates)
        costs = [cell for each in (ours, uniform) for cell in (f"{each.spp:.0f}", f"{each.seconds:.3f}")]
        met = f"{sum(error <= args.target_error for error in ours.errors)} of {args.runs}"
        report.row(str(replicates), f"{ours.error:.4f}", met, *costs, report.ratio(uniform.seconds, ours.seconds))

"""Adaptive sampling against the uniform count that has the same true error."""

import math
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

import assets
import evenlight
import images
import report
from images import Array

SEEDS = range(1, 6)


@dataclass
class Outcome:
    error: float
    spp: float
    seconds: float


def measure(args: Namespace, scene: Path, expected: Array, *flags: object) -> Outcome:
    runs = [evenlight.render(args.render, scene, args.size, *flags, "--seed", seed) for seed in SEEDS]
    return Outcome(
        math.sqrt(fmean(images.relative_mse(run.image, expected) for run in runs)),
        fmean(run.summary["spp"] for run in runs),
        median(run.summary["render_seconds"] for run in runs),
    )


def uniform_at(error: float, args: Namespace, scene: Path, expected: Array, replicates: int) -> Outcome:
    """Interpolates, in logarithms, between the powers of two on either side of `error`."""
    spp, coarse = replicates, None
    while (fine := measure(args, scene, expected, "--spp", spp, "--replicates", replicates)).error > error:
        spp, coarse = 2 * spp, fine
        if 8 * spp > args.reference_spp:
            report.fail("the reference is too noisy for this target: raise --reference-spp")
    if coarse is None:
        return fine
    share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
    return Outcome(error, coarse.spp * 2**share, coarse.seconds * (fine.seconds / coarse.seconds) ** share)


def run(args: Namespace) -> None:
    scene = assets.locate(args.scene)
    expected = evenlight.reference(args.render, scene, args.size, args.reference_spp)
    report.header("Replicates", "True error", "Samples", "Seconds", "Uniform samples", "Uniform seconds", "Sooner")
    for replicates in (1, 8):
        ours = measure(args, scene, expected, "--target-error", args.target_error, "--replicates", replicates)
        uniform = uniform_at(ours.error, args, scene, expected, replicates)
        costs = [cell for each in (ours, uniform) for cell in (f"{each.spp:.0f}", f"{each.seconds:.3f}")]
        report.row(str(replicates), f"{ours.error:.4f}", *costs, report.ratio(uniform.seconds, ours.seconds))

"""The array samplers against the better of sobol and supercube, at equal samples and at equal time."""

import math
from argparse import Namespace
from collections import defaultdict
from pathlib import Path

import numpy as np

import assets
import evenlight
import report
from images import Size

KNOWN = ["sobol", "supercube"]
ARRAYS = ["array-sobol", "array-lattice"]


def measure(args: Namespace, scene: Path, size: Size, spp: int) -> tuple[dict[str, float], dict[str, float]]:
    """Each sampler's relMSE, from the spread of its seeds, and its least time. The samplers take turns."""
    runs = defaultdict(list)
    for seed in range(args.runs):
        for sampler in KNOWN + ARRAYS:
            flags = "--sampler", sampler, "--spp", spp, "--seed", seed
            runs[sampler].append(evenlight.render(args.render, scene, size, *flags))
    stacks = {sampler: np.stack([run.image for run in own]) for sampler, own in runs.items()}
    weights = 1 / (np.mean(list(stacks.values()), (0, 1)) ** 2 + 0.01)
    errors = {sampler: float(np.mean(stack.var(0, ddof=1) * weights)) for sampler, stack in stacks.items()}
    return errors, {sampler: min(run.summary["render_seconds"] for run in own) for sampler, own in runs.items()}


def run(args: Namespace) -> None:
    report.header("Scene", "Samples", *(f"`{name}` at equal {what}" for name in ARRAYS for what in ("samples", "time")))
    for name in args.scenes:
        scene, (width, height) = assets.locate(name), assets.SIZES.get(name, (3, 2))
        for spp in args.spp or [16, 256, 4096]:
            scale = math.sqrt(args.paths / spp / (width * height))
            errors, seconds = measure(args, scene, (math.ceil(width * scale), math.ceil(height * scale)), spp)
            costs = {sampler: errors[sampler] * seconds[sampler] for sampler in errors}
            gains = [
                report.ratio(min(figures[known] for known in KNOWN), figures[sampler])
                for sampler in ARRAYS
                for figures in (errors, costs)
            ]
            report.row(f"`{name}`", f"{spp:,}", *gains)

"""What a guide gains, and whether its error bars hold."""

import subprocess
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np

import assets
import evenlight
import images
import report
from images import Array

SEEDS = range(1, 5)
# The quantile of Student's t that makes a 95% interval of 8 replicates.
QUANTILE = 2.365


def costs(runs: list[evenlight.Render], expected: Array) -> list[float]:
    """Seconds times relMSE, without the worst pixels and with them."""
    seconds = min(run.summary["render_seconds"] for run in runs)
    pairs = [(first.image, second.image) for first, second in zip(runs[::2], runs[1::2], strict=True)]
    trimmed = fmean(images.relative_variance(first, second, expected) for first, second in pairs)
    whole = fmean(images.relative_mse(expected + first - second, expected) / 2 for first, second in pairs)
    return [seconds * trimmed, seconds * whole]


def gains(args: Namespace, name: str) -> list[float]:
    """Prints a row, and returns its two ratios."""
    runs: dict[str, list[evenlight.Render]] = {"auto": [], "off": []}
    # The two take turns, so that a slow spell of the machine falls on both.
    for seed in SEEDS:
        for mode, own in runs.items():
            flags = "--sampler", "sobol", "--spp", args.spp, "--guiding", mode, "--seed", seed
            own.append(evenlight.render(args.render, assets.locate(name), args.size, *flags))
    expected = np.median([run.image for own in runs.values() for run in own], axis=0)
    ratios = [off / auto for off, auto in zip(costs(runs["off"], expected), costs(runs["auto"], expected), strict=True)]
    summary = runs["auto"][0].summary
    training = f"{summary['training_seconds'] / summary['render_seconds']:.1%}"
    report.row(name, "yes" if summary["guided"] else "no", training, *(report.ratio(ratio, 1) for ratio in ratios))
    return ratios


def honesty(args: Namespace, name: str) -> None:
    """Prints how often intervals cover the mean of all the other renders, and how often a pair is said to differ."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{seed}.exr" for seed in range(2 * args.pairs)]
        flags = "--size", "{}x{}".format(*args.size), "--sampler", "sobol", "--spp", args.spp, "--guiding", "on"
        for seed, path in enumerate(paths):
            evenlight.output_of(
                [args.render, assets.locate(name), *flags, "--replicates", 8, "--seed", seed, "-o", path]
            )
        commands = ([args.render, "diff", *pair] for pair in zip(paths[::2], paths[1::2], strict=True))
        alarms = sum(subprocess.run(command, capture_output=True, check=False).returncode != 0 for command in commands)
        total = np.sum([images.read(path) for path in paths], axis=0)

        def coverage(path: Path) -> float:
            image = images.read(path)
            truth = (total - image) / (len(paths) - 1)
            errors = images.read(path, "stderr.")
            return float(np.mean((np.abs(image - truth) <= QUANTILE * errors)[errors > 1e-6 * truth]))

        report.row(name, f"{fmean(map(coverage, paths)):.1%}", f"{alarms} of {args.pairs}")


def run(args: Namespace) -> None:
    if args.pairs:
        report.header("Scene", "Covered by 95% intervals", "False alarms")
        for name in args.scenes:
            honesty(args, name)
        return
    report.header("Scene", "Guided", "Share of training", "Sooner to equal error", "The same, with the worst pixels")
    rows = [gains(args, name) for name in args.scenes]
    if len(rows) > 1:
        means = (report.ratio(geometric_mean(column), 1) for column in zip(*rows, strict=True))
        report.row(f"Geometric mean of {len(rows)}", "", "", *means)

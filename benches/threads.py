"""Several threads over one, on a large image and on a tiny one with as many paths."""

from argparse import Namespace

import assets
import evenlight
import report

LARGE, TINY = (512, 512), (16, 16)


def run(args: Namespace) -> None:
    scene = assets.locate(args.scene)
    report.header("Image", "Samples", "Seconds on 1 thread", f"Seconds on {args.threads}", "Speed-up")
    for size in (LARGE, TINY):
        spp = args.spp * LARGE[0] * LARGE[1] // (size[0] * size[1])
        # Taking turns spreads any drift of the machine over both counts.
        seconds = [
            evenlight.render(args.render, scene, size, "--spp", spp, "--threads", count).summary["render_seconds"]
            for count in [1, args.threads] * 3
        ]
        one, several = min(seconds[0::2]), min(seconds[1::2])
        report.row(f"{size[0]}×{size[1]}", f"{spp:,}", f"{one:.3f}", f"{several:.3f}", report.ratio(one, several))

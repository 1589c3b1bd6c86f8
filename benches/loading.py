"""Set-up time and peak memory, as the triangles and the samples grow."""

import math
import shutil
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

import assets
import evenlight
import report


class PeakMemory:
    """Measures through GNU time, since Linux counts this large process in the peak of its direct children."""

    def __init__(self, folder: Path) -> None:
        self.file = folder / "peak"
        program = shutil.which("gtime") or shutil.which("time") or report.fail("setup needs GNU time (Debian: time)")
        self.prefix = [program, "-f", "%M", "-o", str(self.file)]

    def megabytes(self) -> float:
        return int(self.file.read_text()) * 1024 / 1e6


def load_evenlight(program: Path, scene: Path, spp: int, peak: PeakMemory) -> tuple[float, float]:
    done = evenlight.render(program, scene, (192, 128), "--spp", spp, under=peak.prefix)
    return done.summary["load_seconds"], peak.megabytes()


def load_mitsuba(scene: Path, peak: PeakMemory) -> tuple[float, float]:
    printed = evenlight.output_of([*peak.prefix, sys.executable, assets.HERE / "to_mitsuba.py", scene])
    return float(printed.split()[-1]), peak.megabytes()


def by_triangles(args: Namespace, peak: PeakMemory) -> None:
    report.header("Triangles", "Seconds", "Mitsuba's seconds", "Sooner", "Peak MB", "Mitsuba's peak MB")
    figures = []
    for wanted, mitsuba_runs in ((args.triangles, 2), (10 * args.triangles, 1)):
        around = max(3, round(math.sqrt(wanted / 64)))
        along = max(3, round(wanted / 2 / around))
        scene = assets.knot_scene(along, around)
        seconds, memory = min(load_evenlight(args.render, scene, 1, peak) for _ in range(3))
        their_seconds, their_memory = min(load_mitsuba(scene, peak) for _ in range(mitsuba_runs))
        times = f"{seconds:.2f}", f"{their_seconds:.2f}", report.ratio(their_seconds, seconds)
        report.row(f"{2 * along * around:,}", *times, f"{memory:.0f}", f"{their_memory:.0f}")
        figures.append((seconds, their_seconds, memory, their_memory))
    growth = [report.ratio(large, small) for small, large in zip(*figures, strict=True)]
    report.row("Growth", *growth[:2], "", *growth[2:])


def by_samples(args: Namespace, peak: PeakMemory) -> None:
    report.header("Scene", "Peak MB at 1 sample", f"At {args.spp:,}", "Growth")
    for name in ("knot", "cornell"):  # loading the knot could hide a growth that the box would show
        few, many = (load_evenlight(args.render, assets.locate(name), spp, peak)[1] for spp in (1, args.spp))
        report.row(name, f"{few:.1f}", f"{many:.1f}", report.ratio(many, few))


def run(args: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        peak = PeakMemory(Path(folder))
        by_triangles(args, peak)
        by_samples(args, peak)

"""Times each renderer, with set-up and compilation left out."""

import re
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import evenlight
import images
import to_mitsuba
from assets import CACHE, HERE
from images import Array, Size


@dataclass
class Trial:
    who: str
    runs: list[Array]
    spp: int
    seconds: float

    def seconds_per_path(self) -> float:
        height, width = self.runs[0].shape[:2]
        return float(self.seconds / (width * height * self.spp))

    def rate(self) -> str:
        """Millions of paths per second."""
        return f"{1e-6 / self.seconds_per_path():.3g}" if self.seconds > 0 else "too short to time"

    def cost(self, expected: Array) -> float:
        """Seconds times relMSE: proportional to the time that a given error takes."""
        return self.seconds * images.relative_variance(self.runs[0], self.runs[1], expected)


def time_evenlight(program: Path, scene: Path, size: Size, spp: int, flags: Sequence[str] = ()) -> Trial:
    """Takes set-up out by subtracting a render of a single sample."""

    def run(count: int, seed: int) -> evenlight.Render:
        return evenlight.render(program, scene, size, *flags, "--spp", count, "--seed", seed)

    setup = min(run(1, 0).seconds for _ in range(3))
    runs = [run(spp, seed) for seed in (1, 2, 3)]
    seconds = (min(each.seconds for each in runs) - setup) * spp / (spp - 1)
    return Trial(" ".join(["Evenlight", *flags]), [each.image for each in runs], spp, seconds)


def time_mitsuba(scene: Path, size: Size, spp: int, sampler: str) -> Trial:
    loaded = to_mitsuba.load(scene, size, spp, sampler)
    to_mitsuba.render(loaded, 0)  # compiles the kernel
    runs, seconds = [], []
    for seed in (1, 2):
        start = time.perf_counter()
        runs.append(to_mitsuba.render(loaded, seed))
        seconds.append(time.perf_counter() - start)
    taken = loaded.sensors()[0].sampler().sample_count()  # some samplers round the count up
    return Trial(f"Mitsuba {sampler}", runs, taken, min(seconds))


def time_cycles(scene: Path, size: Size, spp: int) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        printed = evenlight.output_of([CACHE / "cycles/bin/python", HERE / "to_cycles.py", scene, *size, spp, folder])
        seconds = float(re.findall(r"^seconds (\S+)", printed, re.MULTILINE)[0])
        runs = [images.read(Path(folder) / f"cycles{seed}.exr") for seed in (1, 2)]
    return Trial("Cycles", runs, spp, seconds * spp / (spp - 1))

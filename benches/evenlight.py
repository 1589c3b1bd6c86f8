"""Runs the renderer."""

import hashlib
import json
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import images
from assets import CACHE
from images import Array, Size
from report import fail


@dataclass
class Render:
    image: Array
    seconds: float  # of the whole process
    summary: dict[str, Any]  # what --json printed


def output_of(command: Sequence[object]) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode:
        fail(f"{' '.join(words)}: exit {done.returncode}\n{done.stderr[-2000:]}")
    return done.stdout


def render(program: Path, scene: Path, size: Size | None, *flags: object, under: Sequence[object] = ()) -> Render:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "out.exr"
        sized = ["--size", f"{size[0]}x{size[1]}"] if size else []
        start = time.perf_counter()
        printed = output_of([*under, program, scene, *sized, *flags, "--json", "-o", output])
        seconds = time.perf_counter() - start
        return Render(images.read(output), seconds, json.loads(printed))


def reference(program: Path, scene: Path, size: Size, spp: int) -> Array:
    """A converged image from a seed that no measurement uses, kept until the scene file changes."""
    digest = hashlib.sha256(bytes(scene.resolve()) + scene.read_bytes()).hexdigest()[:12]
    path = CACHE / "references" / f"{scene.stem}-{digest}-{size[0]}x{size[1]}-{spp}.exr"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"partial-{path.name}")
        images.write(partial, render(program, scene, size, "--spp", spp, "--seed", 1000).image)
        partial.rename(path)
    return images.read(path)

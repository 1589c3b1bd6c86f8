"""Denoising, which the program does in a process of its own.

Open Image Denoise from conda needs a newer C++ library than the one that NumPy has often loaded into this process.
"""

from __future__ import annotations

import pathlib
import subprocess
import sys
import tempfile
import warnings

from . import _checks
from ._image import Image, ImageLike, read_image
from ._warning import EvenlightWarning

START = "import sys; sys.path[0] = sys.argv.pop(1); from evenlight._program import main; sys.exit(main())"


def denoise(image: ImageLike) -> Image:
    """Returns a copy with the layer `denoised`, made by your own Open Image Denoise. `rgb` stays unbiased.

    Render with `aov=("albedo", "normal")` and `sample_filter=True` for the best result.
    """
    if _checks.is_path(image):
        image = read_image(_checks.path("image", image))
    given = image if isinstance(image, Image) else Image(image)  # type: ignore[arg-type]
    layers = {name: values for name, values in given.layers.items() if name != "denoised"}
    with tempfile.TemporaryDirectory() as folder:
        noisy, smooth = pathlib.Path(folder, "noisy.exr"), pathlib.Path(folder, "smooth.exr")
        Image(given.rgb, given.stderr, layers, given.settings).save(noisy)
        program = [sys.executable, "-c", START, str(pathlib.Path(__file__).parents[1])]
        words = ["convert", str(noisy), "--denoise", "--compression=none", "-o", str(smooth)]
        done = subprocess.run(program + words, capture_output=True, encoding="utf-8", errors="replace", check=False)
        if done.returncode:
            cause = done.stderr.removeprefix("error: ").removesuffix("\n").split("; the image is written")[0]
            kind = FileNotFoundError if "cannot be loaded" in cause else OSError
            raise kind(cause or f"the denoiser ended with the status {done.returncode}")
        for line in done.stderr.splitlines():
            warnings.warn(line.removeprefix("warning: "), EvenlightWarning, stacklevel=2)
        return read_image(smooth)

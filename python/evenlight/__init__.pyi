from . import testing
from ._denoise import denoise
from ._diff import Diff, diff
from ._image import Image, read_image, save_image, stack
from ._points import discrepancy, points, quality, samplers
from ._render import render
from ._scene import Scene, load
from ._sweep import Sweep, sweep
from ._warning import EvenlightWarning

__version__: str
__all__ = [
    "Diff",
    "EvenlightWarning",
    "Image",
    "Scene",
    "Sweep",
    "__version__",
    "denoise",
    "diff",
    "discrepancy",
    "load",
    "points",
    "quality",
    "read_image",
    "render",
    "samplers",
    "save_image",
    "stack",
    "sweep",
    "testing",
]

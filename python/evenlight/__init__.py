"""Evenlight: a physically based CPU path tracer with pluggable samplers.

>>> import evenlight as el
>>> image = el.render("scenes/veach_mis.toml", sampler="sobol", spp=64, size=(96, 64), replicates=8)
>>> image.rgb.shape, image.stderr.dtype
((64, 96, 3), dtype('float32'))
"""

import importlib

from ._native import VERSION as __version__

# Names are imported when they are first used, so that the `render` program starts without NumPy.
_HOMES = {
    "_denoise": ["denoise"],
    "_diff": ["Diff", "diff"],
    "_image": ["Image", "read_image", "save_image", "stack"],
    "_points": ["discrepancy", "points", "quality", "samplers"],
    "_render": ["render"],
    "_scene": ["Scene", "load"],
    "_sweep": ["Sweep", "sweep"],
    "_warning": ["EvenlightWarning"],
}
__all__ = ["__version__", "testing"]
__all__ += [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> object:
    if name == "testing":
        return importlib.import_module(".testing", __name__)
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f".{home}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)

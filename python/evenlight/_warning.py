"""The category of the package's warnings."""


class EvenlightWarning(UserWarning):
    """Something odd about a scene, a file or a result, which the `render` program would print."""

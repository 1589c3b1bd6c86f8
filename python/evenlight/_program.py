"""The `render` program."""

import os
import sys

from . import _native


def main() -> int:
    return _native.main(["render", *sys.argv[1:]], os.path.abspath(sys.argv[0]))

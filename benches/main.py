"""Measures Evenlight beside Mitsuba 3 and Cycles, and prints Markdown tables."""

import argparse
import importlib
import os
import sys
from pathlib import Path

import assets
from images import Size
from report import fail


def size(text: str) -> Size:
    width, height = map(int, text.lower().split("x"))
    if min(width, height) < 2:
        raise argparse.ArgumentTypeError("each side must be at least 2")
    return width, height


def count(text: str) -> int:
    if int(text) < 2:
        raise argparse.ArgumentTypeError("must be at least 2")
    return int(text)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    verbs = top.add_subparsers(required=True)

    def add(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        style = argparse.ArgumentDefaultsHelpFormatter
        verb = verbs.add_parser(name, help=summary, description=summary, formatter_class=style, allow_abbrev=False)
        verb.add_argument("--render", type=Path, default=assets.HERE.parent / "target/release/render", help="program")
        verb.set_defaults(module=module)
        return verb

    verb = add("speed", "speed", "paths per second and time to equal error, against the best peer")
    verb.add_argument("scenes", nargs="*", default=list(assets.SIZES), help="names, or TOML or Mitsuba XML files")
    verb.add_argument("--cycles", action="store_true", help="also run Cycles, on cornell, knot and lamps")
    verb.add_argument("--flags", action="append", help="Evenlight's options, as one word; a row for each use")
    verb.add_argument("--spp", type=count, default=256, help="samples per pixel")
    verb.add_argument("--size", type=size, help="WxH, in place of about 192x128; an XML scene keeps its shape")

    verb = add("real", "real", "paths per second, time to equal error and time to load, on Mitsuba scenes")
    verb.add_argument("places", nargs="+", type=Path, help="XML files, or folders to search for them")
    verb.add_argument("--spp", type=count, default=1024, help="samples per pixel")
    verb.add_argument("--side", type=count, default=192, help="the longer side of the images")
    verb.add_argument("--peer-sampler", default="multijitter", help="Mitsuba's sampler")

    verb = add("threads", "threads", "several threads over one, on a large and a tiny image")
    verb.add_argument("scene", nargs="?", default="cornell", help="a name or a file")
    verb.add_argument("--threads", type=count, default=2, help="to compare with one")
    verb.add_argument("--spp", type=count, default=32, help="of the large image")

    verb = add("setup", "loading", "load time and peak memory, as the triangles and the samples grow")
    verb.add_argument("--triangles", type=count, default=1 << 20, help="of the smaller knot")
    verb.add_argument("--spp", type=count, default=1024, help="to compare with one")

    verb = add("pbrt", "pbrt_text", "load time and peak memory of large pbrt scenes, at two sizes")
    verb.add_argument("--megabytes", type=count, default=100, help="of the larger file")

    verb = add("stress", "stress", "paths per second against Mitsuba, on foliage, instances, rods and a huge room")
    verb.add_argument("scenes", nargs="*", help="any of grass, tree, forest, rods and room")
    verb.add_argument("--baseline", type=Path, help="another build of the program, to compare with too")
    # Much smaller, and Mitsuba would have too few blocks of work for its threads.
    verb.add_argument("--size", type=size, default="192x128", help="WxH")
    verb.add_argument("--seconds", type=float, default=1.5, help="the shortest render that counts")

    verb = add("adaptive", "adaptive", "--target-error against the uniform count with the same true error")
    verb.add_argument("scene", nargs="?", default="veach_mis", help="a name or a file")
    verb.add_argument("--target-error", type=float, default=0.02, help="the root of the relMSE")
    verb.add_argument("--size", type=size, default="192x128", help="WxH")
    verb.add_argument("--reference-spp", type=count, default=16384, help="of the image taken as true")
    verb.add_argument("--runs", type=count, default=20, help="of each kind")
    verb.add_argument("--replicates", type=int, action="append", help="a row for each use, in place of 1 and 8")

    verb = add("guiding", "guiding", "the time to equal error with --guiding auto over that with off")
    verb.add_argument("scenes", nargs="+", help="names, or TOML or Mitsuba XML files")
    verb.add_argument("--spp", type=count, default=1024, help="samples per pixel")
    verb.add_argument("--size", type=size, default="192x108", help="WxH")
    verb.add_argument("--pairs", type=count, help="test the error bars and the diff on this many guided pairs instead")

    verb = add("arrays", "arrays", "the array samplers against the better of sobol and supercube")
    verb.add_argument("scenes", nargs="*", default=list(assets.SIZES), help="names, or TOML or Mitsuba XML files")
    verb.add_argument("--spp", type=count, action="append", help="a row for each use, in place of 16, 256 and 4096")
    verb.add_argument("--paths", type=count, default=1 << 24, help="in a render, which sets its size")
    verb.add_argument("--runs", type=count, default=6, help="of each sampler")

    verb = add("diff", "diffs", "the false alarms of render diff, what it can see, and its speed on folders")
    verb.add_argument("parts", nargs="*", help="any of alarms, power and folders")
    verb.add_argument("--pairs", type=count, default=100, help="of Mitsuba's stacks, for each filter")
    return top


def main() -> None:
    # Joined, since argparse would take a value such as --simd=avx2 for an option of its own.
    words = iter(sys.argv[1:])
    args = parser().parse_args([f"--flags={next(words, '')}" if word == "--flags" else word for word in words])
    args.render = args.render.resolve()
    if not (args.render.is_file() and os.access(args.render, os.X_OK)):
        fail(f"no program at {args.render}: run `cargo build --release`, or give --render")
    # Imported late, so that only the benchmarks that use Mitsuba need LLVM.
    importlib.import_module(args.module).run(args)


if __name__ == "__main__":
    main()

"""The time and the memory to load pbrt scenes of plain text, as they grow."""

import argparse
import random
import tempfile
from collections.abc import Callable
from pathlib import Path

import report
from loading import PeakMemory, load_evenlight

START = 'LookAt 0 0 30 0 0 0 0 1 0\nCamera "perspective"\nWorldBegin\nLightSource "infinite"\n'


def point() -> str:
    return " ".join(f"{random.uniform(-10, 10):.6f}" for _ in range(3))


def mesh(side: int = 300) -> str:
    nodes = ((x, y, random.random()) for y in range(side) for x in range(side))
    points = "\n".join(" ".join(f"{it / side:.6f}" for it in node) for node in nodes)
    corners = (y * side + x for y in range(side - 1) for x in range(side - 1))
    indices = "\n".join(f"{a} {a + 1} {a + side + 1} {a} {a + side + 1} {a + side}" for a in corners)
    return f'Shape "trianglemesh" "point3 P" [{points}] "integer indices" [{indices}]\n'


def triangle() -> str:
    x, y, z = (random.uniform(-10, 10) for _ in range(3))
    points = " ".join(f"{it:.6f}" for it in (x, y, z, x + 0.05, y, z, x, y + 0.05, z))
    return f'Shape "trianglemesh" "point3 P" [ {points} ] "integer indices" [ 0 1 2 ]\n'


def placed(text: str) -> str:
    return f"AttributeBegin\n  Translate {point()}\n  {text}\nAttributeEnd\n"


def grid(side: int = 100) -> str:
    sizes = " ".join(f'"integer n{axis}" {side}' for axis in "xyz")
    values = " ".join(f"{random.random():.6f}" for _ in range(side**3))
    name = f'"{point()}"'
    medium = f'MakeNamedMedium {name} "string type" "uniformgrid" {sizes} "float density" [{values}]\n'
    return placed(f'{medium}MediumInterface {name} ""\nShape "sphere"')


def with_sphere(material: str) -> str:
    return placed(f'{material}\n  Shape "sphere" "float radius" [ 0.02 ]')


def sphere() -> str:
    material = f'Material "diffuse" "rgb reflectance" [0.5 0.5 0.{random.randrange(10)}]'
    return with_sphere(material)


def coated() -> str:
    color = " ".join(f"{random.random():.4f}" for _ in range(3))
    material = f'Material "coateddiffuse" "rgb reflectance" [{color}] "float roughness" {random.random() / 2:.4f}'
    return with_sphere(material)


def metal() -> str:
    name = random.choice(["Au", "Ag", "Al", "Cu"])
    spectra = f'"spectrum eta" "metal-{name}-eta" "spectrum k" "metal-{name}-k"'
    material = f'Material "conductor" {spectra} "float roughness" {random.random() / 2:.4f}'
    return with_sphere(material)


KINDS: dict[str, Callable[[], str]] = {
    "Large meshes": lambda: placed(mesh()),
    "Grids of voxels": grid,
    "A statement for each triangle": triangle,
    "A block and a material for each sphere": sphere,
    "The same, each with another coat": coated,
    "The same, each with a named metal": metal,
}


def run(args: argparse.Namespace) -> None:
    random.seed(1)
    report.header("Scene", "MB", "MB a second", "Peak memory over the text")
    with tempfile.TemporaryDirectory() as folder:
        path, peak = Path(folder) / "scene.pbrt", PeakMemory(Path(folder))
        for name, statement in KINDS.items():
            for megabytes in (args.megabytes / 3, args.megabytes):
                with path.open("w") as file:
                    size = file.write(START)
                    while size < megabytes * 1e6:
                        size += file.write(statement())
                seconds, memory = min(load_evenlight(args.render, path, 1, peak) for _ in range(3))
                report.row(name, f"{size / 1e6:.0f}", f"{size / 1e6 / seconds:.0f}", report.ratio(memory, size / 1e6))

"""Fails if the top-level modules of any crate import each other in a cycle. Cargo already forbids it between crates."""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOTS = ["src/lib.rs", "src/bin/render/main.rs", "samplers/src/lib.rs", "crates/*/src/lib.rs"]


def heads(text: str, prefix: str) -> set[str]:
    """Returns the names that directly follow `prefix` in paths, looking into braces."""
    found = set()
    for match in re.finditer(rf"(?<![\w:]){prefix}::(\w+|\{{[^;]*)", text):
        tree = match[1].removeprefix("{")
        while (flatter := re.sub(r"\{[^{}]*\}", "", tree)) != tree:
            tree = flatter
        found |= set(re.findall(r"(?:^|,)\s*(\w+)", tree.split("}")[0]))
    return found


def graph(root: str, files: dict[str, str]) -> dict[str, set[str]]:
    """Maps each module to those that it uses. `files` holds the sources by their paths below the root's folder."""
    home = {name: name for name in re.findall(r"^(?:pub\S* )?mod (\w+);", root, re.MULTILINE)}
    edges: dict[str, set[str]] = {name: set() for name in home}
    for statement in re.findall(r"^(?:pub )?use ([^;]*);", root, re.MULTILINE):
        for module, names in re.findall(r"(\w+)::(\{[^{}]*\}|\w+)", re.sub(r"^(self|crate)::", "", statement)):
            if module in edges:
                home |= {name: module for name in re.findall(r"\w+", names) if name not in edges}
    for path, text in files.items():
        parts = path.removesuffix(".rs").removesuffix("/mod").split("/")
        if parts[0] in edges and parts[0] != "tests":
            code = re.sub(r"//.*", "", text)
            names = heads(code, "crate") | heads(code.split("mod tests {")[0], "::".join(["super"] * len(parts)))
            edges[parts[0]] |= {home[name] for name in names if name in home} - {parts[0]}
    return edges


def cycle(edges: dict[str, set[str]]) -> list[str]:
    try:
        TopologicalSorter(edges).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def main() -> None:
    faulty = {"a.rs": "use super::B;", "b/mod.rs": "use crate::{c::{D, E}, a::F};"}
    if not cycle(graph("mod a;\nmod b;\npub use b::B;", faulty)):
        sys.exit("the check misses a known cycle")
    for root in (root for pattern in ROOTS for root in sorted(Path().glob(pattern))):
        files = {
            path.relative_to(root.parent).as_posix(): path.read_text("utf-8") for path in root.parent.rglob("*.rs")
        }
        if found := cycle(graph(root.read_text("utf-8"), files)):
            sys.exit(f"{root.parent} has an import cycle: {' -> '.join(found)}")
    print("no import cycles")


if __name__ == "__main__":
    main()

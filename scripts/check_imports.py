"""Fails if a file of the crate uses a later layer, or if files import each other in a circle.

A module's file holds what the files in its folder share, and calls on them. That alone is no circle.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]

# The order of docs/architecture.md.
LAYERS = """geometry remark choice error limits text cancel progress scene formats map reference gates pipeline gl engine
options estimate verify lanes query planning picture harness cli""".split()

USE = re.compile(r"(pub(?:\([a-z]+\))? )?\buse ([^;]+);")


def sources(root: Path) -> dict[Module, str]:
    """The code of each module, less its comments and tests."""
    found = {}
    for path in root.rglob("*.rs"):
        parts = path.relative_to(root).with_suffix("").parts
        code = re.split(r"#\[cfg\(.*test.*\]\nmod tests", path.read_text())[0]
        found[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = re.sub(r"//.*", "", code)
    return found


def leaves(tree: str) -> Iterator[str]:
    """The paths that a `use` names."""
    prefix, brace, rest = tree.strip().partition("{")
    if not brace:
        yield from filter(None, [prefix])
        return
    depth, start = 0, 0
    for index, character in enumerate(rest):
        depth += (character == "{") - (character == "}")
        if (character == "," and depth == 0) or depth < 0:
            yield from (prefix + leaf for leaf in leaves(rest[start:index]))
            start = index + 1


class Crate:
    def __init__(self, root: Path) -> None:
        self.code = sources(root)
        self.names = {module: dict(self.imports(module)) for module in self.code}

    def absolute(self, module: Module, text: str) -> Module | None:
        """A path from the crate's root, unless it is in another crate."""
        path = tuple(part for part in text.split("::") if part != "self")
        if path[:1] == ("crate",):
            return path[1:]
        up = path.count("super")
        is_own = up > 0 or module + path[:1] in self.code
        return module[: len(module) - up] + path[up:] if is_own else None

    def imports(self, module: Module, with_exports: bool = True) -> Iterator[tuple[str, Module]]:
        for visibility, tree in USE.findall(self.code[module]):
            for leaf in leaves(tree) if with_exports or not visibility else []:
                text, _, alias = leaf.partition(" as ")
                if path := self.absolute(module, text):
                    yield alias or path[-1], path
                    if path[-1] == "*" and path[:-1] in self.code:
                        yield from self.imports(path[:-1])

    def home(self, path: Module) -> Module:
        """The module that defines what a path names."""
        for length, name in enumerate(path):
            imported = self.names[path[:length]].get(name)
            if path[: length + 1] not in self.code:
                return self.home(imported) if imported else path[:length]
        return path

    def used_by(self, module: Module) -> set[Module]:
        inline = re.findall(r"\b(?:crate|super)(?:::\w+)+", USE.sub("", self.code[module]))
        paths = [
            *dict(self.imports(module, False)).values(),
            *(self.absolute(module, text) for text in inline),
        ]
        homes = {self.home(path) for path in paths if path}
        return {home for home in homes if home and home[: len(module)] != module}


def main() -> None:
    crate = Crate(Path(__file__).parents[1] / "src")
    checked = [module for module in crate.code if module and module[0] in LAYERS and module[-1] != "testing"]
    graph = {module: crate.used_by(module) for module in checked}
    faults = [
        f"{'/'.join(module)} uses the later {'/'.join(used)}"
        for module, all_used in graph.items()
        for used in all_used
        if LAYERS.index(used[0]) > LAYERS.index(module[0])
    ]
    unplaced = {module[0] for module in crate.code if module} - {*LAYERS, "main", "testing"}
    faults += [f"{name} is in no layer" for name in unplaced]
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as circle:
        faults.append("a circle: " + " <- ".join("/".join(module) for module in circle.args[1]))
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()

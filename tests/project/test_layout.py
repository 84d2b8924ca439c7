"""Imports go one way, and no folder is crowded."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest
from pages import ROOT

#: Each of these knows only the top-level modules before it.
LAYERS = [
    "message",
    "error",
    "simd",
    "parallel",
    "lists",
    "nested",
    "temporary",
    "text",
    "mdl",
    "options",
    "table",
    "in_memory",
    "data_frame",
    "network",
    "plan",
    "job",
    "python",
]


def modules(root, suffix, folder_files):
    """The text of each file, by its path as a module."""
    paths = {path: path.relative_to(root).with_suffix("").parts for path in root.rglob(f"*{suffix}")}
    return {
        parts[:-1] if parts[-1] in folder_files else parts: path.read_text(encoding="utf-8")
        for path, parts in paths.items()
    }


def owner(path, known):
    return next(path[:end] for end in range(len(path), -1, -1) if path[:end] in known)


def rust_paths(text):
    """Every path that starts at `crate`, `super` or `self`, with any braces multiplied out."""
    text = re.sub(r"//.*", "", text)
    while (flatter := re.sub(r"([\w:]+::)\{([^{}]*)\}", spread, text)) != text:
        text = flatter
    return [path.split("::") for path in re.findall(r"\b(?:crate|super|self)(?:::\w+)+", text)]


def spread(braces):
    return ", ".join(braces[1] + name.strip() for name in braces[2].split(",") if name.strip())


def rust_imports():
    files = modules(ROOT / "src", ".rs", ["mod", "lib"])

    def target(module, path):
        start = () if path[0] == "crate" else module[: len(module) - path.count("super")]
        return owner((*start, *(name for name in path if name not in ("crate", "super", "self"))), files)

    found = {module: {target(module, path) for path in rust_paths(text)} - {module} for module, text in files.items()}
    # The crate's root names everything, so whatever imports from it closes a circle.
    return found | {(): {(layer,) for layer in LAYERS}}


def python_imports():
    files = modules(ROOT / "python", ".py", ["__init__"]) | {("polars_backbone", "_native"): ""}
    return {
        module: {
            owner((*node.module.split("."), name.name), files)
            for node in ast.walk(ast.parse(text))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("polars_backbone")
            for name in node.names
        }
        for module, text in files.items()
    }


@pytest.mark.parametrize("imports", [rust_imports, python_imports])
def test_no_files_import_each_other_in_a_circle(imports):
    graph = imports()
    assert sum(map(len, graph.values())) > len(graph)
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_each_layer_knows_only_those_below():
    for module, imported in rust_imports().items():
        for other in imported if module else []:
            assert LAYERS.index(other[0]) <= LAYERS.index(module[0]), (module, other)


def test_a_folder_holds_about_a_dozen_files_at_most():
    sources = (path for top in ("src", "python", "tests") for path in (ROOT / top).rglob("*"))
    sizes = Counter(
        path.parent for path in sources if path.suffix in (".rs", ".py") and path.stem not in ("mod", "__init__")
    )
    assert max(sizes.values()) <= 13, sizes.most_common(1)

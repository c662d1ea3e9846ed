import ast

import pytest
from support import ROOT

import hrasim

LAYERS = [
    "_version", "limits", "errors", "symbolic", "kernels", "uncertainty", "model", "reading",
    "methods", "parts", "study", "engine", "results", "analysis", "output",
    "loading", "examples", "plots", "__init__", "cli", "__main__",
]  # fmt: skip
SOURCES = sorted((ROOT / "hrasim").rglob("*.py"))
FAMILIES = [
    f"hrasim.methods.{path.parent.name}" for path in (ROOT / "hrasim/methods").glob("*/__init__.py")
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "use absolute imports"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def layer(path):
    return path.relative_to(ROOT / "hrasim").parts[0].removesuffix(".py")


def test_imports_run_one_way():
    upward = [
        (str(path), name)
        for path in SOURCES
        for name in imports(path)
        if name.startswith("hrasim.")
        and LAYERS.index(name.split(".")[1]) > LAYERS.index(layer(path))
    ]

    assert upward == []


def test_nothing_downstream_of_the_study_knows_a_method():
    downstream = [
        path for path in SOURCES if layer(path) in ("model", "engine", "analysis", "output")
    ]

    assert (
        FAMILIES
        and [n for path in downstream for n in imports(path) if n.startswith(tuple(FAMILIES))] == []
    )


def test_only_the_kernels_import_numba():
    assert {
        layer(path) for path in SOURCES for name in imports(path) if name.startswith("numba")
    } == {"kernels"}


@pytest.mark.parametrize("name", hrasim.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(hrasim, name).__doc__

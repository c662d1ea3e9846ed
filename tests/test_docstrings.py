"""Public functions can be used from their docstrings, and every example in one runs."""

import doctest
import importlib
import inspect
import re

import pytest
from matplotlib import pyplot
from support import ROOT

import hrasim
from hrasim import plots

PUBLIC = [getattr(hrasim, name) for name in hrasim.__all__] + [
    getattr(plots, name) for name in plots.__all__
]
FUNCTIONS = [thing for thing in PUBLIC if inspect.isfunction(thing) or thing is hrasim.UnitModel]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "hrasim").rglob("*.py"))
    if ">>> " in path.read_text()
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f"{f.__module__}.{f.__name__}")
def test_a_docstring_has_every_parameter_what_comes_back_and_an_example(function):
    text = inspect.getdoc(function)
    described = ", ".join(re.findall(r"^([\w, ]+) : ", text, re.MULTILINE)).split(", ")

    assert sorted(set(inspect.signature(function).parameters) - set(described)) == []
    assert re.search(r"^(Returns|Attributes)\n-+\n", text, re.MULTILINE) and ">>> " in text


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    pyplot.close("all")

    assert attempted > 0 and failed == 0

"""Helpers that tests share."""

import contextlib
import functools
import io
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
import yaml

import hrasim
from hrasim.cli import main
from hrasim.engine.program_runner import ProgramRunner
from hrasim.model.evaluation import Evaluation
from hrasim.study.study import model_of
from hrasim.symbolic.graph import Graph
from hrasim.symbolic.program import assemble
from hrasim.uncertainty.inputs import SampledInputs

ROOT = Path(__file__).parents[1]
CONFIGS = ROOT / "configs"
DATA = ROOT / "tests" / "data"
EXAMPLES = sorted(path.stem for path in CONFIGS.glob("*.yaml"))
Z95 = 1.6448536269514722


@functools.cache
def example(name):
    return hrasim.load_study(CONFIGS / f"{name}.yaml")


def example_data(name):
    """Every value as text, so that 1.10 stays 1.10."""
    return yaml.load((CONFIGS / f"{name}.yaml").read_text(), yaml.BaseLoader)


def cream(tasks=None, context=None, method=None, overrides=None, **sections):
    """A small extended CREAM study in which all that is not mentioned is neutral."""
    data = {
        "method": {"name": "cream-extended", **(method or {})},
        "context": {"others": "neutral", **(context or {})},
        "tasks": tasks or [{"id": "step", "failure": "I2"}],
    }
    return hrasim.load_study(data | sections, overrides)


def gate(relation, dependence, *heps):
    steps = [{"id": f"s{k}", "hep": hep} for k, hep in enumerate(heps)]
    return [{"id": "top", "relation": relation, "dependence": dependence, "steps": steps}]


def lognormal(median, sigma):
    return {"lognormal": {"median": median, "error_factor": float(np.exp(sigma * Z95))}}


def at(result, name, output="step", scenario="baseline", **labels):
    value = result[name].sel(scenario=scenario, output=output, **labels).values
    return value.item() if value.ndim == 0 else value


def refusal(function, *arguments, **keywords):
    with pytest.raises(hrasim.StudyError) as caught:
        function(*arguments, **keywords)
    return str(caught.value)


def through_kernels(formula, *columns):
    graph = Graph()
    value = formula(*(graph.unit(str(k)) for k in range(len(columns))))
    program = assemble(graph, [value])
    rows = [int(name) for name in program.columns]
    return ProgramRunner(program, len(columns[0])).evaluate(np.array(columns), rows)[0]


def assert_kernels_match_formulas(study, points=300):
    """Every output of every scenario, at the same points of the unit cube."""
    scenarios, traced = model_of(study).scenarios.values(), model_of(study).record()
    values = [model.value(name) for model in traced.scenarios for name in study.outputs]
    program = assemble(traced.graph, values)
    columns = sorted(traced.factors)
    cube = np.random.default_rng(0).random((len(columns) + 1, points))
    rows = [columns.index(name) for name in program.columns]
    compiled = ProgramRunner(program, points).evaluate(cube, rows)

    def unit(column):
        """The spare last row serves any column that recording showed to have no effect."""
        return cube[columns.index(column) if column in columns else -1]

    models = [Evaluation(scenario, SampledInputs(unit)) for scenario in scenarios]
    with np.errstate(all="ignore"):
        plain = [model.value(name) + np.zeros(points) for model in models for name in study.outputs]
    names = list(study.outputs) * len(models)
    for name, found, expected in zip(names, compiled, plain, strict=True):
        # Terms may cancel in a number, but a probability keeps its digits however small it is.
        atol = (
            1e-290
            if model_of(study).are_probabilities([name])
            else 1e-9 * max(1, np.abs(expected).max())
        )
        np.testing.assert_allclose(found, expected, 1e-8, atol, equal_nan=False, err_msg=name)


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["hrasim", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    return Ran(stop.value.code, out.getvalue(), err.getvalue())


def start(*arguments, cwd=None, **environment):
    """Python, in a process of its own."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    return subprocess.Popen([sys.executable, *arguments], cwd=cwd, env=environment, **pipes)

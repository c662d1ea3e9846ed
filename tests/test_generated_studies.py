"""Generated studies of every method, against the plain reference, numpy and the JSON Schema."""

import functools
import json

import jsonschema
import numpy as np
import oracle
import pytest
from generated import KINDS, TEMPLATES, cream_studies, studies
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle.tables import catalogue
from support import EXAMPLES, assert_kernels_match_formulas, example

import hrasim
from hrasim.engine.program_runner import ProgramRunner
from hrasim.methods.registry import METHODS
from hrasim.study.schema import study_schema
from hrasim.symbolic.graph import Graph
from hrasim.symbolic.program import assemble

SCHEMA = jsonschema.Draft202012Validator(study_schema())


@functools.cache
def random_numbers(column, samples, seed):
    """A column of the unit cube. It depends on its name alone."""
    graph = Graph()
    return ProgramRunner(assemble(graph, [graph.unit(column)]), samples).sample(seed, 0, samples)[0]


def assert_draws_match_the_reference(data, study, seed, samples=3):
    result = hrasim.simulate(study, samples, seed, threads=1)
    quantities = data.get("quantities", {})
    signed = {name for name in quantities if quantities[name]["kind"] == "number"}

    signed.add("net_benefit")
    baselines = {}
    for scenario in result["scenario"].values:
        for draw in range(samples):

            def units(column, draw=draw):
                return random_numbers(column, samples, seed)[draw]

            inputs = result["input_draws"].sel(scenario=scenario, draw=draw).to_series().dropna()
            found = result["draws"].sel(scenario=scenario, draw=draw).to_series().to_dict()
            expected = oracle.outputs(data, scenario, inputs.to_dict(), units)
            if "economics" in data:
                baseline = baselines.setdefault(draw, expected)
                expected["net_benefit"] = oracle.accidents.net_benefit(
                    data, scenario, inputs.to_dict(), expected, baseline
                )
            # Terms may cancel in a number, but a probability keeps its digits however small it is.
            assert found == {
                name: pytest.approx(value, rel=1e-9, abs=1e-9 if name in signed else 0)
                for name, value in expected.items()
            }


def test_the_reference_knows_every_method():
    assert set(oracle.METHODS) == set(METHODS) <= set(KINDS)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 2)
@given(source=st.data(), seed=st.integers(0, 9))
def test_a_study_fits_the_schema_the_reference_and_the_plain_formulas(kind, source, seed):
    """One test for the three, since making a study takes as long as checking it."""
    data = source.draw(studies(kind))
    study = hrasim.load_study(data)

    SCHEMA.validate(json.loads(json.dumps(data)))
    assert_draws_match_the_reference(data, study, seed)
    assert_kernels_match_formulas(study)


@given(cream_studies())
def test_so_does_a_study_with_wider_trees_and_more_shares(data):
    study = hrasim.load_study(data)

    SCHEMA.validate(json.loads(json.dumps(data)))
    assert_draws_match_the_reference(data, study, seed=0)
    assert_kernels_match_formulas(study)


@pytest.mark.parametrize("template", TEMPLATES)
def test_every_operation_on_values_that_change_between_encounters(template):
    """Two shares meet, and one is read twice."""
    share = {"available_time": {"share": {"adequate": 0.3, "continuously_inadequate": 0.7}}}
    formula = template.format("(9 * `1.1`)", "(margin * `1.2`)", "(`1.1` - 0.1)")
    data = {
        "method": {"name": "cream-extended", "cpcs": "he", "failure_types": "he", "slope": 0.25},
        "context": {"others": "neutral"},
        "tasks": [{"id": name, "failure": "I1", "context": share} for name in ("1.1", "1.2")],
        "quantities": {
            "margin": {"value": {"normal": {"mean": -2, "sd": 20}}, "kind": "number"},
            "result": {"formula": formula, "kind": "number"},
            "reread": {"formula": "result * `1.1`", "kind": "number"},
        },
        "scenarios": {},
    }

    assert_draws_match_the_reference(data, hrasim.load_study(data), seed=0)


@pytest.mark.parametrize("pooling", ["evidential", "linear", "majority"])
def test_a_sample_pools_the_panel_at_its_own_weights(pooling):
    """Many draws, since two rules that differ a little pick the same level in most."""
    rng = np.random.default_rng(0)

    def belief(rows):
        degrees = rng.dirichlet(np.full(len(rows) + 1, 0.5))  # The last is ignorance.
        return {row["level"]: degree for row, degree in zip(rows, degrees, strict=False)}

    cpcs = catalogue("hollnagel")
    method = {"name": "cream-basic", "cpcs": "hollnagel", "hep_min": 1e-4, "pooling": pooling}
    data = {
        "method": method | {"weight_concentration": 4},
        "experts": [
            {"id": f"e{k}", "weight": k, "context": {c: belief(rows) for c, rows in cpcs.items()}}
            for k in range(4)
        ],
        "tasks": [{"id": "step"}],
        "scenarios": {},
    }

    assert_draws_match_the_reference(data, hrasim.load_study(data), seed=0, samples=60)


@pytest.mark.parametrize("name", EXAMPLES)
def test_kernels_agree_with_the_plain_formulas_on_the_examples(name):
    assert_kernels_match_formulas(example(name))


@given(cream_studies())
def test_summaries_agree_with_numpy_on_the_same_draws(data):
    result = hrasim.simulate(hrasim.load_study(data), samples=5001)
    draws, levels = result["draws"].values, result["quantile"].values
    ratios = draws[0] / draws

    def quantiles(values):
        return np.moveaxis(np.quantile(values, levels, axis=-1, method="inverted_cdf"), 0, -1)

    np.testing.assert_allclose(result["mean"], draws.mean(-1), rtol=1e-10)
    np.testing.assert_allclose(result["sd"], draws.std(-1, ddof=1), rtol=1e-8, atol=1e-14)
    np.testing.assert_allclose(result["band"], quantiles(draws), rtol=0.002)
    np.testing.assert_allclose(result["reduction_factor"], quantiles(ratios), rtol=0.002)
    np.testing.assert_allclose(result["p_better"], (ratios > 1 + 1e-9).mean(-1), atol=1e-12)
    np.testing.assert_allclose(result["p_worse"], (ratios < 1 - 1e-9).mean(-1), atol=1e-12)
    np.testing.assert_allclose(result["mean_difference"], (draws[0] - draws).mean(-1), atol=1e-13)
    np.testing.assert_allclose(result["histogram"].sum("bin"), 1)

"""Lazy imports, and no compiler. Each needs a process of its own."""

import pytest
from support import CONFIGS, start

SIMULATE = ["-m", "hrasim", "simulate", CONFIGS / "departure.yaml", "-n", "20000", "--json"]


@pytest.mark.parametrize(
    "verb",
    [["--help"], ["check", CONFIGS / "departure.yaml"], ["evaluate", CONFIGS / "shanghai.yaml"]],
)
def test_quick_verbs_load_neither_numba_nor_matplotlib(verb):
    process = start("-X", "importtime", "-m", "hrasim", *verb)
    imported = {line.split("|")[-1].strip() for line in process.communicate()[1].splitlines()}

    assert process.returncode == 0
    assert "typer" in imported and not imported & {"numba", "matplotlib", "SALib"}


@pytest.mark.parametrize("verb", [["--help"], ["check", CONFIGS / "departure.yaml"]])
def test_verbs_that_give_no_result_load_no_xarray(verb):
    process = start("-X", "importtime", "-m", "hrasim", *verb)
    imported = {line.split("|")[-1].strip() for line in process.communicate()[1].splitlines()}

    assert "typer" in imported and "xarray" not in imported


def test_without_the_compiler_point_values_work_and_sampling_is_refused():
    evaluate = start("-m", "hrasim", "evaluate", CONFIGS / "en-paper.yaml", NUMBA_DISABLE_JIT=1)
    simulate = start(*SIMULATE, NUMBA_DISABLE_JIT=1)

    assert "1.875e-4" in evaluate.communicate()[0]
    assert simulate.communicate()[1].startswith("NUMBA_DISABLE_JIT is set")
    assert (evaluate.returncode, simulate.returncode) == (0, 2)

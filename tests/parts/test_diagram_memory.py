"""Decision diagrams need little address space, and still have stack enough for the largest study."""

import sys

import pytest
from support import DATA, start

from hrasim import limits
from hrasim.model.decision_diagrams import diagram


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_a_repeat_is_quantified_under_a_limit_on_memory(monkeypatch):
    monkeypatch.delenv("OXIDD_STACK_SIZE", raising=False)
    program = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (1_200_000 * 1024,) * 2); "
        "import hrasim; study = hrasim.load_study(sys.argv[1]); "
        "print(hrasim.evaluate(study, ['top'])['point'].item())"
    )

    out, err = start(
        "-c", program, DATA / "faults/repeat.yaml", OPENBLAS_NUM_THREADS=1
    ).communicate()

    assert float(out or "nan") == pytest.approx(0.01 + 0.99 * 0.001**2, rel=1e-12), err


def test_a_diagram_may_be_as_deep_as_a_study_has_tasks():
    count, chance = limits.TASKS, 1e-4
    any_fails, all_fail = (1, tuple(range(count))), (count, tuple(range(count)))

    found = diagram(count, (any_fails, all_fail, (1, (count, count + 1))))

    assert found.probability([chance] * count) == pytest.approx(1 - (1 - chance) ** count)

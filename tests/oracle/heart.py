"""HEART and SOHRA, with APOAs that are given or compared (Uflaz et al.)."""

import numpy as np

from oracle.tables import EPCS, GENERIC_TASKS


def hep(encounter, task):
    sample, method, code = (
        encounter.sample,
        encounter.sample.method,
        encounter.sample.kind(task, "generic_task", GENERIC_TASKS),
    )
    if "comparisons" in task:
        apoas = _compared(sample, task)
    elif said := sample.said(task, "epcs"):
        apoas = dict.fromkeys(next(iter(said.values())), 0)
        for expert, weight in sample.weights_among(said).items():
            for epc, written in said[expert].items():
                path = f"experts/{expert}/tasks/{task['id']}/epcs/{epc}"
                apoas[epc] += weight * min(encounter.number(path, written), 1)
    else:
        apoas = {
            epc: min(encounter.number(f"apoa/{task['id']}/{epc}", written), 1)
            for epc, written in task["epcs"].items()
        }
    hep = encounter.nominal(code, GENERIC_TASKS[code]["nominal"])
    for epc, apoa in apoas.items():
        for _, by in encounter.effects_on(task, epc):
            apoa *= 1 - by
        written = method["multipliers"].get(epc) or float(EPCS[epc][method["name"]])
        hep *= (encounter.number(f"multipliers/{epc}", written) - 1) * apoa + 1
    return hep


def _compared(sample, task):
    """The normalised geometric means of the rows of the experts' mean matrix."""
    epcs = task["epcs"]
    matrix = np.eye(len(epcs))
    for pair in task["comparisons"]:
        more, less = epcs.index(pair["more"]), epcs.index(pair["less"])
        low, high = sorted([pair["more"], pair["less"]])
        for expert, weight in sample.weights_among(sample.expert_weights).items():
            grade = str(pair["grades"][expert])
            size = int(grade.removeprefix("1/"))
            if 1 < size < 9:
                size, middle = sample.drawn[f"comparisons/{task['id']}/{low}/{high}/{expert}"], size
                assert abs(size - middle) <= 1
            ratio = 1 / size if "/" in grade else size
            matrix[more, less] += weight * ratio
            matrix[less, more] += weight / ratio
    means = matrix.prod(axis=1) ** (1 / len(epcs))
    return dict(zip(epcs, means / means.sum(), strict=True))

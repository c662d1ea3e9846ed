"""Which column of the unit cube takes which dimension of the Sobol' sequence."""

import numpy as np

from hrasim.engine.program_runner import ProgramRunner, prepare_kernels
from hrasim.engine.rejection_sampling import COLUMN
from hrasim.model.model import Model
from hrasim.symbolic.functions import is_constant
from hrasim.symbolic.program import assemble

_PILOT, _BINS = 2048, 8


def column_order(model: Model) -> tuple[str, ...]:
    """The baseline's columns, by their main effects on its headline, and then the scenarios' by name.

    The first dimensions are the most evenly spread against each other. The pilot has a seed of its
    own, and nothing that an analysis is asked for changes it. Saved results depend on this order.
    """
    recording = model.recorded(model.quantities)
    wanted = [*map(recording.scenarios[0].value, model.headline.outputs), recording.acceptance]
    outputs = [value for value in wanted if not is_constant(value)]
    columns = sorted(recording.factors_of_outputs(0))
    strengths = np.zeros(len(columns))
    if outputs and columns:
        prepare_kernels()
        program = assemble(recording.graph, [*outputs, *map(recording.graph.unit, columns)])
        rows = ProgramRunner(program, _PILOT).sample(0, 0, _PILOT)
        with np.errstate(over="ignore"):
            # Ranks tame the tails, and single precision hides one CPU's round-off from another's.
            rounded = rows[: len(outputs)].astype(np.float32)
        ranks = np.array([np.searchsorted(np.sort(row), row) for row in rounded], dtype=float)
        ranks -= ranks.mean(axis=1, keepdims=True)
        for k, unit in enumerate(rows[len(outputs) :]):
            members = (unit * _BINS).astype(int) == np.arange(_BINS)[:, None]
            strengths[k] = ((members @ ranks.T) ** 2).sum()
    ranked = [columns[k] for k in np.argsort(-strengths.astype(np.float32), kind="stable")]
    if model.is_updated:
        ranked.insert(0, COLUMN)
    return (*ranked, *sorted(recording.factors_of_outputs().keys() - set(columns)))

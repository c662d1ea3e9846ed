"""Find out which factor made an output NaN."""

from collections.abc import Sequence

import numpy as np

from hrasim.engine.machine import Machine
from hrasim.engine.tally import BATCH
from hrasim.errors import StudyError, listed
from hrasim.model.traced import TracedModel
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import assemble, columns_read


def nan_error(model: TracedModel, values: Sequence[Value], seed: int, span: range) -> StudyError:
    """Replay the span to its first NaN, and blame the inputs that overflowed or underflowed there."""
    columns = set(columns_read(model.graph, values))
    drawn = [(c, v) for inputs in model.inputs for c, v in inputs.drawn.items() if c in columns]
    machine = Machine(assemble(model.graph, [*values, *(value for _, value in drawn)]), BATCH)
    suspects = columns
    for first in span[::BATCH]:
        rows = machine.sample(seed, first, BATCH)
        bad = ~np.isfinite(rows[: len(values)]).all(axis=0)
        if bad.any():
            draws = rows[len(values) :]
            sample = draws[:, bad.argmax()]
            usually_zero = (draws == 0).mean(axis=1) > 0.9
            odd = ~(np.abs(sample) < 1e100) | ((sample == 0) & ~usually_zero & _continuous(draws))
            suspects = {column for (column, _), is_odd in zip(drawn, odd, strict=True) if is_odd}
            break
    factors = sorted({model.factors[column].name for column in suspects or columns})
    return StudyError(
        f"Sampling gave NaN, from an extreme draw of {listed(factors, 'or')}. "
        "Narrow that distribution, so that it neither overflows nor reaches exactly 0."
    )


def _continuous(draws: np.ndarray) -> np.ndarray:
    """A level or an effect is a whole number, for which 0 is nothing odd."""
    return (draws != np.round(draws)).any(axis=1)

"""Where to measure a narrow output from, so that its histogram can resolve it."""

from collections.abc import Iterable

import numpy as np

from hrasim.engine.program_runner import ProgramRunner, prepare_kernels
from hrasim.model.recording import Recording
from hrasim.symbolic.functions import is_constant
from hrasim.symbolic.graph import Value
from hrasim.symbolic.opcodes import BLOCK
from hrasim.symbolic.program import assemble

_NARROW = 0.05  # A histogram from 0 would have about 25 bins for the middle half.


def narrow_origins(recording: Recording, outputs: Iterable[str]) -> dict[Value, float]:
    """The median of a few draws, for each value whose spread is small beside its size, as 1 - p's is."""
    values = [
        case.value(name)
        for name in outputs
        for case in recording.scenarios
        # A HEP's own spread is best seen from 0.
        if case.scenario.quantities[name].formulas
        or not case.scenario.quantities[name].is_probability
    ]
    symbols = [value for value in dict.fromkeys(values) if not is_constant(value)]
    if not symbols:
        return {}
    prepare_kernels()
    draws = ProgramRunner(assemble(recording.graph, symbols), BLOCK).sample(0, 0, BLOCK)
    low, middle, high = np.sort(draws, axis=1)[:, [BLOCK // 4, BLOCK // 2, 3 * BLOCK // 4]].T
    with np.errstate(invalid="ignore"):
        is_narrow = high - low < _NARROW * np.abs(middle)
    return {symbols[k]: float(middle[k]) for k in np.flatnonzero(is_narrow)}

"""Find out which formula or factor made an output NaN."""

from collections.abc import Mapping, Sequence

import numpy as np

from hrasim.engine.chunk_summaries import BATCH
from hrasim.engine.program_runner import ProgramRunner
from hrasim.engine.sample_points import SamplePoints
from hrasim.errors import IllegalValue, Problem, StudyError, listed, quoted
from hrasim.model.evaluation import Evaluation
from hrasim.model.recording import Recording
from hrasim.model.scenario import BASELINE
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import assemble, columns_read


def formula_error(recording: Recording, point: Mapping[str, float]) -> StudyError | None:
    """Work the recorded quantities out in plain numbers at one point, where a formula at fault says so."""

    def unit(column: str) -> np.ndarray:
        return np.array([point.get(column, 0.5)])

    for recorded in recording.evaluations:
        scenario = recorded.scenario
        values = Evaluation(scenario, type(recording.inputs[0])(unit))
        try:
            for name in recorded.known_names:
                values.uncapped(name)
        except IllegalValue as error:
            where = "" if scenario.name == BASELINE else f" of scenario {quoted(scenario.name)}"
            return StudyError([Problem("", error.owner, f"in a sample{where}, {error.fault}")])
    return None


def nan_error(
    recording: Recording, values: Sequence[Value], points: SamplePoints, span: range
) -> StudyError:
    """Replay the span to its first NaN. Blame a formula, or else the inputs that are extreme there."""
    columns = set(columns_read(recording.graph, values))
    drawn = [
        (column, value)
        for inputs in recording.all_inputs
        for column, value in inputs.drawn.items()
        if column in columns
    ]
    units = {column: recording.graph.unit(column) for column in recording.factors}
    stores = [*values, *(value for _, value in drawn), *units.values()]
    runner = ProgramRunner(assemble(recording.graph, stores), BATCH)
    suspects = columns
    for first in span[::BATCH]:
        rows, cube = np.split(runner.sample(points, first, BATCH), [len(values) + len(drawn)])
        bad = ~np.isfinite(rows[: len(values)]).all(axis=0)
        if bad.any():
            point = dict(zip(units, cube[:, bad.argmax()], strict=True))
            if error := formula_error(recording, point):
                return error
            draws = rows[len(values) :]
            sample = draws[:, bad.argmax()]
            usually_zero = (draws == 0).mean(axis=1) > 0.9
            odd = ~(np.abs(sample) < 1e100) | (
                (sample == 0) & ~usually_zero & _is_continuous(draws)
            )
            suspects = {column for (column, _), is_odd in zip(drawn, odd, strict=True) if is_odd}
            break
    factors = sorted({recording.factors[column].name for column in suspects or columns})
    return StudyError(
        f"Sampling gave NaN, from an extreme draw of {listed(factors, 'or')}. "
        "Narrow that distribution, so that it neither overflows nor reaches exactly 0."
    )


def _is_continuous(draws: np.ndarray) -> np.ndarray:
    """Return which rows are not all whole numbers. For a level or an effect, 0 is nothing odd."""
    return (draws != np.round(draws)).any(axis=1)

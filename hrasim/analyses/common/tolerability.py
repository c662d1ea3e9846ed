"""Judge each scenario's risks against the study's criteria."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from hrasim.analyses.common.datasets import labels
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.errors import quoted
from hrasim.kernels.layout import TIE
from hrasim.model.recording import Recording
from hrasim.model.tolerability import Criterion, criteria_of
from hrasim.notes import Note, Severity
from hrasim.results.values import Estimate

_DIMS = ("scenario", "criterion")
_AT_A_BOUND = 1 + TIE  # A risk that passes a bound by round-off alone is on it.


class Tolerability:
    """Make it before sampling, and read it after."""

    @np.errstate(all="ignore")
    def __init__(self, recording: Recording, sampler: MonteCarlo) -> None:
        self._sampler = sampler
        self._scenarios = [values.scenario.name for values in recording.scenarios]
        self._table = [criteria_of(values) for values in recording.scenarios]
        self.has_criteria = bool(self._table[0])
        for criterion in (criterion for row in self._table for criterion in row):
            for part in criterion.parts:
                sampler.keep_mean(part)
            for bound in (criterion.intolerable, criterion.negligible):
                sampler.keep_count_above(criterion.risk, bound * _AT_A_BOUND)

    def _mean(self, criterion: Criterion) -> Estimate:
        moments = max(map(self._sampler.mean, criterion.parts))
        return Estimate(moments.mean, moments.mean_se)

    def dataset(self) -> xr.Dataset:
        if not self.has_criteria:
            return xr.Dataset()
        cells = [list(map(self._read, row)) for row in self._table]
        variables = {
            name: (_DIMS, np.array([[cell[name] for cell in row] for row in cells], dtype=kind))
            for name, kind in ((n, object if n == "region" else float) for n in cells[0][0])
        }
        first = self._table[0]
        return xr.Dataset(
            variables,
            {
                "criterion": labels(criterion.name for criterion in first),
                "criterion_title": ("criterion", labels(criterion.title for criterion in first)),
                "intolerable_above": ("criterion", [criterion.intolerable for criterion in first]),
                "negligible_up_to": ("criterion", [criterion.negligible for criterion in first]),
            },
        )

    def _read(self, criterion: Criterion) -> dict[str, object]:
        sampler, risk, mean = self._sampler, criterion.risk, self._mean(criterion)
        upper, lower = criterion.intolerable * _AT_A_BOUND, criterion.negligible * _AT_A_BOUND
        return {
            "region": criterion.region_of(mean.value / _AT_A_BOUND),
            "judged_risk": mean.value,
            "judged_risk_se": mean.error,
            "p_intolerable": sampler.fraction_above(risk, upper),
            "p_intolerable_se": sampler.fraction_error(risk, upper),
            "p_negligible": 1 - sampler.fraction_above(risk, lower),
            "p_negligible_se": sampler.fraction_error(risk, lower),
        }

    def notes(self) -> Iterator[Note]:
        for scenario, row in zip(self._scenarios, self._table, strict=True):
            for criterion in row:
                if self._mean(criterion).is_too_close_to(criterion.intolerable):
                    yield Note(
                        "tolerability-too-close",
                        Severity.GRAVE,
                        f"This sample cannot tell whether {quoted(criterion.title)} is tolerable in "
                        f"{quoted(scenario)}: its mean is within its error of the bound. Take more samples.",
                    )

"""The means of the intermediate values that parts offer to a simulation."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from hrasim.analyses.common.datasets import Details
from hrasim.engine.cdfs import Cdfs
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.model.model import Model
from hrasim.model.part import Detail
from hrasim.model.recording import Recording
from hrasim.symbolic.graph import Symbol, Value


class Averages:
    """Make it before sampling, and read it after."""

    @np.errstate(all="ignore")
    def __init__(
        self, model: Model, recording: Recording, outputs: Sequence[str], sampler: MonteCarlo
    ) -> None:
        self._sampler, self._shape = sampler, (len(recording.scenarios), len(outputs))
        self._wanted: list[tuple[Detail, tuple[int, ...]]] = []
        for s, scenario in enumerate(model.scenarios.values()):
            values = recording.scenarios[s]
            for o, name in enumerate(outputs):
                details = scenario.part_of[name].intermediates(name, values).to_average()
                self._wanted += [(detail, (s, o)) for detail in details]
            for part in scenario.parts:
                details = part.intermediates(None, values).to_average()
                self._wanted += [(detail, (s,)) for detail in details]
        for detail, _ in self._wanted:
            for value in detail.values:
                sampler.keep_mean(_unscaled(value)[0])
                if detail.band:
                    sampler.keep_distribution(value)

    def dataset(self, model: Model, levels: np.ndarray) -> xr.Dataset:
        details = Details(*self._shape)
        for detail, place in self._wanted:
            found = [
                (self._sampler.mean(unscaled), scale)
                for unscaled, scale in map(_unscaled, detail.values)
            ]
            details.add([detail._replace(values=[m.mean * scale for m, scale in found])], *place)
            if detail.has_error:
                errors = [moments.mean_se * abs(scale) for moments, scale in found]
                details.add([Detail(f"{detail.name}_se", errors, detail.labels)], *place)
            if detail.band:
                bands = Cdfs(list(map(self._sampler.cdf, detail.values))).quantiles(levels)
                details.add(
                    [Detail(detail.band, bands, {**detail.labels, "quantile": levels.tolist()})],
                    *place,
                )
        return details.dataset(model)


def _unscaled(value: Value) -> tuple[Value, float]:
    """Split a value into a symbol and a constant multiplier, so that its multiples cost one mean."""
    if isinstance(value, Symbol) and value.shift == 0:
        return Symbol(value.graph, value.node), value.scale
    return value, 1.0

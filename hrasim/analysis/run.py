"""The whole job."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from hrasim.analysis.evaluate import evaluate
from hrasim.analysis.levers import levers
from hrasim.analysis.morris import morris
from hrasim.analysis.public import public, quietly
from hrasim.analysis.results import attributes, notes_of
from hrasim.analysis.simulate import simulate
from hrasim.analysis.sobol import sobol
from hrasim.analysis.steps import rank_steps
from hrasim.study.structure import BASELINE, Study

_MOST_RANKED_OUTPUTS = 20
_MOST_RANKED_CASES = 60


@public
def run(
    study: Study,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    *,
    limits: float | Iterable[float] | None = None,
    rtol: float | None = None,
) -> xr.DataTree:
    """Every analysis, each as a child of the tree. `samples` sets only `simulate`'s count."""
    shared: dict[str, Any] = {"seed": seed, "threads": threads, "client": client}
    bands = quietly(simulate)(study, samples, limits=limits, rtol=rtol, **shared)
    outputs, scenarios, notes = _ranked_cases(study, bands)
    parts = {
        "point": quietly(evaluate)(study),
        "bands": bands,
        "sobol": quietly(sobol)(study, outputs=outputs, scenarios=scenarios, **shared),
        "morris": quietly(morris)(study, outputs=outputs, scenarios=scenarios, **shared),
        "levers": quietly(levers)(study, outputs=outputs, **shared),
        "steps": quietly(rank_steps)(study, scenarios=scenarios, **shared),
    }
    notes += [note for part in parts.values() for note in notes_of(part)]
    settings = {name: bands.attrs[name] for name in ("seed", "samples")}
    root = xr.Dataset(
        attrs=attributes(study, "run", notes, **settings) | {"study": bands.attrs["study"]}
    )
    for part in parts.values():
        part.attrs["study"] = root.attrs["study"]
    return xr.DataTree.from_dict({"/": root, **parts})


def _ranked_cases(study: Study, bands: xr.Dataset) -> tuple[list[str], list[str], list[str]]:
    """The outputs and scenarios to rank, and a note on any that are left out to save time."""
    outputs, scenarios, notes = list(study.headline), list(study.scenarios), []
    if len(outputs) > _MOST_RANKED_OUTPUTS:
        means = bands["mean"].sel(scenario=BASELINE, output=outputs).values
        highest = np.argsort(-means, kind="stable")[:_MOST_RANKED_OUTPUTS]
        notes.append(
            f"Factors and levers are ranked for the {len(highest)} highest of {len(outputs):,} "
            "top-level tasks. Ask sobol, morris or levers for the others."
        )
        outputs = [outputs[k] for k in sorted(highest)]
    if len(outputs) * len(scenarios) > _MOST_RANKED_CASES:
        scenarios = [BASELINE]
        notes.append(
            "Factors and steps are ranked for the baseline alone, as there are many scenarios."
        )
    return outputs, scenarios, notes

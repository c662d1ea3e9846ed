"""The whole job."""

import warnings
from typing import Any

import xarray as xr

from hrasim.analysis.evaluate import evaluate
from hrasim.analysis.results import attributes, notes_of
from hrasim.analysis.simulate import simulate
from hrasim.analysis.sobol import sobol
from hrasim.analysis.steps import rank_steps
from hrasim.errors import StudyWarning
from hrasim.study.structure import Study


def run(
    study: Study,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
) -> xr.DataTree:
    """Every analysis, each as a child of the tree. `samples` sets only `simulate`'s count."""
    shared = {"seed": seed, "threads": threads, "client": client}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)  # They are given once, for the whole tree.
        parts = {"point": evaluate(study), "bands": simulate(study, samples, **shared)}
        parts["sobol"] = sobol(study, **shared)
        parts["steps"] = rank_steps(study, **shared)
    notes = [note for part in parts.values() for note in notes_of(part)]
    settings = {name: parts["bands"].attrs[name] for name in ("seed", "samples")}
    root = xr.Dataset(attrs=attributes(study, "run", notes, **settings))
    for part in parts.values():
        part.attrs["study"] = root.attrs["study"]
    return xr.DataTree.from_dict({"/": root, **parts})

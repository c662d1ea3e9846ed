"""Every example's whole result, as hrasim gave it before studies compiled to one model.

`data/recorded/` holds each study's text as it then was, and `results.npz`. To record again, with
the source whose results are to be kept:

    PYTHONPATH=SOURCE python tests/recorded.py tests/data/recorded/results.npz

Do so only for a change that is meant to move the numbers. The file in the repository is from
commit 57361a6. Its means, bands and draws equal those of commit d6f17b8 bit for bit.
"""

import json
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hrasim

FOLDER = Path(__file__).parent / "data" / "recorded"
STUDIES = sorted(path.stem for path in FOLDER.glob("*.yaml"))
SAMPLES = 2000
MOST_KEPT = {"draw": 8, "bin": 24, "edge": 12, "chance": 12}
"""Long dimensions are thinned to about this many evenly spaced entries."""


class Variable(NamedTuple):
    dims: list[str]
    values: np.ndarray


def result_of(name):
    """Each variable and coordinate of `run`, as `part/name`."""
    tree = hrasim.run(hrasim.load_study(FOLDER / f"{name}.yaml"), SAMPLES)
    variables = {}
    for part, node in tree.children.items():
        data = node.to_dataset()
        steps = {
            dim: slice(None, None, max(1, data.sizes[dim] // most))
            for dim, most in MOST_KEPT.items()
            if dim in data.sizes
        }
        for key, variable in data.isel(steps).variables.items():
            variables[f"{part}/{key}"] = Variable(list(variable.dims), variable.values)
    return variables


def save(path):
    """For each study, one array of all its numbers, and JSON with its dimensions and text."""
    arrays = {}
    for name in STUDIES:
        index, numbers = {}, []
        for key, (dims, values) in result_of(name).items():
            index[key] = {"dims": dims, "shape": values.shape}
            if values.dtype.kind in "OU":
                index[key]["text"] = values.ravel().tolist()
            else:
                numbers.append(values.astype(float).ravel())
        arrays[f"{name}.index"] = np.frombuffer(json.dumps(index).encode(), np.uint8)
        arrays[f"{name}.numbers"] = np.concatenate(numbers)
    np.savez_compressed(path, **arrays)


def recorded(name, path=FOLDER / "results.npz"):
    with np.load(path) as arrays:
        index, numbers = json.loads(arrays[f"{name}.index"].tobytes()), arrays[f"{name}.numbers"]
    variables = {}
    for key, entry in index.items():
        if "text" in entry:
            values = np.array(entry["text"], object)
        else:
            values, numbers = np.split(numbers, [int(np.prod(entry["shape"]))])
        variables[key] = Variable(entry["dims"], values.reshape(entry["shape"]))
    return variables


if __name__ == "__main__":
    warnings.simplefilter("ignore", hrasim.StudyWarning)
    save(sys.argv[1])

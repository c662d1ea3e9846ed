"""What every result has: labelled axes, and attributes from which it can be run again."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from hrasim._version import __version__
from hrasim.errors import printable
from hrasim.methods.base import Detail
from hrasim.study.structure import BASELINE, COLLISION_TITLES, Study

RESULT_FORMAT = 1
BY_OUTPUT = ("scenario", "output")


def labels(names: Iterable[str]) -> np.ndarray:
    return np.array(list(names), dtype=object)


def output_coords(study: Study, outputs: Sequence[str]) -> dict[str, Any]:
    tasks = study._scenarios[BASELINE].tasks
    titles = (COLLISION_TITLES.get(name) or tasks[name].title for name in outputs)
    return {"output": labels(outputs), "output_title": ("output", labels(titles))}


def scenario_coords(study: Study, scenarios: Sequence[str]) -> dict[str, Any]:
    titles = (study._scenarios[name].title for name in scenarios)
    return {"scenario": labels(scenarios), "scenario_title": ("scenario", labels(titles))}


def attributes(
    study: Study, analysis: str, notes: Iterable[str], **settings: Any
) -> dict[str, Any]:
    """netCDF takes only text and numbers, so lists become JSON."""
    notes = list(dict.fromkeys(map(printable, [*study.warnings, *notes])))
    settings = {name: value for name, value in settings.items() if value is not None}
    scenarios = study._scenarios.values()
    collision = study._scenarios[BASELINE].collision
    published = (row for s in scenarios for row in s.method.published(s.method_steps))
    return {
        "format": RESULT_FORMAT,
        "hrasim_version": __version__,
        "analysis": analysis,
        "title": study.title,
        "method": "; ".join(dict.fromkeys(scenario.method.description for scenario in scenarios)),
        **{name: value for name, value in settings.items() if name != "limits"},
        "warnings": "\n".join(notes),
        "headline": json.dumps(study.headline),
        **({"own_ship": collision.own_ship} if collision else {}),
        "published_inputs": json.dumps(list(dict.fromkeys(published))),
        "study": _as_run(study, analysis, settings),
    }


def _as_run(study: Study, analysis: str, settings: dict[str, Any]) -> str:
    """The study, with the arguments that won over its `run` written into it."""
    document = json.loads(study._document)
    keys = ("samples", "seed", "limits") if analysis in ("run", "simulate", "sweep") else ("seed",)
    used = {key: settings[key] for key in keys if key in settings}
    return json.dumps(document | {"run": (document.get("run") or {}) | used})


def notes_of(result: xr.Dataset | xr.DataTree) -> list[str]:
    return list(filter(None, str(result.attrs.get("warnings", "")).split("\n")))


def parts_of(result: xr.Dataset | xr.DataTree) -> dict[str, xr.Dataset]:
    """The datasets in a result, under the names that `run` gives them."""
    if isinstance(result, xr.DataTree):
        return {name: child.to_dataset() for name, child in result.children.items()}
    analysis = str(result.attrs.get("analysis"))
    return {{"evaluate": "point", "simulate": "bands"}.get(analysis, analysis): result}


class Details:
    """Gathers methods' intermediate values into variables. What does not apply is NaN or empty."""

    def __init__(self, scenarios: int, outputs: int) -> None:
        self._sizes = dict(zip(BY_OUTPUT, (scenarios, outputs), strict=True))
        self._labels: dict[str, dict[str, int]] = {}
        self._found: dict[str, list[tuple[tuple[int, ...], Detail]]] = {}

    def add(self, details: Iterable[Detail], *place: int) -> None:
        """`place` is the scenario's number, and the output's if the details belong to one."""
        for detail in details:
            self._found.setdefault(detail.name, []).append((place, detail))
            for dim, names in detail.labels.items():
                known = self._labels.setdefault(dim, {})
                for name in names:
                    known.setdefault(name, len(known))

    def dataset(self) -> xr.Dataset:
        variables = {}
        for name, found in self._found.items():
            place, first = found[0]
            dims = (*BY_OUTPUT[: len(place)], *first.labels)
            shape = [self._sizes.get(dim) or len(self._labels[dim]) for dim in dims]
            is_text = isinstance(first.values, str)
            values: Any = np.full(shape, "", dtype=object) if is_text else np.full(shape, np.nan)
            for place, detail in found:
                axes = [[self._labels[d][n] for n in names] for d, names in detail.labels.items()]
                values[(*place, *np.ix_(*axes))] = detail.values
            variables[name] = (dims, values)
        return xr.Dataset(variables, {dim: labels(known) for dim, known in self._labels.items()})

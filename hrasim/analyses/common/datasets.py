"""Label a result's axes, and say in its attributes how it was made."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from hrasim.model.model import Model
from hrasim.model.part import Detail
from hrasim.notes import Note, Severity
from hrasim.results.about import BY_OUTPUT, About, Setting

Coords = dict[str, Any]

DESCRIBES_PRIOR = "describes-prior"


def labels(names: Iterable[str]) -> np.ndarray:
    return np.array(list(names), dtype=object)


def output_coords(model: Model, outputs: Sequence[str]) -> Coords:
    quantities = [model.quantities[name] for name in outputs]
    return {"output": labels(outputs)} | {
        f"output_{fact}": ("output", labels(getattr(quantity, fact) for quantity in quantities))
        for fact in ("title", "unit", "kind", "better")
    }


def scenario_coords(model: Model, scenarios: Iterable[str]) -> Coords:
    names = list(scenarios)
    titles = (model.scenarios[name].title for name in names)
    return {"scenario": labels(names), "scenario_title": ("scenario", labels(titles))}


def prior_notes(model: Model, subject: str) -> list[Note]:
    """Return the note that an analysis which ignores evidence must give, if the study has any."""
    if not model.is_updated:
        return []
    text = f"{subject} describe the prior, before the evidence."
    return [Note(DESCRIBES_PRIOR, Severity.ROUTINE, text)]


def attributes(
    model: Model,
    analysis: str,
    notes: Iterable[Note],
    limits: Sequence[float] = (),
    **settings: Setting | None,
) -> dict[str, Setting]:
    """Return a result's attributes. Its notes follow the study's, and None is no setting."""
    distinct = {str(note): note for note in (*model.notes, *notes)}
    used = {name: value for name, value in settings.items() if value is not None}
    descriptions = filter(None, (account.description for account in model.accounts))
    published = (row for account in model.accounts for row in account.published)
    return About(
        analysis=analysis,
        title=model.title,
        method="; ".join(dict.fromkeys(descriptions)),
        study=_as_run(model, analysis, used, limits),
        headline=model.headline.outputs,
        main_output=model.headline.main,
        beside_headline=model.headline.beside,
        notes=tuple(distinct.values()),
        published=tuple(dict.fromkeys(published)),
        settings=used,
        from_parts={
            k: v for part in model.baseline.parts for k, v in part.account.attributes.items()
        },
    ).attributes()


def _as_run(
    model: Model, analysis: str, settings: dict[str, Setting], limits: Sequence[float]
) -> str:
    document = json.loads(model.document)
    keys = ("samples", "seed") if analysis in ("run", "simulate", "sweep") else ("seed",)
    used: dict[str, Any] = {key: settings[key] for key in keys if key in settings}
    if settings.get("sampler", model.defaults.sampler) != model.defaults.sampler:
        used["sampler"] = settings["sampler"]
    if limits:
        used["limits"] = list(limits)
    return json.dumps(document | {"run": (document.get("run") or {}) | used})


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

    def dataset(self, model: Model) -> xr.Dataset:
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
        coords: Coords = {
            dim: labels(known) if isinstance(next(iter(known), ""), str) else list(known)
            for dim, known in self._labels.items()
        }
        for account in reversed(model.accounts):
            for dim in account.titles.keys() & self._labels.keys():
                titles = (account.titles[dim].get(name, name) for name in self._labels[dim])
                coords[f"{dim}_title"] = (dim, labels(titles))
        return xr.Dataset(variables, coords)

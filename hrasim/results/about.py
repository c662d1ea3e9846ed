"""What every result says of itself. netCDF holds it as attributes, of text and numbers only."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import xarray as xr

from hrasim._version import __version__
from hrasim.model.part import Published
from hrasim.results.older import filled_attributes

RESULT_FORMAT = 1
BY_OUTPUT = ("scenario", "output")
JSON_ATTRIBUTES = ("study", "headline", "beside_headline", "published_inputs")
SETTINGS = (
    "seed",
    "samples",
    "sampler",
    "trajectories",
    "scale",
    "groups",
    "rtol",
    "path",
    "automatic",
    "effective_samples",
    "estimator",
    "evidence_updated",
)

Result = xr.Dataset | xr.DataTree
Setting = str | int | float


@dataclass(frozen=True)
class About:
    analysis: str
    title: str
    method: str
    study: str
    """As JSON, with the arguments that won over its `run` written into it."""
    headline: tuple[str, ...]
    main_output: str | None
    """The one that advice is about. None means the headline output with the highest mean."""
    beside_headline: tuple[str, ...]
    warnings: tuple[str, ...]
    published: tuple[Published, ...]
    settings: Mapping[str, Any]
    """Those of `SETTINGS` that the analysis has."""
    from_parts: Mapping[str, str] = field(default_factory=dict)
    version: str = __version__

    @property
    def samples(self) -> int:
        """Those that estimates rest on: with evidence, the ones that it kept."""
        return self.settings.get("effective_samples", self.settings["samples"])

    @property
    def is_whole_run(self) -> bool:
        return self.analysis == "run"

    def attributes(self) -> dict[str, Setting]:
        return {
            "format": RESULT_FORMAT,
            "hrasim_version": self.version,
            "analysis": self.analysis,
            "title": self.title,
            "method": self.method,
            **self.settings,
            "warnings": "\n".join(self.warnings),
            "headline": json.dumps(self.headline),
            **({"main_output": self.main_output} if self.main_output else {}),
            "beside_headline": json.dumps(self.beside_headline),
            **self.from_parts,
            "published_inputs": json.dumps(self.published),
            "study": self.study,
        }

    @classmethod
    def of(cls, result: Result) -> Self:
        attributes = filled_attributes(result.attrs)
        return cls(
            analysis=attributes["analysis"],
            title=attributes["title"],
            method=attributes["method"],
            study=attributes["study"],
            headline=tuple(json.loads(attributes["headline"])),
            main_output=attributes.get("main_output"),
            beside_headline=tuple(json.loads(attributes["beside_headline"])),
            warnings=tuple(notes_of(result)),
            published=tuple(Published(*row) for row in json.loads(attributes["published_inputs"])),
            settings={name: attributes[name] for name in SETTINGS if name in attributes},
            version=attributes["hrasim_version"],
        )


def notes_of(result: Result) -> list[str]:
    return list(filter(None, str(result.attrs.get("warnings", "")).split("\n")))


def parsed_attributes(result: Result) -> dict[Any, Any]:
    """For JSON: the attributes, with what netCDF holds as text turned back into data."""
    attributes = {name: value for name, value in result.attrs.items() if value is not None}
    parsed = {name: json.loads(attributes[name]) for name in JSON_ATTRIBUTES if name in attributes}
    return attributes | parsed | {"warnings": notes_of(result)}


def parts_of(result: Result) -> dict[str, xr.Dataset]:
    """The datasets in a result, under the names that `run` gives them."""
    if isinstance(result, xr.DataTree):
        if not result.children:
            return parts_of(result.to_dataset())
        return {name: child.to_dataset() for name, child in result.children.items()}
    analysis = str(result.attrs.get("analysis"))
    return {
        {"evaluate": "point", "simulate": "bands", "decide": "decision"}.get(
            analysis, analysis
        ): result
    }

"""What every result says of itself. netCDF holds it as attributes, of text and numbers only."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import xarray as xr

from hrasim._version import __version__
from hrasim.model.part import Published
from hrasim.notes import Note, Severity
from hrasim.results.older_results import filled_attributes

RESULT_FORMAT = 1
BY_OUTPUT = ("scenario", "output")
JSON_ATTRIBUTES = ("study", "headline", "beside_headline", "published_inputs", "notes")
_TEXT_ATTRIBUTES = ("hrasim_version", "analysis", "title", "method", "warnings", "main_output")
_NO_SETTINGS = {"format", *_TEXT_ATTRIBUTES, *JSON_ATTRIBUTES}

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
    notes: tuple[Note, ...]
    published: tuple[Published, ...]
    settings: Mapping[str, Any]
    """The attributes that only some results have, such as `seed`, `samples` and `scale`."""
    from_parts: Mapping[str, str] = field(default_factory=dict)
    version: str = __version__

    @property
    def samples(self) -> int:
        """Those that estimates rest on: the ones that evidence kept, or the effective number."""
        return self.settings.get("effective_samples", self.settings["samples"])

    @property
    def is_weighted(self) -> bool:
        return bool(self.settings.get("weighted"))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.notes))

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
            "notes": json.dumps([_as_saved(note) for note in self.notes]),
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
            notes=tuple(notes_of(result)),
            published=tuple(Published(*row) for row in json.loads(attributes["published_inputs"])),
            settings={
                str(name): attributes[name] for name in attributes if name not in _NO_SETTINGS
            },
            version=attributes["hrasim_version"],
        )


def _as_saved(note: Note) -> dict[str, str]:
    return asdict(note) | {"severity": note.severity.name.lower()}


def notes_of(result: Result) -> list[Note]:
    """Return a note for each line of a result's `warnings`.

    Its attribute `notes` has their codes and severities. An older result lacks that, and so each
    of its warnings counts as a caution.
    """
    typed = {}
    for saved in json.loads(result.attrs.get("notes") or "[]"):
        note = Note(
            saved["code"], Severity[saved["severity"].upper()], saved["text"], saved["place"]
        )
        typed[str(note)] = note
    lines = filter(None, str(result.attrs.get("warnings", "")).split("\n"))
    return [typed.get(line) or Note("unclassified", Severity.CAUTION, line) for line in lines]


def parsed_attributes(result: Result) -> dict[Any, Any]:
    """For JSON: the attributes, with what netCDF holds as text turned back into data."""
    attributes = {name: value for name, value in result.attrs.items() if value is not None}
    parsed = {name: json.loads(attributes[name]) for name in JSON_ATTRIBUTES if name in attributes}
    return attributes | parsed | {"warnings": [str(note) for note in notes_of(result)]}

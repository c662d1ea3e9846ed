"""A result's warnings with titles in place of ids, for a reader who has not seen the study's file."""

import dataclasses
import re

from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views
from hrasim.notes import Note


def titled_notes(views: Views) -> list[Note]:
    """Only the bands hold every title, so a result without them keeps its ids."""
    if Bands not in views:
        return list(views.about.notes)
    return [_with_titles(note, views[Bands]) for note in views.about.notes]


def _with_titles(note: Note, bands: Bands) -> Note:
    """A warning names outputs as 'id', and scenarios as (id) too."""
    labels = bands.scenarios | {name: output.label for name, output in bands.outputs.items()}

    def titled(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        if labels.get(name, name) == name:
            return match[0]
        return f"“{labels[name]}”" if match[1] else f"({labels[name]})"

    return dataclasses.replace(
        note, text=re.sub(r"(?<!\w)'([^']+)'|\(([^()']+)\)", titled, note.text)
    )

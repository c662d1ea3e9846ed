"""Read `about` and `sources`, which say where a study comes from and change no number."""

from typing import Annotated, Any

from pydantic import Field

from hrasim.format.entries import Entry, Fields
from hrasim.format.keys import Key
from hrasim.format.names import Text, parse_text, squashed


class AboutFields(Fields):
    author: Annotated[Text | None, Key(help="Who made the study.")] = None
    organisation: Annotated[Text | None, Key(help="For whom.")] = None
    date: Annotated[Text | None, Key(help="When.")] = None
    purpose: Text | None = Field(None, description="The question that the study is to answer.")


def check_provenance(study: Entry) -> None:
    if study["about"].given:
        study["about"].read(AboutFields)
    for path, source in study["sources"].items("{context/training: Crew survey of 2025}"):
        if source.parse(parse_text) and route_of(study.value, path) is None:
            source.warn(
                "unused-source",
                "the study has no input at this path, so no report will show this source.",
            )


def route_of(node: Any, path: str) -> tuple[str, ...] | None:
    """The keys that a path stands for. A list's item goes by its id, or else by its place."""
    if not (path := path.strip("/")):
        return ()
    for key, child, is_step in _children(node):
        for rest in (
            path[k + 1 :]
            for k in range(len(path) + 1)
            if path[k : k + 1] in ("/", "") and squashed(path[:k]) == squashed(key)
        ):
            if (found := route_of(child, rest)) is not None:
                return (key, *found)
        if is_step and (found := route_of(child["steps"], path)) is not None:
            return found
    return None


def _children(node: Any) -> list[tuple[str, Any, bool]]:
    if isinstance(node, dict):
        return [(key, child, False) for key, child in node.items()]
    items = node if isinstance(node, list) else []
    return [
        (item_key(own, k), own, isinstance(own, dict) and "steps" in own)
        for k, own in enumerate(items)
    ]


def item_key(item: Any, place: int) -> str:
    return str(item.get("id", place) if isinstance(item, dict) else place).strip()

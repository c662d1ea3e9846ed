"""Distributions and beliefs as plain phrases, such as `uniform 0.1 to 0.5` and `day: 0.6 | night: 0.4`."""

import re
from collections.abc import Callable
from typing import Any

from hrasim.errors import quoted
from hrasim.format.entries import Invalid

_RANGES = ("uniform", "loguniform")
_CORNERS = (*_RANGES, "triangular", "pert", "fuzzy", "possibility")
_NAMED = ("normal", "lognormal", "beta", "gamma")
_WEIGHTED = ("discrete", "share", "blend")
_NAME = "mean|sd|min|max|median|error[ _]factor|ef|p05|p95|alpha|beta|shape|scale"
_FIGURE = r"[-+−]?[\d.]"
_OPENING = (
    rf"(?:{'|'.join(_CORNERS)})[\s(]+(?:from\s+)?{_FIGURE}"
    rf"|(?:{'|'.join(_NAMED)})[\s(]+(?:{_NAME})[\s=:]+{_FIGURE}"
    rf"|(?:{'|'.join(_WEIGHTED)})[\s(]+[^:|]+:"
    r"|formula\s+\S"
)
_PHRASE = re.compile(_OPENING, re.IGNORECASE)
_HOLDS_ONE = re.compile(rf":\s*(?:{_OPENING})", re.IGNORECASE)
_BETWEEN_NUMBERS = re.compile(r"\s+to\s+|\s*[;|]\s*|,?\s+", re.IGNORECASE)
_PARAMETER = re.compile(rf"(?:and\s+)?({_NAME})[\s=:]+(\S+?)(?:[,;]?\s+|$)", re.IGNORECASE)

Parser = Callable[[str], Any]


def parse_phrase(text: str, parse: Parser) -> Any:
    """Return what a phrase stands for, or None if the text is none. `parse` reads each part as a cell."""
    if _PHRASE.match(text):
        form, rest = re.split(r"(?=[\s(])", text, maxsplit=1)
        return {form.lower(): _parameters(form.lower(), rest.strip(), parse)}
    if not _HOLDS_ONE.search(text):
        return None
    pairs = [item.partition(":") for item in re.split(r"[|\n]", text) if item.strip()]
    found = {key.strip(): parse(value.strip()) for key, _, value in pairs if value.strip()}
    if len(found) < len(pairs):
        raise Invalid(
            f"cannot read {quoted(text)}. Give each name once, as in 17: uniform 0.2 to 0.8 | 34: 0.2."
        )
    return found


def _parameters(form: str, text: str, parse: Parser) -> Any:
    """Return a distribution's parameters as YAML would hold them, from the text after its form's name."""
    if form == "formula":
        return text
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    if form in _WEIGHTED:
        return parse(text)
    if form in _CORNERS:
        corners = list(
            map(parse, _BETWEEN_NUMBERS.split(text.lower().removeprefix("from ").strip()))
        )
        return corners[0] if form == "possibility" and len(corners) == 1 else corners
    pairs = _PARAMETER.findall(text)
    names = ["error_factor" if name.lower()[0] == "e" else name.lower() for name, _ in pairs]
    if _PARAMETER.sub("", text).strip() or len(set(names)) < len(names):
        raise Invalid(
            f"cannot read {quoted(text)}. Name each number once, as in lognormal median 0.01, error factor 3."
        )
    return {name: parse(number) for name, (_, number) in zip(names, pairs, strict=True)}


def phrase(value: Any) -> str:
    """Write a value as a phrase for a reader. Only reading it back can show that it loses nothing."""
    if isinstance(value, list):
        return " | ".join(map(phrase, value))
    if not isinstance(value, dict):
        return str(value)
    if len(value) == 1:
        [(form, parameters)] = value.items()
        if form in _CORNERS and isinstance(parameters, list):
            separator = " to " if form in _RANGES else ", "
            return f"{form} {separator.join(map(phrase, parameters))}"
        if form in _NAMED and isinstance(parameters, dict):
            named = (f"{name.replace('_', ' ')} {number}" for name, number in parameters.items())
            return f"{form} {', '.join(named)}"
        if form in ("formula", "possibility") or (
            form in _WEIGHTED and isinstance(parameters, dict)
        ):
            return f"{form} {phrase(parameters)}"
    return " | ".join(f"{key}: {phrase(item)}" for key, item in value.items())

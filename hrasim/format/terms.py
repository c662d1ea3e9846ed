"""The study's own words for numbers, as in `terms: {low: {fuzzy: [0.1, 0.2, 0.3]}}`.

A word may stand wherever a number is parsed, so the terms in force travel beside the parsers.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from hrasim.errors import listed, quoted
from hrasim.format.entries import Invalid
from hrasim.format.names import squashed

T = TypeVar("T")
_TERMS: ContextVar[Mapping[str, tuple[str, Any]]] = ContextVar("terms")


@contextmanager
def using_terms(terms: Any) -> Iterator[None]:
    written = terms.items() if isinstance(terms, dict) else ()
    token = _TERMS.set({squashed(word): (word, form) for word, form in written})
    try:
        yield
    finally:
        _TERMS.reset(token)


def is_term(value: Any) -> bool:
    terms = _TERMS.get({})
    return bool(terms) and isinstance(value, str) and squashed(value) in terms


def parse_term(word: str, parser: Callable[[Any], T]) -> T:
    name, form = _TERMS.get()[squashed(word)]
    try:
        with using_terms(None):
            return parser(form)
    except Invalid as fault:
        raise Invalid(f"the term {quoted(name)} cannot stand here: {fault}") from None


def offer_of_terms() -> str:
    """For the end of a message on a word that is no number."""
    names = [name for name, _ in _TERMS.get({}).values()]
    return f" The study's terms are {listed(names)}." if names else ""

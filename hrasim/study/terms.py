"""Check `terms`."""

from hrasim.errors import quoted
from hrasim.format.entries import Entry
from hrasim.format.forms import parse_uncertain
from hrasim.format.names import parse_id, squashed
from hrasim.format.numbers import ANY_NUMBER
from hrasim.format.terms import using_terms

_TAKEN = ("neutral", "unknown", "published")


def check_terms(entry: Entry) -> None:
    seen = set()
    for word, form in entry.items("{low: {fuzzy: [0.1, 0.2, 0.3]}}"):
        if form.holding(word).parse(parse_id) is None:
            continue
        if not word.strip()[0].isalpha():
            form.fail(f"{quoted(word)} could be taken for a number. Start a term with a letter.")
        elif squashed(word) in _TAKEN:
            form.fail(f"{quoted(word)} already has a meaning. Choose another word, such as medium.")
        elif squashed(word) in seen:
            form.fail(f"{quoted(word)} is given twice. Keep one.")
        seen.add(squashed(word))
        with using_terms(None):
            form.parse(lambda value: parse_uncertain(value, ANY_NUMBER))

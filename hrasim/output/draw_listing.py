"""A study's random numbers, in words."""

from collections.abc import Iterator, Sequence

from hrasim.model.draw_inventory import Draw


def draw_listing(draws: Sequence[Draw], scenarios: Sequence[str]) -> dict[str, list[str]]:
    """Return the lines to show under each factor."""
    if not draws:
        return {"Random numbers": ["There are none, since nothing in the study is uncertain."]}
    listing: dict[str, list[str]] = {}
    for draw in draws:
        listing.setdefault(draw.factor, []).extend(_lines(draw, scenarios))
    return listing


def _lines(draw: Draw, scenarios: Sequence[str]) -> Iterator[str]:
    yield f"Random number: {draw.number}"
    for name, readers in draw.read_by.items():
        where = "every scenario" if len(readers) == len(scenarios) else ", ".join(readers)
        yield f"  read by {name}, in {where}"
    if draw.correlations:
        links = (f"{other} ({size:.2g})" for other, size in draw.correlations.items())
        yield f"  correlated with {', '.join(links)}"
    if draw.evidence:
        yield f"  moved by the evidence {', '.join(draw.evidence)}"
    if draw.linked_evidence:
        yield f"  moved through correlations by the evidence {', '.join(draw.linked_evidence)}"

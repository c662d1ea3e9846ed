"""Read the panel of experts."""

from hrasim.methods.base import Expert, Method
from hrasim.reading.entries import Entry
from hrasim.study.structure import Layer


def read_experts(entry: Entry, method: Method | None) -> tuple[tuple[Expert, ...], Layer]:
    if entry.given:
        entry.fail("no method takes experts. Assess the CPCs under context.")
    return (), Layer()

"""The published tables, read straight from their files."""

import csv
import functools
import itertools
from pathlib import Path


@functools.cache
def table(name):
    [path] = (Path(__file__).parents[2] / "hrasim").rglob(name)
    return list(csv.DictReader(path.read_text().splitlines()))


@functools.cache
def catalogue(name):
    """The rows of each CPC, from its best level to its worst."""
    rows = [row for row in table("cpcs.csv") if row["catalogue"] == name]
    return {cpc: list(group) for cpc, group in itertools.groupby(rows, lambda row: row["cpc"])}


FAILURES = {row["code"]: row for row in table("failure-types.csv")}
GENERIC_TASKS = {row["code"]: row for row in table("generic-tasks.csv")}
EPCS = {int(row["number"]): row for row in table("epcs.csv")}

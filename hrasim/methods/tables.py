"""Read the tables that ship with the methods."""

import csv
from importlib import resources


def packaged_rows(package: str, name: str) -> list[dict[str, str]]:
    text = (resources.files(package) / "tables" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))

"""The examples with their lists moved into sheets, and ways to save a sheet."""

import csv
import io
import re
import zipfile

import openpyxl
from support import DATA, example_data

import hrasim

SECTIONS = {
    "departure": {"tasks/file": "departure-tasks", "comparisons/file": "departure-comparisons"},
    "shanghai": {"experts/file": "shanghai-panel", "experts/influence/file": "shanghai-influence"},
    "fishing-survey": {"tasks/file": "fishing-survey"},
}
TEXT_COLUMNS = {"id", "parent", "task"}


def rows_of(sheet):
    return list(csv.reader((DATA / "sheets" / f"{sheet}.csv").read_text().splitlines()))


def as_csv(rows, delimiter=",", encoding="utf-8", newline="\n", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=newline, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(rows, edit=lambda sheet: None):
    """Numbers are stored as numbers, as a spreadsheet would, except in the columns of ids."""
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        pairs = zip(rows[0], row, strict=True)
        workbook.active.append(
            [
                float(c) if re.fullmatch(r"[\d.]+", c) and name not in TEXT_COLUMNS else c or None
                for name, c in pairs
            ]
        )
    edit(workbook.active)
    workbook.save(content)
    return content.getvalue()


def from_sheets(name, folder, save=as_csv, only=None, overrides=None):
    """`save` turns a sheet's rows into a file's bytes: for every sheet, or for `only` one."""
    files = {}
    for path, sheet in SECTIONS[name].items():
        content = (save if only in (None, sheet) else as_csv)(rows_of(sheet))
        files[path] = folder / f"{sheet}.{'xlsx' if content.startswith(b'PK') else 'csv'}"
        files[path].write_bytes(content)
    data = {key: value for key, value in example_data(name).items() if f"{key}/file" not in files}
    return hrasim.load_study(data, files | (overrides or {}))


def saved(folder, content, name="sheet"):
    """A reference to a file that holds these bytes, or this CSV text."""
    content = content.encode() if isinstance(content, str) else content
    path = folder / f"{name}.{'xlsx' if content.startswith(b'PK') else 'csv'}"
    path.write_bytes(content)
    return {"file": path}


def table(text):
    return list(csv.reader(text.splitlines()))


def points(study):
    point = hrasim.evaluate(study)["point"].sel(scenario="baseline")
    return dict(zip(study.outputs, point.values.tolist(), strict=True))


def with_parts(content, changes):
    """A workbook in which each named part has gone through a function of its bytes."""
    source, changed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            archive.writestr(name, changes.get(name, bytes)(source.read(name)))
    return changed.getvalue()

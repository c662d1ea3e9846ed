"""The example studies and blank sheets that `hrasim init` copies."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from hrasim.errors import StudyError, listed, unknown
from hrasim.exchange.saving import save_study
from hrasim.format.yaml_text import parse_yaml
from hrasim.loading import load_study
from hrasim.methods.cream.catalogue import published_catalogue
from hrasim.methods.cream.user_tables import FailureRow, LevelRow
from hrasim.output.files import write_files
from hrasim.sheets.layouts import comparisons, influence, panels, task_columns
from hrasim.study.study import model_of

_PACKAGE = Path(__file__).parent
# A wheel carries the examples inside the package. A checkout has them beside it.
_FOLDER = _PACKAGE / "_configs" if (_PACKAGE / "_configs").is_dir() else _PACKAGE.parent / "configs"

TEMPLATES: dict[str, tuple[str, Sequence[str]]] = {
    "tasks": ("A row for each task. Add a column for any CPC", task_columns.COLUMNS),
    "panel": ("A row for each of an expert's beliefs", panels.PANEL_COLUMNS),
    "survey": (
        "A row for each expert, or each expert and task, with a level for each CPC",
        ["expert", "weight", "task", *published_catalogue("he").cpcs],
    ),
    "influence": ("A row for each DEMATEL score", influence.COLUMNS),
    "comparisons": ("A row for each expert's grade of a pair of EPCs", comparisons.COLUMNS),
    "cpcs": (
        "Your own CPCs, with levels from best to worst",
        [c for c in LevelRow.model_fields if c != "catalogue"],
    ),
    "failure-types": (
        "Your own failure types",
        [c for c in FailureRow.model_fields if c not in ("he", "hollnagel")],
    ),
}


def examples() -> dict[str, str]:
    """The title of each example, by name."""
    return {
        path.stem: parse_yaml(path.read_text("utf-8"), [])["title"]
        for path in sorted(_FOLDER.glob("*.yaml"))
    }


BLANK = {
    "title": "Untitled study",
    "method": {"name": "cream-extended", "error_factor": 3},
    "context": {"others": "neutral"},
    "tasks": [{
        "id": "task", "title": "The whole task", "relation": "serial", "dependence": "none",
        "steps": [{"id": "1", "title": "The first step", "failure": "O3"}],
    }],
    "run": {"sampler": "importance"},
}  # fmt: skip
"""The least that runs."""


def example_file(name: str) -> Path:
    return _FOLDER / f"{name}.yaml"


def copy_out(name: str, out: Path | None, as_workbook: bool = False) -> Path:
    """Write an example, or a blank sheet in the format that its ending names. Overwrites nothing."""
    stem, ending = Path(name).stem, Path(name).suffix.lower()
    if stem not in (*TEMPLATES, "study", *examples()):
        raise StudyError(
            f"init: {unknown('example or template', stem, [*examples(), 'study', *TEMPLATES])}"
        )
    endings: tuple[str, ...] = (".csv", ".xlsx") if stem in TEMPLATES else (".yaml", ".xlsx")
    endings = (".xlsx",) if as_workbook else endings
    path = Path(stem + (ending or endings[0]))
    if out is not None:
        path = out / path if out.is_dir() or not out.suffix else out
    if path.suffix.lower().replace(".yml", ".yaml") not in endings:
        raise StudyError(
            f"init: cannot write '{path}'. Give a name that ends in {listed(endings, 'or')}."
        )
    if path.exists():
        raise StudyError(f"'{path}' already exists. Move it, or choose another name with -o.")
    if stem == "study" and path.suffix.lower() == ".xlsx":
        from hrasim.exchange.workbook.writer import workbook_bytes

        write_files({path: workbook_bytes(model_of(load_study(BLANK)).document, is_blank=True)})
    elif stem == "study" or (stem not in TEMPLATES and path.suffix.lower() == ".xlsx"):
        save_study(load_study(BLANK if stem == "study" else example_file(stem)), path)
    elif stem not in TEMPLATES:
        write_files({path: example_file(stem).read_bytes()})
    else:
        write = _workbook if path.suffix.lower() == ".xlsx" else _csv
        write_files({path: write(TEMPLATES[stem][1])})
    return path


def _csv(header: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(header)
    return text.getvalue().encode()


def _workbook(header: Sequence[str]) -> bytes:
    """Its columns are formatted as text, so that 1.10 and 1/3 stay as they are typed."""
    import openpyxl

    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(list(header))
    workbook.active.freeze_panes = "A2"
    for cell in workbook.active[1]:
        column = workbook.active.column_dimensions[cell.column_letter]
        column.number_format, column.width = "@", 20
    workbook.save(content)
    return content.getvalue()

"""Write a study in the format that a file's ending names."""

import json
import os
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from hrasim.errors import Problem, StudyError, StudyWarning, listed, quoted
from hrasim.exchange.yaml_writing import as_yaml
from hrasim.output.files import write_files
from hrasim.sheets.findings import CellPlace
from hrasim.study.load import study_from_entry
from hrasim.study.study import Study, model_of

Written = tuple[bytes, list[str]]
"""A file's content, and notes on what of the study it loses."""
_QUOTED_NUMBER = re.compile(r'(?<= )"(-?[1-9]\d*(\.\d+)?e[-+]?\d\d?)"(?=,?$)', re.MULTILINE)


def _write_yaml(study: Study) -> Written:
    return as_yaml(json.loads(model_of(study).document)).encode(), []


def _write_json(study: Study) -> Written:
    """Write JSON. A number such as 5e5, which the study keeps as typed text, loses its quotes."""
    text = json.dumps(json.loads(model_of(study).document), indent=2, ensure_ascii=False)
    return (_QUOTED_NUMBER.sub(r"\1", text) + "\n").encode(), []


def _write_mef(study: Study) -> Written:
    from hrasim.exchange.mef_out import mef_text

    return mef_text(study)


def _write_xdsl(study: Study) -> Written:
    from hrasim.exchange.xdsl_out import xdsl_text

    return xdsl_text(study)


def _write_workbook(study: Study) -> Written:
    """Write a workbook, and refuse it unless it reads back as the same model.

    It might not, since a sheet's reader passes over rows that look like notes or totals.
    """
    from hrasim.exchange.equivalence import difference
    from hrasim.exchange.workbook.reader import read_workbook
    from hrasim.exchange.workbook.writer import workbook_bytes

    content, name = workbook_bytes(model_of(study).document), Path("The workbook")
    try:
        read = study_from_entry(read_workbook(content, name), None, name)
        lost = difference(model_of(study), model_of(read))
        clues = [warning for warning in read.warnings if warning not in study.warnings]
    except StudyError as error:
        lost = _quote_faulty_cell(error.problems)
        clues = [str(problem) for problem in error.problems]
    if lost:
        advice = " ".join(["Write YAML, or rename what it misreads.", *clues[:3]])
        raise StudyError(f"A workbook would change {lost}, so none was written. {advice}")
    return content, []


def _quote_faulty_cell(problems: Sequence[Problem]) -> str:
    """Quote the first cell at fault, or its row if it is empty: the user never sees the workbook."""
    for problem in problems:
        if not isinstance(problem.place, CellPlace):
            continue
        filled = {column: text for column, text in enumerate(problem.place.row.cells) if text}
        if problem.place.column in filled:
            return quoted(filled[problem.place.column])
        if filled:
            return f"the row of {listed(map(quoted, filled.values()))}"
    return "something"


_WRITERS: dict[str, Callable[[Study], Written]] = {
    ".yaml": _write_yaml,
    ".yml": _write_yaml,
    ".json": _write_json,
    ".xlsx": _write_workbook,
    ".xml": _write_mef,
    ".xdsl": _write_xdsl,
}


def study_bytes(study: Study, ending: str) -> bytes:
    return _WRITERS[ending](study)[0]


def check_target(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise StudyError(
            f"Cannot write '{path}'. Give a name that ends in {listed(_WRITERS, 'or')}."
        )
    if os.path.lexists(path) and not overwrite:
        raise StudyError(
            f"'{path}' exists already. Choose another name, or replace it with --force (overwrite=True)."
        )


def save_study(study: Study, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a study to one file, with its overrides applied and its sheets read in.

    Parameters
    ----------
    study : Study
        From `load_study`.
    path : str or path
        Its ending sets the format: ``.yaml``, ``.json``, ``.xlsx``, ``.xml`` for Open-PSA MEF or
        ``.xdsl`` for GeNIe. The last two hold only the baseline's trees or network, and warn of
        what they lose.
    overwrite : bool, default False
        Whether to replace a file that exists.

    Returns
    -------
    None

    Examples
    --------
    >>> import hrasim, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     study = hrasim.load_study({"tasks": [{"id": "moor", "hep": 0.01}]})
    ...     hrasim.save_study(study, f"{folder}/moor.json")
    ...     hrasim.load_study(f"{folder}/moor.json").outputs
    ('moor',)
    """
    check_target(target := Path(path), overwrite)
    content, notes = _WRITERS[target.suffix.lower()](study)
    write_files({target: content})
    for note in notes:
        warnings.warn(note, StudyWarning, stacklevel=2)

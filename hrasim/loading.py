"""Load a study from wherever it is: a file, a mapping or a saved result."""

import dataclasses
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrasim.analyses.registry import ANALYSES
from hrasim.errors import StudyError
from hrasim.study.load import Overrides, study_from_entry, study_from_file, study_from_mapping
from hrasim.study.study import Study, model_of


def load_study(path_or_dict: Any, overrides: Overrides = None) -> Study:
    """Read and check a study.

    Parameters
    ----------
    path_or_dict : str, path, dict, Study or result
        A YAML or JSON file, a workbook, an Open-PSA ``.xml`` file or a list of them, a network's
        ``.xdsl``, ``.net`` or ``.bif`` file, a mapping, a study,
        or a result (open, or its ``.nc`` file). A result gives back its study, and its own analysis
        then defaults to the settings that it had. In a mapping, a DataFrame may stand for a sheet.
    overrides : dict, optional
        Maps paths, such as ``collision/encounters_per_year``, to new values.

    Returns
    -------
    Study

    Raises
    ------
    StudyError
        It lists all of the study's problems.

    Examples
    --------
    >>> import hrasim
    >>> data = {"tasks": [{"id": "moor", "hep": 0.01}]}
    >>> study = hrasim.load_study(data, overrides={"tasks/moor/hep": 0.02})
    >>> hrasim.evaluate(study)["point"].item()
    0.02
    """
    source = path_or_dict
    files = source if isinstance(source, list | tuple) else [source]
    if files and all(
        isinstance(f, str | os.PathLike) and Path(f).suffix.lower() == ".xml" for f in files
    ):
        from hrasim.exchange.mef_in import read_mef

        return study_from_entry(read_mef(list(map(Path, files))), overrides, Path(files[0]))
    if isinstance(source, Study):
        model = model_of(source)
        if not overrides:
            return source
        changed = model_of(study_from_mapping(json.loads(model.document), overrides))
        return Study(dataclasses.replace(changed, saved_arguments=model.saved_arguments))
    if isinstance(source, str | os.PathLike):
        if Path(source).suffix.lower() in (".xlsx", ".xlsm", ".xls"):
            from hrasim.exchange.workbook.reader import read_workbook

            return study_from_entry(
                read_workbook(Path(source), Path(source)), overrides, Path(source)
            )
        if Path(source).suffix.lower() != ".nc":
            return study_from_file(source, overrides)
        from hrasim.output.storage import open_result

        source = open_result(source)
    if hasattr(source, "attrs"):
        document = _study_in(source.attrs)
        study = study_from_mapping(document, overrides)
        return Study(
            dataclasses.replace(model_of(study), saved_arguments=_arguments_in(source, document))
        )
    if not isinstance(source, Mapping):
        raise StudyError(
            f"A study is a file name, a mapping or a result, not {type(source).__name__}."
        )
    return study_from_mapping(source, overrides)


def _study_in(attributes: Mapping[str, Any]) -> Any:
    try:
        return json.loads(attributes["study"])
    except (KeyError, ValueError, TypeError, RecursionError):
        raise StudyError("This result holds no study. Give one that hrasim made.") from None


def _arguments_in(result: Any, document: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return the arguments of the analysis that made a result, as far as its `run` does not hold them."""
    analysis = str(result.attrs.get("analysis"))
    arguments = {
        name: result.attrs[name]
        for name in ("trajectories", "scale", "automatic", "task", "most", "scenario")
        if name in result.attrs
    }
    if analysis not in ("run", "simulate", "sweep"):
        arguments["samples"] = result.attrs.get("samples")
    arguments["groups"] = json.loads(result.attrs.get("groups", "null"))
    arguments["second_order"] = "S2" in result

    labels = {name: result[name].values.ravel().tolist() for name in result.coords}
    arguments |= {"outputs": labels.get("output"), "output": labels.get("output")}
    arguments["quantiles"] = labels.get("quantile")
    arguments["alphas"] = labels.get("alpha")
    # All of the scenarios means all, even if an override adds one.
    if len(labels.get("scenario", ())) <= len(document.get("scenarios") or ()):
        arguments["scenarios"] = labels.get("scenario")
    given = {name: value for name, value in arguments.items() if value is not None}
    functions = {entry.name: entry.function_name for entry in ANALYSES}
    return {functions.get(analysis, analysis): given}

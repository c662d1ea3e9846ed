"""Point values, by the plain formulas."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from hrasim.analyses.common.arguments import Selection, chosen
from hrasim.analyses.common.datasets import (
    Details,
    attributes,
    output_coords,
    prior_notes,
    scenario_coords,
)
from hrasim.analyses.common.public import public
from hrasim.analyses.evaluate.control_modes import outside_mode_note
from hrasim.analyses.evaluate.joint_levels import joint_levels
from hrasim.errors import StudyError, listed, quoted
from hrasim.model.evaluation import CAP_THRESHOLD, Evaluation
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.results.about import BY_OUTPUT
from hrasim.study.study import Study, model_of


@public
def evaluate(study: Study, outputs: Selection = None) -> xr.Dataset:
    """Work out point values, with no sampling.

    Parameters
    ----------
    study : Study
        From `load_study`.
    outputs : str or list of str, optional
        The default is every output.

    Returns
    -------
    xarray.Dataset
        ``point`` by scenario and output, and the method's intermediate values. Where a belief can
        hold ignorance, ``point_best`` and ``point_worst`` put it all on one end.

    Examples
    --------
    >>> import hrasim
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"uniform": [0, 0.2]}}]})
    >>> hrasim.evaluate(study)["point"].item()
    0.1
    """
    model = model_of(study)
    names = chosen("output", outputs, model.quantities, model.quantities)
    scenarios = model.at_the_point()
    variables = {"point": point_values(scenarios, names)}
    if any(account.has_ignorance for account in model.accounts):
        is_moot = not any(values.inputs.ignorant for values in scenarios)
        for end in ("best", "worst"):
            at_the_end = scenarios if is_moot else model.at_the_point(end)
            variables[f"point_{end}"] = point_values(at_the_end, names)

    details = Details(len(scenarios), len(names))
    with np.errstate(all="ignore"):
        peaks = np.array([[values.peaks(name) for name in names] for values in scenarios])
        for s, scenario in enumerate(model.scenarios.values()):
            values = scenarios[s]
            for part in scenario.parts:
                details.add(part.intermediates(None, values).at_the_point(), s)
            for o, name in enumerate(names):
                details.add(scenario.part_of[name].intermediates(name, values).at_the_point(), s, o)
    variables["capped"], variables["capped_within"] = np.moveaxis(peaks > CAP_THRESHOLD, 2, 0) * 1.0

    result = details.dataset(model).assign({name: (BY_OUTPUT, v) for name, v in variables.items()})
    result = result[[*variables, *(name for name in result.data_vars if name not in variables)]]
    result = result.assign_coords(
        scenario_coords(model, model.scenarios) | output_coords(model, names)
    )
    result.update(joint_levels(model))
    return result.assign_attrs(
        attributes(
            model,
            "evaluate",
            [
                *_cap_notes(result),
                *_mode_notes(model, result),
                *_chart_notes(result),
                *prior_notes(model, "Point values"),
            ],
        )
    )


def point_values(scenarios: Sequence[Evaluation], outputs: Sequence[str]) -> np.ndarray:
    values = np.array(
        [[scenario.value(name) for name in outputs] for scenario in scenarios], dtype=float
    )
    if np.isnan(values).any():
        s, o = np.argwhere(np.isnan(values))[0]
        raise StudyError(
            f"The point value of {quoted(outputs[o])} in {quoted(scenarios[s].scenario.name)} is NaN, "
            "since a multiplier overflows. Check the largest of the method's numbers."
        )
    return values


def _mode_notes(model: Model, result: xr.Dataset) -> list[Note]:
    """Warn only where a HEP has no nominal value, and so comes from the context as its mode does."""
    if "nominal" in result and result["nominal"].sel(scenario=BASELINE).notnull().any():
        return []
    text = outside_mode_note(result, model.steps)
    return [Note("outside-control-mode", Severity.CAUTION, text)] if text else []


def _chart_notes(result: xr.Dataset) -> list[Note]:
    if (
        "mode_rule" not in result
        or not (is_off := (result["mode_rule"] == "index").any("scenario")).any()
    ):
        return []
    names = listed(map(quoted, result["output"].values[is_off.values]))
    text = f"The counts of {names} are off the chart, so the index rule gave the control mode."
    return [Note("off-the-chart", Severity.ROUTINE, text)]


def _cap_notes(result: xr.Dataset) -> list[Note]:
    capped = result["capped"] if result["capped"].any() else result["capped_within"]
    places = [
        f"{quoted(result['output'].values[o])} ({result['scenario'].values[s]})"
        for s, o in np.argwhere(capped.values)
    ]
    if not places:
        return []
    text = f"A point value passed 1 and was capped, at or under {listed(places)}."
    return [Note("capped", Severity.GRAVE, text)]

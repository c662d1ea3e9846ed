"""Point values, by the plain formulas."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from hrasim.analysis.arguments import Selection, chosen
from hrasim.analysis.public import public
from hrasim.analysis.results import BY_OUTPUT, Details, attributes, output_coords, scenario_coords
from hrasim.errors import StudyError, listed, quoted
from hrasim.model.formulas import CAP_THRESHOLD
from hrasim.model.outputs import ScenarioModel
from hrasim.study.structure import Study
from hrasim.uncertainty.inputs import IgnoranceOn, Inputs


@public
def evaluate(study: Study, outputs: Selection = None) -> xr.Dataset:
    """The point value of each output in each scenario, and the method's intermediate values.

    `point_best` and `point_worst` put all ignorance on the best level and on the worst.
    """
    names = chosen("output", outputs, study.outputs, study.outputs)
    models = point_models(study)
    variables = {"point": point_values(models, names)}
    if any(scenario.method.has_ignorance_bounds for scenario in study._scenarios.values()):
        variables["point_best"] = point_values(point_models(study, "best"), names)
        variables["point_worst"] = point_values(point_models(study, "worst"), names)

    details = Details(len(models), len(names))
    with np.errstate(all="ignore"):
        peaks = np.array([[model.peaks(name) for name in names] for model in models])
        for s, model in enumerate(models):
            details.add(model.scenario.method.study_details(model.setting), s)
            for o, name in enumerate(names):
                details.add(model.step_details(name), s, o)
    variables["capped"], variables["capped_within"] = np.moveaxis(peaks > CAP_THRESHOLD, 2, 0) * 1.0

    result = details.dataset().assign({name: (BY_OUTPUT, v) for name, v in variables.items()})
    result = result[[*variables, *(name for name in result.data_vars if name not in variables)]]
    result = result.assign_coords(
        scenario_coords(study, study.scenarios) | output_coords(study, names)
    )
    return result.assign_attrs(attributes(study, "evaluate", _cap_notes(result)))


def point_models(study: Study, ignorance_on: IgnoranceOn = "all") -> list[ScenarioModel]:
    return [ScenarioModel(scenario, Inputs(ignorance_on)) for scenario in study._scenarios.values()]


def point_values(models: Sequence[ScenarioModel], outputs: Sequence[str]) -> np.ndarray:
    with np.errstate(all="ignore"):
        values = np.array(
            [[model.value(name) for name in outputs] for model in models], dtype=float
        )
    for s, o in np.argwhere(np.isnan(values)):
        raise StudyError(
            f"The point value of {quoted(outputs[o])} in {quoted(models[s].scenario.name)} is NaN, "
            "since a multiplier overflows. Check the largest of the method's numbers."
        )
    return values


def _cap_notes(result: xr.Dataset) -> list[str]:
    capped = result["capped"] if result["capped"].any() else result["capped_within"]
    places = [
        f"{quoted(result['output'].values[o])} ({result['scenario'].values[s]})"
        for s, o in np.argwhere(capped.values)
    ]
    return [f"A point value passed 1 and was capped, at or under {listed(places)}."] * bool(places)

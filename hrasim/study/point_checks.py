"""Have each part check the point values of a study that is otherwise sound."""

import functools
from collections.abc import Mapping

from hrasim.errors import IllegalValue, StudyError, quoted
from hrasim.format.entries import Entry
from hrasim.format.paths import route_to
from hrasim.model.evaluation import Evaluation
from hrasim.model.scenario import BASELINE, Scenario
from hrasim.uncertainty.inputs import Inputs


def check_point_values(study: Entry, scenarios: Mapping[str, Scenario]) -> None:
    """A scenario does not repeat a kind of note that an earlier one has for the same place."""
    told = set()
    for name, scenario in scenarios.items():
        values = Evaluation(scenario, Inputs())
        where = "" if name == BASELINE else f"in scenario {quoted(name)}, "
        try:
            notes = [note for part in scenario.parts for note in part.check_point_values(values)]
        except IllegalValue as error:
            route = route_to(study.value, error.owner) or ()
            functools.reduce(Entry.__getitem__, route, study).fail(where + error.fault)
            return
        except StudyError as error:
            study.fail(f"{where}{error}")
            return
        for note in notes:
            if (note.code, note.place) not in told:
                told.add((note.code, note.place))
                study.at(note.place).warn(note.code, where + note.text, note.severity)

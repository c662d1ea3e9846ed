"""Which tab shows each section of a study. Study takes the rest, and so any later part's."""

from typing import NamedTuple

from hrasim.format.paths import Route
from hrasim.study.keys import STUDY
from hrasim.workbench.forms.contexts import CONTEXT
from hrasim.workbench.forms.form import Form
from hrasim.workbench.forms.method import METHOD
from hrasim.workbench.forms.quantities import QUANTITY
from hrasim.workbench.forms.sections import draw, draw_keys, section
from hrasim.workbench.forms.strays import strays
from hrasim.workbench.grids.registry import GRIDS
from hrasim.workbench.tabs.event_trees import SEQUENCES
from hrasim.workbench.tabs.evidence import OBSERVATION
from hrasim.workbench.tabs.network import NODES
from hrasim.workbench.tabs.options import OPTIONS
from hrasim.workbench.tabs.tasks import TASKS
from hrasim.workbench.widgets import note

EDITORS = [*GRIDS, TASKS, NODES, SEQUENCES, OPTIONS, OBSERVATION, METHOD, CONTEXT, QUANTITY]
STUDY_TAB = "Study"


class Tab(NamedTuple):
    sections: tuple[str, ...]
    """The first fills the tab, and each of the others has a heading."""
    introduction: str = ""


TABS = {
    STUDY_TAB: Tab(()),
    "Method": Tab(("method",)),
    "Tasks": Tab(("tasks",)),
    "Event trees": Tab(("event_trees",), "What follows a failure, as each barrier fails or holds."),
    "Network": Tab(("network",), "A Bayesian network, whose tables may hold the tasks' HEPs."),
    "Conditions": Tab(
        ("context",),
        "The conditions of the whole study. A blank one comes from the experts, or else from the last row.",
    ),
    "Experts": Tab(("experts", "comparisons")),
    "Situations": Tab(
        ("situations", "correlations"),
        "Kinds of encounter, such as fog, each with its share and its own conditions.",
    ),
    "Quantities": Tab(("quantities", "terms"), "Your own numbers, which any formula can name."),
    "Accidents": Tab(
        ("accidents", "criteria", "economics", "collision"), "What a failed task can lead to."
    ),
    "Evidence": Tab(("evidence",), "What was observed: failures in trials, or events in years."),
    "Options": Tab(("scenarios",), "What could be done. The study as written is the baseline."),
    "Variants": Tab(
        ("variants",), "Other models of the same world. The report says whether they agree."
    ),
}


def tab_of(route: Route) -> str:
    return next((name for name, tab in TABS.items() if route[0] in tab.sections), STUDY_TAB)


def draw_tab(form: Form, name: str) -> None:
    tab = TABS[name]
    if tab.introduction:
        note(tab.introduction)
    if name == STUDY_TAB:
        draw_keys(form, (), [key for key in STUDY.keys if tab_of((key,)) == STUDY_TAB])
        strays(form, ())
        return
    first, *others = tab.sections
    draw(form, (first,))
    for key in others:
        section(form, (key,))

"""The sheets of a study's workbook. Their columns are the format's own keys."""

from collections.abc import Mapping
from typing import NamedTuple

from hrasim.format.entries import Fields
from hrasim.format.shapes import Holds, marked
from hrasim.methods.heart.comparisons import Comparison
from hrasim.parts.accidents.keys import AccidentFields, CostFields, EconomicsFields, OutcomeFields
from hrasim.parts.collision import CollisionFields
from hrasim.parts.quantities import QuantityFields
from hrasim.parts.tasks.keys import EffectFields, ExpertFields, JudgementFields, SituationFields
from hrasim.study.correlations import CorrelationFields
from hrasim.study.evidence import EvidenceFields
from hrasim.study.keys import RunFields, ScenarioFields
from hrasim.study.provenance import AboutFields

Path = tuple[str, ...]

TEXT_KEYS = frozenset({
    "id", "title", "source", "task", "situation", "output", "scenario", "unit", "currency", "formula",
    "own_ship", "name", "improve", "worsen", "mitigate", "more", "less", *AboutFields.model_fields,
} - {"organisation"})  # fmt: skip
"""Whatever stands under these is text, however much it looks like a number or a list."""
LIST_KEYS = ("tasks", "when", "between", "combine", "headline", "whole")
"""These hold ids."""


class Step(NamedTuple):
    """From a mapping to one thing in it: by its key, by its id in a list, or as a list's next item."""

    section: str
    column: str | None = None
    is_in_a_list: bool = False
    is_optional: bool = False


class Topic(NamedTuple):
    sheet: str
    purpose: str
    route: tuple[Step, ...]
    columns: Mapping[str, Path]
    """Where each one's value goes, from the row's thing on. With no path, it is the thing."""
    fields: type[Fields] = Fields
    series: tuple[str, Path] | None = None
    """What the further columns are named after, and the mapping that they fill."""

    @property
    def keys(self) -> list[str]:
        return [step.column for step in self.route if step.column]


def _plain(fields: type[Fields], *held: str) -> dict[str, Path]:
    """A column for each key that holds one value, and for the `held` ones."""
    nested = marked(fields, Holds).keys() - set(held)
    return {key: (key,) for key in fields.model_fields if key not in nested}


def _topic(sheet: str, purpose: str, fields: type[Fields], *route: Step, held: Path = ()) -> Topic:
    return Topic(sheet, purpose, route, _plain(fields, *held), fields)


_EXPERT, _SCENARIO = Step("experts", "expert", is_in_a_list=True), Step("scenarios", "scenario")
_ACCIDENT = Step("accidents", "accident")
_COSTS: dict[str, Path] = {f"{key}_cost": ("cost", key) for key in CostFields.model_fields}

CONDITIONS = Topic(
    "Conditions",
    "A row for each condition. It holds throughout, unless a scenario, situation or task is named.",
    (
        _SCENARIO._replace(is_optional=True),
        Step("situations", "situation", is_optional=True),
        Step("tasks", "task", is_optional=True),
        Step("context", "condition"),
    ),
    {"level": ()},
)
TOPICS = (
    Topic(
        "Experts",
        "A row for each expert.",
        (_EXPERT,),
        {"weight": ("weight",), "source": ("source",)},
        ExpertFields,
    ),
    _topic(
        "Situations",
        "Kinds of encounter, such as fog, each with its share.",
        SituationFields,
        Step("situations", "situation"),
    ),
    Topic(
        "Scenarios",
        "A row for each option. The study as written is the baseline, and needs none.",
        (_SCENARIO,),
        _plain(ScenarioFields, "combine") | _COSTS,
        ScenarioFields,
    ),
    _topic(
        "Effects",
        "What each option does. Fill in one of improve, worsen, mitigate and multiply.",
        EffectFields,
        _SCENARIO,
        Step("effects"),
        held=LIST_KEYS,
    ),
    CONDITIONS,
    Topic(
        "Judgements",
        "A row for each expert's view of the conditions, and more rows for their views of single tasks.",
        (_EXPERT, Step("tasks", "task", is_optional=True)),
        _plain(JudgementFields, "failure", "generic_task"),
        JudgementFields,
        ("conditions", ("context",)),
    ),
    Topic(
        "Influence",
        "For DEMATEL: how strongly each row's condition acts on each column's.",
        (_EXPERT, Step("influence", "from")),
        {},
        series=("conditions", ()),
    ),
    Topic(
        "Comparisons",
        "For AHP: how much more one EPC matters than another, with a column for each expert.",
        (Step("comparisons"),),
        {"task": ("task",)} | _plain(Comparison, "grades"),
        Comparison,
        ("experts", ("grades",)),
    ),
    _topic(
        "Quantities",
        "Your own numbers and formulas.",
        QuantityFields,
        Step("quantities", "quantity"),
        held=("value", "formula"),
    ),
    _topic("Accidents", "What a failed task can lead to.", AccidentFields, _ACCIDENT),
    _topic(
        "Outcomes",
        "How each accident can end.",
        OutcomeFields,
        _ACCIDENT,
        Step("outcomes", "outcome"),
    ),
    _topic(
        "Evidence",
        "What was observed: failures in trials, or events in years.",
        EvidenceFields,
        Step("evidence"),
    ),
    _topic(
        "Correlations",
        "Factors that go together.",
        CorrelationFields,
        Step("correlations"),
        held=LIST_KEYS,
    ),
    Topic(
        "Terms",
        "Words that stand for numbers, such as low.",
        (Step("terms", "term"),),
        {"value": ()},
    ),
    Topic(
        "Sources",
        "Where any other input comes from, by its path.",
        (Step("sources", "path"),),
        {"source": ()},
    ),
)


class Settings(NamedTuple):
    """A sheet with a row for each value, which its path names."""

    sheet: str
    purpose: str
    owner: Step | None = None
    under: Path = ()


STUDY = Settings(
    "Study", "What the study is, and how to run it. Empty values are left at their defaults."
)
METHOD = Settings("Method", "The method and its options.", under=("method",))
CHANGES = Settings(
    "Changes", "Values that an option replaces, such as tasks/lookout/hep.", _SCENARIO
)
VARIANTS = Settings(
    "Variants",
    "Other models of the same world, such as method/failure_types at hollnagel.",
    Step("variants", "variant"),
    ("set",),
)
SETTINGS = (STUDY, METHOD, CHANGES, VARIANTS)

SECTIONS: dict[str, type[Fields]] = {
    "about": AboutFields,
    "economics": EconomicsFields,
    "collision": CollisionFields,
    "run": RunFields,
}
SHORT_NAMES: dict[str, Path] = {"title": ("title",), "headline": ("headline",)} | {
    key: (section, key) for section, fields in SECTIONS.items() for key in fields.model_fields
}
"""Of the sheet Study's settings."""

TASKS, READ_ME, LISTS = "Tasks", "Read me", "Lists"
ORDER = (
    READ_ME, "Study", "Method", TASKS, "Conditions", "Experts", "Judgements", "Scenarios", "Effects",
    "Changes", "Situations", "Accidents", "Outcomes", "Evidence", "Quantities", "Correlations",
    "Influence", "Comparisons", "Terms", "Variants", "Sources",
)  # fmt: skip
REMOVE = "remove"
"""A variant's value that takes a key out."""
WITHIN = " > "
"""In a variant's setting, it parts the path that is set from a part of its value."""

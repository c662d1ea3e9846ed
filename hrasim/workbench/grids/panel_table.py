"""The panel as a table of experts by what they judge, for the whole study or for one task."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from hrasim.errors import quoted
from hrasim.format.entries import Invalid
from hrasim.format.names import Names, parse_id, squashed
from hrasim.format.paths import Route, id_of, list_at, mapping_at, tasks_in, value_at, walk
from hrasim.methods.conditions import Condition, Graded, Scaled
from hrasim.study.keys import STUDY
from hrasim.study.labels import capitalised, word_for
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.fields import help_text
from hrasim.workbench.grids.table import Cell, Column, Table, key_for
from hrasim.workbench.outline import StudyOutline
from hrasim.workbench.vocabulary import Vocabulary

EXPERTS: Route = ("experts",)
_OTHERS = "others"
_A_BELIEF = "A level, or a belief such as adequate: 0.7 | normal: 0.3."
_HEADERS_OF_IDS = ("name", "experts", "expertid", "respondent", "assessor", "no", "no.", "#")


def _all_grades(data: Data) -> list[Any]:
    """Return each list or mapping that has an item for each expert."""
    rest = {key: value for key, value in data.items() if (key,) != EXPERTS}
    return [
        node
        for _, node, slot in walk(rest, STUDY)
        if slot.key.is_one_for_each and isinstance(node, list | dict)
    ]


def add_expert(data: Data, name: str | None = None) -> int:
    """Add an expert, with an empty grade in each comparison, and return the expert's place.

    Grades given with no panel were those of nameless judges, who become experts first.
    """
    all_grades, experts = _all_grades(data), list_at(data, EXPERTS)
    if not experts and (given := [grades for grades in all_grades if _has_any(grades)]):
        longest = max(given, key=len)
        judges = longest if isinstance(longest, dict) else range(1, len(longest) + 1)
        experts = [{"id": judge} for judge in judges]
    elif not experts:
        for grades in all_grades:
            grades.clear()
    name = name or data_edits.fresh("expert", set(map(id_of, experts)))
    for grades in all_grades:
        if isinstance(grades, dict):
            grades.setdefault(name, None)
        else:
            grades += [None] * (len(experts) - len(grades))
            grades.insert(len(experts), None)
    data_edits.put(data, EXPERTS, [*experts, {"id": name}])
    return len(experts)


def _has_any(grades: list[Any] | dict[str, Any]) -> bool:
    return any(
        each is not None for each in (grades.values() if isinstance(grades, dict) else grades)
    )


def _is_untouched(data: Data, place: int) -> bool:
    """Return whether an expert is still as `add_expert` made it, with no name and no answer."""
    expert = mapping_at(data, (*EXPERTS, place))
    name = str(expert.get("id"))
    if list(expert) != ["id"] or not name.removeprefix("expert_").isdigit() or name.isdigit():
        return False
    return all(
        value_at(grades, [name if isinstance(grades, dict) else place]) is None
        for grades in _all_grades(data)
    )


def _rename(data: Data, route: Route, name: Any) -> None:
    if name is None:
        raise Invalid("an expert needs an id. To remove one, press Remove below the grid.")
    others = [id_of(each) for k, each in enumerate(list_at(data, EXPERTS)) if k != route[1]]
    if name in others:
        raise Invalid(f"there is already an expert called {quoted(name)}. Choose another name.")
    data_edits.rename(data, route[:-1], name)


def _condition_column(condition: Condition) -> Column:
    title = capitalised(condition.title)
    if isinstance(condition, Graded):
        levels = (*condition.levels, "neutral", "unknown")
        choices = {level: capitalised(word_for(level)) for level in levels}
        return Column(condition.name, title, _A_BELIEF, choices, condition.spellings)
    assert isinstance(condition, Scaled)
    return Column(
        condition.name,
        title,
        f"A score from {condition.scale.low:g} (worst) to {condition.scale.high:g} (best).",
    )


class PanelTable(Table):
    """Its columns are the id, the weight, a task's own keys, and then the conditions."""

    has_row_names = has_spare_row = True

    def __init__(self, outline: StudyOutline, vocabulary: Vocabulary, task: str | None) -> None:
        method, self._task = outline.method(), task
        conditions = list(method.conditions.values()) if method else []
        self._conditions = method.condition_names if method else Names("CPC", ())
        self._tasks = Names("task", vocabulary.choices((*EXPERTS, 0, "tasks")))
        self._layers = [None, *_lineage(outline.data, task)] if task else [None]
        columns = [
            Column("id", "Expert", "The expert's name or id. What refers to it follows a change."),
            Column("weight", "Weight", help_text(outline.slot((*EXPERTS, 0, "weight")))),
        ]
        judgement = (*EXPERTS, 0, "tasks", task or "")
        is_a_branch = any(
            id_of(each) == task and each.get("steps") for _, each in tasks_in(outline.data)
        )
        for key in outline.keys(judgement) if task else ():
            if key != "context" and not (key == "hep" and is_a_branch):
                route, slot = (*judgement, key), outline.slot((*judgement, key))
                choices = vocabulary.choices(route)
                columns.append(Column(key, capitalised(slot.label), help_text(slot), choices))
        self._first_condition = len(columns)
        columns += map(_condition_column, conditions)
        if conditions:
            choices = {"neutral": "Neutral", "unknown": "Unknown"}
            advice = "What this expert's blank conditions count as."
            columns.append(Column(_OTHERS, "Those left blank", advice, choices))
        super().__init__(EXPERTS, f"The panel on {task}" if task else "The panel", columns)

    def _judgement(self, data: Data, row: int, task: str | None) -> Route:
        """Return the route of what an expert says of a task, or of the study."""
        if task is None:
            return (*EXPERTS, row)
        tasks = (*EXPERTS, row, "tasks")
        return (*tasks, key_for(value_at(data, tasks), task, self._tasks))

    def _answer(self, data: Data, row: int, task: str | None, name: str) -> Route:
        context = (*self._judgement(data, row, task), "context")
        names = Names("", [_OTHERS]) if name == _OTHERS else self._conditions
        return (*context, key_for(value_at(data, context), name, names))

    def cell(self, data: Data, row: int, column: int) -> Cell:
        name = self.columns[column].name
        if column < 2:
            route: Route = (*EXPERTS, row, name)
            value = value_at(data, route)
            return Cell(route, value, if_empty=1) if column else Cell(route, value, _rename)
        if column < self._first_condition:
            route = (*self._judgement(data, row, self._task), name)
            return Cell(route, value_at(data, route))
        route = self._answer(data, row, self._task, name)
        if (value := value_at(data, route)) is not None or name == _OTHERS:
            return Cell(route, value)
        return Cell(route, if_empty=self._inherited(data, row, name))

    def _inherited(self, data: Data, row: int, name: str) -> Any:
        """Return an expert's nearest answer from above, or else the first `others` on the way down."""
        routes = [self._answer(data, row, task, name) for task in reversed(self._layers)]
        routes += [self._answer(data, row, task, _OTHERS) for task in self._layers]
        return next((v for route in routes if (v := value_at(data, route)) is not None), None)

    def dissenters(self, data: Data, column: int) -> Collection[int] | None:
        """The rest are those with the commonest answer. If two answers tie, nobody is singled out."""
        if column < 2 or self.columns[column].name == _OTHERS:
            return None
        cells = [self.cell(data, row, column) for row in range(self.row_count(data))]
        given = (cell.if_empty if cell.value is None else cell.value for cell in cells)
        answers = {
            row: _meaning(value, self.columns[column])
            for row, value in enumerate(given)
            if value is not None
        }
        ranked = Counter(answers.values()).most_common(2)
        if len(ranked) < 2:
            return None
        (commonest, most), (_, next_most) = ranked
        return {row for row, answer in answers.items() if answer != commonest and most > next_most}

    def find_column(self, text: str) -> int | None:
        found = super().find_column(text)
        if found is None and squashed(text) in _HEADERS_OF_IDS:
            return 0
        return self.place_of_column(self._conditions.find(text)) if found is None else found

    def find_row(self, data: Data, text: str) -> int | None:
        ids = [id_of(expert) or "" for expert in list_at(data, EXPERTS)]
        name = text if text in ids else Names("expert", ids).find(text)
        return ids.index(name) if name else None

    def add_row(self, data: Data, name: str | None = None, in_use: Collection[int] = ()) -> int:
        """A named expert takes the place of an untouched one, who would count as knowing nothing."""
        if name is None:
            return add_expert(data)
        for row in range(self.row_count(data)):
            if row not in in_use and _is_untouched(data, row):
                data_edits.rename(data, (*EXPERTS, row), name)
                return row
        return add_expert(data, parse_id(name))


def _lineage(data: Data, task: str) -> list[str]:
    """Return the ids from the top of a task's tree down to the task."""
    route = next((route for route, each in tasks_in(data) if id_of(each) == task), ())
    above = (id_of(value_at(data, route[:depth])) for depth in range(2, len(route), 2))
    return [*filter(None, above), task]


def _meaning(value: Any, column: Column) -> object:
    """Return what is equal for two answers that differ only in spelling or in order."""
    if isinstance(value, dict):
        parts = {_meaning(name, column): _meaning(part, column) for name, part in value.items()}
        parts = {name: part for name, part in parts.items() if part != 0}
        return next(iter(parts)) if list(parts.values()) == [1] else frozenset(parts.items())
    if isinstance(value, list):
        return tuple(_meaning(item, column) for item in value)
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return (column.spellings and column.spellings.find(str(value))) or squashed(str(value))

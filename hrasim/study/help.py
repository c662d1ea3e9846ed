"""A short note on each key, and the words that it may hold, for workbooks and forms."""

from hrasim.format.entries import Fields
from hrasim.format.keys import A_NUMBER
from hrasim.format.slots import Slot
from hrasim.methods.base import Method
from hrasim.methods.conditions import Graded
from hrasim.methods.registry import METHODS
from hrasim.methods.therp import LEVELS
from hrasim.parts.accidents.keys import CostFields
from hrasim.parts.tasks.keys import RepeatFields
from hrasim.study.schema import keys_schema

A_BELIEF = (
    "A level; unknown; or a belief, as in adequate: 0.7 | normal: 0.3. What a belief lacks of 1 "
    "counts as unknown."
)
A_LEVEL = f"{A_BELIEF} If it changes between encounters: share day: 0.6 | night: 0.4."
_COLUMN_NOTES = {
    "parent": "The id of the task that this is a step of. Leave it empty for a top task.",
    "same_as": Slot.of(RepeatFields).keys["same_as"].help,
    "condition": "A CPC. The row for others covers all that nothing else assesses.",
    "level": f"{A_LEVEL} It overrides the experts' Judgements.",
    "expert": "The expert's name or id.",
    "task": "The id of a task.",
    "situation": "The name of a situation.",
    "scenario": "A short name for the option, the same in every sheet.",
    "initial_cost": Slot.of(CostFields).keys["initial"].help,
    "yearly_cost": Slot.of(CostFields).keys["yearly"].help,
    "from": "The condition that acts on the others.",
    "quantity": "A name that formulas can use.",
    "accident": "A short name for the accident.",
    "outcome": "A short name for this way of ending.",
    "title": "What the report calls it.",
    "source": "Where it comes from, such as a paper or a survey.",
    "term": "The word.",
    "value": A_NUMBER,
    "path": "An input, such as method/slope or tasks/lookout/hep.",
    "setting": "A path: keys joined by /, as in tasks/lookout/hep.",
    "variant": "A short name. Repeat it on each of its rows.",
    "notes": "Never read.",
}
"""For a workbook's columns that are no keys of their sheet's mapping."""


def note_on(key: str, fields: type[Fields] = Fields) -> str:
    slot = Slot.of(fields).keys.get(key)
    if slot is None:
        return _COLUMN_NOTES.get(key, "")
    if slot.cell.holds_ids and not slot.key.help:
        return f"{slot.help} Part several with |."
    return slot.help


def choices(key: str, fields: type[Fields], method: Method) -> list[str]:
    """The words that a key often holds. It may hold more, such as a belief over these."""
    if key in method.conditions and key not in fields.model_fields:
        return levels_of(key, method)
    conditions = list(method.conditions)
    known = {
        "name": list(METHODS), "therp_dependence": list(LEVELS), "others": ["neutral", "unknown"],
        "condition": [*conditions, "others"] if conditions else [],
        "improve": conditions, "worsen": conditions, "from": conditions,
    }  # fmt: skip
    if found := known.get(key) or method.step_choices().get(key):
        return list(found)
    schema = keys_schema(fields)["properties"].get(key, {})
    return [word for own in (schema, *schema.get("anyOf", ())) for word in own.get("enum", ())]


def levels_of(condition: str, method: Method) -> list[str]:
    own = method.conditions.get(condition)
    return [*(own.levels if isinstance(own, Graded) else ()), "neutral", "unknown"]

"""A short note on each key, and the words that it often holds, for workbooks and forms.

A key may hold more than its words, such as a belief over them.
"""

from hrasim.format.keys import CONDITION, Cell
from hrasim.format.slots import Slot
from hrasim.methods.base import Method
from hrasim.methods.conditions import Graded
from hrasim.methods.registry import METHODS
from hrasim.methods.therp import LEVELS

A_BELIEF = (
    "A level; unknown; or a belief, as in adequate: 0.7 | normal: 0.3. What a belief lacks of 1 "
    "counts as unknown."
)
A_LEVEL = f"{A_BELIEF} If it changes between encounters: share day: 0.6 | night: 0.4."


def help_for(slot: Slot) -> str:
    if slot.cell.holds_ids and not slot.key.help:
        return f"{slot.help} Part several with |.".lstrip()
    return slot.help


def words_for(slot: Slot, method: Method) -> list[str]:
    """Return the words that a key declares, or the conditions if it names one."""
    if slot.key.refers_to == CONDITION and slot.cell is Cell.TEXT:
        return list(method.conditions)
    return slot.words


def step_words_for(slot: Slot, method: Method) -> list[str]:
    """Return the words for a key of a task, such as the method's failure types."""
    if slot.name == "therp_dependence":
        return list(LEVELS)
    return list(method.step_choices().get(slot.name) or words_for(slot, method))


def option_words_for(slot: Slot, method: Method) -> list[str]:
    """Return the words for a key under `method`."""
    return list(METHODS) if slot.name == "name" else words_for(slot, method)


def levels_of(condition: str, method: Method) -> list[str]:
    found = method.conditions.get(condition)
    levels = found.levels if isinstance(found, Graded) else ()
    return [*levels, "neutral", "unknown"]

"""Read `situations`."""

import math

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry, Placed
from hrasim.format.names import parse_id
from hrasim.methods.base import Method
from hrasim.parts.share_checks import check_shares
from hrasim.parts.tasks.contexts import read_layer
from hrasim.parts.tasks.keys import SituationFields
from hrasim.parts.tasks.task import Layer
from hrasim.uncertainty.situations import Situation, Situations

_EXAMPLE = "{clear: {share: 0.9}, fog: {share: 0.1, context: {working_conditions: incompatible}}}"


def read_situations(
    entry: Entry, method: Method, changes: Entry | None = None
) -> tuple[Situations, dict[str, Layer]]:
    """The situations and their contexts, with a scenario's changes to either."""
    written = _by_name(entry)
    changed = _by_name(changes) if changes else {}
    for name in changed.keys() - written.keys():
        changed[name].fail(f"{unknown('situation', name, written)} A scenario cannot add one.")
    situations, layers = {}, {}
    for name, element in written.items():
        layers[name] = read_layer(element["context"], method, situation=name)
        if name in changed and changed[name].items("{share: 0.2}"):
            later = read_layer(changed[name]["context"], method, situation=name)
            layers[name] = layers[name].under(later)
            element = changed[name].holding(Placed(element.value, changed[name].value))
        fields = element.read(SituationFields)
        if fields:
            situations[name] = Situation(fields.title or name, fields.share)
        else:
            situations[name] = Situation(name, math.nan)
    check_shares(
        changes if changes and changed else entry,
        [situation.share for situation in situations.values()],
        "situation",
        "encounter",
    )
    return Situations(situations), layers


def _by_name(entry: Entry) -> dict[str, Entry]:
    """Return each situation's entry, by its checked name."""
    items = entry.items(_EXAMPLE)
    if len(items) > limits.SITUATIONS:
        entry.fail(f"these pass the limit of {limits.SITUATIONS}. Merge some.")
        return {}
    by_name = {}
    for key, element in items:
        name = element.holding(key).parse(parse_id)
        if name in by_name:
            element.fail(f"{quoted(name)} is used twice. Choose another name.")
        elif name is not None:
            by_name[name] = element
    return by_name

"""Read `situations`."""

import math
from collections.abc import Mapping

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.methods.base import Method
from hrasim.parts.tasks.contexts import read_layer
from hrasim.parts.tasks.keys import SituationFields
from hrasim.parts.tasks.task import Layer
from hrasim.reading.entries import Entry, Placed
from hrasim.reading.names import parse_id
from hrasim.uncertainty.distributions import is_plain, point_of
from hrasim.uncertainty.situations import Situation, Situations

_EXAMPLE = "{clear: {share: 0.9}, fog: {share: 0.1, context: {working_conditions: incompatible}}}"
_SLACK = {True: 0.02, False: 0.1}  # in the sum of plain shares, and in that of uncertain ones


def read_situations(
    entry: Entry, method: Method, changes: Entry | None = None
) -> tuple[Situations, dict[str, Layer]]:
    """The situations and their contexts, with a scenario's changes to either."""
    written, changed = _by_name(entry), _by_name(changes) if changes else {}
    for name in changed.keys() - written.keys():
        changed[name].fail(f"{unknown('situation', name, written)} A scenario cannot add one.")
    situations, layers = {}, {}
    for name, own in written.items():
        layers[name] = read_layer(own["context"], method, situation=name)
        if name in changed and changed[name].items("{share: 0.2}"):
            later = read_layer(changed[name]["context"], method, situation=name)
            layers[name] = layers[name].under(later)
            own = changed[name].holding(Placed(own.value, changed[name].value))
        fields = own.read(SituationFields)
        situations[name] = (
            Situation(fields.title or name, fields.share) if fields else Situation(name, math.nan)
        )
    _check_shares(changes if changes and changed else entry, situations)
    return Situations(situations), layers


def _by_name(entry: Entry) -> dict[str, Entry]:
    items = entry.items(_EXAMPLE)
    if len(items) > limits.SITUATIONS:
        entry.fail(f"these pass the limit of {limits.SITUATIONS}. Merge some.")
        return {}
    found = {}
    for key, own in items:
        name = own.holding(key).parse(parse_id)
        if name in found:
            own.fail(f"{quoted(name)} is used twice. Choose another name.")
        elif name is not None:
            found[name] = own
    return found


def _check_shares(entry: Entry, situations: Mapping[str, Situation]) -> None:
    shares = [situation.share for situation in situations.values()]
    points = [point_of(share) for share in shares]
    whole, slack = math.fsum(points), _SLACK[all(map(is_plain, shares))]
    if shares and not whole:
        entry.fail("every share is 0. Give at least one situation some.")
    # Shares such as 9 and 1 are plainly meant to be normalised.
    elif shares and max(points) > 1:
        if any(0 < point < 1 for point in points) and abs(whole / 100 - 1) > slack:
            entry.warn(
                f"some shares are above 1 and some below, and all were divided by their sum, "
                f"{whole:.4g}. Write them on one scale, as in 90% and 10%."
            )
    elif shares and abs(whole - 1) > slack:
        entry.warn(
            f"the shares sum to {whole:.4g}, and were rescaled to sum to 1, since one situation holds "
            "in each encounter." + " Add one for the rest of the encounters." * (whole < 1)
        )

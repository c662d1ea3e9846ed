"""Which output's cut sets to find, when none is named."""

from collections import deque

from hrasim.model.logic import BooleanFunction, gates_in
from hrasim.model.model import Model


def default_top(model: Model) -> str | None:
    """Return the tree nearest to the headline that has a repeat or needs two failures, if any does."""
    scenario, gate_of = model.baseline, gates_in(model.baseline)
    waiting, seen = deque(filter(None, [model.headline.main, *model.headline.outputs])), set()
    others = iter(dict.fromkeys(model.steps.values()))
    while name := waiting.popleft() if waiting else next(others, None):
        if name in seen:
            continue
        seen.add(name)
        if gate_of(name) is None:
            waiting += scenario.quantities[name].made_from
            continue
        gates = BooleanFunction.of(name, gate_of, keeps_modules=False).gates.values()
        members = [member for gate in gates for member in gate.members]
        if any(gate.needed != 1 for gate in gates) or len(set(members)) < len(members):
            return name
    return None

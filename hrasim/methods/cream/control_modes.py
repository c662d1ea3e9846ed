"""CREAM's control modes."""

from hrasim.symbolic.functions import pick
from hrasim.symbolic.graph import Value

# Xi et al., Table 2. A boundary mode's interval is the overlap of its neighbours'.
MODE_INTERVALS = {
    "strategic": (5e-5, 1e-2),
    "strategic/tactical": (1e-3, 1e-2),
    "tactical": (1e-3, 1e-1),
    "tactical/opportunistic": (1e-2, 1e-1),
    "opportunistic": (1e-2, 0.5),
    "opportunistic/scrambled": (0.1, 0.5),
    "scrambled": (0.1, 1.0),
}
MODES = tuple(MODE_INTERVALS)

# Lee et al., Table 5: up to -4, -3 to 1, 2 to 5, and from 6. Each end is widened by round-off.
_MODE_CUTS = (-4 + 1e-9, -3 - 1e-9, 1 + 1e-9, 2 - 1e-9, 5 + 1e-9, 6 - 1e-9)


def control_mode(beta: float) -> str:
    return MODES[sum(beta >= cut for cut in _MODE_CUTS)]


def is_in_mode(beta: Value, mode: str) -> Value:
    return pick(beta, _MODE_CUTS, [float(other == mode) for other in MODES])

"""Changes that a scenario or a lever makes to a condition or an EPC."""

from dataclasses import dataclass

from hrasim.symbolic.functions import clip
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import Number
from hrasim.uncertainty.factors import Factor


@dataclass(frozen=True)
class Effect:
    """Moves its target `by` levels or points, or, if `relative`, that fraction of the way."""

    verb: str
    target: str
    by: float
    probability: float = 1.0
    relative: bool = False
    id: str | None = None
    tasks: frozenset[str] | None = None
    """It acts only on these and the steps under them."""
    when: frozenset[str] | None = None
    """It acts only in these situations."""
    share: float = 1.0
    """The fraction of encounters in which it acts, once it has appeared."""
    multiplier: tuple[Number, Factor] | None = None
    path: str = ""
    """Where the study has it."""

    @property
    def factor(self) -> Factor:
        default_name = f"{self.verb}/{self.target}"
        name = self.id or default_name
        words = f"{self.verb} {self.target}" if name == default_name else name
        title = f"Whether '{words}' appears"
        return Factor(f"effects/{name}", "effect", title, is_reversed=True)

    def moved_level(self, place: int, levels: int) -> int:
        """Return the place, counted from the best, to which this effect moves a level."""
        if not self.relative:
            distance = int(self.by)
        elif self.by == 1:
            distance = levels
        else:
            distance = 1  # Any part of the way is one level.
        moved = place + distance if self.verb == "worsen" else place - distance
        return min(max(moved, 0), levels - 1)

    def moved_number(self, number: Value, best: float, worst: float) -> Value:
        """Return a number on the scale from `worst` to `best`, once this effect has moved it."""
        end, start = (worst, best) if self.verb == "worsen" else (best, worst)
        if self.relative:
            return number * (1 - self.by) + end * self.by
        step = self.by if end > start else -self.by
        return clip(number + step, min(best, worst), max(best, worst))

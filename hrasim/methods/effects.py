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
        name = self.id or f"{self.verb}/{self.target}"
        words = f"{self.verb} {self.target}" if name == f"{self.verb}/{self.target}" else name
        title = f"Whether '{words}' appears"
        return Factor(f"effects/{name}", "effect", title, is_reversed=True)

    def moved_level(self, place: int, levels: int) -> int:
        """Levels count from the best. Any part of the way is one level."""
        distance = int(self.by) if not self.relative else levels if self.by == 1 else 1
        return min(max(place + (distance if self.verb == "worsen" else -distance), 0), levels - 1)

    def moved_number(self, number: Value, best: float, worst: float) -> Value:
        end, start = (worst, best) if self.verb == "worsen" else (best, worst)
        if self.relative:
            return number * (1 - self.by) + end * self.by
        step = self.by if end > start else -self.by
        return clip(number + step, min(best, worst), max(best, worst))

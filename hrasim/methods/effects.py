"""Changes that a scenario or a lever makes to a condition or an EPC."""

from dataclasses import dataclass

from hrasim.symbolic.functions import clip
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.inputs import Factor


@dataclass(frozen=True)
class Effect:
    """Moves its target `by` levels or points, or, if `relative`, that fraction of the way."""

    verb: str
    target: str
    by: float
    probability: float = 1.0
    relative: bool = False

    @property
    def factor(self) -> Factor:
        title = f"Whether '{self.verb} {self.target}' appears"
        return Factor(f"effects/{self.verb}/{self.target}", "effect", title)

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

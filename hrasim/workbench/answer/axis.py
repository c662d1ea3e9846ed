"""The scale that some bands share, and its ticks."""

import math
from collections.abc import Iterator, Sequence

from matplotlib.ticker import LogLocator, MaxNLocator

from hrasim.presentation import digits

_MARGIN = 9.0  # per cent of the width at each side, which holds half of a tick's label
_MOST_TICKS = 5
_CHARACTERS = 36  # of labels, that fit across the panel
_LOG_FROM = 5  # the highest value over the lowest


class Axis:
    def __init__(self, values: Sequence[float]) -> None:
        self._low, self._high = min(values), max(values)
        self.is_log = self._low > 0 and self._high >= _LOG_FROM * self._low

    def place(self, value: float) -> float:
        """Return how far across a value lies, in per cent."""
        if self._low == self._high:
            return 50.0
        scale = math.log if self.is_log else float
        fraction = (scale(value) - scale(self._low)) / (scale(self._high) - scale(self._low))
        return _MARGIN + (100 - 2 * _MARGIN) * fraction

    def ticks(self) -> dict[float, str]:
        """Return the label of each tick. They are round numbers, and as many as fit."""
        for candidates in self._candidates() if self._low < self._high else ():
            ticks = _labelled([x for x in candidates if self._low <= x <= self._high])
            width = max(map(len, ticks.values()), default=0) + 1
            if 2 <= len(ticks) <= _MOST_TICKS and len(ticks) * width <= _CHARACTERS:
                return ticks
        return _labelled(sorted({self._low, self._high}), fewest_digits=3)

    def _candidates(self) -> Iterator[Sequence[float]]:
        """Yield sets of ticks, from the finest."""
        low, high = self._low, self._high
        if self.is_log:
            for multiples in ((1, 2, 5), (1, 3), (1,)):
                yield LogLocator(subs=multiples, numticks=99).tick_values(low, high)
            yield LogLocator(numticks=_MOST_TICKS).tick_values(low, high)
        else:
            for bins in (8, 5, 4, 3):
                yield MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(low, high)


def _labelled(ticks: Sequence[float], fewest_digits: int = 2) -> dict[float, str]:
    """Label ticks with the fewest digits that place each within a hundredth of their span."""
    span = ticks[-1] - ticks[0] if ticks else 0.0
    for most in range(fewest_digits, 16):
        texts = [
            digits.number(x if abs(x) > 1e-9 * span or min(ticks) > 0 else 0, most=most)
            for x in ticks
        ]
        if not span or all(
            abs(float(t) - x) <= span / 100 for t, x in zip(texts, ticks, strict=True)
        ):
            break
    return dict(zip(map(float, ticks), map(digits.written_out, texts), strict=True))

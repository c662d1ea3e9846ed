"""The labels of rows that sum up others, and whether a row's cells bear its label out."""

import math
import re
import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from hrasim.format.names import squashed

Formula = Callable[[Sequence[float]], float]

_LABEL = (
    r"((grand|sub|weighted|geometric|arithmetic|panel|group|overall|column|sample)[ -]?)?({})"
    r"( (scores?|values?|weights?|ratings?|answers?|levels?|hep|probability|of .*))?"
    r"[ .:=]*(\(.*\))?[ :]*"
)
_NUMBER = re.compile(r"(1/)?([-+]?(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:e[-+]?\d\d?)?) ?(%?)")
_NAME = re.compile(r"min|max|s\.?d\.?|c\.?v\.?|s\.?e\.?|n", re.IGNORECASE)
_MOST_ROUNDING = 0.05


class Statistic(NamedTuple):
    label: re.Pattern[str]
    formulas: Sequence[Formula]

    def gives(self, cell: str, above: Sequence[str]) -> bool:
        """Whether a cell is this statistic of the cells above it, but for rounding."""
        if len(above) < 2:
            return False
        shown = number_in(cell)
        if shown is None:
            counts = Counter(map(squashed, above))
            return self is AVERAGE and counts[squashed(cell)] == max(counts.values())
        numbers = [float(n) for n in map(number_in, above) if n is not None]
        slack = min(
            0.501 * 10.0 ** int(shown.as_tuple().exponent), _MOST_ROUNDING * abs(float(shown))
        )
        if len(numbers) < 2:
            return False
        for formula in self.formulas:
            with suppress(ArithmeticError, ValueError):
                if math.isclose(formula(numbers), shown, rel_tol=1e-9, abs_tol=slack):
                    return True
        return False


def _statistic(words: str, *formulas: Formula) -> Statistic:
    return Statistic(re.compile(_LABEL.format(words), re.IGNORECASE), formulas)


TOTAL = _statistic(
    "totals?|sum|overall|summe|gesamt|somme|suma|totale|totaal|toplam|razem|итого|всего|σύνολο"
    "|합계|合计|合計|总计|(?-i:Σ)|∑",
    math.fsum,
    lambda chances: 1 - math.prod(1 - chance for chance in chances),
)
AVERAGE = _statistic(
    "means?|averages?|avg|geomean|median|mode|modal|consensus|majority|most (common|frequent)"
    "|aggregated?|pooled|combined|μ|x̄|mittelwert|durchschnitt|moyenne|media|média|promedio"
    "|gemiddelde|gjennomsnitt|ortalama|średnia|среднее|평균|平均值?",
    statistics.fmean,
    statistics.median,
    statistics.geometric_mean,
    statistics.mode,
)
WEIGHTS = _statistic("weights?|weighting|importance")  # No sum of the rows, but no expert either.
_STATISTICS = (
    TOTAL,
    AVERAGE,
    _statistic(
        r"st(andar)?d?\.? ?dev(iation)?|s\.? ?d|std|σ|sigma", statistics.stdev, statistics.pstdev
    ),
    _statistic("var(iance)?|σ[²2]", statistics.variance, statistics.pvariance),
    _statistic(
        r"c\.?v|coeff(icient|\.)? of variation",
        lambda numbers: statistics.stdev(numbers) / statistics.fmean(numbers),
        lambda numbers: statistics.pstdev(numbers) / statistics.fmean(numbers),
    ),
    _statistic(
        r"s\.?e|sem|st(andar)?d\.? error",
        lambda numbers: statistics.stdev(numbers) / math.sqrt(len(numbers)),
    ),
    _statistic("min(imum)?|lowest", min),
    _statistic("max(imum)?|highest", max),
    _statistic("range|spread", lambda numbers: max(numbers) - min(numbers)),
    _statistic("n|count", len),
    WEIGHTS,
)


def statistic_called(label: str) -> Statistic | None:
    return next((found for found in _STATISTICS if found.label.fullmatch(label)), None)


def may_be_a_name(label: str) -> bool:
    """Whether a statistic's label could be a person's name or initials."""
    return bool(_NAME.fullmatch(label))


def number_in(cell: str) -> Decimal | None:
    """Return a cell's number, if it is one, with just the digits that are written."""
    match = _NUMBER.fullmatch(cell.replace(",", ".").lower())
    if match is None or (match[1] and not Decimal(match[2])):
        return None
    number = Decimal(match[2]).scaleb(-2 if match[3] else 0)
    return 1 / number if match[1] else number

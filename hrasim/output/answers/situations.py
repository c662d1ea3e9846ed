"""A sentence on where the risk lies."""

from collections.abc import Iterator

from hrasim.kernels.layout import TIE
from hrasim.model.scenario import BASELINE
from hrasim.output import digits
from hrasim.results.bands import Bands, InSituation
from hrasim.results.values import Z


def riskiest(result: Bands) -> Iterator[str]:
    """The situation whose share of the risk most clearly passes its share of the encounters."""
    for output in result.split_by_situation[:1]:
        samples = result.about.samples
        over = [own for own in result.situations(BASELINE, output) if _excess(own) > TIE]
        if over:
            worst = max(over, key=_excess)
            risk, share = (
                digits.percentage(x.value, samples / 10) for x in (worst.risk, worst.share)
            )
            yield (
                f"The situation {worst.label} is {share} of the encounters, and gives {risk} of "
                f"the mean of {output.label}."
            )


def _excess(situation: InSituation) -> float:
    risk, share = situation.risk, situation.share
    return risk.value - share.value - Z * (risk.error + share.error)

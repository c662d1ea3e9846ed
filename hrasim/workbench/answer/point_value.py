"""Why the mean is not the point value, which is what a calculation by hand gives."""

import json

from hrasim.errors import listed
from hrasim.model.evaluation import Evaluation
from hrasim.model.model import Model
from hrasim.presentation import digits
from hrasim.results.values import Band, Estimate, is_clearly_above
from hrasim.workbench.answer.last_change import two_digits

_WORTH_TELLING = 0.01  # of the point value
_MOST_NAMED = 2


def gap_in_words(band: Band) -> str:
    """Say how far the mean is from the point value, or nothing if they are not clearly apart."""
    low, high = sorted([band.mean, Estimate(band.point, 0.0)])
    if not is_clearly_above(high, low, _WORTH_TELLING * abs(band.point)):
        return ""
    side = "above" if band.mean.value > band.point else "below"
    if low.value <= 0:
        return f"The mean is {side} the point value."
    if (ratio := band.mean.value / band.point) >= 2:
        return f"The mean is {two_digits(ratio)} times the point value."
    return f"The mean is {two_digits(100 * abs(ratio - 1))}% {side} the point value."


def why_the_mean_differs(model: Model, output: str) -> str:
    """Say what the mean of an output in the baseline takes in, and its point value does not."""
    drawn = Evaluation.factor_inventory(model.baseline, [output]).columns.values()
    factors = list({factor.name: factor for factor in drawn}.values())
    spread = _error_factor(model) if any(factor.kind == "nominal" for factor in factors) else ""
    titles = [f"“{factor.title}”" for factor in factors if not spread or factor.kind != "nominal"]
    sentences = []
    if titles:
        inputs = listed(titles)
        if len(titles) > _MOST_NAMED:
            inputs = f"{len(titles):,} uncertain inputs"
        each = "each" if len(titles) > 1 else "it"
        sentences.append(
            f"It averages over {inputs}, where the point value fixes {each} at a central value."
        )
    if spread:
        sentences.append(
            f"The Method tab's {spread} {'also ' if titles else ''}makes each nominal HEP a skewed "
            "distribution, and the point value takes its median."
        )
    if model.is_updated:
        sentences.append("Only the mean takes account of the evidence.")
    return " ".join(sentences)


def _error_factor(model: Model) -> str:
    """Return the method's error factor in words, if it is what makes the nominal values uncertain."""
    method = json.loads(model.document).get("method")
    if not isinstance(method, dict) or (written := method.get("error_factor")) is None:
        return ""
    if any(isinstance(own, dict) for own in (method.get("nominal") or {}).values()):
        return ""  # Some have distributions of their own.
    if isinstance(written, int | float):
        return f"error factor of {digits.given(written)}"
    return "error factor"

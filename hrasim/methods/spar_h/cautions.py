"""Where SPAR-H's own rules give a result that its user may not expect."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

from hrasim.errors import listed
from hrasim.methods.base import Context, Usage
from hrasim.methods.conditions import Assessment, Pooled
from hrasim.methods.panel import MIXTURE
from hrasim.methods.spar_h.formulas import NOMINAL
from hrasim.methods.spar_h.psfs import FAILS, Psf
from hrasim.symbolic.functions import as_constant
from hrasim.uncertainty.inputs import Belief


def certain_failures(
    psfs: Mapping[str, Psf], parts: Sequence[str], usage: Usage, pooling: str
) -> Iterator[str]:
    """Yield a caution if ignorance reaches a factor that has a level at which failure is certain.

    Ignorance is spread over every level, and one such level outweighs all the rest.
    """
    experts_with_weight = sum(expert.weight > 0 for expert in usage.experts)

    def has_ignorance(assessment: Assessment) -> bool:
        if isinstance(assessment, Belief):
            return as_constant(assessment.ignorance) > 0
        if not isinstance(assessment, Pooled) or pooling == "majority":
            return False
        answers = assessment.question.answers.values()
        has_blank = len(answers) < experts_with_weight and pooling != MIXTURE
        return has_blank or any(has_ignorance(answer.value.assessment) for answer in answers)

    can_fail = [
        name for name, psf in psfs.items() if any(FAILS in psf.multipliers[part] for part in parts)
    ]
    ignorant = set()
    for context, name in itertools.product(usage.contexts, can_fail):
        if name in context.assessed:
            in_situations = context.assessed[name].in_each_situation
            if any(has_ignorance(assessed.assessment) for assessed in in_situations):
                ignorant.add(name)
    if ignorant:
        yield (
            f"{listed(sorted(ignorant))} is partly unknown, or an expert left it blank. That "
            "puts belief on a level at which failure is certain, which can swamp the mean. "
            "Assess it in full."
        )


def _likeliest_multipliers(psfs: Mapping[str, Psf], context: Context, part: str) -> Iterator[float]:
    """Yield the multiplier at the likeliest level, for each factor that is assessed by a belief."""
    for name, assessed in context.assessed.items():
        if isinstance(assessed.assessment, Belief) and any(assessed.assessment.masses):
            masses = assessed.assessment.masses
            yield psfs[name].multipliers[part][masses.index(max(masses))]


def jumps(psfs: Mapping[str, Psf], parts: Sequence[str], usage: Usage) -> Iterator[str]:
    """Yield a caution if a third negative factor would lower a HEP, as one of 2 does above a half."""
    for context, part in itertools.product(usage.contexts, parts):
        likeliest = sorted(_likeliest_multipliers(psfs, context, part))
        negative = [multiplier for multiplier in likeliest if multiplier > 1]
        with_two = math.prod(multiplier for multiplier in likeliest if multiplier <= 1) * math.prod(
            negative[-2:]
        )
        if len(negative) in (2, 3) and FAILS not in negative and NOMINAL[part] * with_two > 0.5:
            yield (
                f"SPAR-H adjusts the HEP only from three negative factors on. At {part} HEPs this high, a "
                "third one lowers the HEP and removing it raises it, so read scenarios and levers with care."
            )
            return

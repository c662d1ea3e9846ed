"""Where SPAR-H's own rules give a result that its user may not expect."""

import math
from collections.abc import Iterator, Mapping, Sequence

from hrasim.errors import listed
from hrasim.methods.base import Usage
from hrasim.methods.conditions import Assessment, Pooled
from hrasim.methods.panel import MIXTURE
from hrasim.methods.spar_h.formulas import NOMINAL
from hrasim.methods.spar_h.psfs import FAILS, Psf
from hrasim.uncertainty.inputs import Belief


def certain_failures(
    psfs: Mapping[str, Psf], parts: Sequence[str], usage: Usage, pooling: str
) -> Iterator[str]:
    """Ignorance is spread over every level, and one such level outweighs all the rest."""
    heard = sum(expert.weight > 0 for expert in usage.experts)

    def is_ignorant(own: Assessment) -> bool:
        if not isinstance(own, Pooled):
            return isinstance(own, Belief) and own.ignorance > 0
        answers = own.question.answers.values()
        has_blank = len(answers) < heard and pooling != MIXTURE
        return pooling != "majority" and (
            has_blank or any(is_ignorant(answer.value.assessment) for answer in answers)
        )

    fatal = [
        name for name, psf in psfs.items() if any(FAILS in psf.multipliers[part] for part in parts)
    ]
    ignorant = {
        name
        for context in usage.contexts
        for name in fatal
        if name in context.assessed
        for own in context.assessed[name].in_each_situation
        if is_ignorant(own.assessment)
    }
    if ignorant:
        yield (
            f"{listed(sorted(ignorant))} is partly unknown, or an expert left it blank. That "
            "puts belief on a "
            "level at which failure is certain, which can swamp the mean. Assess it in full."
        )


def jumps(psfs: Mapping[str, Psf], parts: Sequence[str], usage: Usage) -> Iterator[str]:
    """A third negative factor of 2 lowers any HEP above a half."""
    for context, part in ((context, part) for context in usage.contexts for part in parts):
        beliefs = ((psfs[name], own.assessment) for name, own in context.assessed.items())
        likeliest = sorted(
            psf.multipliers[part][max(range(len(own.masses)), key=own.masses.__getitem__)]
            for psf, own in beliefs
            if isinstance(own, Belief) and any(own.masses)
        )
        negative = [multiplier for multiplier in likeliest if multiplier > 1]
        with_two = math.prod(m for m in likeliest if m <= 1) * math.prod(negative[-2:])
        if len(negative) in (2, 3) and FAILS not in negative and NOMINAL[part] * with_two > 0.5:
            yield (
                f"SPAR-H adjusts the HEP only from three negative factors on. At {part} HEPs this high, a "
                "third one lowers the HEP and removing it raises it, so read scenarios and levers with care."
            )
            return

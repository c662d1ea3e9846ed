"""Read the panel of experts."""

from hrasim import limits
from hrasim.errors import quoted
from hrasim.methods.base import Expert, Method
from hrasim.methods.conditions import Assessed, Assessment, Blend, Pooled, Share
from hrasim.parts.tasks.contexts import read_assessments
from hrasim.parts.tasks.keys import ExpertFields
from hrasim.parts.tasks.outline import unique_id
from hrasim.parts.tasks.task import Layer
from hrasim.reading.entries import Entry
from hrasim.reading.numbers import Domain
from hrasim.uncertainty.copula import STUDY
from hrasim.uncertainty.inputs import Column

_INFLUENCE = Domain("an influence score", 0, 1_000_000)  # DEMATEL divides out the scale.
_COMMON_TOP_SCORE = 5


def read_experts(entry: Entry, method: Method | None) -> tuple[tuple[Expert, ...], Layer]:
    """The panel, and the context that it gives the study."""
    elements = entry.elements("[{id: captain, weight: 0.4}]")
    if len(elements) > limits.EXPERTS:
        entry.fail(f"the panel passes the limit of {limits.EXPERTS:,} experts. Merge some.")
        elements = []
    named: dict[str, Entry] = {}
    for element in elements:
        name = unique_id(element, named)
        named[name] = element if name == element.path else element.at(f"experts/{name}")
    experts = tuple(_read_expert(name, element, method) for name, element in named.items())
    if experts and not any(expert.weight for expert in experts):
        entry.fail("every weight is 0. Give at least one expert some weight.")
    _warn_of_mixed_scales(entry, experts)
    # An expert with no weight must change nothing, not even which CPCs count as assessed.
    assessed = {name for expert in experts if expert.weight for name in expert.context}
    return experts, Layer(
        {name: Assessed(Pooled(), Column(STUDY + name, STUDY + name)) for name in assessed}
    )


def _warn_of_mixed_scales(entry: Entry, experts: tuple[Expert, ...]) -> None:
    tops = sorted((max(e.influence.values()), e.id) for e in experts if e.influence and e.weight)
    if tops and tops[-1][0] > max(_COMMON_TOP_SCORE, 2 * tops[0][0]):
        (low, modest), (high, generous) = tops[0], tops[-1]
        entry.warn(
            f"the influence scores of {quoted(generous)} reach {high:g}, and those of "
            f"{quoted(modest)} only {low:g}. They were averaged as they are, so check that all "
            "experts used one scale."
        )


def _read_expert(name: str, entry: Entry, method: Method | None) -> Expert:
    fields = entry.read(ExpertFields)
    weight = fields.weight if fields else 1.0
    if method is None:
        return Expert(name, weight, {}, None)
    influence = _read_influence(entry["influence"], method) if entry["influence"].given else None
    return Expert(name, weight, _read_beliefs(entry["context"], method), influence)


def _read_beliefs(entry: Entry, method: Method) -> dict[str, Assessment]:
    assessed, others = read_assessments(entry, method)
    for name, assessment in assessed.items():
        if isinstance(assessment, Share | Blend):
            entry[name].fail("a share or blend cannot be pooled. Put it in the study's context.")
    return others | assessed


def _read_influence(entry: Entry, method: Method) -> dict[tuple[str, str], float]:
    names, scores = method.condition_names, {}
    for source, row in names.keyed(entry, "{training: {crew_collaboration: 2}}").items():
        for target, cell in names.keyed(row, "{crew_collaboration: 2}").items():
            score = cell.parse(_INFLUENCE.parse)
            if score and source == target:
                cell.fail("a CPC cannot influence itself. Give 0, or leave it out.")
            elif score:
                scores[source, target] = score
    return scores

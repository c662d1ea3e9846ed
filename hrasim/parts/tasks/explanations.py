"""What a report says of how the tasks' HEPs are worked out: only what the study uses."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from hrasim.format.names import squashed
from hrasim.format.paths import tasks_in
from hrasim.methods import references as works
from hrasim.methods.base import Method, Options
from hrasim.model.explanation import Explanation
from hrasim.parts.tasks.method_families import method_named

_POOLINGS = {
    "evidential": Explanation(
        "The experts' beliefs are pooled by evidential reasoning, in which agreement strengthens a level. "
        "Any other answer is pooled as a weighted mean.",
        (works.XI,),
    ),
    "linear": Explanation("The experts' answers are pooled as a weighted mean."),
    "majority": Explanation("Each condition takes the level in which the panel believes most."),
    "mixture": Explanation(
        "Each sample takes all the answers of one expert, who is drawn by weight."
    ),
    "similarity": Explanation(
        "The experts' fuzzy numbers are pooled corner by corner. Each expert counts by a consensus "
        "coefficient, from their weight w, their relative agreement RA with the others, and the "
        "relaxation r:",
        (works.HSU,),
        "CC = r × w + (1 − r) × RA",
    ),
}
_POSSIBILITIES = Explanation(
    "A fuzzy possibility becomes one number X: its centre of area for the point value, and a draw from "
    "it in a sample. Onisawa's formula gives the probability:",
    (works.ONISAWA,),
    "P = 10^−K, where K = 2.301 × ((1 − X) / X)^(1/3)",
)
_ALL = Explanation("A task that fails only if all its steps do has:", equation="HEP = Π pᵢ")
_GATES = {
    ("serial", "none"): Explanation(
        "A task that fails if any of its steps does has:", equation="HEP = 1 − Π (1 − pᵢ)"
    ),
    ("serial", "low"): Explanation(
        "A task shown as the sum of its steps has:", equation="HEP = Σ pᵢ"
    ),
    ("serial", "high"): Explanation(
        "A task shown as the worst of its steps has:", equation="HEP = max pᵢ"
    ),
    ("parallel", "none"): _ALL,
    ("parallel", "low"): _ALL,
    ("parallel", "high"): Explanation(
        "A task shown as the best of its steps has:", equation="HEP = min pᵢ"
    ),
}
_DEPENDENCE = Explanation(
    "A step with THERP's dependence d, which is 0, 1/20, 1/7, 1/2 or 1, fails after the step before it with:",
    (works.THERP,),
    "p′ = d + (1 − d) × p",
)


def methods_in(document: Mapping[str, Any]) -> dict[type[Method], dict[str, Any]]:
    """Return each method of a study or its scenarios, with the options that it first has."""
    found: dict[type[Method], dict[str, Any]] = {}
    for owner in (document, *(document.get("scenarios") or {}).values()):
        written = (owner or {}).get("method")
        if method := method_named(written):
            found.setdefault(method, written if isinstance(written, dict) else {"name": written})
    return found


def explanations(document: Mapping[str, Any]) -> Iterator[Explanation]:
    tasks = [task for _, task in tasks_in(document)]
    if not tasks:
        return
    methods = methods_in(document)
    for method, options in methods.items():
        yield from method.explain(options, document)
    if len(document.get("experts") or ()) > 1:
        options = document["method"] if isinstance(document.get("method"), dict) else {}
        usual = next((m.option_fields for m in methods), Options).model_fields["pooling"].default
        yield _POOLINGS[squashed(options.get("pooling") or usual)]
    if '"possibility":' in json.dumps(document):
        yield _POSSIBILITIES
    gates = [(squashed(str(t.get("relation"))), squashed(str(t.get("dependence")))) for t in tasks]
    if any(gate in _GATES for gate in gates):
        yield Explanation("In a task tree, pᵢ is the HEP of each of a task's steps.")
    yield from dict.fromkeys(_GATES[gate] for gate in gates if gate in _GATES)
    if any(task.get("therp_dependence") for task in tasks):
        yield _DEPENDENCE
    if any("same_as" in task for task in tasks):
        yield Explanation(
            "An event that is met again counts once. Such a tree is worked out exactly, through a binary "
            "decision diagram.",
            (works.RAUZY,),
        )
    yield Explanation("No HEP may pass 1: one that does is capped, and counted.")

"""What a report says of how a network is worked out."""

from collections.abc import Iterator, Mapping
from typing import Any

from hrasim.format.paths import walk
from hrasim.model.explanation import Explanation

_PEARL = "Pearl, J. (1988). Probabilistic Reasoning in Intelligent Systems. Morgan Kaufmann."
_ZHANG_AND_POOLE = (
    "Zhang, N. L. and Poole, D. (1994). A simple approach to Bayesian network computations. "
    "Proceedings of the Tenth Canadian Conference on Artificial Intelligence, 171–178."
)
_BY_KEY = {
    "concentration": Explanation(
        "A concentration c says that a row of a table is worth c observations. Each row p of plain "
        "numbers is drawn from Dirichlet(c × p), apart from every other row, and a 0 stays 0. An "
        "entry's standard deviation is then √(p (1 − p) / (c + 1)). Experts who err alike in many "
        "rows would give a wider band than this."
    ),
    "noisy_or": Explanation(
        "A noisy-OR node is in its first state with the probability P. Each parent that is in its own "
        "first state has a chance pᵢ of causing it:",
        (_PEARL,),
        "P = 1 − (1 − leak) × Π (1 − pᵢ)",
    ),
    "given": Explanation(
        "A query with a condition is P(state and condition) / P(condition), within each sample. The "
        "condition does not update the tables."
    ),
    "fix": Explanation(
        "An option that holds a node in one state cuts it from its parents, so only the nodes below "
        "it change."
    ),
}


def explanations(document: Mapping[str, Any]) -> Iterator[Explanation]:
    if not document.get("network"):
        return
    yield Explanation(
        "Each query of the Bayesian network is worked out exactly in each sample, by variable "
        "elimination. The nodes' states are summed over, and never drawn, so a band shows doubt "
        "about the tables.",
        (_ZHANG_AND_POOLE,),
    )
    keys = {route[-1] for route, value, _ in walk(document) if "network" in route and value}
    yield from (explanation for key, explanation in _BY_KEY.items() if key in keys)

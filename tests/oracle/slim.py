"""SLIM."""

import math


def hep(encounter, task):
    """log HEP = a × SLI + b, with a and b from the two anchors."""
    method = encounter.sample.method
    weights = {
        name: encounter.number(f"weights/factors/{name}", written)
        for name, written in method["factors"].items()
    }
    rated = sum(weight * encounter.score(task, name, 1) for name, weight in weights.items())
    (sli_0, log_0), (sli_1, log_1) = (
        (anchor["sli"], math.log10(encounter.number(f"anchors/{k}", anchor["hep"])))
        for k, anchor in enumerate(method["anchors"])
    )
    a = (log_1 - log_0) / (sli_1 - sli_0)
    b = log_0 - a * sli_0
    return 10 ** (a * rated / sum(weights.values()) + b)

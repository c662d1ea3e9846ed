"""SLIM."""

import math


def hep(encounter, task):
    """log HEP = a × SLI + b, with a and b from the two anchors."""
    method = encounter.sample.method
    weights = _weights(encounter, task)
    rated = sum(weight * encounter.score(task, name, 1) for name, weight in weights.items())
    (sli_0, log_0), (sli_1, log_1) = (
        (anchor["sli"], math.log10(encounter.number(f"anchors/{k}", anchor["hep"])))
        for k, anchor in enumerate(method["anchors"])
    )
    a = (log_1 - log_0) / (sli_1 - sli_0)
    b = log_0 - a * sli_0
    return 10 ** (a * rated + b)


def _weights(encounter, task):
    def normalised(path, written):
        weights = {name: encounter.number(f"{path}/{name}", w) for name, w in written.items()}
        return {name: weight / sum(weights.values()) for name, weight in weights.items()}

    sample = encounter.sample
    if "factors" in task:
        return normalised(f"tasks/{task['id']}/factors", task["factors"])
    said = {expert["id"]: expert["factors"] for expert in sample.experts if "factors" in expert}
    if not said:
        return normalised("weights/factors", sample.method["factors"])
    pooled = dict.fromkeys(sample.method["factors"], 0)
    for expert, share in sample.weights_among(said).items():
        for name, weight in normalised(f"experts/{expert}/factors", said[expert]).items():
            pooled[name] += share * weight
    return pooled

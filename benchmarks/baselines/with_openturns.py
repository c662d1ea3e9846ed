"""configs/en-collision.yaml in OpenTURNS, with its compiled formulas and its own statistics."""

import numpy as np
import openturns as ot

from benchmarks.baselines.en_collision import CPCS, IMPROVED, NOMINALS, PII, SIGMA, STAGES, TARGET
from benchmarks.baselines.summary import QUANTILES, Summary

OUTPUTS = {"evasive_action": "own", "collision_per_year": "year"}


def inputs() -> ot.Distribution:
    """A CPC is drawn as its index."""
    discrete = getattr(ot, "FiniteDiscreteDistribution", None) or ot.UserDefined
    cpcs = [discrete([[float(v)] for v in pii], beliefs) for beliefs, pii in CPCS.values()]
    lognormals = [ot.LogNormal(np.log(median), SIGMA) for median in [*NOMINALS.values(), TARGET]]
    return ot.JointDistribution([*cpcs, *lognormals, ot.Triangular(3650, 7300, 10950)])


def model() -> ot.Function:
    detection, assessment, action = ("+".join(stage) for stage in STAGES)
    lines = [f"var beta := {'+'.join(CPCS)}", f"var aware := min({detection}, {assessment})"]
    lines += [f"var act := {action}", "var scale := 0"]
    names = []
    for scenario, cpcs in IMPROVED.items():
        gains = [
            f"({cpc} > {(worse + better) / 2}) * ({cpc} < {worse + 0.1}) * {worse - better}"
            for cpc in cpcs
            for better, worse in zip(PII[cpc], PII[cpc][1:], strict=False)
        ]
        lines += [
            f"scale := exp({0.25 * np.log(10)} * (beta - ({'+'.join(gains) or 0})))",
            f"own_{scenario} := min(aware * scale, 1) * min(act * scale, 1)",
            f"year_{scenario} := -expm1(encounters * log1p(-own_{scenario} * min(target, 1)))",
        ]
        names += [f"{short}_{scenario}" for short in OUTPUTS.values()]
    for name in names[2:]:
        lines.append(f"ratio_{name} := {name.split('_')[0]}_baseline / {name}")
    names += [f"ratio_{name}" for name in names[2:]]
    return ot.SymbolicFunction([*CPCS, *NOMINALS, "target", "encounters"], names, ";".join(lines))


def simulate(samples: int) -> Summary:
    function = model()
    values = function(inputs().getSample(samples))
    places = {name: place for place, name in enumerate(function.getOutputDescription())}
    means, sds = values.computeMean(), values.computeStandardDeviation()
    quantiles, table = np.array(values.computeQuantilePerComponent(QUANTILES)), np.asarray(values)
    summary: Summary = {}
    for scenario in IMPROVED:
        for output, short in OUTPUTS.items():
            k = places[f"{short}_{scenario}"]
            row = summary[scenario, output] = {
                "mean": means[k],
                "sd": sds[k],
                "band": quantiles[:, k],
            }
            if scenario != "baseline":
                k = places[f"ratio_{short}_{scenario}"]
                row["reduction_factor"] = quantiles[:, k]
                row["p_better"] = np.mean(table[:, k] > 1 + 1e-9)
                row["p_worse"] = np.mean(table[:, k] < 1 - 1e-9)
    return summary

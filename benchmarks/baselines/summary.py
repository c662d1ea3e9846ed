"""What every contender reports: moments, quantiles and paired reductions."""

import numpy as np

QUANTILES = [0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975]
Z95 = 1.6448536269514722

Samples = dict[str, dict[str, np.ndarray]]  # by scenario, then by output
Summary = dict[tuple[str, str], dict[str, np.ndarray]]


def summarise(samples: Samples) -> Summary:
    summary: Summary = {}
    for scenario, outputs in samples.items():
        for output, values in outputs.items():
            row = {
                "mean": values.mean(),
                "sd": values.std(),
                "band": np.quantile(values, QUANTILES),
            }
            if scenario != "baseline":
                ratio = samples["baseline"][output] / values
                row["reduction_factor"] = np.quantile(ratio, QUANTILES)
                row["p_better"] = np.count_nonzero(ratio > 1 + 1e-9) / len(ratio)
                row["p_worse"] = np.count_nonzero(ratio < 1 - 1e-9) / len(ratio)
            summary[scenario, output] = row
    return summary

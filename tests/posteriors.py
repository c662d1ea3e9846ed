"""Studies with strong evidence, whose posteriors are known by quadrature or a closed form."""

import functools
import itertools
import math
import re
from typing import NamedTuple

import numpy as np
import yaml
from oracle.tables import FAILURES, catalogue
from scipy import special, stats
from support import CONFIGS

Z95 = stats.norm.ppf(0.95)


class Known(NamedTuple):
    study: dict
    output: str
    mean: float


def lognormal(median, error_factor):
    return {"lognormal": {"median": median, "error_factor": error_factor}}


def counted(output, failures, trials):
    return {"id": f"seen_{output}", "output": output, "failures": failures, "trials": trials}


def under_a_count(median, error_factor, failures, trials):
    """Return the likelihood's mean under a lognormal prior, and the posterior mean of the HEP."""
    centre, reach = math.log(max(failures, 1) / trials), 14 / math.sqrt(max(failures, 1))
    logs = np.linspace(centre - reach, min(centre + reach, -1e-9), 4001)
    prior = stats.norm.pdf(logs, math.log(median), math.log(error_factor) / Z95)
    weights = prior * stats.binom.pmf(failures, trials, np.exp(logs)) * (logs[1] - logs[0])
    return weights.sum(), weights @ np.exp(logs) / weights.sum()


def separate_counts(steps, trials=3000):
    """Steps in series, each with a count of its own. The first two also sum to the headline."""
    failures = [1 + (7 * k) % 12 for k in range(steps)]
    leaves = [{"id": f"s{k}", "hep": lognormal(0.002, 5)} for k in range(steps)]
    study = {
        "tasks": [{"id": "top", "relation": "serial", "dependence": "none", "steps": leaves}],
        "evidence": [counted(f"s{k}", count, trials) for k, count in enumerate(failures)],
    }
    means = [under_a_count(0.002, 5, count, trials)[1] for count in failures]
    return Known(study, "top", 1 - math.prod(1 - mean for mean in means))


def shared_factor(steps, trials=600):
    """Each step's HEP is one shared lognormal factor times a lognormal of its own. Their sum is asked."""
    failures = [
        round(trials / 600 * count)
        for count in itertools.islice(
            itertools.cycle([2, 4, 7, 17, 6, 48, 5, 22, 4, 1, 2, 1, 4]), steps
        )
    ]
    quantities = {
        "shared": lognormal(1, 3),
        **{f"own{k}": lognormal(0.008, 4) for k in range(steps)},
    }
    names = [f"s{k}" for k in range(steps)]
    study = {
        "quantities": quantities | {"top": {"formula": " + ".join(names)}},
        "tasks": [{"id": f"s{k}", "hep": {"formula": f"shared * own{k}"}} for k in range(steps)],
        "evidence": [
            counted(name, count, trials) for name, count in zip(names, failures, strict=True)
        ],
        "headline": "top",
    }
    scores = np.linspace(-5, 5, 161)
    medians = 0.008 * np.exp(scores * math.log(3) / Z95)
    by_count = {
        count: np.array([under_a_count(m, 4, count, trials) for m in medians])
        for count in set(failures)
    }
    log_weights = stats.norm.logpdf(scores) + sum(
        np.log(by_count[count][:, 0]) for count in failures
    )
    sums = sum(by_count[count][:, 1] for count in failures)
    return Known(study, "top", float(special.softmax(log_weights) @ sums))


def narrow_ridge(failures=30_000, trials=1_000_000):
    """The data pin down only the product of two uniform numbers. The first is asked."""
    study = {
        "quantities": {"a": {"uniform": [0, 1]}, "b": {"uniform": [0, 1]}},
        "tasks": [{"id": "both", "hep": {"formula": "a * b"}}],
        "evidence": [counted("both", failures, trials)],
        "headline": "a",
    }
    # The product has the density -ln p, and given p the mean of a is (1 - p) / -ln p.
    p = stats.beta.ppf(np.linspace(0, 1, 20_001)[1:-1], failures + 1, trials - failures + 1)
    return Known(study, "a", float((1 - p).sum() / -np.log(p).sum()))


def two_humps(failures=20_000, trials=1_000_000):
    """The data pin down the square of a number, and so leave it two values. It is asked."""
    study = {
        "quantities": {"x": {"normal": {"mean": 0.05, "sd": 0.2}}},
        "tasks": [{"id": "square", "hep": {"formula": "x * x"}}],
        "evidence": [counted("square", failures, trials)],
        "headline": "x",
    }
    x = np.linspace(-0.5, 0.5, 400_001)
    weights = stats.norm.pdf(x, 0.05, 0.2) * stats.binom.pmf(failures, trials, x * x)
    return Known(study, "x", float(weights @ x / weights.sum()))


def rival_experts(failures=6000, trials=1_000_000):
    """Two experts give different HEPs to two steps. Only the first was counted, and the second is asked."""
    heps = {"master": (0.002, 0.01), "pilot": (0.02, 0.1)}
    study = {
        "method": {"pooling": "mixture"},
        "experts": [
            {"id": name, "tasks": {"seen": {"hep": lognormal(first, 3)}, "unseen": {"hep": second}}}
            for name, (first, second) in heps.items()
        ],
        "tasks": [{"id": "seen"}, {"id": "unseen"}],
        "evidence": [counted("seen", failures, trials)],
        "headline": "unseen",
    }
    chances = np.array([under_a_count(first, 3, failures, trials)[0] for first, _ in heps.values()])
    return Known(study, "unseen", float(chances @ [0.01, 0.1] / chances.sum()))


def many_rival_experts(count=16, failures=5_000_000, trials=10**9):
    """The count leaves the last experts little chance, but their answers to `unseen` are the highest."""
    medians, unseen = np.geomspace(0.003, 0.03, count), 5e-4 * np.arange(1, count + 1) ** 2
    experts = [
        {"id": f"e{k}", "tasks": {"seen": {"hep": lognormal(median, 3)}, "unseen": {"hep": hep}}}
        for k, (median, hep) in enumerate(zip(medians.tolist(), unseen.tolist(), strict=True))
    ]
    study = rival_experts(failures, trials).study | {"experts": experts}
    chances = np.array([under_a_count(median, 3, failures, trials)[0] for median in medians])
    return Known(study, "unseen", float(chances @ unseen / chances.sum()))


def levels_and_a_nominal(correlation=0.0, failures=20_000, trials=1_000_000):
    """Two CPCs scale a nominal value. The data pin down the product, and another step is asked."""
    time = {"adequate": 0.2, "normal": 0.5, "temporarily_inadequate": 0.3}
    training = {"adequate_high_experience": 0.3, "adequate_low_experience": 0.5, "inadequate": 0.2}
    piis = {
        "available_time": dict(zip(time, (-1, 0, 1), strict=True)),
        "training": dict(zip(training, (-1, 0, 2), strict=True)),
    }
    nominal = {"O3": lognormal(0.007, 3), "E2": 0.003}
    study = {
        "method": {"name": "cream-extended", "pii": piis, "nominal": nominal},
        "context": {"available_time": time, "training": training, "others": "neutral"},
        "tasks": [{"id": "seen", "failure": "O3"}, {"id": "unseen", "failure": "E2"}],
        "evidence": [counted("seen", failures, trials)],
        "headline": "unseen",
    }
    if correlation:
        study["correlations"] = [{"between": list(piis), "correlation": correlation}]
    edges = [
        stats.norm.ppf(np.cumsum([0, *belief.values()]).clip(1e-15, 1 - 1e-15))
        for belief in (time, training)
    ]
    below = stats.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]]).cdf(
        np.stack(np.meshgrid(*edges, indexing="ij"), axis=-1)
    )
    factors = 10 ** (0.25 * np.add.outer([-1, 0, 1], [-1, 0, 2])).ravel()
    weights = np.diff(np.diff(below, axis=0), axis=1).ravel()
    weights *= [under_a_count(0.007 * factor, 3, failures, trials)[0] for factor in factors]
    return Known(study, "unseen", float(0.003 * weights @ factors / weights.sum()))


def rare_level(chance=1e-7):
    """Only a value that the study all but ruled out can explain the data."""
    study = {
        "quantities": {
            "state": {"discrete": {"1": 1 - chance, "50": chance}},
            "base": lognormal(0.001, 1.5),
        },
        "tasks": [{"id": "seen", "hep": {"formula": "state * base"}}],
        "evidence": [counted("seen", 500, 10_000)],
        "headline": "seen",
    }
    return Known(study, "seen", under_a_count(0.05, 1.5, 500, 10_000)[1])


def conjugate_beta(failures=3 * 10**7, trials=10**10):
    study = {
        "tasks": [{"id": "seen", "hep": {"beta": {"alpha": 0.5, "beta": 20}}}],
        "evidence": [counted("seen", failures, trials)],
    }
    return Known(study, "seen", (0.5 + failures) / (20.5 + trials))


class KnownShares(NamedTuple):
    study: dict
    output: str
    scale: str
    shares: dict
    """By factor."""


def _explained(weights, values, axis):
    """Return Var(E[value | axis]) / Var(value) on a grid with these weights."""
    weights = weights / weights.sum()
    deviations = values - (weights * values).sum()
    others = tuple(k for k in range(weights.ndim) if k != axis)
    margins, sums = weights.sum(others), (weights * deviations).sum(others)
    return (sums[margins > 0] ** 2 / margins[margins > 0]).sum() / (weights * deviations**2).sum()


def shares_of_two_conjugate_betas(trials):
    """The sum of two HEPs, of which one was counted. Their posteriors are independent betas."""
    prior, failures = {"beta": {"alpha": 2, "beta": 48}}, trials // 25
    study = {
        "tasks": [{"id": "seen", "hep": prior}, {"id": "unseen", "hep": prior}],
        "quantities": {"both": {"formula": "seen + 0.2 * unseen"}},
        "evidence": [counted("seen", failures, trials)],
    }
    seen = stats.beta(2.0 + failures, 48.0 + trials - failures).var()  # Whole numbers overflow.
    share = seen / (seen + 0.2**2 * stats.beta(2, 48).var())
    return KnownShares(study, "both", "linear", {"hep/seen": share, "hep/unseen": 1 - share})


def shares_of_tied_normals(years, correlation=0.0):
    """The likelihood exp(-years (a - b)²) ties two normals. `a + c` is asked, on which b does not act."""
    study = {
        "quantities": {name: {"normal": {"mean": 0, "sd": 1}} for name in "abc"}
        | {"rate": {"formula": "(a - b) ** 2"}, "asked": {"formula": "a + c"}},
        "evidence": [{"id": "log", "output": "rate", "events": 0, "years": years}],
        "scenarios": {"other": {"quantities": {"asked": {"formula": "b"}}}},
    }
    prior = np.eye(3)
    if correlation:
        between = ["quantities/a", "quantities/c"]
        study["correlations"] = [{"between": between, "correlation": correlation}]
        prior[0, 2] = prior[2, 0] = correlation
    gap, asked = np.array([1, -1, 0]), np.array([1, 0, 1])
    posterior = np.linalg.inv(np.linalg.inv(prior) + 2 * years * np.outer(gap, gap))
    shares = (posterior @ asked) ** 2 / np.diag(posterior) / (asked @ posterior @ asked)
    names = [f"quantities/{name}" for name in "abc"]
    return KnownShares(study, "asked", "linear", dict(zip(names, shares, strict=True)))


def two_cpcs(failures, trials):
    """Two CPCs scale a fixed nominal value. Return its shares, and each CPC's posterior belief."""
    study = levels_and_a_nominal(0.0, failures, trials).study
    study["method"]["nominal"]["O3"] = 0.007
    heps = 0.007 * 10 ** (0.25 * np.add.outer([-1, 0, 1], [-1, 0, 2]))
    weights = np.outer([0.2, 0.5, 0.3], [0.3, 0.5, 0.2]) * stats.binom.pmf(failures, trials, heps)
    weights /= weights.sum()
    names = ["available_time", "training"]
    shares = {name: _explained(weights, np.log(heps), k) for k, name in enumerate(names)}
    beliefs = {name: weights.sum(axis=1 - k) for k, name in enumerate(names)}
    return KnownShares(study, "seen", "log10", shares), beliefs


def simulator_campaign(step="late_assessment"):
    """Return the example's shares of one step's HEP, and each CPC's posterior belief.

    Every combination of levels is listed. Given their sum of indices the steps are independent, and
    each nominal value is integrated on a grid.
    """
    study = yaml.safe_load((CONFIGS / "simulator-campaign.yaml").read_text())
    beliefs = study["context"]
    rows = {cpc: {row["level"]: row for row in catalogue("he")[cpc]} for cpc in beliefs}
    indices = [[float(rows[cpc][level]["pii"]) for level in beliefs[cpc]] for cpc in beliefs]
    chances = functools.reduce(np.multiply.outer, [list(b.values()) for b in beliefs.values()])
    every_sum = functools.reduce(np.add.outer, indices).round(9)
    sums, places = np.unique(every_sum, return_inverse=True)
    step_and_code = r"'id': '(\w+)', (?:'title': '[^']*', )?'failure': '(\w+)'"
    codes = dict(re.findall(step_and_code, str(study["tasks"])))
    scores = np.linspace(-8, 8, 801)

    logs, densities = {}, {}  # by sum and score
    for count in study["evidence"]:
        name = count["output"]
        nominal = np.log10(float(FAILURES[codes[name]]["he"])) + scores * np.log10(3) / Z95
        logs[name] = np.minimum(np.add.outer(0.25 * sums, nominal), 0)
        likelihoods = stats.binom.pmf(count["failures"], count["trials"], 10 ** logs[name])
        densities[name] = stats.norm.pdf(scores) * likelihoods
    weights = chances * np.prod([d.sum(axis=1) for d in densities.values()], axis=0)[places]
    weights /= weights.sum()
    of_sums = np.bincount(places.ravel(), weights.ravel())[:, None]
    given_sum = {name: d / (d.sum(axis=1, keepdims=True) + 1e-300) for name, d in densities.items()}

    means = (given_sum[step] * logs[step]).sum(axis=1)
    mean = of_sums.ravel() @ means
    variance = (of_sums * given_sum[step] * (logs[step] - mean) ** 2).sum()
    part_of_sums = of_sums.ravel() @ (means - mean) ** 2 / variance
    shares, posterior = {}, {}
    for k, cpc in enumerate(beliefs):
        shares[cpc] = part_of_sums * _explained(weights, means[places], k)
        posterior[cpc] = np.moveaxis(weights, k, 0).reshape(weights.shape[k], -1).sum(axis=1)
    for name, code in codes.items():
        joint = of_sums * given_sum[name]
        shares[f"nominal/{code}"] = (
            _explained(joint, logs[step], 1)
            if name == step
            else part_of_sums * _explained(joint, means[:, None], 1)
        )
    return KnownShares(study, step, "log10", shares), posterior

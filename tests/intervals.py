"""Every kind of 95% interval that hrasim states, on studies whose truth is known exactly."""

import itertools
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import posteriors as strong_evidence
from closed_forms import SHAPLEY_CASES, categorical_sum, correlated_normals, lognormal_product
from scipy import stats
from support import DATA, cream, gate, lognormal

import hrasim

DOUBTS = (
    "be trusted",
    "too few",
    "below",
    "Stopped at",
    "cannot be told apart",
    "undefined",
)


class Interval(NamedTuple):
    name: str
    study: str
    analyse: Callable
    """Takes a seed."""
    variable: str
    truth: object
    where: dict = {}  # noqa: RUF012
    is_well_behaved: bool = False

    def trial(self, seed):
        """Whether each interval holds its truth, and whether the run warned of its errors."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hrasim.StudyWarning)
            result = self.analyse(seed=seed).sel(self.where)
        if f"{self.variable}_conf" in result:
            half_width = result[f"{self.variable}_conf"]
        else:
            half_width = 1.96 * result[f"{self.variable}_se"]
        miss = np.abs(result[self.variable].values.ravel() - self.truth)
        covered = miss <= half_width.values.ravel() + 1e-12 * np.abs(self.truth)
        return covered.mean(), any(doubt in result.attrs["warnings"] for doubt in DOUBTS)


def one_step(hep, **sections):
    return cream([{"id": "step", "hep": hep}], **sections)


def simulation(study, samples, **keywords):
    return partial(hrasim.simulate, study, samples, threads=1, **keywords)


def product_of(count, hep):
    return cream(gate("parallel", "low", *[hep] * count))


def fault(name):
    return hrasim.load_study(DATA / "faults" / f"{name}.yaml")


def misuse(probability):
    """The scenario multiplies the HEP by 10**0.35 with this probability."""
    effects = [{"worsen": "mmi", "probability": probability}]
    return cream(method={"error_factor": 3}, scenarios={"s": {"effects": effects}})


TOP, CHANGED, LEVELS = {"output": "top"}, {"scenario": "s"}, np.array([0.05, 0.5, 0.95])
MILD = one_step(lognormal(1e-3, 1))
MEAN_OF_I2 = 0.01 * np.exp((np.log(3) / stats.norm.ppf(0.95)) ** 2 / 2)
WORSE = 10**0.35


def means():
    mean = partial(Interval, "mean", variable="mean")
    yield mean(
        "lognormal, σ 1", simulation(MILD, 10**5), truth=1e-3 * np.exp(0.5), is_well_behaved=True
    )
    for sigma, samples in [(2.5, 10**5), (3, 1000), (4, 10**5)]:
        heavy = simulation(one_step(lognormal(1e-15, sigma)), samples)
        yield mean(
            f"lognormal, σ {sigma}, {samples:,} samples", heavy, truth=1e-15 * np.exp(sigma**2 / 2)
        )
    ten = simulation(product_of(10, lognormal(1e-3, 1)), 10**5, outputs="top")
    yield mean("product of ten lognormals, σ 1", ten, truth=1e-30 * np.exp(5))
    for samples in (10**5, 10**6):
        yield mean(
            f"a level of 5e-6, {samples:,} samples",
            simulation(fault("rare-level"), samples),
            truth=5.499995e-6,
        )
    three = simulation(product_of(3, {"discrete": {1e-9: 0.99, 1: 0.01}}), 10**5, outputs="top")
    yield mean("three levels of 1% at once", three, truth=(0.01 + 0.99e-9) ** 3)

    to_rtol = partial(Interval, "mean, with rtol", variable="mean")
    yield to_rtol(
        "lognormal, σ 1",
        simulation(MILD, None, rtol=0.01),
        truth=1e-3 * np.exp(0.5),
        is_well_behaved=True,
    )
    heavy = simulation(one_step(lognormal(1e-15, 3)), 3 * 10**6, rtol=0.1)
    yield to_rtol("lognormal, σ 3", heavy, truth=1e-15 * np.exp(4.5))
    yield to_rtol(
        "a level of 5e-6", simulation(fault("rare-level"), 10**7, rtol=0.3), truth=5.499995e-6
    )


def with_sobol_points():
    def sobol(study, samples, **keywords):
        return simulation(study, samples, sampler="sobol", **keywords)

    mean, law = (
        partial(Interval, "mean, Sobol' points", variable="mean"),
        stats.lognorm(1, scale=1e-3),
    )
    yield mean("lognormal, σ 1", sobol(MILD, 10**5), truth=law.mean(), is_well_behaved=True)
    yield mean(
        "lognormal, σ 3", sobol(one_step(lognormal(1e-15, 3)), 2**16), truth=1e-15 * np.exp(4.5)
    )
    yield mean("a level of 5e-6", sobol(fault("rare-level"), 2**17), truth=5.499995e-6)
    two_values = sobol(one_step({"discrete": {0.01: 0.53, 0.02: 0.47}}), 1024)
    yield mean("two values, 1,024 samples", two_values, truth=0.0147, is_well_behaved=True)
    three = product_of(3, lognormal(0.01, 0.5))
    law = stats.lognorm(0.75**0.5, scale=1e-6)
    yield mean(
        "product of three lognormals",
        sobol(three, 2**16, outputs="top"),
        truth=law.mean(),
        is_well_behaved=True,
    )
    yield Interval(
        "quantile, Sobol' points",
        "product of three lognormals",
        sobol(three, 2**16, outputs="top", quantiles=LEVELS),
        "band",
        law.ppf(LEVELS),
        is_well_behaved=True,
    )
    yield Interval(
        "exceedance, Sobol' points",
        "product of three lognormals",
        sobol(three, 2**16, outputs="top", limits=law.isf(0.01)),
        "p_exceed",
        0.01,
        is_well_behaved=True,
    )
    yield Interval(
        "ratio of means, Sobol' points",
        "an effect of probability 0.3",
        sobol(misuse(0.3), 2**16),
        "ratio_of_means",
        1 / (0.7 + 0.3 * WORSE),
        CHANGED,
        True,
    )


def quantiles():
    exact = stats.lognorm(1, scale=1e-3)
    for name, levels, samples in [
        ("lognormal, σ 1", LEVELS, 10**5),
        ("lognormal, 1,000 samples", LEVELS, 1000),
        ("lognormal, 20 samples beyond", np.array([0.998]), 10**4),
        ("lognormal, beyond the sample", np.array([0.99999]), 10**4),
    ]:
        analyse = simulation(MILD, samples, quantiles=levels)
        yield Interval(
            "quantile", name, analyse, "band", exact.ppf(levels), is_well_behaved=levels is LEVELS
        )
    levels = one_step({"discrete": {0.0011: 0.499, 0.0123: 0.4515, 0.2: 0.0495}})
    analyse = simulation(levels, 10**5, quantiles=LEVELS)
    yield Interval(
        "quantile",
        "levels, beside their jumps",
        analyse,
        "band",
        [0.0011, 0.0123, 0.0123],
        is_well_behaved=True,
    )
    for name, chance in [("1%", 0.01), ("three samples expected", 3e-5)]:
        analyse = simulation(MILD, 10**5, limits=exact.isf(chance))
        yield Interval(
            "exceedance", name, analyse, "p_exceed", chance, is_well_behaved=chance == 0.01
        )


def comparisons():
    for chance in (0.3, 2e-5):
        analyse, rise = simulation(misuse(chance), 10**5), chance * (WORSE - 1)
        for variable, truth in [
            ("ratio_of_means", 1 / (1 + rise)),
            ("mean_difference", -MEAN_OF_I2 * rise),
        ]:
            name = f"an effect of probability {chance:g}"
            yield Interval(
                variable.replace("_", " "), name, analyse, variable, truth, CHANGED, chance > 0.1
            )

    weights = [0.2, 0.5, 0.3]
    pair = cream(
        gate("serial", "low", {"uniform": [0, 0.1]}, 0.1),
        scenarios={"s": {"tasks": {"s0": {"hep": 0}}}},
    )
    analyse = simulation(pair, 10**4, quantiles=weights)
    yield Interval(
        "paired reduction",
        "uniform",
        analyse,
        "reduction_factor",
        1 + np.sort(weights),
        TOP | CHANGED,
        True,
    )

    for high in (1, 20, 1000):
        path = "scenarios/other/method/slope"
        analyse = partial(
            hrasim.break_even, fault("break-even"), path, "other", 0, high, 20_000, threads=1
        )
        truth = np.log10(0.5 + 0.5 * 10**0.6)
        yield Interval(
            "break-even",
            f"searched from 0 to {high:,}",
            analyse,
            "break_even",
            truth,
            is_well_behaved=True,
        )


def actions():
    study = cream(
        method={"error_factor": 3}, context={"mmi": {"tolerable": 0.7, "inappropriate": 0.3}}
    )
    analyse = partial(hrasim.levers, study, 10**4, threads=1)
    where = {"lever": "mmi", "setting": "worst"}
    yield Interval(
        "lever", "a belief", analyse, "ratio_of_means", (0.7 + 0.3 * WORSE) / WORSE, where, True
    )

    for name, high in [("two uniform steps", 0.15), ("a step that is seldom the worst", 0.102)]:
        study = cream(gate("serial", "high", {"uniform": [0.1, 0.2]}, {"uniform": [0, high]}))
        analyse = partial(hrasim.rank_steps, study, 10**4, threads=1)
        fall = (high - 0.1) ** 3 / (6 * 0.1 * high)
        yield Interval("fall", name, analyse, "fall", fall, {"step": "s1"}, True)


def under_weights():
    aimed = {"sampler": "importance"}
    name = "mean, importance"
    yield Interval(
        name,
        "lognormal, σ 1",
        simulation(MILD, 2**16, **aimed),
        "mean",
        1e-3 * np.exp(0.5),
        {},
        True,
    )
    for study, hep, truth in [
        ("lognormal, σ 4", lognormal(1e-15, 4), 1e-15 * np.exp(8)),
        (
            "a level of 5e-6",
            {"discrete": {"1e-6": 1 - 5e-6, "0.5": 5e-6}},
            1e-6 * (1 - 5e-6) + 2.5e-6,
        ),
    ]:
        yield Interval(name, study, simulation(one_step(hep), 2**16, **aimed), "mean", truth)
    product = product_of(10, lognormal(1e-3, 1))
    analyse = simulation(product, 2**16, outputs="top", **aimed)
    yield Interval(name, "product of ten lognormals, σ 1", analyse, "mean", 1e-30 * np.exp(5))
    quantiles = 1e-30 * np.exp(np.sqrt(10) * stats.norm.ppf(LEVELS))
    analyse = simulation(product, 2**16, outputs="top", quantiles=LEVELS, **aimed)
    yield Interval(
        "quantile, importance", "product of ten lognormals, σ 1", analyse, "band", quantiles
    )
    worst = cream(gate("serial", "high", *[lognormal(1e-4, 1)] * 5))
    analyse = simulation(
        worst, 2**16, outputs="top", limits=1e-4 * np.exp(stats.norm.isf(2e-8)), **aimed
    )
    yield Interval(
        "exceedance, importance", "1e-7, by any of five steps", analyse, "p_exceed", 1e-7
    )
    analyse = simulation(misuse(0.3), 2**16, **aimed)
    truth = 1 / (0.7 + 0.3 * WORSE)
    yield Interval(
        "ratio of means, importance",
        "an effect of probability 0.3",
        analyse,
        "ratio_of_means",
        truth,
        CHANGED,
        True,
    )

    for study, known, is_well_behaved in [
        ("13 counts with a shared factor", strong_evidence.shared_factor(13), True),
        ("12 separate counts", strong_evidence.separate_counts(12), True),
        ("linked levels and a nominal value", strong_evidence.levels_and_a_nominal(0.6), False),
        ("rival experts", strong_evidence.rival_experts(), True),
        ("16 rival experts", strong_evidence.many_rival_experts(), True),
        ("two humps", strong_evidence.two_humps(), False),
        ("a narrow ridge", strong_evidence.narrow_ridge(), False),
    ]:
        analyse = simulation(hrasim.load_study(known.study), 2**16, outputs=known.output, **aimed)
        yield Interval(
            "posterior mean, importance", study, analyse, "mean", known.mean, {}, is_well_behaved
        )
    law = stats.beta(0.5 + 300, 20 + 10**5 - 300)
    analyse = simulation(
        hrasim.load_study(strong_evidence.conjugate_beta(300, 10**5).study),
        2**16,
        quantiles=LEVELS,
        **aimed,
    )
    yield Interval(
        "posterior quantile, importance",
        "a beta prior, 300 failures in 100,000",
        analyse,
        "band",
        law.ppf(LEVELS),
        {},
        True,
    )


def indices():
    for case, scale in [
        (lognormal_product, "log10"),
        (lognormal_product, "linear"),
        (categorical_sum, "log10"),
    ]:
        study, first, total = case(scale)
        analyse = partial(hrasim.sobol, study, scale=scale, threads=1)
        name = f"{case.__name__.replace('_', ' ')}, {scale}"
        yield Interval("Sobol, first order", name, analyse, "S1", first, is_well_behaved=True)
        yield Interval("Sobol, total", name, analyse, "ST", total, is_well_behaved=True)

    for name, (case, effects) in SHAPLEY_CASES.items():
        analyse = partial(hrasim.shapley, correlated_normals(*case), scale="linear", threads=1)
        yield Interval("Shapley", name, analyse, "shapley", effects, is_well_behaved=True)
    rare = cream(
        gate("serial", "low", {"discrete": {0: 0.99999, 0.9: 1e-5}}, {"uniform": [0, 0.01]})
    )
    variances = np.array([0.81 * 1e-5 * 0.99999, 1e-4 / 12])
    analyse = partial(hrasim.sobol, rare, scale="linear", threads=1)
    yield Interval(
        "Sobol, total", "a level of 1e-5, linear", analyse, "ST", variances / variances.sum()
    )

    # An effect is the other step's value, whose mean on the grid is its mean, times this one's range.
    analyse = partial(
        hrasim.morris, product_of(2, {"uniform": [0, 0.2]}), scale="linear", threads=1
    )
    yield Interval(
        "Morris", "product of two uniforms", analyse, "mu_star", 0.02, is_well_behaved=True
    )


def posteriors():
    evidence = [{"id": "xi", "output": "step", "failures": 81, "trials": 2688}]
    analyse = simulation(
        one_step({"beta": {"alpha": 2, "beta": 48}}, evidence=evidence), 10**5, quantiles=LEVELS
    )
    law, name = stats.beta(2 + 81, 48 + 2688 - 81), "a beta prior, 81 failures in 2,688"
    yield Interval("posterior mean", name, analyse, "mean", law.mean(), is_well_behaved=True)
    yield Interval(
        "posterior quantile", name, analyse, "band", law.ppf(LEVELS), is_well_behaved=True
    )
    normals = {"a": {"normal": {"mean": 1, "sd": 1}}, "b": {"normal": {"mean": 0, "sd": 2}}}
    study = hrasim.load_study(
        {
            "quantities": normals | {"worth": {"formula": "a", "better": "higher"}},
            "scenarios": {"other": {"quantities": {"worth": {"formula": "b"}}}},
            "headline": "worth",
        }
    )
    analyse = partial(hrasim.decide, study, 10**5, threads=1)
    for variable, truth in [("evpi", 0.479811), ("evppi", [0.083315, 0.395593])]:
        yield Interval(
            variable.upper(), "two normal options", analyse, variable, truth, is_well_behaved=True
        )


def posterior_shares():
    """A result has only the factors that act on its outputs, so some cases ask for a second output."""
    betas, normals = (
        strong_evidence.shares_of_two_conjugate_betas,
        strong_evidence.shares_of_tied_normals,
    )
    campaign, _ = strong_evidence.simulator_campaign()
    for name, known, others, is_well_behaved in [
        ("two beta priors, 1,000 trials", betas(1000), [], True),
        ("two CPCs, 12 failures in 600", strong_evidence.two_cpcs(12, 600)[0], [], True),
        ("two normals, loosely tied", normals(1), ["rate"], True),
        ("two normals on a ridge", normals(10**4), ["rate"], False),
        ("a step of simulator-campaign", campaign, ["evasive_action"], False),
    ]:
        study, outputs = hrasim.load_study(known.study), [known.output, *others]
        analyse = partial(
            hrasim.sobol,
            study,
            2048,
            outputs=outputs,
            scenarios="baseline",
            scale=known.scale,
            threads=1,
        )
        where = {"output": known.output, "factor": list(known.shares)}
        truth = list(known.shares.values())
        yield Interval(
            "posterior share", name, analyse, "S1_posterior", truth, where, is_well_behaved
        )


def intervals():
    return list(
        itertools.chain(
            means(),
            under_weights(),
            with_sobol_points(),
            quantiles(),
            comparisons(),
            actions(),
            indices(),
            posteriors(),
            posterior_shares(),
        )
    )

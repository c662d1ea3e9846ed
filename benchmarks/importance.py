"""Importance sampling beside random points for a long tail, and beside NUTS for strong evidence."""

import math
import os
import time
from collections.abc import Iterator

import numpy as np

import hrasim
from benchmarks.contenders import CONFIGS

SAMPLES, SEEDS = 2**22, 40
STEPS, POSTERIOR_SAMPLES, NUTS_DRAWS, NUTS_SEEDS = 13, 2**18, 40_000, 12


def _demo(sampler: str, seed: int) -> list[float]:
    """Return the seconds, the yearly mean, its stated error, and two quantiles."""
    study = hrasim.load_study(CONFIGS / "en-collision.yaml")  # A new study remembers no pilot.
    start = time.perf_counter()
    found = hrasim.simulate(study, SAMPLES, seed, "collision_per_year", sampler=sampler)
    seconds, found = time.perf_counter() - start, found.isel(scenario=0, output=0)
    return [
        seconds,
        found["mean"].item(),
        found["mean_se"].item(),
        *found["band"].sel(quantile=[0.05, 0.95]).values,
    ]


def importance() -> Iterator[list[str]]:
    """The time of random points is in proportion to one over the square of their error."""
    yield [
        "Sampler", "Seconds", "True error", "Stated error", "Speed-up, by the true error",
        "By the stated one", "Error of the 5% quantile", "Of the 95% quantile",
    ]  # fmt: skip
    samplers = ("random", "importance")
    turns = np.array([[_demo(name, seed) for name in samplers] for seed in range(SEEDS + 1)])[1:]
    seconds, means = np.median(turns[..., 0], axis=0), turns.mean(axis=0)
    spreads = turns.std(axis=0, ddof=1) / means
    if abs(means[0, 1] - means[1, 1]) > 5 * means[0, 2] / math.sqrt(SEEDS):
        raise AssertionError("The two samplers differ.")
    stated = np.sqrt(np.square(turns[..., 2]).mean(axis=0)) / means[:, 1]
    cost = (
        seconds[0] * stated[0] ** 2
    )  # Random points' own error is known far better than its spread.
    for k, name in enumerate(samplers):
        gains = [cost / (seconds[k] * error**2) for error in (spreads[k, 1], stated[k])]
        yield [
            name,
            f"{seconds[k]:.2f}",
            *(f"{error:.1e}" for error in (spreads[k, 1], stated[k])),
            *(f"{gain:.0f}" if k else "" for gain in gains),
            *(f"{error:.1e}" for error in spreads[k, 3:]),
        ]


def _nuts_sampler(failures: list[int], trials: int):
    """Return a function from a seed to the posterior mean, by two chains on two cores."""
    os.environ["XLA_FLAGS"] = "--xla_force_host_platform_device_count=2"
    import jax
    import jax.numpy as jnp
    import numpyro
    from numpyro import distributions
    from numpyro.infer import init_to_median
    from numpyro.infer.hmc import hmc
    from numpyro.infer.util import initialize_model

    numpyro.enable_x64()
    z95, counts = 1.6448536269514722, jnp.array(failures)

    def model() -> None:
        shared = numpyro.sample("shared", distributions.Normal(0, math.log(3) / z95))
        around = distributions.Normal(math.log(0.008) + shared, math.log(4) / z95)
        logs = numpyro.sample("logs", around.expand([len(failures)]))
        heps = jnp.minimum(jnp.exp(logs), 1 - 1e-12)
        numpyro.sample("seen", distributions.Binomial(trials, heps), obs=counts)

    found = initialize_model(jax.random.PRNGKey(0), model, init_strategy=init_to_median)
    start, step = hmc(found.potential_fn, algo="NUTS")
    warm_up = 500

    @jax.pmap
    def chain(key):
        def one(state, _):
            state = step(state)
            return state, jnp.exp(state.z["logs"]).sum()

        state = start(found.param_info, num_warmup=warm_up, rng_key=key)
        return jax.lax.scan(one, state, length=warm_up + NUTS_DRAWS // 2)[1][warm_up:].mean()

    return lambda seed: float(chain(jax.random.split(jax.random.PRNGKey(seed), 2)).mean())


def nuts() -> Iterator[list[str]]:
    """NUTS is compiled once, and its time is then taken to go as one over the square of its error."""
    from posteriors import shared_factor

    known = shared_factor(STEPS)
    evidence = known.study["evidence"]

    def with_hrasim(seed: int) -> float:  # Each seed has a pilot of its own.
        study = hrasim.load_study(known.study)
        return hrasim.simulate(study, POSTERIOR_SAMPLES, seed, "top", sampler="importance")[
            "mean"
        ].item()

    contenders = {
        f"NumPyro's NUTS, {NUTS_DRAWS:,} draws": _nuts_sampler(
            [piece["failures"] for piece in evidence], evidence[0]["trials"]
        ),
        f"hrasim, {POSTERIOR_SAMPLES:,} samples": with_hrasim,
    }
    turns = np.zeros((NUTS_SEEDS + 1, len(contenders), 2))
    for seed, turn in enumerate(turns):
        for row, estimate in zip(turn, contenders.values(), strict=True):
            start = time.perf_counter()
            row[1] = estimate(seed) / known.mean - 1
            row[0] = time.perf_counter() - start
    seconds, errors = (
        np.median(turns[1:, :, 0], axis=0),
        np.sqrt(np.square(turns[1:, :, 1]).mean(axis=0)),
    )
    if errors.max() > 0.01:
        raise AssertionError("A contender is far from the quadrature's mean.")
    yield ["Contender", "Seconds", "True error", "Speed-up for hrasim's error"]
    for name, taken, error in zip(contenders, seconds, errors, strict=True):
        yield [
            name,
            f"{taken:.2f}",
            f"{error:.1e}",
            f"{seconds[0] * errors[0] ** 2 / (taken * error**2):,.0f}",
        ]

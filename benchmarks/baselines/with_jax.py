"""configs/en-collision.yaml under jax.jit, on the CPU and in double precision."""

import functools

import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.baselines.en_collision import CPCS, IMPROVED, SIGMA, STAGES, TARGET
from benchmarks.baselines.summary import Summary, summarise

jax.config.update("jax_enable_x64", True)


@functools.partial(jax.jit, static_argnums=0)
def _sample(n: int, key: jax.Array) -> dict:
    keys = iter(jax.random.split(key, 32))

    def lognormal(median: float) -> jax.Array:
        return median * jnp.exp(SIGMA * jax.random.normal(next(keys), (n,)))

    beta, gains = 0.0, {}
    for cpc, (beliefs, pii) in CPCS.items():
        u, rises = jax.random.uniform(next(keys), (n,)), np.diff(pii, prepend=pii[0])
        passed = [u >= cut for cut in np.cumsum(beliefs)[:-1]]
        beta += pii[0] + sum(own * rise for own, rise in zip(passed, rises[1:], strict=True))
        gains[cpc] = sum(own * step for own, step in zip(passed, np.diff(rises), strict=True))
    detection, assessment, action = (sum(map(lognormal, stage.values())) for stage in STAGES)
    target = jnp.minimum(lognormal(TARGET), 1)
    encounters = jax.random.triangular(next(keys), 3650, 7300, 10950, (n,))
    samples = {}
    for scenario, improved in IMPROVED.items():
        multiplier = jnp.exp(0.25 * np.log(10) * (beta - sum(gains[cpc] for cpc in improved)))
        own = jnp.minimum(jnp.minimum(detection, assessment) * multiplier, 1) * jnp.minimum(
            action * multiplier, 1
        )
        samples[scenario] = {
            "evasive_action": own,
            "collision_per_year": -jnp.expm1(encounters * jnp.log1p(-own * target)),
        }
    return samples


def simulate(samples: int) -> Summary:
    """NumPy takes the quantiles, since JAX sorts for them, and is then several times slower."""
    size = 10**6  # One shape, so that it is compiled while warming up.
    parts = [_sample(size, jax.random.key(k)) for k in range(-(-samples // size))]
    return summarise(jax.tree.map(lambda *own: np.concatenate(own), *parts))

"""Read a sampler's moments as estimates."""

from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.results.values import Estimate
from hrasim.symbolic.graph import Value


def estimated_mean(sampler: MonteCarlo, value: Value) -> Estimate:
    """Return the mean of a value that the sampler kept, with its standard error."""
    moments = sampler.mean(value)
    return Estimate(moments.mean, moments.mean_se)

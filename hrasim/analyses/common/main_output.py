"""The one output that advice is about."""

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Selection
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.workers import Workers
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE


def main_output(model: Model, output: Selection, samples: int, seed: int, workers: Workers) -> str:
    """The one given, or the study's own, or else the headline output with the highest mean."""
    if output is not None:
        first, *others = arguments.chosen("output", output, model.quantities, ())
        if others:
            raise arguments.bad_argument("output", "this takes one output. Name just one.")
        return first
    if model.headline.main:
        return model.headline.main
    recording = model.recorded(model.headline.outputs, [BASELINE])
    values = {name: recording.scenarios[0].value(name) for name in model.headline.outputs}
    sampler = MonteCarlo(recording, seed, samples)
    for value in values.values():
        sampler.keep_mean(value)
    sampler.sample(samples, workers, stage=None)
    return max(values, key=lambda name: sampler.mean(values[name]).mean)

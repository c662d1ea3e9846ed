import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.datasets import attributes, output_coords
from hrasim.analyses.common.public import public
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.notes import Note, Severity
from hrasim.study.study import model_of


@public
def spread(study, samples=None, seed=None, threads=None, client=None):
    """Divide each headline output's standard deviation by its mean, in the baseline."""
    model = model_of(study)
    samples = arguments.chosen_samples(samples, 10_000)
    seed = arguments.chosen_seed(model, seed)

    recording = model.record(["baseline"])
    values = [recording.scenarios[0].value(name) for name in model.headline.outputs]
    sampler = MonteCarlo(recording, seed, samples)
    for value in values:
        sampler.keep_mean(value)
    sampler.sample(samples, arguments.chosen_workers(threads, client))
    spreads = [moments.sd / moments.mean for moments in map(sampler.mean, values)]

    notes = sampler.notes
    if max(spreads) > 0.5:
        notes.append(Note("wide-spread", Severity.CAUTION, "A mean alone would mislead here."))
    return xr.Dataset(
        {"spread": ("output", spreads)},
        output_coords(model, model.headline.outputs),
        attributes(model, "spread", notes, seed=seed, samples=samples),
    )

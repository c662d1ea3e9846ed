"""How much of a mean rests on probabilities that passed 1 and were capped."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from hrasim.analyses.simulate.view import MUCH_OF_A_MEAN
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.sample_points import SamplePoints
from hrasim.engine.workers import Workers
from hrasim.errors import quoted
from hrasim.kernels.layout import TIE
from hrasim.model.evaluation import CappedPart, Evaluation
from hrasim.model.recording import Recording
from hrasim.notes import Note, Severity

_OFTEN = 0.01  # of the encounters
_CAPPED_SAMPLES = 400  # Enough to give a share of the mean to one digit.
_SAMPLES = (2**14, 2**18)
_MOST_HEADLINES = 8
_MOST_CELLS = 3  # by each measure, in a scenario


class _Capping(NamedTuple):
    scenario: str
    output: str
    fraction: float
    """Of the encounters if there are shares, and otherwise of the samples."""
    has_shares: bool
    share_of_mean: float
    through: str
    """The output of the result that was asked about: this one, or one that averages it."""
    of_samples: float
    """The fraction of samples with a cap in any encounter, as the result's `capped_within` has it."""


def cap_notes(
    result: xr.Dataset,
    recording: Recording,
    headline: Sequence[str],
    points: SamplePoints,
    samples: int,
    workers: Workers,
) -> list[Note]:
    """Return a note if caps are common, or give much of some mean.

    With one, add `capped_part_of_mean` to the result, for the baseline's headline.
    """
    for cells in _suspects(result, headline):
        found = _measure(result, recording, cells, points, samples, workers)
        for capping in found:
            if capping.fraction >= _OFTEN or capping.share_of_mean >= MUCH_OF_A_MEAN:
                _add_parts_of_means(result, recording, headline, points, samples, workers)
                return [_note(capping, [c for c in found if c.output in headline])]
    return []


def _add_parts_of_means(
    result: xr.Dataset,
    recording: Recording,
    headline: Sequence[str],
    points: SamplePoints,
    samples: int,
    workers: Workers,
) -> None:
    outputs, within = result["output"].values.tolist(), result["capped_within"].values
    places = [outputs.index(name) for name in headline[:_MOST_HEADLINES] if name in outputs]
    cells = sorted(((0, o) for o in places if within[0, o]), key=lambda cell: -within[cell])
    parts = np.full(len(outputs), np.nan)
    if cells:
        for capping in _measure(result, recording, cells, points, samples, workers):
            place = outputs.index(capping.through)
            parts[place] = np.fmax(parts[place], capping.share_of_mean)
    result["capped_part_of_mean"] = ("output", parts)


def _note(worst: _Capping, of_headline: list[_Capping]) -> Note:
    what = "encounters" if worst.has_shares else "samples"
    parts = [f"about {worst.share_of_mean:.0%} of its mean"]
    others = [c for c in of_headline if c.output != worst.output and c.share_of_mean >= 0]
    parts += [f"{c.share_of_mean:.0%} of the mean of {quoted(c.output)}" for c in others[:1]]
    weight = f" Those {what} give {', and '.join(parts)}." if worst.share_of_mean >= 0 else ""
    if worst.has_shares:
        weight += f" Some encounter is capped in {_percentage(worst.of_samples)} of samples."
    return Note(
        "capped",
        Severity.GRAVE,
        f"A probability passed 1 and was capped in {_percentage(worst.fraction)} of {what}, at or "
        f"under {quoted(worst.output)} ({worst.scenario}).{weight} The method is beyond its range there.",
    )


def _suspects(result: xr.Dataset, headline: Sequence[str]) -> Iterator[list[tuple[int, int]]]:
    """Yield, for one scenario at a time, the places of the outputs whose caps could matter.

    A place is the scenario's number and the output's. The most often capped come first.
    """
    direct, within, means = (result[name].values for name in ("capped", "capped_within", "mean"))
    could_matter = (within > 0) & ((within >= _OFTEN) | (within >= MUCH_OF_A_MEAN * means))
    cells = [(int(s), int(o)) for s, o in np.argwhere(could_matter)]
    by_frequency = sorted(
        cells, key=lambda c: (-direct[c] * (direct[c] >= _OFTEN), -within[c], -direct[c])
    )
    by_weight = sorted(cells, key=lambda c: -direct[c] / max(means[c], 1e-300))
    outputs = result["output"].values
    in_headline = [c for c in by_frequency if outputs[c[1]] in headline]
    for scenario in dict.fromkeys(s for s, _ in by_frequency):
        orders = (
            [c for c in order if c[0] == scenario]
            for order in (by_frequency, by_weight, in_headline)
        )
        yield list(dict.fromkeys(cell for order in orders for cell in order[:_MOST_CELLS]))


@np.errstate(all="ignore")
def _measure(
    result: xr.Dataset,
    recording: Recording,
    cells: list[tuple[int, int]],
    points: SamplePoints,
    samples: int,
    workers: Workers,
) -> list[_Capping]:
    """Find how often each of `cells` is capped, and how much of its mean those cases give.

    This goes over the first samples again, so that the main run pays nothing for it.
    """
    scenarios, outputs, within = (result[n].values for n in ("scenario", "output", "capped_within"))
    kept_fraction = float(result.get("effective_samples", samples)) / samples
    size = min(samples, int(np.clip(_CAPPED_SAMPLES / within[cells[0]], *_SAMPLES) / kept_fraction))
    sampler = MonteCarlo(recording, points, size)
    rows = [
        (s, o, name, part, recording.scenarios[s].value(name))
        for s, o in cells
        for name, part in _capped_parts(recording.scenarios[s], outputs[o])
    ]
    for *_, part, whole in rows:
        for value in (part.fraction, part.of_value, whole):
            sampler.keep_mean(value)
    sampler.sample(size, workers, stage=None)

    found = []
    for s, o, name, part, whole in rows:
        fraction, capped, mean = (
            sampler.mean(v).mean for v in (part.fraction, part.of_value, whole)
        )
        if not part.has_shares and name == outputs[o]:
            fraction = within[s, o]
        # An output of both signs has no share to give.
        share = capped / mean if mean and 0 <= capped / mean <= 1 + TIE else np.nan
        found.append(
            _Capping(scenarios[s], name, fraction, part.has_shares, share, outputs[o], within[s, o])
        )
    return found


def _capped_parts(values: Evaluation, output: str) -> Iterator[tuple[str, CappedPart]]:
    """Yield the capped encounters of an output, with its name.

    If its formula averages over the encounters, yield those of the nearest quantities under it that
    do not.
    """
    waiting, seen = [output], {output}
    while waiting:
        name = waiting.pop()
        if (part := values.capped_part(name)) is not None:
            yield name, part
        else:
            new = [n for n in values.scenario.quantities[name].made_from if n not in seen]
            seen.update(new)
            waiting += new


def _percentage(fraction: float) -> str:
    return f"{fraction:.1%}" if fraction >= 0.001 else f"{100 * fraction:.1g}%"

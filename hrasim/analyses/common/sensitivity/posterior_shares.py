"""Each factor's first-order share of an output's variance after the evidence."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from hrasim.analyses.common.factor_cells import columns_of, folds_of, merged
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.common.sensitivity.designs import BY_FACTOR, Extent, Sensitivity
from hrasim.analyses.common.sensitivity.first_order_regression import Partition, Share
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.engine.posterior_draws import first_kept
from hrasim.engine.program_runner import Floats
from hrasim.engine.workers import Workers
from hrasim.errors import StudyError, listed
from hrasim.model.recording import Recording
from hrasim.notes import Note, Severity
from hrasim.symbolic.functions import clip
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import columns_read
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.inputs import Reading, SampledInputs

TITLE = "The posterior's shares"

_DRAWS_FOR_A_SAMPLE = 2
_DRAWS = (2**15, 2**20)  # at the least and the most
_MOST_TRIES = 16  # for each sample of the trial run, on average
_MOST_UNREACHED = 0.01  # of the posterior. Less only widens the intervals.
_MOST_NUMBERS = 2**24  # of the factors' draws, held at a time

Cell = tuple[int, int]
"""The places of a scenario and an output."""
Readings = tuple[Reading, ...]


class _NumberInputs(SampledInputs):
    """Notes each reading with the name of its random number, and under the factor that owns it."""

    def __init__(self, unit: Callable[[str], Value]) -> None:
        super().__init__(unit)
        self.numbers: dict[tuple[str, Value], tuple[Reading, Value]] = {}
        """By a number's name and what is read of it: the reading, and the uniform number behind it."""

    def _note_reading(
        self, number: str, factor: Factor, value: Value, cuts: Sequence[float] | None
    ) -> None:
        [reading] = merged(
            [Reading(factor, value, cuts), *self.numbers.get((number, value), ())[:1]]
        )
        self.numbers[number, value] = reading, self._uniform(number, factor)


class PosteriorShares:
    """The shares for every scenario and output of a frame, which must have made its designs."""

    def __init__(self, frame: Sensitivity, samples: int, seed: int, workers: Workers) -> None:
        self._frame = frame
        self._recording = Recording([], _NumberInputs, frame.model.evidence)
        self._observed = [
            set(columns_read(self._recording.graph, [log]))
            for log in self._recording.log_likelihoods.values()
        ]
        places = {factor.name: place for place, factor in enumerate(frame.factors)}
        self._place_of_column = {name: places[owner.name] for name, owner in frame.owners.items()}
        self._place_of_factor = {
            name: self._place_of_column[column]
            for column, factor in frame.recording.factors_of_outputs().items()
            for name in factor.members or [factor.name]
        }
        self.values, self.half_widths = frame.zeros(), frame.zeros()
        self.reasons = np.full(self.values.shape, "", dtype=object)
        self.notes: list[Note] = []
        self._outputs: dict[Cell, Value] = {}
        self._to_regress: dict[Readings, list[tuple[Cell, int]]] = {}
        """For the readings of a factor, each output that needs them, and the factor's place."""

        self._trace()
        try:
            if self._outputs:
                self._estimate(int(np.clip(_DRAWS_FOR_A_SAMPLE * samples, *_DRAWS)), seed, workers)
        except StudyError as error:  # The prior's indices still stand.
            for cell in self._outputs:
                self._set(cell, Share.unknown("the posterior could not be sampled"))
            text = f"{TITLE} are not known. {' '.join(str(error).split())}"
            self.notes = [Note("posterior-not-sampled", Severity.GRAVE, text)]
        else:
            self.notes += self._unknown_notes()

    @property
    def variables(self) -> dict[str, Any]:
        return {
            "S1_posterior": (BY_FACTOR, self.values),
            "S1_posterior_conf": (BY_FACTOR, self.half_widths),
            "S1_posterior_reason": (BY_FACTOR, self.reasons),
        }

    def _set(self, place: tuple[int, ...], share: Share) -> None:
        self.values[place], self.half_widths[place], self.reasons[place] = share

    @np.errstate(all="ignore")
    def _trace(self) -> None:
        """Record each output by itself, so that its shares do not depend on the other outputs."""
        frame, recording = self._frame, self._recording
        in_evidence = self._by_factor(recording.all_inputs, set().union(*self._observed))
        for s, o in np.ndindex(frame.reasons.shape):
            if frame.reasons[s, o]:
                self._set((s, o), Share.unknown(str(frame.reasons[s, o])))
                continue
            scenario = frame.model.scenarios[frame.scenarios[s]]
            value = self._outputs[s, o] = recording.add(scenario).value(frame.outputs[o])
            columns = set(columns_read(recording.graph, [value]))
            read = self._by_factor(recording.all_inputs[-1:], columns)
            tied = self._tied_to(columns)
            # Evidence can make a factor tell of an output on which it does not act.
            for place, readings in (in_evidence | read).items():
                if len(read) == 1 and place in read:
                    self._set((s, o, place), Share(1.0, 0.0))
                elif not tied.isdisjoint(columns_of(recording.graph, readings)):
                    self._to_regress.setdefault(readings, []).append(((s, o), place))
            self._leave_out_linked((s, o), tied, in_evidence.keys() | read.keys())

    def _leave_out_linked(self, cell: Cell, tied: set[str], known: set[int]) -> None:
        """Mark each factor that neither the output nor the evidence reads, if a link ties it to them."""
        linked = {name for column in tied for name in self._recording.factors[column].members}
        for place in {self._place_of_factor.get(name) for name in linked} - known:
            if place is not None:
                self._set(
                    (*cell, place), Share.unknown("it is only correlated with those that act")
                )

    def _by_factor(
        self, all_inputs: Sequence[SampledInputs], columns: set[str]
    ) -> dict[int, Readings]:
        """Return the readings that lie within some columns, by the place of their factor."""
        graph, found = self._recording.graph, dict[int, list[Reading]]()
        for inputs in all_inputs:
            assert isinstance(inputs, _NumberInputs)
            for (number, _), (reading, uniform) in inputs.numbers.items():
                place = self._place_of_column.get(
                    number, self._place_of_factor.get(reading.factor.name)
                )
                own = set(columns_read(graph, [uniform]))
                if place is None or not own <= columns:
                    continue
                # A level whose chances are drawn would take the credit for what draws them.
                is_own = columns_of(graph, [reading]) == own
                found.setdefault(place, []).append(
                    reading if is_own else Reading(reading.factor, uniform, None)
                )
        return {
            place: tuple(r._replace(cuts=r.cuts and tuple(r.cuts)) for r in merged(readings))
            for place, readings in found.items()
        }

    def _tied_to(self, columns: set[str]) -> set[str]:
        """Return these columns, and all that a chain of evidence makes depend on them."""
        tied = set(columns)
        while more := [read for read in self._observed if read & tied and not read <= tied]:
            tied.update(*more)
        return tied

    def _estimate(self, wanted: int, seed: int, workers: Workers) -> None:
        trial = self._trial_run(wanted, seed, workers)
        count = min(wanted, _MOST_TRIES * trial.kept)
        folds = folds_of(0, count, trial.points.fits_evidence)

        def drawn(values: Sequence[Value]) -> dict[Value, Floats]:
            """Every call gives the same samples."""
            distinct, tries = list(dict.fromkeys(values)), 4 * _MOST_TRIES * wanted
            rows = first_kept(self._recording, distinct, trial.points, tries, count)
            return dict(zip(distinct, rows, strict=True))

        most_rows = _MOST_NUMBERS // count
        cells = list(self._outputs)
        for first in range(0, len(cells), most_rows):
            outputs = {cell: self._outputs[cell] for cell in cells[first : first + most_rows]}
            scores: dict[Cell, Floats] | None = None
            for batch in self._batches(outputs, most_rows):
                numbers = [reading.value for readings in batch for reading in readings]
                draws = drawn([*(outputs.values() if scores is None else ()), *numbers])
                if scores is None:
                    scores = self._standard_scores(outputs, draws)
                for readings in batch:
                    partition = Partition(readings, draws, folds)
                    self._regress(partition, readings, scores, trial.unreached)

    def _batches(self, outputs: dict[Cell, Value], most_rows: int) -> Iterator[list[Readings]]:
        """Yield the factors that some outputs need, as many at a time as fit, and at least once."""
        batch, rows = list[Readings](), 0
        for readings, uses in self._to_regress.items():
            if any(cell in outputs for cell, _ in uses):
                if batch and rows + len(readings) > most_rows:
                    yield batch
                    batch, rows = [], 0
                batch.append(readings)
                rows += len(readings)
        yield batch

    def _regress(
        self, partition: Partition, readings: Readings, scores: dict[Cell, Floats], unreached: float
    ) -> None:
        for cell, place in self._to_regress[readings]:
            if cell in scores:
                self._set((*cell, place), partition.share_of(scores[cell]))
                self.half_widths[(*cell, place)] += unreached

    def _trial_run(self, samples: int, seed: int, workers: Workers) -> MonteCarlo:
        """Sample the outputs, to learn how the evidence is met and what the samples may miss."""
        frame, scaled = self._frame, dict(self._outputs)
        for cell, value in self._outputs.items():
            if frame.scales[cell] == "log10":
                scaled[cell] = np.log(clip(value, np.finfo(float).tiny, np.inf))
        trial = MonteCarlo(self._recording, seed, samples, of_probabilities=False)
        for value in scaled.values():
            trial.keep_mean(value)
        trial.sample(samples, workers, None)
        missed = trial.missed_tails()
        self.notes += [note.within(TITLE) for note in trial.notes_tolerating(_MOST_UNREACHED)]
        self.notes += doubt_notes(
            (f"the posterior's shares of {frame.where([cell])}", missed[value, None])
            for cell, value in scaled.items()
            if (value, None) in missed
        )
        return trial

    def _standard_scores(
        self, outputs: dict[Cell, Value], draws: dict[Value, Floats]
    ) -> dict[Cell, Floats]:
        """Return each output's draws on its scale, with a mean of 0 and a variance of 1.

        An output that has no shares is left out, and its reason is recorded.
        """
        scores = {}
        for cell, output in outputs.items():
            values, scale = draws[output], self._frame.scales[cell]
            if flaw := Extent.of(values)._replace(at_cap=0.0).flaw(scale):
                self._set(cell, Share.unknown(flaw))
                continue
            values = np.log10(values) if scale == "log10" else values / np.abs(values).max()
            scores[cell] = (values - values.mean()) / values.std()
        return scores

    def _unknown_notes(self) -> Iterator[Note]:
        """Name what has no share, if it acts on an output that has indices for the prior."""
        frame = self._frame
        matters = (frame.acts > 0) & (frame.reasons == "")[..., None]
        for reason in filter(None, dict.fromkeys(self.reasons[matters])):
            is_hit = matters & (self.reasons == reason)
            names = [frame.factors[k].name for k in np.flatnonzero(is_hit.any(axis=(0, 1)))]
            yield Note(
                "posterior-share-unknown",
                Severity.CAUTION,
                f"After the evidence, {listed(names)} cannot be ranked for "
                f"{frame.where(np.argwhere(is_hit.any(axis=2)))}, because {reason}.",
            )

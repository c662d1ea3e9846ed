"""The minimal cut sets of a task or a sequence, and their means."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import xarray as xr

from hrasim.analyses.common import arguments
from hrasim.analyses.common.arguments import Client
from hrasim.analyses.common.datasets import attributes, labels
from hrasim.analyses.common.public import public
from hrasim.analyses.common.sample_points import IMPORTANCE, study_points
from hrasim.analyses.common.sampling_notes import doubt_notes
from hrasim.analyses.cut_sets.families import CutSets
from hrasim.analyses.cut_sets.tops import default_top
from hrasim.engine.monte_carlo import MonteCarlo
from hrasim.errors import StudyError, listed, quoted
from hrasim.format.numbers import Domain
from hrasim.model.decision_diagrams import TooLarge
from hrasim.model.evaluation import Evaluation
from hrasim.model.logic import BooleanFunction, gates_in, why_not_boolean
from hrasim.model.model import Model
from hrasim.model.scenario import BASELINE
from hrasim.notes import Note, Severity
from hrasim.results.values import Estimate
from hrasim.study.study import Study, model_of
from hrasim.symbolic.functions import as_constant, is_constant, product
from hrasim.symbolic.graph import Value
from hrasim.symbolic.program import columns_read
from hrasim.uncertainty.shares import Varying, average, lift, together

DEFAULT_SAMPLES = 100_000
_MOST = Domain("a number of cut sets", 1, 1_000_000, whole=True)
_SPARE_CANDIDATES = 4000
_Members = tuple[int, ...]
Means = Callable[[Sequence[Value]], list[Estimate]]


@public
def cut_sets(
    study: Study,
    task: str | None = None,
    most: int = 100,
    samples: int | None = DEFAULT_SAMPLES,
    seed: int | None = None,
    threads: int | None = None,
    client: Client = None,
    *,
    scenario: str | None = None,
) -> xr.Dataset:
    """Find the minimal cut sets with the highest means, without listing them all.

    Parameters
    ----------
    study : Study
        From `load_study`.
    task : str, optional
        A task or a sequence. The default is the tree that is nearest to the headline.
    most : int, default 100
        How many to give.
    samples : int, default 100,000
    seed : int, optional
        The default is the study's own.
    threads : int, optional
        The default is one for each core. Any number gives the same result.
    client : dask.distributed.Client, optional
        Work on this cluster in place of local threads.
    scenario : str, optional
        The default is the baseline.

    Returns
    -------
    xarray.Dataset
        By ``cut_set``, highest first: ``members``, ``order``, and ``mean``, which is that of the
        product of the members' HEPs. ``count`` is how many there are in all.

    Examples
    --------
    >>> import hrasim
    >>> steps = [{"id": "look", "hep": 0.1}, {"id": "radar", "hep": 0.2}]
    >>> top = {"id": "miss", "relation": "parallel", "dependence": "none", "steps": steps}
    >>> hrasim.cut_sets(hrasim.load_study({"tasks": [top]}), "miss")["members"].item()
    'look & radar'
    """
    model = model_of(study)
    [case] = arguments.chosen("scenario", scenario, model.scenarios, [BASELINE])
    top, most = _chosen_top(model, task), arguments.checked("most", most, _MOST)
    samples = arguments.chosen_samples(samples, DEFAULT_SAMPLES)
    seed = arguments.chosen_seed(model, seed)
    workers = arguments.chosen_workers(threads, client)

    if (gate_of := gates_in(model.scenarios[case]))(top) is None:
        raise arguments.bad_argument("task", f"{quoted(top)} is assessed whole in {quoted(case)}.")
    function = BooleanFunction.of(top, gate_of, keeps_modules=False)
    recording, events = model.record([case]), function.events
    [values] = recording.scenarios
    notes = list(_dependence_notes(values, function))

    def means(wanted: Sequence[Value]) -> list[Estimate]:
        if all(map(is_constant, wanted)):
            return [Estimate(as_constant(value), 0.0) for value in wanted]
        sampler = MonteCarlo(recording, study_points(model, seed), samples, False)
        for value in wanted:
            sampler.keep_mean(value)
        sampler.sample(samples, workers, "Cut sets")
        notes.extend(sampler.notes)
        if wanted[0] is values.value(top) and (
            top_doubt := sampler.missed_tails().get((wanted[0], None))
        ):
            doubted = [(f"the cut sets of {quoted(top)}", top_doubt)]
            notes.extend(doubt_notes(doubted, model.defaults.sampler != IMPORTANCE))
        return [Estimate(found.mean, found.mean_se) for found in map(sampler.mean, wanted)]

    heps = [values.value(event) for event in events]
    fixed = {k: hep == 1 for k, hep in enumerate(heps) if is_constant(hep) and hep in (0, 1)}
    try:
        family = CutSets(function.diagram(), fixed)
    except TooLarge as error:
        raise StudyError(f"For cut sets, {error.fault_of(top)}") from None
    tied = _tied_events(
        values, events, [columns_read(recording.graph, [hep]) for hep in heps], model
    )
    ranking = _Ranking(family, values, events, tied, means)
    found = ranking.highest(most)
    if not ranking.is_sure:
        text = "So many events are uncertain together that a higher cut set may have been missed."
        notes.append(Note("cut-sets-unsure", Severity.CAUTION, text))

    named = [sorted(events[k] for k in members) for members, _ in found]
    titled = ([model.quantities[name].title for name in names] for names in named)
    [whole], count = means([values.value(top)]), family.count
    result = xr.Dataset(
        {
            "members": ("cut_set", labels(map(" & ".join, named))),
            "member_titles": ("cut_set", labels(map(" & ".join, titled))),
            "order": ("cut_set", np.array(list(map(len, named)), dtype=np.int64)),
            "mean": ("cut_set", np.array([mean.value for _, mean in found], dtype=float)),
            "mean_se": ("cut_set", np.array([mean.error for _, mean in found], dtype=float)),
            "count": count if count < 2**63 else float(min(count, 10**308)),
            "top_mean": whole.value,
        },
        {"cut_set": np.arange(1, len(found) + 1)},
    )
    title = model.quantities[top].title
    title += "" if case == BASELINE else f", under {model.scenarios[case].title}"
    settings = {"task": top, "task_title": title, "scenario": case}
    return result.assign_attrs(
        attributes(model, "cut_sets", notes, (), seed=seed, samples=samples, most=most, **settings)
    )


def _chosen_top(model: Model, task: str | None) -> str:
    gate_of = gates_in(model.baseline)
    with_gates = [name for name in model.quantities if gate_of(name)]
    if not with_gates:
        raise StudyError(
            "Cut sets need a task with steps, or an event tree. This study has neither."
        )
    if task is None:
        return default_top(model) or with_gates[0]
    if str(task) in model.quantities and str(task) not in with_gates:
        advice = f"Name a task with steps, or a sequence, such as {quoted(with_gates[0])}."
        raise arguments.bad_argument("task", f"{quoted(task)} has no gate. {advice}")
    [top] = arguments.chosen("task", str(task), with_gates, ())
    return top


def _dependence_notes(values: Evaluation, function: BooleanFunction) -> Iterator[Note]:
    """Warn where a product of HEPs leaves out a dependence or a multiplier."""
    inexact = [name for name in function.named_gates if why_not_boolean(values.scenario, name)]
    if inexact:
        yield Note(
            "cut-sets-without-dependence",
            Severity.CAUTION,
            "A cut set's mean is that of the product of its HEPs. It leaves out the dependence or the "
            f"multiplier at {listed(map(quoted, inexact))}, and so may be far from what it adds there.",
        )


def _tied_events(
    values: Evaluation, events: Sequence[str], columns: Sequence[Sequence[str]], model: Model
) -> set[int]:
    """Return the events whose HEPs may rise and fall with another's, between samples or encounters."""
    uses = Counter(itertools.chain.from_iterable(columns))
    return {
        k
        for k, event in enumerate(events)
        if isinstance(values.per_encounter(event), Varying)
        or any(uses[column] > 1 or model.is_updated for column in columns[k])
    }


class _Ranking:
    """The mean of a product of k tied HEPs is at most the product of their k-norms.

    So sets are taken in order of that bound, until it falls below the means already found.
    """

    def __init__(
        self,
        family: CutSets,
        values: Evaluation,
        events: Sequence[str],
        tied: set[int],
        means: Means,
    ) -> None:
        self._family, self._tied, self._means = family, tied, means
        self._heps = [values.per_encounter(event) for event in events]
        self._alone = means([values.value(event) for event in events])
        self._bounds = [mean.value for mean in self._alone]
        self.is_sure = True
        """Whether `highest` ended by that rule."""
        if (power := family.most_among(tied)) > 1:
            scales = {
                k: self._bounds[k] or 1.0 for k in sorted(tied)
            }  # They keep the powers in range.
            powers = [average(lift(_scaled_power, self._heps[k], scales[k], power)) for k in scales]
            for k, moment in zip(scales, means(powers), strict=True):
                self._bounds[k] = min(scales[k] * moment.value ** (1 / power), 1.0)

    def highest(self, most: int) -> list[tuple[_Members, Estimate]]:
        candidates = self._family.highest_first(self._bounds)
        found: list[tuple[_Members, Estimate]] = []
        tried, size = 0, most
        while batch := list(itertools.islice(candidates, size)):
            if len(found) == most and batch[0][0] <= found[-1][1].value * (1 + 1e-9):
                break
            if tried >= most + _SPARE_CANDIDATES:
                self.is_sure = False
                break
            sets = [members for _, members in batch]
            found += zip(sets, self._means_of(sets), strict=True)
            found = sorted(found, key=lambda pair: -pair[1].value)[:most]
            tried, size = tried + size, min(max(4 * size, 100), _SPARE_CANDIDATES // 2)
        return found

    def _means_of(self, sets: Sequence[_Members]) -> Iterator[Estimate]:
        """An event that is tied to no other only multiplies the mean, which saves samples and error."""
        groups = [tuple(sorted(self._tied.intersection(members))) for members in sets]
        distinct = list(dict.fromkeys(groups))
        products = [average(lift(product, together(self._heps[k] for k in g))) for g in distinct]
        of_group = dict(zip(distinct, self._means(products), strict=True))
        for members, group in zip(sets, groups, strict=True):
            factors = [of_group[group], *(self._alone[k] for k in members if k not in self._tied)]
            mean = math.prod(factor.value for factor in factors)
            yield Estimate(mean, mean and mean * math.hypot(*(f.error / f.value for f in factors)))


def _scaled_power(hep: Value, scale: float, power: int) -> Value:
    return (hep / scale) ** power

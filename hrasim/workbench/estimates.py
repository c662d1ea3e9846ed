"""The numbers beside the editor: a quick estimate first, and then better ones, until the study changes."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from hrasim.analyses.common.public import quietly
from hrasim.analyses.common.sensitivity.view import Ranking
from hrasim.analyses.evaluate.compute import evaluate
from hrasim.analyses.evaluate.view import Points
from hrasim.analyses.levers.compute import levers
from hrasim.analyses.levers.view import LeverEffects, LeverRanking
from hrasim.analyses.shapley.compute import shapley
from hrasim.analyses.shapley.view import Shapley
from hrasim.analyses.simulate.compute import simulate
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.sobol.compute import sobol
from hrasim.analyses.sobol.view import Sobol
from hrasim.engine.progress import Watcher, watcher
from hrasim.errors import Problem, StudyError
from hrasim.model.scenario import BASELINE
from hrasim.study.study import Study, model_of
from hrasim.workbench.draft import Draft

T = TypeVar("T")

QUICK = 2**15
_MOST_REFINED = 2**20
_FOR_A_RANKING = 2048
_PAUSE = 0.3  # seconds before refining, in case another key follows


class Abandoned(Exception):
    """Nobody wants this work any more."""


class Watching(Watcher):
    """Tells of progress, and gives the work up when it is no longer wanted."""

    def __init__(
        self, is_wanted: Callable[[], bool], tell: Callable[[str, float], None] = lambda *_: None
    ) -> None:
        self._is_wanted, self._tell = is_wanted, tell

    def say(self, message: str) -> None:
        self._tell(message, 0.0)

    @contextmanager
    def stage(self, name: str, size: float) -> Iterator[Callable[[float], None]]:
        done = 0.0

        def advance(amount: float) -> None:
            nonlocal done
            done += amount
            if not self._is_wanted():
                raise Abandoned
            self._tell(name, min(done / (size or 1), 1))

        advance(0)
        yield advance

    async def run(self, work: Callable[[], T]) -> T:
        def watched() -> T:
            watcher.set(self)
            return work()

        return await asyncio.to_thread(watched)


class StepEstimate(NamedTuple):
    bands: Bands
    mode: str
    mode_note: str


class Estimates:
    """Each value comes with the revision that it is about."""

    def __init__(self, draft: Draft, announce: Callable[[], None]) -> None:
        self._draft, self._announce = draft, announce
        self.step_name = ""
        self.checked: tuple[int, Study | None, tuple[Problem, ...]] = (-1, None, ())
        self.bands: tuple[int, Bands | None] = (-1, None)
        self.step: tuple[tuple[int, str], StepEstimate | None] = ((-1, ""), None)
        self.ranking: tuple[int, Ranking | None, LeverRanking | None] = (-1, None, None)
        self.tasks: tuple[int, Bands | None] = (-1, None)
        """A quick estimate of every output, for the tree of tasks."""
        self.quick: Bands | None = None
        self.before: Bands | None = None
        """The quick estimate before the latest edit, which had the same draws."""
        self.last_sound: Study | None = None
        """The last study that had no problems."""
        self.is_refined, self.failure = False, ""
        self._edits = -1
        self._task: asyncio.Task[None] | None = None

    def update(self) -> None:
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._catch_up())

    def forget(self) -> None:
        """Drop every estimate, since another study has been opened."""
        self.quick, self.before, self.last_sound, self.tasks = None, None, None, (-1, None)
        self.bands, self.step, self.ranking = (-1, None), ((-1, ""), None), (-1, None, None)

    async def _catch_up(self) -> None:
        while True:
            revision = self._draft.revision
            try:
                if not await self._take_a_step(revision):
                    return
            except Abandoned:
                continue
            except Exception as error:  # Whatever it is, the page must say that it has no answer.
                if revision == self._draft.revision:
                    self.failure = str(error) or type(error).__name__
            self._announce()

    async def _take_a_step(self, revision: int) -> bool:
        """Work out the next thing that is out of date for this revision. Return False if nothing is."""
        draft = self._draft
        run = Watching(lambda: draft.revision == revision).run
        if self.checked[0] != revision:
            text, self.failure = draft.text, ""
            self.checked = (revision, None, ())
            try:
                loaded = await run(lambda: draft.study(text))
                self.checked, self.last_sound = (revision, loaded, ()), loaded
            except StudyError as error:
                self.checked = (revision, None, error.problems)
            return True
        if (study := self.checked[1]) is None or self.failure:
            return False
        samples, name = min(model_of(study).defaults.samples, _MOST_REFINED), self.step_name
        if self.bands[0] != revision:
            edits, quick = draft.edits, await run(lambda: _first_estimate(study, samples))
            self.before = self.quick if edits != self._edits else self.before
            self._edits, self.quick, self.bands = edits, quick, (revision, quick)
            self.is_refined = quick.about.settings["samples"] >= samples
        elif self.step[0] != (revision, name):
            self.step = ((revision, name), await run(lambda: _step_estimate(study, name)))
        elif self.tasks[0] != revision and self.quick:
            size = self.quick.about.settings["samples"]
            self.tasks = (revision, await run(lambda: Bands(quietly(simulate)(study, size))))
        elif self.ranking[0] != revision and self.quick:
            for _ in range(10):
                await asyncio.sleep(_PAUSE / 10)
                if draft.revision != revision:
                    raise Abandoned
            output = self.quick.main_output.name
            self.ranking = (revision, *await run(lambda: _rankings(study, output)))
        elif not self.is_refined:
            self.bands = (revision, await run(lambda: _bands(study, samples)))
            self.is_refined = True
        else:
            return False
        return True


def _bands(study: Study, samples: int) -> Bands:
    return Bands(quietly(simulate)(study, samples, outputs=study.headline))


def _first_estimate(study: Study, most: int) -> Bands:
    """Return bands from few samples, or from `most` if the evidence keeps too few of those."""
    try:
        return _bands(study, min(QUICK, most))
    except StudyError:
        if not model_of(study).is_updated:
            raise
        return _bands(study, most)  # The evidence may have kept too few.


def _step_estimate(study: Study, name: str) -> StepEstimate | None:
    if name not in study.outputs:
        return None
    points = Points(quietly(evaluate)(study, name))
    mode = points.detail("control_mode")
    samples = min(
        model_of(study).defaults.samples, _MOST_REFINED if model_of(study).is_updated else 4 * QUICK
    )
    return StepEstimate(
        Bands(quietly(simulate)(study, samples, outputs=name)),
        "" if mode is None else mode.item(),
        points.outside_mode_note,
    )


def _rankings(study: Study, output: str) -> tuple[Ranking | None, LeverRanking | None]:
    analysis, kind = (shapley, Shapley) if model_of(study).has_correlations else (sobol, Sobol)
    try:
        shares = kind(quietly(analysis)(study, _FOR_A_RANKING, outputs=output, scenarios=BASELINE))  # type: ignore[operator]
        moves = LeverEffects(quietly(levers)(study, QUICK, outputs=output))
    except StudyError:
        return None, None
    return shares.ranking(BASELINE, shares.main_output), moves.ranking(moves.main_output)

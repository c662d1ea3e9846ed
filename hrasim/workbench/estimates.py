"""The numbers beside the editor: a quick estimate first, and then better ones, until the study changes."""

import asyncio
from collections.abc import Callable

from hrasim.analyses.common.sensitivity.view import Ranking
from hrasim.analyses.decide.view import Decision
from hrasim.analyses.levers.view import LeverRanking
from hrasim.analyses.simulate.view import Bands, Observation
from hrasim.engine.sample_points import SamplePoints
from hrasim.errors import Problem, StudyError
from hrasim.study.study import Study, model_of
from hrasim.workbench.answer import analyses
from hrasim.workbench.answer.analyses import ControlMode, Sampling
from hrasim.workbench.answer.last_change import LastChange, Snapshot, last_change
from hrasim.workbench.answer.point_value import why_the_mean_differs
from hrasim.workbench.draft import Draft
from hrasim.workbench.watching import Abandoned, Watching

_PAUSE = 0.3  # seconds before refining, in case another key follows


class Estimates:
    """Each value comes with the revision that it is about."""

    def __init__(self, draft: Draft, announce: Callable[[], None]) -> None:
        self._draft, self._announce = draft, announce
        self.step_name = ""
        self.checked: tuple[int, Study | None, tuple[Problem, ...]] = (-1, None, ())
        self.failure = ""
        self._edits = -1
        self._task: asyncio.Task[None] | None = None
        self.forget()

    def forget(self) -> None:
        """Drop every estimate, since another study has been opened."""
        self.bands: tuple[int, Bands | None] = (-1, None)
        """The headline in every scenario."""
        self.decision: tuple[int, Decision | str | None] = (-1, None)
        """A text says why it failed."""
        self.change: tuple[int, LastChange | None] = (-1, None)
        self.why_the_mean_differs: tuple[int, str] = (-1, "")
        self.tasks: tuple[int, Bands | None] = (-1, None)
        """Every output in the baseline, on the headline's draws."""
        self.evidence: tuple[int, list[Observation]] = (-1, [])
        self.mode: tuple[tuple[int, str], ControlMode | None] = ((-1, ""), None)
        """That of the selected step, whose name comes with the revision."""
        self.ranking: tuple[int, Ranking | None, LeverRanking | None] = (-1, None, None)
        self.last_sound: Study | None = None
        """The last study that had no problems."""
        self.is_refined = False
        """Whether the bands and the decision are both final."""
        self._latest: Snapshot | None = None
        self._before: Snapshot | None = None
        """The first estimate as it was before the latest edit."""
        self._points: tuple[int, SamplePoints | None] = (-1, None)
        """Those of the next first estimate. They are aimed again when there is nothing else to do."""

    def update(self) -> None:
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self.catch_up())

    async def catch_up(self) -> None:
        """Work until every estimate is about the draft as it stands."""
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
        draft, name = self._draft, self.step_name
        watching = Watching(lambda: draft.revision == revision)
        run = watching.run
        if self.checked[0] != revision:
            text, self.failure = draft.text, ""
            self.checked = (revision, None, ())
            try:
                loaded = await run(lambda: draft.study(text))
                self.checked, self.last_sound = (revision, loaded, ()), loaded
            except StudyError as error:
                self.checked = (revision, None, error.problems)
            return True
        if (study := self.checked[1]) is None:
            return False
        if self.failure:
            if self.evidence[0] == revision:
                return False
            self.evidence = (revision, [])  # So that a failure here is not tried again.
            self.evidence = (revision, await run(lambda: analyses.expected_counts(study)))
            return True
        if self.bands[0] != revision or self._latest is None:
            if self._points[1] is None:
                self._points = (revision, await run(lambda: analyses.quick_points(study)))
            edits, points = draft.edits, self._points[1]
            first = await run(lambda: analyses.first_estimate(study, points))
            if edits != self._edits:
                self._edits, self._before = edits, self._latest
            self._latest, self.is_refined = Snapshot(first, None), False
            self.bands, self.evidence = (revision, first), (revision, first.observations)
            return True

        quick = self._latest.bands
        sampling, output = Sampling.of(quick), quick.main_output.name
        if self.decision[0] != revision:
            self._keep_decision(revision, await run(lambda: analyses.decision_of(study, sampling)))
            before, after = self._before, self._latest
            self.change = (revision, await run(lambda: before and last_change(before, after)))
            reason = await run(lambda: why_the_mean_differs(model_of(study), output))
            self.why_the_mean_differs = (revision, reason)
            self.is_refined = sampling == analyses.final_sampling(study)
        elif self.tasks[0] != revision:
            self.tasks = (revision, await run(lambda: analyses.every_output(study, sampling)))
        elif self.mode[0] != (revision, name):
            self.mode = ((revision, name), await run(lambda: analyses.control_mode(study, name)))
        elif self.ranking[0] != revision:
            for _ in range(10):
                await asyncio.sleep(_PAUSE / 10)
                watching.check()
            self.ranking = (revision, *await run(lambda: analyses.rankings(study, output)))
        elif not self.is_refined:
            bands, tasks, decision = await run(lambda: analyses.refined_estimate(study))
            self.bands, self.tasks = (revision, bands), (revision, tasks)
            self.evidence, self.is_refined = (revision, bands.observations), True
            self._keep_decision(revision, decision)
            if bands.main_output.name != output:  # The highest of tasks that nearly tie
                highest = bands.main_output.name
                self.why_the_mean_differs = (
                    revision,
                    why_the_mean_differs(model_of(study), highest),
                )
        elif self._points[0] != revision:
            self._points = (revision, await run(lambda: analyses.quick_points(study)))
        else:
            return False
        return True

    def _keep_decision(self, revision: int, decision: Decision | str | None) -> None:
        self.decision = (revision, decision)
        if self._latest and isinstance(decision, Decision):
            self._latest = self._latest._replace(decision=decision)

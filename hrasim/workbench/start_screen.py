"""Choose a study: unsaved work, one of the folder's, a blank one, an upload or an example."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.examples import BLANK, example_file, examples
from hrasim.exchange.yaml_writing import as_yaml
from hrasim.workbench.dialogs import may_discard
from hrasim.workbench.draft import source_at
from hrasim.workbench.kept_drafts import LeftDraft
from hrasim.workbench.notice_bar import file_picker, offer_left_draft
from hrasim.workbench.session import Session
from hrasim.workbench.source import studies_in
from hrasim.workbench.widgets import button, dialog_box, heading, note

EXAMPLES = {
    "From conditions to a decision": {
        "en-collision": "CREAM with uncertain beliefs, carried on to collisions. A good first one.",
        "ropax-fsa": "A Formal Safety Assessment: accidents, costs, and which option pays.",
        "drifting": "A fault tree into an event tree, and whether the risk is tolerable.",
        "simulator-campaign": "Counts from a simulator for every step, and what they teach.",
        "route": "Three legs with their own conditions, and a yearly profit.",
        "en-operations": "Conditions that vary between encounters, and benefits that may fail.",
        "en-paper": "The published collision model, with nothing uncertain.",
    },
    "CREAM, step by step": {
        "lifeboat": "A tree of steps, each with its failure type.",
        "pilot-transfer": "Hollnagel's cognitive activities and weighting factors.",
        "fishing-accidents": "Five accidents compared, by basic or extended CREAM.",
    },
    "Panels of experts": {
        "cargo-spill": "A fuzzy fault tree: words pooled by similarity, and alpha-cuts.",
        "shanghai": "Two experts' beliefs pooled, and conditions weighted by DEMATEL.",
        "fishing-panel": "Seven people's answers, pooled by majority.",
        "fishing-survey": "Scores from 0 to 100, through a fuzzy Bayesian network.",
    },
    "Other methods": {
        "pilot-ladder": "A Bayesian network, with HEPs from CREAM in its tables.",
        "departure": "SOHRA, with experts' pairwise comparisons of EPCs.",
        "blackout": "SPAR-H, with dependence between two checks.",
        "mooring-slim": "SLIM, with fuzzy weights and ratings.",
        "two-methods": "SOHRA beside SLIM, on the same steps.",
    },
}
"""What each example shows, by group."""


def offer_starts(session: Session) -> None:
    _StartScreen(session)


class _StartScreen:
    def __init__(self, session: Session) -> None:
        self._session = session
        with dialog_box() as self._dialog, ui.element().classes("starts"):
            self._left_drafts = ui.element().classes("notices")
            self._draw_left_drafts()
            with ui.element().classes("own"):
                self._draw_own_studies()
            with ui.element().classes("examples"):
                self._draw_examples()
        self._dialog.on_value_change(self._closed)

    def _draw_left_drafts(self) -> None:
        self._left_drafts.clear()
        with self._left_drafts:
            for left in self._session.left_drafts:
                offer_left_draft(self._session, left, self._restore, self._draw_left_drafts)

    def _draw_own_studies(self) -> None:
        heading("Start from")
        button("A blank study", partial(self._start, self._start_blank), "add")
        file_picker("Upload a study", self._upload, lambda text: self._problem.set_text(text))
        note(
            "YAML, JSON, a workbook or a network's file. Choose any sheets that it names along with it."
        )
        self._problem: ui.label = ui.label().classes("problem").props("role=alert")
        folder = self._session.draft.folder
        heading("In this folder", str(folder))
        studies = studies_in(folder)
        for path in studies:
            button(path.name, partial(self._open, path)).props("align=left")
        if not studies:
            note("It has no studies yet.")

    def _draw_examples(self) -> None:
        titles = examples()
        for group, shows in EXAMPLES.items():
            with ui.element():
                heading(group)
                for name, text in shows.items():
                    button(titles[name], partial(self._example, name)).props("align=left")
                    note(text)

    def _closed(self) -> None:
        """Dismissed with no study open, it leaves a blank one."""
        if not self._session.draft.revision:
            self._start_blank()

    def _start_blank(self) -> None:
        self._session.start("study.yaml", as_yaml(BLANK).encode())

    async def _example(self, name: str) -> None:
        content = example_file(name).read_bytes()
        await self._start(partial(self._session.start, f"{name}.yaml", content))

    async def _open(self, path: Path) -> None:
        await self._start(lambda: self._session.replace(lambda draft: draft.begin(source_at(path))))

    async def _upload(self, files: dict[str, bytes]) -> None:
        await self._start(lambda: self._session.replace(lambda draft: draft.upload(files)))

    async def _restore(self, left: LeftDraft) -> None:
        await self._start(partial(self._session.restore, left))

    async def _start(self, start: Callable[[], None]) -> None:
        if not await may_discard(self._session):
            return
        try:
            start()
        except StudyError as error:
            self._problem.set_text(str(error))
        else:
            self._dialog.close()

"""A study's YAML text, the edits that are made to it, and their undoing."""

import json
import time
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.exchange.yaml_edits import LayoutError, data_of, rewritten
from hrasim.exchange.yaml_writing import as_yaml

Data = dict[str, Any]

_MOST_UNDOS = 500
_ONE_EDIT = 2.0  # seconds between keys


class _Keystrokes(NamedTuple):
    """The edits that one field has made in a row."""

    field: Hashable
    text_before: str
    text_with_its_key: str | None = None
    """If the field was emptied earlier, the text before that."""


class TextHistory:
    def __init__(self) -> None:
        self.text = ""
        self.revision = 0
        self.edits = 0
        """It counts a run of keys in one field as one."""
        self.has_lost_its_layout = False
        """Whether an edit had to write the whole text anew. Whoever tells the user clears it."""
        self._undone: list[str] = []
        self._earlier: list[str] = []
        self._typing: tuple[Hashable, float] = (None, 0.0)
        self._keystrokes: _Keystrokes | None = None
        self._before_emptying: dict[Hashable, str] = {}
        """For each field whose key has gone, the last text that had it."""

    @property
    def data(self) -> Data | None:
        """None while the text is not a YAML mapping."""
        return data_of(self.text)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def type(self, text: str, field: Hashable = None) -> None:
        if text == self.text:
            return
        if len(text) > limits.FILE_BYTES:
            raise StudyError(
                f"The study passes the limit of {limits.FILE_BYTES // 10**6} MB. Shorten it."
            )
        last_field, last_time = self._typing
        if field is None or field != last_field or time.monotonic() > last_time + _ONE_EDIT:
            self._earlier = [*self._earlier[-_MOST_UNDOS:], self.text]
            self.edits += 1
        self.text, self._undone, self._typing = text, [], (field, time.monotonic())
        self._keystrokes = None
        self.revision += 1

    def edit(self, change: Callable[[Data], object], field: Hashable = None) -> None:
        """Change the study's data, and so its text.

        Changes from one `field` in a row each start from the text as it was before the first, so
        that what was half typed leaves no trace. A field that is emptied, and filled after other
        changes, gets back its key's place, comment and anchor.
        """
        run = self._run_of(field) or self._new_run(field)
        if (data := _changed_data(run.text_before, change)) is None:
            return
        try:
            text = rewritten(run.text_before, data)
        except LayoutError:
            text, self.has_lost_its_layout = as_yaml(data), True
        restored = run.text_with_its_key and _laid_out_like(run.text_with_its_key, text)
        # A value that was an alias must not become one again, if that is not what was typed.
        if restored and _changed_data(restored, change) == data_of(restored):
            text = restored
        self._continue_run(run, text)

    def _new_run(self, field: Hashable) -> _Keystrokes:
        """An older text lends its layout only if it explains the present one to the last character."""
        older = self._before_emptying.pop(field, None)
        is_usable = older is not None and _laid_out_like(older, self.text) == self.text
        return _Keystrokes(field, self.text, older if is_usable else None)

    def _continue_run(self, run: _Keystrokes, text: str) -> None:
        self.type(text, run.field)
        self._keystrokes, older = run, run.text_with_its_key or run.text_before
        self._before_emptying.pop(run.field, None)
        if run.field is not None and _count_values(self.data) < _count_values(data_of(older)):
            self._before_emptying[run.field] = older

    def tidy(self, change: Callable[[Data], object], field: Hashable) -> None:
        """Finish what a field has just typed, unless that would cost a comment, an anchor or an alias.

        It is undone with that typing.
        """
        if not (run := self._run_of(field)) or (data := _changed_data(self.text, change)) is None:
            return
        try:
            text = rewritten(self.text, data)
        except LayoutError:
            return
        if all(text.count(mark) == self.text.count(mark) for mark in "#&*"):
            self._typing = (self._typing[0], time.monotonic())
            self._continue_run(run, text)

    def _run_of(self, field: Hashable) -> _Keystrokes | None:
        run = self._keystrokes
        return run if field is not None and run and run.field == field else None

    def undo(self) -> None:
        self._step(self._earlier, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._earlier)

    def _step(self, source: list[str], other: list[str]) -> None:
        """Take the last text of one history, and put the present text on the other."""
        if source:
            other.append(self.text)
            self._jump_to(source.pop())

    def _jump_to(self, text: str) -> None:
        self.text, self._typing, self._keystrokes = text, (None, 0.0), None
        self.outdate()

    def outdate(self) -> None:
        """Mark every number as out of date, as when a sheet has changed and the text has not."""
        self.revision, self.edits = self.revision + 1, self.edits + 1

    def begin_with(self, text: str) -> None:
        self._earlier, self._undone, self._before_emptying = [], [], {}
        self._jump_to(text)

    def convert(self, conversion: Callable[[str], str]) -> None:
        """Change the text, and every text that undoing or redoing could bring back."""
        self._earlier = list(map(conversion, self._earlier))
        self._undone = list(map(conversion, self._undone))
        self._jump_to(conversion(self.text))


def _changed_data(text: str, change: Callable[[Data], object]) -> Data | None:
    if (shared := data_of(text)) is None:
        return None
    data: Data = json.loads(json.dumps(shared))  # No two parts of it are then one.
    change(data)
    return data


def _laid_out_like(model: str, text: str) -> str | None:
    """Return a text's data in the layout of another text, if that can be done."""
    try:
        return rewritten(model, data_of(text) or {})
    except LayoutError:
        return None


def _count_values(data: Any) -> int:
    if not isinstance(data, dict | list):
        return 1
    return 1 + sum(map(_count_values, data.values() if isinstance(data, dict) else data))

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
        self._before_tidying: dict[Hashable, Data | None] = {}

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
        that what was half typed leaves no trace.
        """
        run = self._run_of(field) or _Keystrokes(field, self.text)
        if (data := _changed_data(run.text_before, change)) is None:
            return
        _restore_key_order(data, self._before_tidying.get(field))
        try:
            self.type(rewritten(run.text_before, data), field)
        except LayoutError:
            self.type(as_yaml(data), field)
            self.has_lost_its_layout = True
        self._keystrokes = run

    def tidy(self, change: Callable[[Data], object], field: Hashable) -> None:
        """Finish what a field has just typed, unless that would cost a comment, an anchor or an alias.

        It is undone with that typing. A key that it removes gets its place back if the field is filled.
        """
        if not (run := self._run_of(field)) or (data := _changed_data(self.text, change)) is None:
            return
        try:
            text = rewritten(self.text, data)
        except LayoutError:
            return
        if all(text.count(mark) == self.text.count(mark) for mark in "#&*"):
            self._before_tidying[field] = self.data
            self._typing = (self._typing[0], time.monotonic())
            self.type(text, field)
            self._keystrokes = run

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
        self._earlier, self._undone, self._before_tidying = [], [], {}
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


def _restore_key_order(data: Any, model: Any) -> None:
    """Put the keys of each mapping in the order that they have in `model`, and any others last."""
    if isinstance(data, dict) and isinstance(model, dict):
        for key in [*(key for key in model if key in data), *(k for k in data if k not in model)]:
            data[key] = data.pop(key)
            _restore_key_order(data[key], model.get(key))
    elif isinstance(data, list) and isinstance(model, list):
        for item, model_item in zip(data, model, strict=False):
            _restore_key_order(item, model_item)

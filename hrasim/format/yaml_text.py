"""Build plain data from YAML or JSON text, keeping lines, and keeping `1.10` apart from `1.1`.

libyaml does the parsing. Building from its events lets limits act before any work piles up, and
means that no tag can ever construct an object.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from hrasim.errors import Problem, StudyError, quoted
from hrasim.format.entries import Invalid, Placed, PlacedList
from hrasim.format.plain import from_python
from hrasim.format.yaml_limits import TOO_DEEP, check_size, is_too_deep, line_of, refusal

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_EMPTY = {"", "~", "null", "Null", "NULL"}
_STANDARD_TAGS = {"!", *(f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "map", "seq"))}
_ORDINARY_NUMBER = re.compile(r"-?[0-9]{1,19}(\.[0-9]+)?(e-[0-9]+)?")
_WHOLE_PART = re.compile(r"[-+]?[0-9]+")
_FRACTION_PART = re.compile(r"[0-9]+([eE][-+]?[0-9]+)?%?")
_NO_BREAK_SPACE = re.compile("(^ *|[:-])\xa0")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w")


def parse_yaml(text: str, problems: list[Problem]) -> Any:
    """Return the text's data. Faults that leave the rest readable go into `problems`; others are raised."""
    text = without_surrogates(text)
    try:
        check_size(yaml.parse(text, _LOADER))
        return _DataBuilder(yaml.parse(text, _LOADER), problems).document()
    except yaml.MarkedYAMLError as error:
        raise StudyError([_syntax_problem(error, text)]) from None
    except yaml.YAMLError:
        bad = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, bad.start() if bad else 0) + 1
        raise StudyError(
            [Problem(f"line {line}", "", "found a control code. Delete it.")]
        ) from None


def without_surrogates(text: str) -> str:
    """Write out the rare characters that JSON spells in a way that YAML refuses."""
    if not text.lstrip().startswith("{"):
        return text
    return _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)


def parse_fragment(text: str) -> Any:
    """Parse a value that is written in a cell or on the command line, where lines mean nothing."""
    problems: list[Problem] = []
    try:
        value = parse_yaml(text, problems)
    except StudyError as error:
        problems += error.problems
    if problems:
        raise Invalid(problems[0].message)
    return from_python(value)


def scalar(text: str) -> str | int | float:
    """Return `text` as a number if that loses nothing of how it was typed, and otherwise as it is."""
    if _ORDINARY_NUMBER.fullmatch(text):
        number = float(text) if "." in text or "e" in text else int(text)
        if str(number) == text:
            return number
    return text


class _DataBuilder:
    """Turns the parser's events into lists and mappings that know the line of each entry."""

    def __init__(self, events: Iterator[Any], problems: list[Problem]) -> None:
        self._events = events
        self._problems = problems
        self._anchors: dict[str, Any] = {}
        self._path: list[str] = []

    def document(self) -> Any:
        documents = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (data := self._node(event)) is not None:
                documents.append(data)
                if len(documents) > 1:
                    raise refusal(event, "a second document starts here. Keep one study in a file.")
        return documents[0] if documents else None

    def _fail(self, event: Any, message: str, *key: str) -> None:
        self._problems.append(Problem(line_of(event), "/".join([*self._path, *key]), message))

    def _node(self, event: Any) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._anchors[str(event.anchor)]
        if event.tag is not None and event.tag not in _STANDARD_TAGS:
            self._fail(event, f"the tag {quoted(event.tag)} has no meaning in a study. Delete it.")
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = scalar_value(event)
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(event)
        else:
            value = self._sequence(event)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _child(self, key: object, event: Any) -> Any:
        self._path.append(str(key))
        value = self._node(event)
        self._path.pop()
        return value

    def _mapping(self, start: Any) -> Placed:
        written, merged = Placed(), Placed()
        previous = None
        while not isinstance(key_event := next(self._events), yaml.MappingEndEvent):
            key = self._node(key_event)
            if isinstance(key, dict | list):
                raise refusal(key_event, "a key must be text. Check the brackets and colons here.")
            key = key_event.value if isinstance(key_event, yaml.ScalarEvent) else str(key)
            event = next(self._events)
            value = self._child(key, event)
            if start.flow_style and _split_at_comma(previous, key_event) and value is None:
                self._report_decimal_comma(previous, key_event)
            elif key == "<<":
                sources = value if isinstance(value, list) else [value]
                if not all(isinstance(source, dict) for source in sources):
                    raise refusal(key_event, "<< merges mappings. Give it an alias of one.")
                merged = Placed(*reversed(sources), merged)
            elif key in written:
                message = f"duplicate key {quoted(key)}, also on {written.places[key]}. Keep one."
                self._fail(key_event, message, key)
            else:
                written.put(key, value, line_of(key_event))
            previous = event
        return Placed(merged, written) if merged else written

    def _sequence(self, start: Any) -> PlacedList:
        items = PlacedList()
        previous, suspect, spaced = None, None, False
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if start.flow_style and previous is not None:
                if _split_at_comma(previous, event):
                    suspect = suspect or (previous, event)
                spaced |= event.start_mark.index > previous.end_mark.index + 1
            items.add(self._child(len(items), event), line_of(event))
            previous = event
        if suspect and spaced:  # [1,2,3] is three numbers, but [0,1, 0,3] was meant as two.
            self._report_decimal_comma(*suspect)
        return items

    def _report_decimal_comma(self, left: Any, right: Any) -> None:
        whole, fraction = left.value, right.value
        message = (
            f"{whole},{fraction} looks like a decimal comma, which inside brackets splits "
            f"a number in two. Write {whole}.{fraction}, "
        )
        if len(fraction) == 3:
            message += f"or {whole}{fraction} if it marks thousands, "
        self._fail(left, message + "or put a space after the comma.")


def scalar_value(event: Any) -> Any:
    """Return a scalar's value. One that is quoted or tagged is always text."""
    if event.style or event.tag is not None:
        return event.value
    if event.value in _EMPTY:
        return None
    return scalar(event.value)


def _split_at_comma(left: Any, right: Any) -> bool:
    """Return whether two neighbouring events look like the halves of a number such as 0,5."""
    return (
        all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (left, right))
        and right.start_mark.index == left.end_mark.index + 1
        and bool(_WHOLE_PART.fullmatch(left.value) and _FRACTION_PART.fullmatch(right.value))
    )


def _syntax_problem(error: yaml.MarkedYAMLError, text: str) -> Problem:
    lines = text.split("\n")
    before_error = text[: error.problem_mark.index] if error.problem_mark else ""
    number = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    no_break_lines = [
        index for index, line in enumerate(lines[: number + 1]) if _NO_BREAK_SPACE.search(line)
    ]
    if "\t" in lines[number].split("#")[0].rstrip() or lines[number].startswith("\t"):
        message = "found a tab, which YAML does not allow here. Indent with spaces."
    elif no_break_lines:
        number = no_break_lines[-1]
        message = "found a no-break space, as in pasted text. Type a plain one."
    elif is_too_deep(yaml.parse(before_error, _LOADER)):
        # libyaml scans ahead, and so can meet its own limit of depth before `check_size` sees ours.
        message = TOO_DEEP
    else:
        problem = re.sub("<([a-z ]+)>", r"\1", str(error.problem))
        message = f"this is not valid YAML: {problem}"
        if error.context and error.context_mark:
            message += f", {error.context} from line {error.context_mark.line + 1}"
        message += ". Check the indentation and brackets, and quote text that holds a colon."
    return Problem(f"line {number + 1}", "", message)

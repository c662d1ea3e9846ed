"""Parse a user's formula. Python's parser finds its shape, and nothing is ever evaluated by it."""

import ast
import itertools
import re
from collections.abc import Iterator
from typing import Any

from hrasim import limits
from hrasim.errors import quoted, unknown
from hrasim.format.entries import Entry, Invalid
from hrasim.format.numbers import parse_number
from hrasim.uncertainty.formula import NAME, NUMBER, Term
from hrasim.uncertainty.operations import FUNCTIONS

_NUMBER = r"(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?: ?%(?!\s*[\w(`.]))?"
_TOKEN = re.compile(rf"(?P<word>`[^`]+`|{_NUMBER}|[^\W\d]\w*)|\s+|\*\*|[<>=!]=|<(?!>)|[-+*/>(),]")
_PASTED = str.maketrans("−–×·÷", "--**/")
_SIGNS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_ADVICE = {
    "^": "Write a power as **.",
    "=": "Compare with ==.",
    "<": "Write 'not equal' as !=.",
    "≤": "Write <=.",
    "≥": "Write >=.",
    ";": "Put commas between the arguments, and write decimals with a point.",
    "`": "Close the backtick, as in `2.1`.",
    ".": "Put an id that is not a plain word in backticks, as in `a.1`.",
}
_OTHER_NAMES = {
    "if": "Write where(test, a, b).",
    "ln": "Write log.",
    "log": "Write log for the natural logarithm, and log10 for a spreadsheet's LOG.",
    "sum": "Write a + b.",
    "mean": "Write average(x), or (a + b) / 2.",
    "power": "Write a ** b.",
}
_SHOWN = 30  # characters to either side of a fault


def pointing(text: str, start: int, message: str) -> str:
    """A message that shows its place in the formula."""
    before, after = text[:start], text[start:]
    before = before if len(before) <= _SHOWN else f"...{before[-_SHOWN:]}"
    after = after if len(after) <= _SHOWN else f"{after[:_SHOWN]}..."
    return f'at character {start + 1} of "{before}»{after}": {message}'


def tidied(value: object) -> str:
    """On one line, and without the equals sign that a spreadsheet's formula starts with."""
    return re.sub(r"\s", " ", str(value)).strip().removeprefix("=").strip()


def written_formulas(entry: Entry) -> Iterator[tuple[str, Entry]]:
    """The text of all that looks like a formula in a study, and where each is written."""
    if isinstance(entry.value, dict):
        if isinstance(entry.value.get("formula"), str | int | float):
            yield tidied(entry.value["formula"]), entry["formula"]
        for key, value in entry.value.items():
            if isinstance(value, dict | list):
                yield from written_formulas(entry[key])
    elif isinstance(entry.value, list):
        # A task is named by its id alone, however deep it is.
        above = "tasks" if entry.path.endswith("/steps") else entry.path
        for place, item in enumerate(entry.value):
            if isinstance(item, dict):
                yield from written_formulas(entry[place].at(f"{above}/{item.get('id', place)}"))


def parse_terms(value: Any) -> tuple[str, Term]:
    """The formula's text, and its terms."""
    if isinstance(value, dict | list | bool | None) or not str(value).strip():
        raise Invalid(f'found {quoted(value or None)}. Give a formula, such as "2 * a + b".')
    text = tidied(value)
    if len(text) > limits.FORMULA_LENGTH:
        raise Invalid(
            f"this passes the limit of {limits.FORMULA_LENGTH:,} characters. Name its parts as quantities."
        )
    return text, _FormulaParser(text).parse()


class _FormulaParser:
    def __init__(self, text: str) -> None:
        self._text = text

    def _fault(self, start: int, message: str) -> Invalid:
        return Invalid(pointing(self._text, start, message))

    def parse(self) -> Term:
        shape = self._shape()
        try:
            return self._term(ast.parse(shape, mode="eval").body, 1)
        except SyntaxError as error:
            start = (error.offset or len(shape) + 1) - 1
            if touching := re.search(r"[_)] *(?=_)|\) *(?=\()", shape):
                raise self._fault(
                    touching.end(), f"an operator is missing here. {_ADVICE['.']}"
                ) from None
            raise self._fault(
                min(start, len(shape)), "a value or a bracket is missing here. Add it."
            ) from None
        except (RecursionError, MemoryError):
            raise self._too_deep(0) from None

    def _shape(self) -> str:
        """The text with underscores for every name and number.

        Python then sees only operators and brackets, in their places, so that a name may be in any
        script or be one of its keywords.
        """
        text, start, depth = self._text.translate(_PASTED), 0, 0
        pieces: list[str] = []
        while start < len(text):
            token = _TOKEN.match(text, start)
            if token is None:
                advice = _ADVICE.get(text[start], "Use + - * / **, comparisons and functions.")
                raise self._fault(start, f"{quoted(text[start])} has no meaning here. {advice}")
            if token["word"] and pieces and pieces[-1].startswith("_"):
                raise self._fault(start, f"an operator is missing here. {_ADVICE['.']}")
            depth += {"(": 1, ")": -1}.get(token[0], 0)
            if depth > limits.FORMULA_DEPTH:
                raise self._too_deep(start)
            pieces.append("_" * len(token[0]) if token["word"] else token[0])
            start = token.end()
        return "".join(pieces)

    def _too_deep(self, start: int) -> Invalid:
        message = (
            f"this passes the limit of {limits.FORMULA_DEPTH} deep. Name its parts as quantities."
        )
        return self._fault(start, message)

    def _term(self, node: ast.expr, depth: int) -> Term:
        """Turn a node of Python's tree into a term, with its text from the formula as it was written."""
        start, text = node.col_offset, self._text[node.col_offset : node.end_col_offset]
        if depth > limits.FORMULA_DEPTH:
            raise self._too_deep(start)

        def joined(operation: str, *nodes: ast.expr) -> Term:
            return Term(
                operation, text, start, tuple(self._term(argument, depth + 1) for argument in nodes)
            )

        match node:
            case ast.Name():
                return self._leaf(text, start)
            case ast.UnaryOp(op=ast.UAdd()):
                return self._term(node.operand, depth + 1)
            case ast.UnaryOp(op=ast.USub()):
                return joined("-", node.operand)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return Term("+", text, start, self._flatten_chain(node, (ast.Add, ast.Sub), depth))
            case ast.BinOp(op=ast.Mult()):
                return Term("*", text, start, self._flatten_chain(node, (ast.Mult,), depth))
            case ast.BinOp(op=ast.Div() | ast.Pow()):
                return joined("/" if isinstance(node.op, ast.Div) else "**", node.left, node.right)
            case ast.Compare():
                pairs = zip(
                    node.ops, itertools.pairwise([node.left, *node.comparators]), strict=True
                )
                tests = tuple(joined(_SIGNS[type(op)], *pair) for op, pair in pairs)
                return tests[0] if len(tests) == 1 else Term("*", text, start, tests)
            case ast.Call(func=ast.Name(), keywords=[]):
                return joined(self._checked_function_name(node), *node.args)
            case ast.Tuple(elts=[first, *_]):
                message = (
                    "a comma only parts a function's arguments. Write 0.5, not 0,5, and 1000 whole."
                )
                raise self._fault(first.end_col_offset or start, message)
        raise self._fault(start, "this is not a value. Check the operators and brackets here.")

    def _leaf(self, text: str, start: int) -> Term:
        if text[0] not in "0123456789.":
            return Term(NAME, text, start)
        try:
            return Term(NUMBER, text, start, number=parse_number(text))
        except Invalid as fault:
            raise self._fault(start, str(fault)) from None

    def _flatten_chain(
        self, node: ast.expr, kinds: tuple[type, ...], depth: int
    ) -> tuple[Term, ...]:
        """Return the terms of a run of these `kinds` of operator, such as a + b - c, side by side.

        As one sum, that is no deeper than a + b, and takes one instruction.
        """
        terms = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, kinds):
            term = self._term(node.right, depth + 1)
            is_taken_away = isinstance(node.op, ast.Sub)
            terms.append(Term("-", term.text, term.start, (term,)) if is_taken_away else term)
            node = node.left
        return (self._term(node, depth + 1), *reversed(terms))

    def _checked_function_name(self, call: ast.Call) -> str:
        """Return the name of the function that is called, after checking it and its number of arguments."""
        start = call.col_offset
        written = self._text[start : call.func.end_col_offset]
        name = written.lower()
        if name not in FUNCTIONS or (name == "log" and written != name):
            advice = _OTHER_NAMES.get(name)
            message = f"unknown function {quoted(written)}. {advice}"
            raise self._fault(start, message if advice else unknown("function", written, FUNCTIONS))

        least, most = FUNCTIONS[name].arguments
        if not least <= len(call.args) <= most:
            count = f"{least} or more" if most > least else str(least)
            wanted = f"{count} arguments" if least > 1 else f"{count} argument"
            advice = _OTHER_NAMES["mean"] if name == "average" else "Write 0.5, not 0,5."
            raise self._fault(start, f"{name} takes {wanted}, and has {len(call.args)}. {advice}")
        if most > least:  # Else a decimal comma would have shown in the number of arguments.
            self._refuse_decimal_commas(call)
        return name

    def _refuse_decimal_commas(self, call: ast.Call) -> None:
        """Refuse a comma that has a whole number before it and a digit after it, as in min(0,5, x)."""
        for argument in call.args[:-1]:
            end = argument.end_col_offset or 0
            ends_in_whole_number = re.search(r"(?<![\w.`])\d+$", self._text[:end])
            if ends_in_whole_number and re.match(r",\d", self._text[end:]):
                message = "this may be a decimal comma. Write 0.5, or put a space after the comma."
                raise self._fault(end, message)

"""Text for a terminal. Nothing here lets users' text act as markup or as a control code."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console, RenderableType
from rich.measure import Measurement
from rich.padding import Padding
from rich.progress import Progress
from rich.table import Table as RichTable
from rich.text import Text

from hrasim.engine.progress import Watcher
from hrasim.errors import printable
from hrasim.output.plain_marks import as_encodable
from hrasim.presentation.table import Table

_WIDEST = 10_000
_LABEL_WIDTH = 48
_INDENT = (0, 0, 0, 2)


def say(message: str) -> None:
    """Print a message on standard error."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


class ProgressBars(Watcher):
    def say(self, message: str) -> None:
        say(message)

    @contextmanager
    def stage(self, name: str, size: float) -> Iterator[Callable[[float], None]]:
        console = Console(stderr=True)
        if not console.is_terminal:
            yield lambda amount: None
            return
        with Progress(console=console, transient=True) as progress:
            task = progress.add_task(name, total=size)
            yield lambda amount: progress.advance(task, amount)


class Silence(Watcher):
    def say(self, message: str) -> None:
        pass


def _text(text: str, style: str = "") -> Text:
    return Text(_as_shown(text), style)


def _as_shown(text: str) -> str:
    """Return the characters that standard output will get, so that widths are measured on those."""
    return as_encodable(printable(text), getattr(sys.stdout, "encoding", None) or "utf-8")


def show_heading(title: str, *lines: str) -> None:
    console = Console(soft_wrap=True)
    console.print(_text(title, "bold"))
    for line in filter(None, lines):
        console.print(_text(line))


def show_answers(answers: Mapping[str, Sequence[str | Table]]) -> None:
    console = Console()

    def show_line(text: str) -> None:
        line = Padding(_text(text), _INDENT, expand=False)
        console.print(
            line if console.is_terminal else _text(f"  {text}"), soft_wrap=not console.is_terminal
        )

    for question, items in answers.items():
        console.print()
        console.print(_text(question, "bold"))
        for item in items:
            if isinstance(item, str):
                show_line(item)
                continue
            if item.title:
                show_line(item.title)
            if item.rows:
                _print_unbroken(Padding(_grid(item), _INDENT, expand=False), console)
            if item.note:
                show_line(item.note)


def _print_unbroken(grid: RenderableType, console: Console) -> None:
    width = Measurement.get(console, console.options.update_width(_WIDEST), grid).maximum
    Console(width=width).print(grid)


def show_tables(tables: Iterable[Table]) -> None:
    """A table that is too wide runs on, since a number that is cut short would mislead."""
    console = Console()
    for table in tables:
        console.print()
        console.print(_text(table.title, "bold"), soft_wrap=True)
        if table.rows:
            _print_unbroken(_grid(table), console)
        if table.note:
            console.print(_text(table.note), soft_wrap=not console.is_terminal)


def _grid(table: Table) -> RichTable:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, heading in enumerate(map(_as_shown, table.header)):
        if place < table.text_columns:
            grid.add_column(
                _text(heading),
                max_width=2 * _LABEL_WIDTH if place else _LABEL_WIDTH,
                overflow="fold",
            )
        else:
            longest = max(len(_as_shown(row[place])) for row in table.rows)
            width = max([longest, *map(len, heading.split())])
            grid.add_column(
                _text(heading),
                justify="right",
                max_width=2 * width
                if not heading.isascii()
                else max(width, 16 if table.title else _LABEL_WIDTH),
                overflow="fold",
            )
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid

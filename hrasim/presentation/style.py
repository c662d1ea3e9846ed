"""What all plots share: colours, axes, and users' text set as plain text in a font that has it."""

import functools
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike

from hrasim.errors import StudyError, printable, unknown
from hrasim.presentation.digits import in_unit
from hrasim.results.values import Output
from hrasim.results.view import View

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"
GREY, LIGHT_GREY, GRID = "#606060", "#BDBDBD", "#E5E5E5"
_SERIES = ("#000000", BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, SKY)
_DASHES = ("-", "--", "-.", ":")

USUAL = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹−–…±×’"
"""Characters of our own, which matplotlib's font has."""
_RAISED = str.maketrans("-0123456789", USUAL[:11])

MOST_ROWS = ContextVar("most_rows", default=100)
_WIDTH, _ROW_HEIGHT, _MARGINS = 7.5, 0.24, 1.9  # inches
_LABEL_LENGTH = 46
ROWS_BETWEEN_PANELS = 3


def chosen_scenario(known: Collection[str], name: str | None) -> str:
    """Return the named scenario, which must be known, or else the first."""
    if name is not None and name not in known:
        raise StudyError(unknown("scenario", name, known))
    return next(iter(known)) if name is None else name


def chosen_output(view: View, name: str | None) -> Output:
    """Return the named output, which the result must have, or else its first headline output."""
    if name is not None and name not in view.outputs:
        raise StudyError(unknown("output", name, view.outputs))
    return view.headline[0] if name is None else view.outputs[name]


def axes(ax: Axes | None, rows: int | None = None, height: float = 4.4) -> Axes:
    """The user's axes, or new ones with room for so many labelled rows."""
    if ax is None:
        from matplotlib import pyplot

        if rows is not None:
            height = _MARGINS + _ROW_HEIGHT * max(rows, 3)
        _, ax = pyplot.subplots(figsize=(_WIDTH, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def panels(ax: Axes, rows: Sequence[int]) -> list[Axes]:
    """Divide the axes' place into panels with so many rows each. The axes become the top one."""
    if len(rows) == 1:
        return [ax]
    figure, place = ax.figure, ax.get_subplotspec()
    if place is None:
        left, bottom, right, top = ax.get_position().extents
        place = figure.add_gridspec(left=left, bottom=bottom, right=right, top=top)[0]
    is_laid_out = figure.figure.get_constrained_layout()
    grid = place.subgridspec(
        len(rows),
        1,
        height_ratios=[count + 0.2 for count in rows],
        hspace=0.02 if is_laid_out else ROWS_BETWEEN_PANELS * len(rows) / sum(rows),
    )
    ax.set_subplotspec(grid[0])
    return [ax, *(axes(figure.add_subplot(grid[k])) for k in range(1, len(rows)))]


def series(number: int) -> dict[str, Any]:
    """Curves differ in dashes as well as colour, so that they survive printing in grey."""
    return {"color": _SERIES[number % len(_SERIES)], "linestyle": _DASHES[number % len(_DASHES)]}


def plain(*texts: str) -> dict[str, Any]:
    """Text properties under which `$` is a dollar sign and every character has a glyph."""
    fallbacks = (
        font_for(c) for c in sorted(set("".join(texts))) if not c.isascii() and c not in USUAL
    )
    families = dict.fromkeys([*rcParams["font.family"], *filter(None, fallbacks)])
    return {"parse_math": False, "usetex": False, "fontfamily": list(families)}


@functools.cache
def font_for(character: str) -> str | None:
    return next((name for name, has in _fonts() if ord(character) in has()), None)


@functools.cache
def _fonts() -> list[tuple[str, Callable[[], frozenset[int]]]]:
    """Return each upright font's name and a function that gives its characters, sans-serif first."""
    manager = font_manager.fontManager
    known = {font.fname for font in manager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known:  # installed since matplotlib looked
        with suppress(OSError, RuntimeError):
            manager.addfont(path)
    usable = [
        f
        for f in manager.ttflist
        if f.style == "normal" and not f.name.startswith(("Last Resort", "cm", "STIX"))
    ]
    usable.sort(
        key=lambda f: (f.name != "DejaVu Sans", "Sans" not in f.name, f.weight != 400, f.name)
    )
    files = {font.name: font.fname for font in reversed(usable)}
    return [
        (name, functools.partial(_characters, files[name]))
        for name in dict.fromkeys(f.name for f in usable)
    ]


@functools.cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


def width_of(text: str) -> float:
    """In ordinary letters, roughly."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return max(len(text) + 0.8 * wide + 0.25 * sum(map(str.isupper, text)), 1)


def short(label: str, length: int = _LABEL_LENGTH) -> str:
    """Keeps both ends, which is where similar labels differ."""
    label = printable(label).replace("_", " ")
    return label if len(label) <= length else f"{label[: length - 11]}…{label[-10:]}"


def set_title(ax: Axes, *lines: str) -> None:
    """Over the whole figure if the axes are alone in it, since long labels leave them narrow."""
    title = "\n".join(textwrap.fill(short(line, 150), 80) for line in lines)
    if len([other for other in ax.figure.axes if other.get_label() != "<colorbar>"]) == 1:
        ax.figure.suptitle(title, fontsize=11, **plain(title))
    else:
        ax.set_title(title, fontsize=11, pad=24, **plain(title))  # above a legend


def direction(output: Output) -> list[str]:
    """A line for a title, where a reader used to risks would guess wrong."""
    return ["Higher is better"] if output.higher_is_better else []


def label_rows(ax: Axes, labels: Iterable[str]) -> None:
    """One row for each label, from the top down."""
    texts = [short(label) for label in labels]
    ax.set_yticks(range(len(texts)), texts, fontsize=9, **plain(*texts))
    ax.set_ylim(len(texts) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", color=GRID)


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], columns: int = 5) -> None:
    """Above the axes, where it covers nothing."""
    _legend(ax, entries, loc="lower right", ncols=columns)


def legend_beside(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    _legend(ax, entries, loc="upper left")


def _legend(ax: Axes, entries: Sequence[tuple[Artist, str]], **place: Any) -> None:
    handles, labels = [handle for handle, _ in entries], [short(label, 40) for _, label in entries]
    look: dict[str, Any] = {
        "frameon": False,
        "fontsize": 9,
        "columnspacing": 1.2,
        "handletextpad": 0.5,
    }
    for text in ax.legend(handles, labels, bbox_to_anchor=(1, 1), **look, **place).get_texts():
        text.set(**plain(text.get_text()))


def label_axis(ax: Axes, label: str, unit: str = "", which: str = "x") -> None:
    text = textwrap.fill(in_unit(label, unit), 70)
    (ax.xaxis if which == "x" else ax.yaxis).set_label_text(text, **plain(text))


def value_axis(ax: Axes, values: ArrayLike, output: Output, which: str = "x") -> None:
    """Logarithmic, unless the values span too little for that, or a number is 0 or negative.

    A probability's zeros run off the low end.
    """
    shown = np.ravel(values)[np.isfinite(np.ravel(values))]
    positive = shown[shown > 0]
    axis = ax.xaxis if which == "x" else ax.yaxis
    has_logarithm = len(positive) > 0 and (output.is_probability or len(positive) == len(shown))
    if not has_logarithm or positive.max() < 10 * positive.min():
        linear_ticks(axis)
        return
    margin = positive.max() ** 0.04 / max(positive.min(), 1e-300) ** 0.04
    ax.set(
        **{
            f"{which}scale": "log",
            f"{which}lim": (positive.min() / margin, positive.max() * margin),
        }
    )
    plain_powers(axis)
    if positive.max() < 300 * positive.min():  # Whole powers of ten would be too few to read.
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
        _write_ticks(axis)


def plain_powers(axis: Axis) -> None:
    """For a logarithmic axis. Typeset exponents and minor ticks would take a third of a plot's time."""
    axis.set_major_formatter(lambda value, _: f"10{str(round(np.log10(value))).translate(_RAISED)}")
    axis.set_minor_locator(ticker.NullLocator())


def linear_ticks(axis: Axis) -> None:
    """Each tick is its whole value: an offset or a power in a corner is easily missed."""
    axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    _write_ticks(axis)


def _write_ticks(axis: Axis) -> None:
    """Write an axis's ticks with exponents if it reaches a million, and otherwise in full."""

    def text(value: float, position: float) -> str:
        if value == 0 or np.abs(axis.get_view_interval()).max() < 1e6:
            return f"{value + 0.0:,.9g}"
        mantissa, exponent = f"{value:.9e}".split("e")
        return f"{float(mantissa):.10g}e{int(exponent)}"

    axis.set_major_formatter(text)


def explain(ax: Axes, reason: str) -> Axes:
    """Stand in for a plot that has nothing to show."""
    text = textwrap.fill(printable(reason), 70)
    ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes, **plain(text))
    ax.set_axis_off()
    return ax

"""An event tree's diagram over its sequences, and a way to split one by a barrier."""

import json
from typing import Any

from nicegui import ui

from hrasim.format.entries import Invalid
from hrasim.format.paths import Route, mapping_at, value_at
from hrasim.model.scenario import BASELINE
from hrasim.parts.event_trees.paths import FAILS, HOLDS, is_a_title
from hrasim.presentation import amounts
from hrasim.presentation.event_tree_diagram import MOST_ROWS, event_tree_diagram, event_tree_names
from hrasim.study.study import model_of
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Data
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import named_things
from hrasim.workbench.widgets import LOOK, button, note

_COLUMN, _ROW, _HEAD, _NAMES = 104, 30, 62, 230  # pixels


def split(data: Data, route: Route, sequence: str | None, barrier: str) -> None:
    """Replace a sequence with two, on which a barrier holds and fails. With none, start the tree."""
    sequences = mapping_at(data, route)
    written = sequences.get(sequence) or {} if sequence else {}
    paths = written if isinstance(written, list) else [written]
    if not all(isinstance(path, dict) and barrier not in path for path in paths):
        raise Invalid("this sequence already meets that barrier. Choose another.")
    halves = {}
    for state in (HOLDS, FAILS):
        longer = [
            {key: value for key, value in path.items() if not is_a_title(key, value)}
            | {barrier: state}
            for path in paths
        ]
        name = f"{barrier}_{state}"
        while any(
            name in mapping_at(tree, ("sequences",)) for tree in data["event_trees"].values()
        ):
            name += "_again"
        # What names the sequence, such as an accident, goes on naming its worse half.
        halves[sequence if sequence and state == FAILS else name] = (
            longer if longer[1:] else longer[0]
        )
    changed: dict[str, Any] = {}
    for name, value in sequences.items():
        changed |= halves if name == sequence else {name: value}
    data_edits.put(data, route, changed or halves)


def _draw_sequences(form: Form, route: Route) -> None:
    holder = ui.element().classes("diagram")

    def follow() -> None:
        holder.clear()
        with holder:
            _draw_diagram(form, str(route[1]))

    form.after_new_numbers(holder, follow)
    _offer_to_split(form, route)
    named_things(form, route)


def _offer_to_split(form: Form, route: Route) -> None:
    sequences = list(mapping_at(form.data, route))
    barriers = {
        name: title
        for name, title in form.vocabulary.choices((*route[:-1], "initiator")).items()
        if name not in sequences and name != value_at(form.data, (*route[:-1], "initiator"))
    }

    def add() -> None:
        if barrier.value:
            chosen = sequence.value if sequence else None
            form.change(lambda data: split(data, route, chosen, barrier.value))

    with ui.row().classes("gap-2 items-center w-full"):
        sequence = None
        if sequences:
            sequence = ui.select(sequences, label="Sequence to split", value=sequences[-1])
            sequence.props(LOOK).classes("adder")
        barrier = ui.select(barriers, label="Barrier").props(LOOK).classes("adder")
        button("Add the barrier", add, "call_split")


def _draw_diagram(form: Form, name: str) -> None:
    """Draw the tree as the last sound study has it."""
    estimates = form.session.estimates
    if estimates.last_sound is None:
        return
    model = model_of(estimates.last_sound)
    study = json.loads(model.document)
    if name not in event_tree_names(study):
        return
    diagram = event_tree_diagram(study, name)
    if len(diagram.rows) > MOST_ROWS:
        note(f"{len(diagram.rows):,} paths are too many to draw.")
        return
    _, bands = estimates.tasks

    def place(column: float, row: float) -> tuple[float, float]:
        return _COLUMN * column, _HEAD + _ROW * (row + 0.5)

    def text(words: str, kind: str, left: float, top: float, width: float) -> None:
        ui.label(words).classes(kind).style(
            f"left:{left:.0f}px;top:{top:.0f}px;width:{width:.0f}px"
        )

    right, bottom = place(len(diagram.columns), len(diagram.rows) - 0.5)
    size = f"width:{right + _NAMES:.0f}px;height:{bottom:.0f}px"
    lines = "".join(
        '<polyline points="{:.1f},{:.1f} {:.1f},{:.1f}"/>'.format(*place(*start), *place(*end))
        for start, end in diagram.lines
    )
    with ui.element().classes("canvas event-tree").style(size):
        # Only numbers go into this markup.
        ui.html(f'<svg style="{size}">{lines}</svg>', sanitize=False)
        for column, barrier in enumerate(diagram.columns):
            title = model.quantities[barrier].title if barrier else ""
            text(title, "barrier", _COLUMN * column, 0, _COLUMN)
        for point, word in diagram.words:
            x, y = place(*point)
            text(word, "state", x + 4, y - 16, _COLUMN)
        for row, sequence in enumerate(diagram.rows):
            mean = ""
            if bands and sequence in bands.outputs:
                output = bands.outputs[sequence]
                mean = f": {amounts.bare(bands.mean(BASELINE, output), output)}"
            _, y = place(0, row)
            text(model.quantities[sequence].title + mean, "sequence", right + 6, y - 10, _NAMES - 6)


SEQUENCES = Editor(
    lambda form, route: route[::2] == ("event_trees", "sequences") and len(route) == 3,
    _draw_sequences,
)

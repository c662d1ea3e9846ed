"""A network's diagram, in which a click chooses the node to edit."""

import graphlib
import json
from functools import partial
from typing import Any

from nicegui import ui

from hrasim.errors import StudyError
from hrasim.format.paths import Route, mapping_at, value_at
from hrasim.presentation import digits
from hrasim.presentation.network_diagram import (
    BOX_HEIGHT,
    BOX_WIDTH,
    NetworkDiagram,
    network_diagram,
    shade_of,
)
from hrasim.study.study import model_of
from hrasim.workbench.forms.adding import offer_an_entry
from hrasim.workbench.forms.form import Editor, Form
from hrasim.workbench.forms.sections import card, chosen_key
from hrasim.workbench.widgets import LOOK, button, note, tell

_NODES: Route = ("network", "nodes")
_FILE: Route = ("network", "file")
_PIXELS = 1.25  # to a point
_ARROWHEAD = (
    '<marker id="arrowhead" viewBox="0 0 8 6" refX="8" refY="3" markerWidth="8" markerHeight="6" '
    'orient="auto"><path d="M0 0L8 3L0 6z" fill="#606060"/></marker>'
)


def _draw_nodes(form: Form, route: Route) -> None:
    form.watch(route)
    holder, shown = ui.element().classes("diagram"), list[object]()

    def follow() -> None:
        revision, ranking, _ = form.session.estimates.ranking
        shares = {f.name: f.strength.value for f in ranking.factors} if ranking else {}
        is_current = revision == form.session.draft.revision
        holder.classes(**{"remove" if is_current else "add": "stale-shares"})
        if shown != (now := [_diagram(form), shares]):
            shown[:] = now
            holder.clear()
            with holder:
                _draw_diagram(form, _diagram(form), shares)

    form.after_each_edit(holder, follow)
    form.after_new_numbers(holder, follow)
    with ui.row().classes("gap-2 items-center w-full"):
        offer_an_entry(form, route)
        _offer_to_read_in(form)
        names = {
            name: form.vocabulary.label((*route, name)) for name in mapping_at(form.data, route)
        }
        if (chosen := chosen_key(form, route)) is not None:
            ui.select(
                names, label="Node", value=chosen, with_input=True,
                on_change=lambda event: _choose(form, event.value),
            ).props(LOOK).classes("adder")  # fmt: skip
    if chosen is not None:
        card(form, (*route, chosen))


def _diagram(form: Form) -> NetworkDiagram | None:
    """Return the draft's diagram, or that of the last sound study if the nodes are in a file."""
    study: Any = form.data
    if value_at(study, _FILE) and (sound := form.session.estimates.last_sound):
        study = json.loads(model_of(sound).document)
    try:
        return network_diagram(study)
    except graphlib.CycleError:
        return None


def _choose(form: Form, name: str) -> None:
    if name in mapping_at(form.data, _NODES):
        form.selection.chosen[_NODES] = name
        form.redraw()
    else:
        tell("This node is in the file. Copy the file's nodes into the study, to edit it.", "info")


def _draw_diagram(form: Form, diagram: NetworkDiagram | None, shares: dict[str, float]) -> None:
    if diagram is None:
        return
    size = f"width:{_PIXELS * diagram.width:.0f}px;height:{_PIXELS * diagram.height:.0f}px"
    lines = "".join(
        f'<polyline points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in arrow)}"/>'
        for arrow in diagram.arrows
    )
    with ui.element().classes("canvas").style(size):
        # Only numbers go into this markup. Titles are the text of buttons.
        view = f"0 0 {diagram.width:.1f} {diagram.height:.1f}"
        ui.html(f'<svg viewBox="{view}" style="{size}">{_ARROWHEAD}{lines}</svg>', sanitize=False)
        for name, title, (x, y), is_asked_about in diagram.boxes:
            share = shares.get(f"network/{name}")
            left, top = _PIXELS * (x - BOX_WIDTH / 2), _PIXELS * (y - BOX_HEIGHT / 2)
            box = ui.element("button").classes("node").on("click", partial(_choose, form, name))
            box.props["aria-label"], box.props["title"] = f"Node {title}", title
            box.style(
                f"left:{left:.0f}px;top:{top:.0f}px;width:{_PIXELS * BOX_WIDTH:.0f}px;"
                f"height:{_PIXELS * BOX_HEIGHT:.0f}px;background:{shade_of(share or 0)}"
            )
            if is_asked_about:
                box.classes("asked")
            if name == chosen_key(form, _NODES):
                box.classes("chosen")
            with box:
                ui.label(title).classes("name")
                if share is not None:
                    ui.label(digits.percentage(max(share, 0), 100)).classes("share")
    left_out = f" {diagram.left_out:,} nodes further up are left out." if diagram.left_out else ""
    note(
        f"A figure is the node's share of the answer's uncertainty. Click a node to edit it.{left_out}"
    )


def _offer_to_read_in(form: Form) -> None:
    def read_in() -> None:
        try:
            form.session.draft.read_sheets_in(("network",))
        except StudyError as error:
            tell(str(error))
        form.session.changed()

    if value_at(form.data, _FILE):
        button("Copy the file's nodes into the study, to edit here", read_in, "download")


NODES = Editor(
    lambda form, route: route == _NODES and isinstance(value_at(form.data, route), dict | None),
    _draw_nodes,
)

"""A table with a row for each thing. The row that is clicked has its fields below."""

from collections.abc import Callable, Mapping
from typing import Any

from nicegui import ui

from hrasim.workbench.forms.form import Form

Row = dict[str, Any]
"""Its `key`, the text of each column, and if it likes `depth`, `is_stale` and `has_problem`."""

_MOST_ROWS_DRAWN_AT_ONCE = 200
_ROW = """
<q-tr :props="props" tabindex="0" :aria-selected="props.row.is_chosen"
      :class="{chosen: props.row.is_chosen, faulty: props.row.has_problem, top: props.row.is_top}"
      @click="$parent.$emit('choose', props.row.key)" @keydown.enter="$parent.$emit('choose', props.row.key)">
  <q-td v-for="(column, place) in props.cols" :key="column.name" :props="props"
        :class="{stale: column.is_estimate && props.row.is_stale}"
        :style="place ? '' : `padding-left: ${0.5 + 1.1 * (props.row.depth || 0)}rem`"
  >{{ column.value }}</q-td>
</q-tr>
"""


def overview_table(
    form: Form,
    name: str,
    headers: Mapping[str, str],
    estimates: Mapping[str, str],
    rows: Callable[[], list[Row]],
    choose: Callable[[Any], None],
) -> None:
    """`headers` names the columns of inputs, and `estimates` those that go grey when out of date."""
    columns: list[dict[str, Any]] = [
        {"name": key, "field": key, "label": label, "align": "left"}
        for key, label in headers.items()
    ]
    columns += [
        {"name": key, "field": key, "label": label, "classes": "figure", "is_estimate": True}
        for key, label in estimates.items()
    ]
    first_rows = rows()
    table = ui.table(columns=columns, rows=first_rows, row_key="key", pagination=0)
    table.props("dense flat bordered hide-bottom wrap-cells").classes(f"overview {name}")
    if len(first_rows) > _MOST_ROWS_DRAWN_AT_ONCE:
        table.props("virtual-scroll")
    table.add_slot("body", _ROW)

    def update() -> None:
        if (new := rows()) != table.rows:
            table.rows = new

    def clicked(event: Any) -> None:
        choose(event.args)
        update()

    table.on("choose", clicked)
    form.after_new_numbers(table, update)


def details_pane(form: Form, draw: Callable[[], None]) -> Callable[[], None]:
    """Draw the chosen thing's fields, and return a function that draws them again."""

    def redraw() -> None:
        pane.clear()
        with pane:
            draw()
        form.show_problems()

    with ui.column().classes("details") as pane:
        draw()
    return redraw

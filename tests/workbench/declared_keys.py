"""Walk the declared format, draw the tab of each key, and print the keys that get no field.

It runs as a script, so that it can add a part that the workbench has never heard of.
"""

import asyncio
import copy
import itertools
import json
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "exchange"))

from part_of_every_shape import ShapesReader

from hrasim.parts import registry

registry.READERS += (ShapesReader,)  # as the registry's line would

from nicegui import Client, core, ui  # noqa: E402

from hrasim.format.forms import FORMS  # noqa: E402
from hrasim.format.keys import Cell  # noqa: E402
from hrasim.format.paths import mapping_at, value_at  # noqa: E402
from hrasim.methods.registry import METHODS  # noqa: E402
from hrasim.study.keys import STUDY  # noqa: E402
from hrasim.workbench.forms.form import Form, Selection  # noqa: E402
from hrasim.workbench.session import Session  # noqa: E402
from hrasim.workbench.tabs.registry import EDITORS, draw_tab, tab_of  # noqa: E402

NAME = "training"
"""The name of each entry of a mapping. It is a condition, and the id of a task."""
STATES_OF_AN_OWNER = [
    {},
    {"steps": [{"id": "b"}], "relation": "vote"},
    {"same_as": NAME},
    {"file": "sheet.csv"},
    {"rows": []},
    {"epcs": [2, 15]},
]
"""Some keys have a field only beside others."""


def declared_keys(slot=STUDY, route=(), above=()):
    """Yield the route of every key that is not itself a mapping of keys, under each owner."""
    if slot.keys and above.count(set(slot.keys) - {"same_as"}) > 1:
        return  # Steps of steps of steps.
    keys = dict(slot.keys)
    if slot.sheet_reference:
        keys |= slot.sheet_reference.keys
    for key, child in keys.items():
        if key in FORMS and key != "formula":
            continue  # A distribution is a phrase in the field of its value.
        if key == "id" and route[-1:] == (NAME,):
            continue  # The entry's name is its id.
        inner = list(declared_keys(child, (*route, key), (*above, set(slot.keys) - {"same_as"})))
        if key != "steps":
            yield from inner or [(*route, key)]
        else:
            yield from inner
    if slot.cell is Cell.NESTED and slot.entry.keys:
        yield from declared_keys(slot.entry, (*route, 0 if slot.is_a_list else NAME), above)


def studies_with_the_owner_of(route):
    for method in METHODS:
        for state in STATES_OF_AN_OWNER:
            study = {"method": {"name": method}, "tasks": [{"id": NAME}], "experts": [{"id": "e"}]}
            node = study
            for key, following in itertools.pairwise(route):
                empty = [{}] if isinstance(following, int) else {}
                if type(value_at(node, [key])) is not type(empty):
                    node[key] = empty
                node = node[key]
            owner = mapping_at(study, route[:-1])
            if state.keys() <= {*STUDY.at(route[:-1]).keys, "file"}:
                owner.update(copy.deepcopy(state))
                yield study


def has_a_field(session, study, route):
    session.draft.type(json.dumps(study))
    client = Client(ui.page("/"))
    with client:
        form = Form(session, Selection(target=route), EDITORS, lambda: None)
        draw_tab(form, tab_of(route))
        is_stray = route[-1] in form.outline.stray_keys(route[:-1]) and route[-1] != "file"
    client.delete()
    return not is_stray and any(place[: len(route)] == route for place in form.places)


async def main():
    core.loop = asyncio.get_running_loop()
    session, routes = Session(Path()), list(dict.fromkeys(declared_keys()))
    missing = [
        route
        for route in routes
        if not any(has_a_field(session, study, route) for study in studies_with_the_owner_of(route))
    ]
    print(json.dumps({"walked": routes, "missing": missing}))


asyncio.run(main())

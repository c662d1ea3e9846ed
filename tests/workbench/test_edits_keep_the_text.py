"""Random edits to studies with comments, anchors and merges. PyYAML's own loader is the judge."""

import copy
import itertools
import json
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from hrasim.format.paths import value_at
from hrasim.workbench import data_edits
from hrasim.workbench.draft import Draft

KEYS = ["hep", "title", "time", "light", "crew", "source"]


class StudyWriter:
    """Every scalar and every comment is unlike any other, so each can be traced."""

    def __init__(self, random):
        self.random, self.numbers, self.anchors, self.mappings = random, itertools.count(), [], []

    def chance(self, probability):
        return self.random.random() < probability

    def comment(self):
        return f"  # note{next(self.numbers)}." if self.chance(0.5) else ""

    def value(self, depth, indent, is_flow, kind=None, step=False):
        """Return the text after a colon or a dash."""
        end = "" if is_flow else self.comment()
        if self.anchors and not kind and self.chance(0.25):
            return f" *{self.random.choice(self.anchors)}{end}"
        kind = kind or self.random.choice(["scalar"] * 3 + ["map", "steps"] * (depth < 3))
        name = f"a{next(self.numbers)}" if self.chance(0.35) else ""
        anchor = f" &{name}" if name else ""
        if kind == "scalar":
            text = f"{anchor} v{next(self.numbers)}{end}"
        elif is_flow or self.chance(0.3):
            entries = self.entries(kind, depth, indent + 2, True, step)
            breaks = self.chance(0.3)
            gaps = [f",{self.comment()}\n{' ' * (indent + 2)}" if breaks else ", " for _ in entries]
            inside = "".join(map("".join, zip(entries, [*gaps[1:], ""], strict=True)))
            text = f"{anchor} {'{['[kind != 'map']}{inside}{'}]'[kind != 'map']}{end}"
        else:
            margin = "\n" + " " * (indent + 2)
            lines = "".join(
                (margin + self.comment().strip()).rstrip(" ") * self.chance(0.2) + margin + entry
                for entry in self.entries(kind, depth, indent + 2, False, step)
            )
            text = f" {lines.lstrip()}" if step and not name else anchor + end + lines
        if name:
            self.anchors.append(name)
            self.mappings += [name] * (kind == "map" and not step)
        return text

    def entries(self, kind, depth, indent, is_flow, step):
        count = self.random.randint(1, 3)
        if kind == "steps":
            items = [self.value(depth + 1, indent, is_flow, "map", True) for _ in range(count)]
            return [item.lstrip() if is_flow else f"-{item}" for item in items]
        entries = [f"id: s{next(self.numbers)}"] * step
        if self.mappings and self.chance(0.4):
            entries.append(f"<<: *{self.random.choice(self.mappings)}")
        keys = self.random.sample(KEYS, count)
        return entries + [f"{key}:{self.value(depth + 1, indent, is_flow)}" for key in keys]

    def study(self):
        sections = [("context", "map"), ("tasks", "steps"), ("more", "steps"), ("last", None)]
        return "# Top.\n" + "".join(
            f"{k}:{self.value(0, 0, False, kind)}\n" for k, kind in sections
        )


def loaded(text):
    return json.loads(json.dumps(yaml.safe_load(text)))


def places(value, route=()):
    """Yield the route to each value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*route, key)
            yield from places(value[key], (*route, key))


def written_path(text, route):
    """Return the nodes on a route, as far as they are written there and not taken from an anchor."""
    path = [yaml.compose(text, yaml.SafeLoader)]
    first_routes = {}

    def visit(node, at):
        if first_routes.setdefault(id(node), at) == at:
            for key, child in nodes_in(node).items():
                visit(child, (*at, key))

    visit(path[0], ())
    for depth, key in enumerate(route, 1):
        child = nodes_in(path[-1]).get(key)
        if child is None or first_routes[id(child)] != route[:depth]:
            break
        path.append(child)
    return path


def nodes_in(node):
    if isinstance(node, yaml.MappingNode):
        return {key.value: value for key, value in node.value}
    return dict(enumerate(node.value)) if isinstance(node, yaml.SequenceNode) else {}


def expected(text, changed, route):
    """Return `changed`, with the aliases of whatever is written on the route following it.

    PyYAML gives an anchor and its aliases one node, so a change to that node reaches them all.
    """
    path = written_path(text, route)
    at, node = route[: len(path) - 1], path[-1]
    new, old = value_at(changed, at), value_at(loaded(text), at)
    fresh = yaml.compose(yaml.safe_dump(new, sort_keys=False))
    if isinstance(old, dict) and isinstance(new, dict) and list(new) != ["share"]:
        own = nodes_in(node)
        merged = value_at(loaded(yaml.serialize(own["<<"])), ()) if "<<" in own else {}
        keeps_merge = "<<" in own and set(merged) <= set(new)
        pairs = [pair for pair in node.value if pair[0].value == "<<" and keeps_merge]
        for key, value in fresh.value:
            is_same = key.value in old and old[key.value] == new[key.value]
            if not (is_same and keeps_merge and key.value not in own):
                pairs.append((key, own[key.value] if is_same and key.value in own else value))
        node.value = pairs
    else:
        node.__class__, node.__dict__ = fresh.__class__, fresh.__dict__
    return loaded(yaml.serialize(path[0]))


def random_edit(random, data, word):
    """Return changes to make in a row, the route of what they change, and what they may delete."""
    route = random.choice([route for route in places(data) if route[-1] != "id"])
    owner, key, value = route[:-1], route[-1], value_at(data, route)

    def setting(new):
        return lambda data: value_at(data, owner).__setitem__(key, new)

    def renaming(data):
        entries = {word if k == key else k: v for k, v in value_at(data, owner).items()}
        value_at(data, owner).clear()
        value_at(data, owner).update(entries)

    def moving(data):
        steps = value_at(data, owner)
        steps.insert(place, steps.pop(key))

    def moving_out(data):
        data["more"].append(value_at(data, owner).pop(key))

    edits = [([lambda data: value_at(data, owner).pop(key)], owner, route)] * bool(owner)
    if isinstance(key, int):
        place = random.randrange(len(value_at(data, owner)))
        edits += [([moving], owner, None)] * 2
        edits.append(([lambda data: value_at(data, owner).append({"id": word})], owner, None))
        edits.append(([lambda data: value_at(data, route).update(id=word)], (*route, "id"), None))
        if route[0] == "tasks" and len(value_at(data, owner)) > 1:
            edits += [([moving_out], None, None)] * 2
    elif not isinstance(value, dict | list):
        keystrokes = [setting(typed) for typed in ("v", None, {"uniform": ["x"]}, word)]
        edits += [(keystrokes, route, None), ([setting(word)], route, None)]
        edits += [([setting(None)], route, None), ([renaming], owner, None)][: 1 + bool(owner)]
    elif isinstance(value, dict) and value:
        edits += [([setting({"share": value})], route, None)]
        edits += [([setting(value | {word: word})], route, None)]
        edits += [([renaming], owner, None)] * bool(owner)
    return random.choice(edits or [([], (), None)])


def comments(text):
    return {word for word in text.split() if word.startswith(("note", "Top"))}


def comments_on(text, route):
    """Return the comments on the lines of what is written at a route."""
    path = written_path(text, route)
    marks = [path[-1].start_mark, path[-1].end_mark]
    if len(path) > len(route) and isinstance(route[-1], str):
        marks += [key.start_mark for key, _ in path[-2].value if key.value == route[-1]]
    lines = [mark.line for mark in marks]
    if len(path) > len(route) and isinstance(route[-1], int) and not path[-2].flow_style:
        lines.append(text.count("\n", 0, text.rfind("-", 0, marks[0].index)))
    return comments("\n".join(text.split("\n")[min(lines) : max(lines) + 1]))


def draft_of(text):
    (draft := Draft(Path())).start("study.yaml", text.encode())
    return draft


@settings(max_examples=5 * settings().max_examples)
@given(st.randoms(use_true_random=True))
def test_only_the_edited_value_changes_and_undoing_all_gives_the_same_bytes(random):
    draft = draft_of(original := StudyWriter(random).study())
    for number in range(4):
        before, data = draft.text, loaded(draft.text)
        changes, route, removed = random_edit(random, data, f"new{number}")
        changed = copy.deepcopy(data)
        for change in changes:
            draft.edit(change, field=number)
        for change in changes[-1:]:
            change(changed)

        assert not draft.has_lost_its_layout
        if route is None:
            assert loaded(draft.text)["more"][-1] == changed["more"][-1]
        else:
            assert loaded(draft.text) == expected(before, changed, route)
        may_go = comments_on(before, removed) if removed else set()
        assert comments(before) - may_go <= comments(draft.text)

    while draft.can_undo:
        draft.undo()
    assert draft.text == original


LINKED = """\
context: &night  # at sea
  time_of_day: night
  available_time: &belief
    normal: 0.7  # the master
    adequate: 0.3
tasks:
  # Ropes
  - id: a
    hep: &line 0.01  # note
  - id: b
    title: B
    hep: *line  # the same
    context:
      <<: *night  # merged
  - {id: c, hep: *line, context: *night}
"""


def setting(route, value):
    return lambda data: data_edits.put_typed(data, route, value)


@pytest.mark.parametrize(
    ("change", "replacements"),
    [
        (setting(("tasks", 0, "hep"), 0.02), {"0.01": "0.02"}),
        (setting(("tasks", 0, "hep"), None), {"0.01": "null"}),
        (setting(("tasks", 1, "hep"), 0.5), {"*line  #": "0.5  #"}),
        (
            setting(("tasks", 1, "context", "time_of_day"), "day"),
            {"# merged\n": "# merged\n      time_of_day: day\n"},
        ),
        (
            setting(("tasks", 2, "context", "time_of_day"), "day"),
            {"*night}": "{<<: *night, time_of_day: day}}"},
        ),
        (
            lambda data: data["tasks"].pop(0),
            {"  - id: a\n    hep: &line 0.01  # note\n": "", "*line  #": "&line 0.01  #"},
        ),
        (
            lambda data: data["tasks"].append(data["tasks"].pop(0)),
            {
                "  # Ropes\n  - id: a\n    hep: &line 0.01  # note\n": "",
                "*line  #": "&line 0.01  #",
                "*night}\n": "*night}\n  # Ropes\n  - id: a\n    hep: *line  # note\n",
            },
        ),
        (
            setting(("context", "available_time"), {"share": {"normal": 0.7, "adequate": 0.3}}),
            {"    normal": "    share:\n      normal", "    adequate": "      adequate"},
        ),
        (lambda data: data_edits.rename(data, ("tasks", 0), "moor"), {"id: a": "id: moor"}),
    ],
)
def test_anchors_aliases_and_merges_survive(change, replacements):
    (draft := draft_of(LINKED)).edit(change)
    wanted = LINKED
    for old, new in replacements.items():
        wanted = wanted.replace(old, new)
    assert draft.text == wanted


@pytest.mark.parametrize(("step", "key", "value"), [(0, "hep", 0.01), (1, "title", "B")])
def test_a_field_that_is_emptied_left_and_filled_later_is_as_it_was(step, key, value):
    draft, route = draft_of(LINKED), ("tasks", step, key)
    draft.edit(setting(route, None), route)
    draft.tidy(lambda data: data_edits.put(data, route, None), route)
    assert ("title" in draft.text) == (key != "title")
    draft.edit(setting(("tasks", 2, "id"), "d"))
    draft.edit(setting(route, value), route)
    assert draft.text == LINKED.replace("id: c", "id: d")


@pytest.mark.parametrize("is_overridden_meanwhile", [False, True])
def test_a_level_that_is_taken_out_and_typed_again_gets_its_anchor_back(is_overridden_meanwhile):
    text = "a: &b\n  low: &p 0.7  # why\n  high: 0.3\nc: *b\nd: *p\ne: &q 1\nf: *q\n"
    draft, route = draft_of(text), ("a", "low")
    draft.edit(lambda data: data["a"].pop("low"), route)
    draft.edit(lambda data: data.update(e=2))
    if is_overridden_meanwhile:
        draft.edit(lambda data: data.update(f=1))
    for typed in (0, 0.6):
        draft.edit(lambda data, typed=typed: data["a"].update(low=typed), route)

    if is_overridden_meanwhile:  # The older text would now give f a wrong value.
        assert [loaded(draft.text)[key] for key in "def"] == [0.7, 2, 1]
    else:
        assert draft.text == text.replace("0.7", "0.6").replace("&q 1", "&q 2")


def test_a_former_alias_that_is_typed_again_holds_what_was_typed():
    draft = draft_of("a: &p 1\nb: *p\n")
    draft.edit(lambda data: data.pop("b"), "b")
    draft.edit(lambda data: data.update(a=2))
    draft.edit(lambda data: data.update(b=1), "b")
    assert draft.text == "a: &p 2\nb: 1\n"


def test_leaving_a_field_does_not_bring_back_an_older_text():
    draft, route = draft_of(LINKED), ("tasks", 1, "title")
    draft.edit(setting(route, None), route)
    draft.type(draft.text + "title: Typed in another tab\n")
    draft.tidy(lambda data: data_edits.put(data, route, None), route)
    draft.edit(setting(route, "B"), route)
    assert draft.text == LINKED + "title: Typed in another tab\n"


def test_a_text_that_must_be_written_anew_says_so():
    draft = draft_of("? title\n: Old  # why\n? tasks\n: []\n")
    draft.edit(setting(("run",), {"seed": 1}))
    assert draft.has_lost_its_layout
    assert loaded(draft.text) == {"title": "Old", "tasks": [], "run": {"seed": 1}}

"""A text is changed to hold new data, and keeps the rest. PyYAML's own loader is the judge."""

import copy
import json

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CONFIGS, EXAMPLES
from test_mutations import slots

from hrasim.exchange.yaml_edits import rewritten
from hrasim.exchange.yaml_writing import as_yaml
from hrasim.format.yaml_text import parse_yaml

TEXTS = [(CONFIGS / f"{name}.yaml").read_text("utf-8") for name in EXAMPLES]
TEXTS = [text for text in TEXTS if " &" not in text] + [
    "a:\n- x  # - one\n-\n  # - two\n  y\n- - 1\n  - 2\nb: |\n  text\n  more\nc: >\n  folded\nd: 'q'",
    json.dumps({"title": "é", "tasks": [{"id": "a", "hep": "0.1"}, {"id": "b"}]}, indent=1),
    "---\na: {b: [1,\n   2,   # two\n   3],\n   c: d}\n...\n",
]
words = st.text(st.characters(exclude_categories=["Cs"]), max_size=4) | st.sampled_from(
    ["a: b", "- x", "# no", "null", "*a", "it's", "x, y", "{", " pad ", "two\nlines", "long " * 30]
)
values = st.recursive(
    words,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(words.filter(bool), inner, max_size=3)
    ),
    max_leaves=5,
)


def as_text(text):
    return yaml.load(text, yaml.BaseLoader)


@given(st.dictionaries(words.filter(bool), values, min_size=1, max_size=3))
def test_any_data_is_written_as_itself(data):
    assert as_text(as_yaml(data)) == data


@settings(max_examples=4 * settings().max_examples)
@given(
    st.sampled_from(TEXTS),
    st.randoms(use_true_random=True),
    st.lists(values, min_size=1, max_size=3),
)
def test_a_text_comes_to_hold_any_changed_data(text, random, replacements):
    data = parse_yaml(text, [])
    for value in map(copy.deepcopy, replacements):
        node, key, _ = random.choice(list(slots(data)))
        match random.randrange(4):
            case 0 if len(node) > 1:
                del node[key]
            case 1 if isinstance(node, list):
                node.insert(random.randrange(len(node) + 1), value)
            case 1:
                node["added"] = value
            case 2 if isinstance(node, list):
                random.shuffle(node)
            case _:
                node[key] = value

    new = rewritten(text, data)

    assert as_text(new) == as_text(as_yaml(data))
    assert new.startswith("#") == text.startswith("#")


@pytest.mark.parametrize(
    ("old", "data", "new"),
    [
        ("a: 1  # why\nb:   2\n", {"a": 3, "b": 2}, "a: 3  # why\nb:   2\n"),
        ("a: 1  # why\nb: 2\n", {"c": 1, "b": 2}, "c: 1  # why\nb: 2\n"),
        ("a: {b: 1,  c: 2}", {"a": {"c": 2, "d": 3}}, "a: {c: 2, d: 3}"),
        (
            "t:\n- {id: a}  # A\n- {id: b}  # B\n",
            {"t": [{"id": "b"}, {"id": "a"}]},
            "t:\n- {id: b}  # B\n- {id: a}  # A\n",
        ),
        (
            "t:\n  # A\n  - id: a\n  # B\n  # b\n  - id: b\n",
            {"t": [{"id": "b"}, {"id": "a"}]},
            "t:\n  # B\n  # b\n  - id: b\n  # A\n  - id: a\n",
        ),
        ("t:\n# A\n- id: a\n- id: b\n", {"t": [{"id": "b"}]}, "t:\n# A\n- id: b\n"),
        ('{"a": "\\ud83d\\udea2", "b": 1}', {"a": "🚢", "b": 2}, '{"a": "🚢", "b": 2}'),
        ("a: &x [1]\nb: *x\n", {"a": [2], "b": [1]}, "a: &x [2]\nb: *x\n"),
        ("a: &x [1]\nb: *x  # kept\n", {"b": [1]}, "b: &x [1]  # kept\n"),
    ],
)
def test_the_rest_of_the_text_stays(old, data, new):
    assert rewritten(old, data) == new

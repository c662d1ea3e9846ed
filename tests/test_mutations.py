"""Whatever is done to a study or a sheet, it ends in a result or a StudyError."""

import contextlib
import tempfile
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from sheet_studies import SECTIONS, as_csv, as_xlsx, from_sheets
from support import CONFIGS, EXAMPLES, example_data

import hrasim

many = settings(max_examples=5 * settings().max_examples)
WORDS = [
    "",
    "x",
    "neutral",
    "unknown",
    "others",
    "baseline",
    "a/b",
    "1/3",
    "0,5",
    "E",
    "O1",
    "mmi",
    "slim",
    "cream-basic",
    "sohra",
    "published",
    "\x00",
    "\ud800",
]
KEYS = [
    "share",
    "blend",
    "file",
    "rows",
    "uniform",
    "hep",
    "steps",
    "context",
    "id",
    "name",
    "method",
    "tasks",
    "epcs",
    "comparisons",
    "influence",
    "collision",
    "17",
    "others",
]
scalars = st.sampled_from(
    [None, True, 0, 1, -1, 0.5, 2, 17, 100, 1e-320, 1e-300, 1e300, 10**400, np.nan, np.inf, *WORDS]
)
values = st.recursive(
    scalars,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=2)
    ),
    max_leaves=4,
)


def ends_well(load):
    with contextlib.suppress(hrasim.StudyError):
        study = load()
        point, bands = hrasim.evaluate(study)["point"], hrasim.simulate(study, 64, threads=1)
        for numbers in (point, bands["mean"], bands["band"], bands["p_better"]):
            assert np.all((numbers >= 0) & (numbers <= 1))
        assert not bands["reduction_factor"].isnull().any()


def slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


@many
@given(
    st.sampled_from(EXAMPLES),
    st.randoms(use_true_random=True),
    st.lists(values, min_size=1, max_size=2),
)
def test_a_mutated_study(name, random, replacements):
    data = example_data(name)
    for value in replacements:
        section = random.choice(list(data))
        node, key = random.choice([(data, section), *slots([data[section]])])
        match random.randrange(6):
            case 0:
                del node[key]
            case 1 if isinstance(node, dict):
                node[random.choice(KEYS)] = value
            case 2:
                parent, other = random.choice(list(slots(example_data(random.choice(EXAMPLES)))))
                node[key] = parent[other]
            case _:
                node[key] = value

    ends_well(lambda: hrasim.load_study(data))


def spliced(content, random, insert):
    start = random.randrange(len(content))
    return content[:start] + insert + content[start + random.choice([0, 1, 1, 5, 40]) :]


inserts = st.sampled_from([b"", *(bytes([c]) for c in b"\t\n ,:;|-{}[]\"'&*!#%0\xff\x00")])


@many
@given(st.sampled_from(EXAMPLES), st.randoms(use_true_random=True), inserts)
def test_a_mutated_study_file(name, random, insert):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        path.write_bytes(spliced((CONFIGS / f"{name}.yaml").read_bytes(), random, insert))

        ends_well(lambda: hrasim.load_study(path))


@many
@given(st.sampled_from(list(SECTIONS)), st.randoms(use_true_random=True), inserts, scalars)
def test_a_mutated_sheet(name, random, insert, cell):
    def mutated(rows):
        if random.random() < 0.5:
            return spliced(random.choice([as_csv, as_csv, as_xlsx])(rows), random, insert)
        row = random.choice(rows)
        row[random.randrange(len(row))] = random.choice(
            [ascii(cell).strip("'"), random.choice(random.choice(rows))]
        )
        return as_csv(rows)

    with tempfile.TemporaryDirectory() as folder:
        ends_well(
            lambda: from_sheets(
                name, Path(folder), mutated, random.choice(list(SECTIONS[name].values()))
            )
        )

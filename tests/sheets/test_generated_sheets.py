"""A generated study gives the same numbers from its sheets, however they are laid out and saved."""

import itertools
import tempfile
from pathlib import Path
from typing import NamedTuple

from hypothesis import given
from hypothesis import strategies as st
from sheet_studies import as_csv, as_xlsx, saved

import hrasim
from hrasim.methods.cream.catalogue import published_catalogue

TITLES = {"utf-8": "값", "utf-16": "値", "cp1252": "Brücke", "cp1251": "вахта", "cp949": "당직"}
FAILURES = {"O3": "Observation not made", "E1": "Action of wrong type", "I2": "Decision error"}
CPCS = published_catalogue("hollnagel").cpcs


class Saving(NamedTuple):
    separator: str
    """Empty for a workbook."""
    encoding: str
    case: object
    has_titles: bool
    has_note: bool

    def __call__(self, rows, folder, name="sheet"):
        rows = [
            [self.case(cell) for cell in rows[0]],
            *([self._cell(c) for c in row] for row in rows[1:]),
        ]
        above = [[TITLES[self.encoding]], ["Revision", "B"], []] if self.has_titles else []
        below = [[], ["Agreed on board, March 2024"]] if self.has_note else []
        if self.separator:
            content = as_csv([*above, *rows, *below], self.separator, self.encoding)
            return saved(folder, content, name) | {"encoding": self.encoding}

        def decorate(sheet):
            for row in below:
                sheet.append(row)
            for number, row in enumerate(above, 1):
                sheet.insert_rows(number)
                for column, text in enumerate(row, 1):
                    sheet.cell(number, column, text)

        return saved(folder, as_xlsx(rows, decorate), name)

    def _cell(self, cell):
        if isinstance(cell, float) and self.separator == ";":
            return str(cell).replace(".", ",")
        return str(cell)


savings = st.builds(
    Saving,
    st.sampled_from([",", ";", "\t", ""]),
    st.sampled_from(list(TITLES)),
    st.sampled_from([str, str.upper, str.lower]),
    st.booleans(),
    st.booleans(),
)
apoas = st.dictionaries(st.integers(1, 38), st.integers(0, 100).map(lambda k: k / 100), max_size=3)


def assert_same(written, from_sheets):
    with tempfile.TemporaryDirectory() as folder:
        study = hrasim.load_study(written | from_sheets(Path(folder)))
    expected = hrasim.load_study(written)
    found = [hrasim.simulate(s, 16, threads=1)[["point", "mean"]] for s in (study, expected)]

    assert found[0].reset_coords(drop=True).equals(found[1].reset_coords(drop=True))
    assert all("as a note" in text for text in set(study.warnings) - set(expected.warnings))


def tree(steps):
    numbered = [{"id": f"1.{k}", **step} for k, step in enumerate(steps, 1)]
    return [{"id": "1", "relation": "serial", "dependence": "low", "steps": numbered}]


@given(savings, st.lists(st.sampled_from(list(FAILURES)), min_size=1, max_size=9), st.randoms())
def test_own_headers_and_printed_names(save, codes, random):
    rows = [[random.choice(["Step", "No."]), "Description", "Error mode", "Relation", "Dependence"]]
    rows.append(["1", TITLES[save.encoding], "", "Serial", "Low"])
    for k, code in enumerate(codes, 1):
        form = random.choice(["{0}", "{1}", "{0} - {1}", "{1} ({0})", "{0}: {1}"])
        rows.append([f"1.{k}", "Look, then act", form.format(code, FAILURES[code]), "", ""])
    study = {"method": "cream-extended", "context": {"others": "unknown"}}

    assert_same(
        study | {"tasks": tree({"failure": code} for code in codes)},
        lambda folder: {"tasks": save(rows, folder)},
    )


@given(
    savings,
    st.lists(apoas, min_size=1, max_size=4),
    st.sampled_from(["rows", "blanks", "cells", "pairs"]),
)
def test_epc_columns(save, steps, layout):
    width = 3 if layout == "pairs" else 1
    rows = [["Step", "Relation", "Dependence", "GTT", *["EPC", "APOA"] * width]]
    rows.append(["1", "serial", "low", "", *["", ""] * width])
    for k, epcs in enumerate(steps, 1):
        step, pairs = [f"1.{k}", "", "", "G"], list(epcs.items()) or [("", "")]
        if layout == "pairs":
            rows.append([*step, *itertools.chain(*pairs), *["", ""] * (3 - len(pairs))])
        elif layout == "cells":
            rows.append([*step, *(" | ".join(map(str, side)) for side in zip(*pairs, strict=True))])
        else:
            later = step if layout == "rows" else [""] * 4
            rows += [[*step, *pairs[0]], *([*later, *pair] for pair in pairs[1:])]

    assert_same(
        {"method": "heart", "tasks": tree({"generic_task": "G", "epcs": epcs} for epcs in steps)},
        lambda folder: {"tasks": save(rows, folder)},
    )


@given(savings, st.lists(st.integers(1, 38), min_size=2, max_size=4, unique=True), st.randoms())
def test_a_comparison_matrix(save, epcs, random):
    cells, comparisons = {(epc, epc): 1 for epc in epcs}, []
    for pair in itertools.combinations(epcs, 2):
        more, less = random.sample(pair, 2)
        grade = random.choice([1, 2, 2.5, 3, 7, 9])
        cells[more, less] = grade
        cells[less, more] = random.choice(["", f"1/{grade}", round(1 / grade, 3)])
        comparisons.append({"more": more, "less": less, "grades": [grade]})
    label = random.choice(["{}", "EPC {}", "m-EPC{}"]).format
    rows = [["", *map(label, epcs)], *([label(a), *(cells[a, b] for b in epcs)] for a in epcs)]
    step = {"id": "a", "generic_task": "G", "epcs": epcs}

    assert_same(
        {"method": "heart", "tasks": [step | {"comparisons": comparisons}]},
        lambda folder: {"tasks": [step | {"comparisons": save(rows, folder)}]},
    )


@given(
    savings,
    st.lists(st.sampled_from(list(CPCS)), min_size=2, max_size=5, unique=True),
    st.randoms(),
)
def test_an_influence_matrix(save, cpcs, random):
    scores = {a: {b: random.choice([0, 0.5, 2, 4]) if a != b else 0 for b in cpcs} for a in cpcs}
    scores[cpcs[0]][cpcs[1]] = 20  # One row sum stands out, so that I - X is not singular.
    rows = [["", *(CPCS[b].title for b in cpcs)]]
    rows += [[CPCS[a].title, *scores[a].values()] for a in cpcs]
    study = {
        "method": {"name": "cream-extended", "cpcs": "hollnagel", "influence": "dematel"},
        "context": {"others": "unknown"},
        "tasks": [{"id": "a", "failure": "E1"}],
    }

    assert_same(
        study | {"experts": [{"id": "m", "influence": scores}]},
        lambda folder: {"experts": [{"id": "m", "influence": save(rows, folder)}]},
    )

"""Networks in other programs' files. The texts here are our own, in the manner of each program."""

import numpy as np
import openpyxl
import pytest
from generated_networks import in_pyagrum, random_nodes
from support import example, refusal

import hrasim

XDSL = """<?xml version="1.0" encoding="ISO-8859-1"?>
<smile version="1.0" id="Berth" numsamples="10000">
  <nodes>
    <cpt id="Fog"><state id="Dense"/><state id="Clear"/><probabilities>0.1 0.9</probabilities></cpt>
    <cpt id="Wind"><state id="Gale"/><state id="Fresh"/><state id="Calm"/>
      <probabilities>0.2 0.3 0.5</probabilities></cpt>
    <deterministic id="Hard"><state id="Yes"/><state id="No"/><parents>Fog Wind</parents>
      <resultingstates>Yes Yes No Yes No No</resultingstates></deterministic>
    <cpt id="Contact"><state id="Yes"/><state id="No"/><parents>Hard Fog</parents>
      <probabilities>0.4 0.6 0.3 0.7 0.02 0.98 0.01 0.99</probabilities></cpt>
  </nodes>
  <extensions><genie version="1.0" app="GeNIe" name="Berth">
    <submodel id="Weather"><name>Weather</name><node id="Fog"><name>Brouillard épais</name></node></submodel>
  </genie></extensions>
</smile>
"""
NET = """% A class, as Hugin saves it
class Berth {
  inputs = (); outputs = (); node_size = (80 40); HR_Desc = "100% \\"made up\\"; {really}";
  node Fog { label = "Brouillard épais"; position = (1 2); states = ("Dense" "Clear"); }
  discrete node Wind { label = ""; states = ("Gale" "Fresh" "Calm"); }
  node Hard { states = ("Yes" "No"); }
  node Contact { states = ("Yes" "No"); }
  potential (Fog) { data = (0.1 0.9); experience = 10; }
  potential (Wind |) { data = (0.2 0.3 0.5); }
  potential (Hard | Fog Wind) { data = (((1 0)(1 0)(0 1))%Fog=Dense
    ((1 0)(0 1)(0 1))); }
  potential (Contact | Hard Fog) { data = (((0.4 0.6) (0.3 0.7)) ((2e-2 0.98) (0.01 0.99))); }
} % class Berth
"""
BIF = """network "Berth" { property note "a; b"; }
variable Fog { type discrete [ 2 ] { Dense, Clear }; property "position = (1, 2)" ; }
variable "Wind" { type discrete[3] { "Gale" "Fresh" "Calm" }; } /* as JavaBayes
writes it */
variable Hard { type discrete [ 2 ] { Yes, No }; }
variable Contact { type discrete [ 2 ] { Yes, No }; }
probability ( Fog ) { table 0.1, 0.9; }
probability ( Wind ) { table 0.2 0.3 0.5; }
probability ( Hard | Fog, Wind ) {
  default 0, 1; (Clear, Gale) 1, 0; (Dense, Fresh) 1, 0; (Dense, Gale) 1, 0; // in any order
}
probability ( "Contact" "Hard" "Fog" ) { table 0.4 0.3 0.02 0.01 0.6 0.7 0.98 0.99; }
"""
TEXTS = {"xdsl": XDSL, "net": NET, "bif": BIF}
CONTACT = 0.1 * (0.5 * 0.4 + 0.5 * 0.02) + 0.9 * (0.2 * 0.3 + 0.8 * 0.01)


def written(folder, ending, text=None):
    path = folder / f"berth.{ending}"
    path.write_text(
        text or TEXTS[ending], "latin-1" if ending == "xdsl" else "utf-8", newline="\r\n"
    )
    return path


def point(study, output):
    return hrasim.evaluate(study, output)["point"].sel(scenario="baseline").item()


@pytest.mark.parametrize("ending", TEXTS)
def test_a_file_is_a_study_and_a_result_holds_its_network(tmp_path, ending):
    path = written(tmp_path, ending)
    result = hrasim.simulate(hrasim.load_study(path, {"network/concentration": 20}), 1000)
    path.unlink()

    again = hrasim.load_study(result)

    assert point(again, "Contact=Yes") == pytest.approx(CONTACT)
    assert np.array_equal(hrasim.simulate(again)["draws"], result["draws"])
    assert ("Brouillard épais" in hrasim.sobol(again, 64)["factor_title"]) == (ending != "bif")


@pytest.mark.parametrize("ending", ["net", "bif"])
def test_what_pyagrum_writes_is_read_as_it_was_made(tmp_path, ending):
    import pyagrum

    nodes, path = random_nodes(1, 12), tmp_path / f"made.{ending}"
    pyagrum.saveBN(in_pyagrum(nodes), str(path))
    queries = {name: {"node": name, "state": "s1"} for name in nodes}

    read, direct = (
        hrasim.evaluate(hrasim.load_study({"network": source | {"queries": queries}}))["point"]
        for source in ({"file": str(path)}, {"nodes": nodes})
    )

    np.testing.assert_allclose(read, direct, atol=1e-5)


def test_a_study_and_an_override_change_a_files_nodes(tmp_path):
    written(tmp_path, "xdsl")
    (file := tmp_path / "study.yaml").write_text(
        "network: {file: berth.xdsl, nodes: {Fog: {table: 1}}, queries: {q: {node: Contact, state: yes}}}"
    )

    assert point(hrasim.load_study(file), "q") == pytest.approx(0.5 * 0.4 + 0.5 * 0.02)
    study = hrasim.load_study(file, {"network/nodes/Contact/table/0": [0.8, 0.2]})
    assert point(study, "q") == pytest.approx(0.5 * 0.8 + 0.5 * 0.02)
    assert "unknown node 'Wint'" in refusal(
        hrasim.load_study, file, {"network/nodes": {"Wint": {"title": "W"}}}
    )


@pytest.mark.parametrize(
    ("ending", "old", "new", "words"),
    [
        ("xdsl", "<nodes>", '<nodes><decision id="Tug"/>', "line 3: 'Tug' is a node of the type decision"),
        ("xdsl", "<nodes>", '<nodes><noisymax id="Any"/>', "'Any' is a node of the type noisymax"),
        ("xdsl", "0.2 0.3 0.5", "0.2 0.8", "line 5: the table of 'Wind' has 2 numbers"),
        ("xdsl", "Hard Fog", "Hard Mist", "line 9: unknown node 'Mist'"),
        ("xdsl", "0.1 0.9", "0.1 0.5", "line 4, network/nodes/Fog/table: this row sums to 0.6"),
        ("net", "discrete node", "utility", "line 5: 'Wind' is a node of the type utility"),
        ("net", "(0.1 0.9);", "(0.1 0.9;", "Check the brackets"),
        ("net", "potential (Fog) { data = (0.1 0.9); experience = 10; }", "", "'Fog' has no table"),
        ("bif", "default 0, 1;", "", "line 9: 'Hard' has no row for 'Dense, Calm'"),
        ("bif", "(Clear, Gale)", "(Clear, Storm)", "line 10: 'Clear, Storm' is given twice, or"),
    ],
)  # fmt: skip
def test_a_fault_in_a_file_is_refused_at_its_line(tmp_path, ending, old, new, words):
    path = written(tmp_path, ending, TEXTS[ending].replace(old, new))

    assert words in refusal(hrasim.load_study, path)


def test_writing_xdsl_keeps_the_point_values_and_says_what_it_loses(tmp_path):
    study, path = example("pilot-ladder"), tmp_path / "ladder.xdsl"
    with pytest.warns(hrasim.StudyWarning) as caught:
        hrasim.save_study(study, path)

    assert point(hrasim.load_study(path), "falls=yes") == pytest.approx(
        point(study, "p_fall"), rel=1e-12
    )
    assert "<name>No officer attends</name>" in path.read_text()
    losses = " ".join(str(warning.message) for warning in caught)
    assert "none of the uncertainty" in losses and "options" in losses


def test_ids_that_genie_would_refuse_are_changed_and_stay_distinct(tmp_path):
    nodes = {
        "1 é": {"states": ["a b", "a_b"], "table": 0.3},
        "туман": {"parents": ["1 é"], "table": [1, 0]},
    }
    with pytest.warns(hrasim.StudyWarning, match="were changed"):
        hrasim.save_study(hrasim.load_study({"network": {"nodes": nodes}}), tmp_path / "ids.xdsl")

    assert point(hrasim.load_study(tmp_path / "ids.xdsl"), "x=yes") == pytest.approx(0.3)


def test_a_workbooks_rows_keep_their_meaning_when_the_parents_change_places(tmp_path):
    path = tmp_path / "berth.xlsx"
    hrasim.save_study(hrasim.load_study(written(tmp_path, "xdsl")), path)
    workbook = openpyxl.load_workbook(path)
    rows = list(workbook["Node tables"].values)
    for cell in (cell for row in workbook["Nodes"] for cell in row if cell.value == "Hard | Fog"):
        cell.value = "Fog | Hard"
    workbook.save(path)

    assert ("Contact", "Hard = Yes; Fog = Clear", "Yes", 0.3) in rows
    assert "Fog | Hard" in [row[3] for row in workbook["Nodes"].values]
    assert point(hrasim.load_study(path), "Contact=Yes") == pytest.approx(CONTACT)


def test_a_users_own_sheet_that_has_the_name_of_a_later_one_is_passed_over(tmp_path):
    path = tmp_path / "old.xlsx"
    hrasim.save_study(example("lifeboat"), path)
    workbook = openpyxl.load_workbook(path)
    del workbook["Queries"]
    for row in [("Query", "Raised by"), ("Is the hook on-load?", "the surveyor")]:
        (workbook["Queries"] if "Queries" in workbook else workbook.create_sheet("Queries")).append(
            row
        )
    workbook.save(path)

    assert any(
        "ignored the sheet 'Queries'" in warning for warning in hrasim.load_study(path).warnings
    )

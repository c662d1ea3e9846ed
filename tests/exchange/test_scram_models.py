"""The models that SCRAM installs, against SCRAM itself, and the Open-PSA files that people have."""

import json

import pytest
import scram
from support import DATA, at, refusal

import hrasim

needs_scram = pytest.mark.skipif(scram.PROGRAM is None, reason="SCRAM is not installed")
REFUSED = {
    "Attack, by phases": "<define-alignment>",
    "CEA 9601": "passes the limit of 200,000",
    "HIPPS": "<periodic-test>",
    "MEF's own event tree": "unknown event 'F'",
    "Three motors, with rules": "<define-rule>",
    "Two trains, by phases": "<define-alignment>",
    "Two trains, with substitutions": "<define-substitution>",
    "Two trains, with other substitutions": "<define-substitution>",
    "Two trains' project file": "found <scram>",
}
LOADED = [model for model in scram.MODELS if model not in REFUSED]


def at_their_means(value):
    if isinstance(value, list):
        return list(map(at_their_means, value))
    if not isinstance(value, dict):
        return value
    if list(value) in (["lognormal"], ["normal"]):
        return next(iter(value.values()))["mean"]
    return {key: at_their_means(item) for key, item in value.items()}


def members_of(product):
    """SCRAM's cut set in hrasim's ids. It names a common cause by its group and its members."""
    for event in product:
        group = event.get("ccf-group")
        if group is None:
            yield event.get("name")
        else:
            yield group if len(event) > 1 else f"{event[0].get('name')}.alone"


@needs_scram
def test_every_installed_file_is_in_a_model():
    listed = {path for model in scram.MODELS for path in scram.files_of(model)}

    assert listed == set(scram.files_of("Theatre")[0].parents[1].rglob("*.xml"))
    assert len(LOADED) >= 16


@needs_scram
@pytest.mark.slow
@pytest.mark.parametrize("model", LOADED)
def test_a_model_agrees_with_scram(tmp_path, model):
    hrasim.save_study(hrasim.load_study(scram.files_of(model)), tmp_path / "study.json")
    study = hrasim.load_study(at_their_means(json.loads((tmp_path / "study.json").read_text())))
    points, theirs = hrasim.evaluate(study), scram.full_report(scram.files_of(model))
    hrasim.save_study(study, tmp_path / "again.xml")
    again = scram.full_report([tmp_path / "again.xml"])

    def ours(name, initiator):
        """Two trees of the gas leak share their sequences' names, and its trees those of their tops."""
        if initiator == "Gas-Leak-Detection" and model == "Gas leak":
            return f"{name}.1"
        return name if name in study.outputs else None

    compared = 0
    for report in (theirs, again):
        for start in report.iterfind("results/initiating-event"):
            for sequence in start:
                name = ours(sequence.get("name"), start.get("name") if report is theirs else None)
                if name:
                    assert at(points, "point", name) == pytest.approx(
                        float(sequence.get("value")), rel=1e-5
                    )
                    compared += report is theirs
    for top in theirs.iter("sum-of-products"):
        if name := ours(top.get("name"), top.get("initiating-event")):
            found = hrasim.cut_sets(study, name, 100_000)
            expected = {" & ".join(sorted(members_of(product))) for product in top}
            assert at(points, "point", name) == pytest.approx(
                float(top.get("probability")), rel=1e-5
            )
            assert found["count"] == int(top.get("products"))
            assert set(found["members"].values) == expected
            compared += 1
    assert compared


@needs_scram
@pytest.mark.parametrize(
    "model", [pytest.param(m, marks=[pytest.mark.slow] * m.startswith("CEA")) for m in REFUSED]
)
def test_the_rest_are_refused_by_name_and_once(model):
    message = refusal(hrasim.load_study, scram.files_of(model))

    assert message.count(REFUSED[model]) == 1
    assert "loop" not in message


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("attributes", 0.28),
        ("full-path", 0.154),
        ("private-unique", 0.154),
        ("exponential", 0.185646),
        ("gamma", 0.118),
        ("common-cause", 0.00108092),
        ("false-loop", 0.056),
    ],
)
def test_an_ordinary_file_gives_its_value_and_keeps_it_when_written(tmp_path, name, expected):
    study = hrasim.load_study(DATA / f"faults/open-psa/{name}.xml")
    hrasim.save_study(study, tmp_path / "again.xml")

    for each in (study, hrasim.load_study(tmp_path / "again.xml")):
        assert at(hrasim.evaluate(each), "point", "missed") == pytest.approx(expected, rel=5e-6)


def write(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">{body}</opsa-mef>')
    return path


EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{hep}"/></define-basic-event>'
    for name, hep in (("a", 0.1), ("b", 0.2))
)


def tree_of(tag, more):
    gate = (
        f'<define-gate name="top"><{tag}><event name="a"/><event name="b"/></{tag}></define-gate>'
    )
    return f'<define-fault-tree name="t">{gate}</define-fault-tree>{more}'


@pytest.mark.parametrize(("tag", "expected"), [("nand", 0.98), ("nor", 0.72), ("xor", 0.26)])
def test_negating_gates_and_an_included_file(tmp_path, tag, expected):
    write(tmp_path / "data/events.xml", f"<model-data>{EVENTS}</model-data>")
    path = write(tmp_path / "tree.xml", tree_of(tag, '<xi:include href="data/events.xml"/>'))

    assert at(hrasim.evaluate(hrasim.load_study(path)), "point", "top") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("href", "words"),
    [
        ("../events.xml", "outside the model's folder"),
        ("tree.xml", "already a part"),
        ("no.xml", "no.xml"),
    ],
)
def test_an_include_stays_in_the_models_folder(tmp_path, href, words):
    write(tmp_path / "events.xml", f"<model-data>{EVENTS}</model-data>")
    path = write(tmp_path / "model/tree.xml", tree_of("or", f'<xi:include href="{href}"/>'))

    message = refusal(hrasim.load_study, path)
    assert words in message and "1 problem" in message


def test_a_fork_of_fixed_numbers_keeps_its_rare_path(tmp_path):
    paths = "".join(
        f'<path state="{name}"><collect-expression><float value="{chance}"/></collect-expression>'
        f'<sequence name="{name}"/></path>'
        for name, chance in (("usual", 1), ("rare", 1e-10))
    )
    names = '<define-functional-event name="f"/><define-sequence name="usual"/><define-sequence name="rare"/>'
    start = f'<initial-state><fork functional-event="f">{paths}</fork></initial-state>'
    path = write(
        tmp_path / "tree.xml", f'<define-event-tree name="t">{names}{start}</define-event-tree>'
    )

    assert at(hrasim.evaluate(hrasim.load_study(path)), "point", "rare") == pytest.approx(
        1e-10, abs=0
    )

"""Open-PSA files, with SCRAM as the outside check."""

import itertools
import json

import numpy as np
import pytest
import scram
from support import CONFIGS, EXAMPLES, at, command, example, refusal

import hrasim

needs_scram = pytest.mark.skipif(scram.PROGRAM is None, reason="needs SCRAM")
PRINTED = {"Baobab 1": 1.2823e-6, "Baobab 2": 0.0208686, "Chinese": 0.00456932, "Theatre": 0.00207}


def top_of(study):
    return at(hrasim.evaluate(study, study.headline), "point", study.headline[0])


@needs_scram
@pytest.mark.parametrize("model", PRINTED)
def test_scrams_models_give_its_probabilities_there_and_back(model, tmp_path):
    assert command("convert", *scram.files_of(model), tmp_path / "study.yaml").code == 0
    assert command("convert", tmp_path / "study.yaml", tmp_path / "back.xml").err == ""

    assert float(f"{top_of(hrasim.load_study(tmp_path / 'study.yaml')):.6g}") == PRINTED[model]
    assert list(scram.probabilities(tmp_path / "back.xml").values()) == [PRINTED[model]]


@needs_scram
def test_lognormal_events_agree_with_scrams_uncertainty_analysis(tmp_path):
    hrasim.save_study(hrasim.load_study(scram.files_of("Chinese")), tmp_path / "plain.json")
    study = hrasim.load_study(
        {"tasks": scram.with_lognormals(json.loads((tmp_path / "plain.json").read_text())["tasks"])}
    )
    hrasim.save_study(study, tmp_path / "model.xml")
    trials, levels = 100_000, [0.25, 0.5, 0.75]

    measure = scram.report(
        tmp_path / "model.xml",
        "--uncertainty",
        "true",
        "--num-trials",
        trials,
        "--num-quantiles",
        4,
        "--seed",
        1,
    ).find(".//measure")
    ours = hrasim.simulate(study, trials, outputs=study.headline, quantiles=levels).squeeze()

    theirs = [float(own.get("upper-bound")) for own in measure.iter("quantile")][:3]
    assert abs(ours["mean"] - float(measure.find("mean").get("value"))) < 6 * ours["mean_se"]
    assert (np.abs(ours["band"] - theirs) < 6 * ours["band_se"]).all()


@needs_scram
@pytest.mark.parametrize("name", EXAMPLES)
def test_scram_validates_every_example(name, tmp_path):
    loses = "none of these: accidents" if name == "drifting" else "at their means"
    with pytest.warns(hrasim.StudyWarning, match=loses):
        hrasim.save_study(
            hrasim.load_study(CONFIGS / f"{name}.yaml", {"run/samples": 2000}), tmp_path / "a.xml"
        )
    tops = set(hrasim.rank_steps(example(name), 2000, scenarios="baseline")["top"].values)
    sequences = 3 if name == "drifting" else 0
    assert len(scram.probabilities(tmp_path / "a.xml")) == len(tops) + sequences


def mef(tmp_path, gate, *definitions, head=""):
    lines = [
        f"{head}<opsa-mef>",
        '<define-fault-tree name="t">',
        f'<define-gate name="top">{gate}</define-gate>',
        *definitions,
    ]
    (tmp_path / "a.xml").write_text("\n".join([*lines, "</define-fault-tree></opsa-mef>"]))
    return tmp_path / "a.xml"


def event(name, body='<float value="0.1"/>', kind="basic-event"):
    return f'<define-{kind} name="{name}">{body}</define-{kind}>'


def floats(tag, *values):
    return f"<{tag}>" + "".join(f'<float value="{value}"/>' for value in values) + f"</{tag}>"


def test_parameters_arithmetic_deviates_and_house_events_there_and_back(tmp_path):
    """Both pumps read one draw of the rate, so the mean of their product is its second moment."""
    path = mef(
        tmp_path,
        '<and><event name="a"/><or><basic-event name="b"/><house-event name="off"/></or>'
        '<event name="c"/><event name="on"/></and>',
        event("a", '<label>Pump A</label><parameter name="a"/>'),
        event(
            "b", f'<div><parameter name="a"/><sub><int value="3"/>{floats("sqrt", 1)}</sub></div>'
        ),
        event("c", f"<mul>{floats('uniform-deviate', 0, 1)}{floats('beta-deviate', 2, 2)}</mul>"),
        event("a", floats("lognormal-deviate", 1e-3, 5, 0.95), "parameter"),
        event("off", "", "house-event"),
        event("on", '<constant value="true"/>', "house-event"),
    )
    hrasim.save_study(hrasim.load_study(path), tmp_path / "back.xml")

    for study in map(hrasim.load_study, (path, tmp_path / "back.xml")):
        result = hrasim.simulate(study)
        assert at(result, "mean", "top") == pytest.approx(
            2.605e-6 / 8, abs=4 * at(result, "mean_se", "top")
        )
        assert result["output_title"].sel(output="a") == "Pump A"


def test_a_lognormals_level_and_its_two_argument_form(tmp_path):
    sigma = np.log(4) / 1.2815515655
    bodies = (
        floats("lognormal-deviate", 1e-3, 4, 0.9),
        floats("lognormal-deviate", np.log(1e-3) - sigma**2 / 2, sigma),
    )
    for body in bodies:
        result = hrasim.simulate(
            hrasim.load_study(mef(tmp_path, '<event name="a"/>', event("a", body))),
            quantiles=[0.5, 0.9],
        )
        low, high = at(result, "band", "top")
        assert [at(result, "mean", "top"), high / low] == pytest.approx([1e-3, 4], rel=0.01)


@pytest.mark.parametrize(
    ("gate", "definitions", "words"),
    [
        ('<xor><event name="a"/></xor>', [event("a")], "xor takes two steps"),
        ('<imply><event name="a"/></imply>', [event("a")], "line 3: hrasim cannot take <imply>"),
        (
            '<event name="a"/>',
            [event("a", floats("Weibull", 1, 2))],
            "line 4: hrasim cannot take <Weibull>",
        ),
        (
            '<event name="a"/>',
            [event("a"), '<define-CCF-group name="c" model="MGL"/>'],
            "line 5: hrasim cannot take <define-CCF-group> with the model 'MGL'",
        ),
        ('<event name="a"/>', [event("a", "")], "'a' has no value"),
        (
            '<event name="a"/>',
            [event("a", '<float value="2"/>')],
            "line 4, tasks/a/hep: 2 is not a probability",
        ),
        ('<event name="a"/>', [event("a"), event("a")], "also defined on a.xml, line 4"),
        ('<event name="b"/>', [event("a")], "If another file defines it"),
        ('<gate name="top"/>', [], "is in a loop"),
        ("<or>", [], "this is not XML"),
    ],
)
def test_anything_else_is_refused_by_name_and_line(tmp_path, gate, definitions, words):
    assert words in refusal(hrasim.load_study, mef(tmp_path, gate, *definitions))


def test_entities_are_not_expanded(tmp_path):
    path = mef(
        tmp_path,
        '<event name="a"/>',
        event("a", '<float value="&p;"/>'),
        head='<!DOCTYPE x [<!ENTITY p "0.1">]>',
    )
    assert "entities and outside files are not read" in refusal(hrasim.load_study, path)


@pytest.mark.parametrize(
    "head",
    ['<!DOCTYPE x SYSTEM "other.dtd">', '<!DOCTYPE x [<!ENTITY p SYSTEM "other.dtd">]>'],
)
def test_outside_files_are_not_read(tmp_path, head):
    (tmp_path / "other.dtd").write_text("not <well formed")
    path = mef(tmp_path, '<event name="a"/>', event("a"), head=head)

    assert "entities and outside files are not read" in refusal(hrasim.load_study, path)


def test_convert_overwrites_only_when_asked(tmp_path):
    (target := tmp_path / "mine.yaml").write_text("precious")

    refused = command("convert", CONFIGS / "en-paper.yaml", target)

    assert refused.code == 2 and "--force" in refused.err and target.read_text() == "precious"
    assert command("convert", CONFIGS / "en-paper.yaml", target, "--force").code == 0
    assert hrasim.load_study(target).outputs == example("en-paper").outputs


@pytest.mark.skipif(not scram.PROGRAM, reason="SCRAM is not installed")
@pytest.mark.parametrize("needed", [1, 2, 3, 4, 5, 6])
def test_a_vote_that_counts_an_event_twice_gives_scram_the_same(needed, tmp_path):
    heps = {"a": 0.1, "b": 0.2, "c": 0.3}
    steps = [{"id": name, "hep": hep} for name, hep in heps.items()] + [
        {"same_as": name} for name in "aab"
    ]
    hrasim.save_study(
        hrasim.load_study(
            {"tasks": [{"id": "top", "relation": "vote", "at_least": needed, "steps": steps}]}
        ),
        tmp_path / "vote.xml",
    )
    states = itertools.product((0, 1), repeat=3)
    exact = sum(
        np.prod([p if s else 1 - p for s, p in zip(own, heps.values(), strict=True)])
        for own in states
        if np.dot(own, (3, 2, 1)) >= needed
    )
    assert scram.probabilities(tmp_path / "vote.xml")["top"] == pytest.approx(exact, rel=1e-5)


def test_nothing_in_a_malformed_gate_is_dropped_and_a_clipped_normal_warns(tmp_path):
    events = (event("a"), event("b"))
    for gate in (
        '<atleast min="1" max="1"><event name="a"/><event name="b"/></atleast>',
        '<or><event name="a"><event name="b"/></event></or>',
        "<or/>",
    ):
        assert "line 3" in refusal(hrasim.load_study, mef(tmp_path, gate, *events))
    wide = event("a", floats("normal-deviate", 0.01, 0.01))
    assert "held at 0" in hrasim.load_study(mef(tmp_path, '<event name="a"/>', wide)).warnings[0]

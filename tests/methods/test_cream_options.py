"""Hollnagel's chart and adjustments, and weights for CPCs."""

import pytest
from oracle.tables import catalogue, table
from support import at, cream, refusal

import hrasim

CPCS = catalogue("hollnagel")


def levels_with(effect, names):
    found = {n: [row["level"] for row in CPCS[n] if row["effect"] == effect] for n in names}
    return {name: levels[0] for name, levels in found.items() if levels}


def basic(context, **options):
    return cream([{"id": "step"}], context, {"name": "cream-basic"} | options)


def with_counts(reduced, improved):
    better = dict(list(levels_with("improved", CPCS).items())[:improved])
    worse = dict(
        list(levels_with("reduced", [n for n in CPCS if n not in better]).items())[:reduced]
    )
    return better | worse if (len(worse), len(better)) == (reduced, improved) else None


def test_the_chart_gives_its_cells_and_changes_no_hep():
    differing = 0
    for row in table("control-mode-chart.csv"):
        context = with_counts(int(row["reduced"]), int(row["improved"]))
        by_chart, by_index = (hrasim.evaluate(basic(context, modes=m)) for m in ("chart", "index"))
        assert at(by_chart, "control_mode") == row["chart"]
        assert at(by_chart, "point") == at(by_index, "point")
        differing += at(by_index, "control_mode") != row["chart"]

    assert differing == 3


def test_a_half_goes_to_the_worse_side_of_the_chart():
    rows = [
        {"reduced": k, "improved": 0, "chart": mode}
        for k, mode in enumerate(["strategic", "scrambled"])
    ]
    half = {"blend": {"inadequate": 0.5, "adequate_low_experience": 0.5}}
    study = basic({"training": half}, modes={"rows": rows})

    assert at(hrasim.evaluate(study), "control_mode") == "scrambled"
    assert at(hrasim.simulate(study, 10), "mode_probability", mode="scrambled") == 1


@pytest.mark.parametrize(
    ("options", "rule"), [({}, "index rule"), ({"modes": "chart"}, "unchecked")]
)
def test_the_report_says_which_rule_gave_a_mode(tmp_path, options, rule):
    hrasim.write_report(hrasim.evaluate(basic({}, **options)), tmp_path / "report.html")

    assert rule in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(("effect", "count"), [("improved", "improved"), ("reduced", "reduced")])
def test_a_neutral_cpc_follows_its_influences(effect, count):
    """Crew collaboration follows the organisation and the training, if both go one way."""
    both = levels_with(effect, ["organisation", "training"])
    opposite = levels_with(
        {"improved": "reduced", "reduced": "improved"}[effect], ["crew_collaboration"]
    )

    assert at(hrasim.evaluate(basic(both, adjust=True)), count) == 3
    assert at(hrasim.evaluate(basic(both)), count) == 2
    assert at(hrasim.evaluate(basic(both | opposite, adjust=True)), count) == 2
    assert at(hrasim.evaluate(basic(levels_with(effect, ["training"]), adjust=True)), count) == 1


def test_an_adjustment_is_made_in_each_sample():
    belief = {"inadequate": 0.3, "adequate_low_experience": 0.7}
    study = basic(levels_with("reduced", ["organisation"]) | {"training": belief}, adjust=True)
    expected = 0.3 * 5e-5 ** ((9 - 3) / 16) + 0.7 * 5e-5 ** ((9 - 1) / 16)

    assert at(hrasim.simulate(study, 200_000), "mean") == pytest.approx(expected, rel=0.005)


def test_weights_are_scaled_to_average_one():
    rows = catalogue("he")
    [pii] = [float(row["pii"]) for row in rows["training"] if row["level"] == "inadequate"]
    weight = 3 * len(rows) / (len(rows) + 2)
    options = {"cpc_weights": {"training": 3}}
    extended = hrasim.evaluate(cream(context={"training": "inadequate"}, method=options))
    counted = hrasim.evaluate(basic({"training": "inadequate"}, **options))

    assert at(extended, "point") == pytest.approx(
        at(extended, "nominal") * 10 ** (weight * pii / 4)
    )
    assert at(counted, "point") == pytest.approx(5e-5 ** ((9 - 27 / 11) / 16))
    assert "Keep one" in refusal(cream, method=options | {"influence": "weights"})

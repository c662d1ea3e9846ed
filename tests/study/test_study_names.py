"""Names as books print them, rounded beliefs, options that nothing reads, and long seeds."""

import pytest
from support import at, command, cream, refusal

import hrasim
from hrasim.methods.cream.catalogue import published_catalogue
from hrasim.methods.heart.names import epc_names

LARGEST_SEED = 2**63 - 1


@pytest.mark.parametrize(
    ("printed", "nominal"),
    [
        ("O1. Wrong object observed", 0.001),
        ("Wrong object observed (O1)", 0.001),
        ("E3 Action on wrong object", 0.0005),
        ("Action on the wrong object", 0.0005),
        ("E3: the wrong valve", 0.0005),
        ("I1 – Faulty diagnosis (interpretation)", 0.02),
    ],
)
def test_a_printed_failure_type(printed, nominal):
    assert at(hrasim.evaluate(cream([{"id": "step", "failure": printed}])), "point") == nominal


@pytest.mark.parametrize(
    "printed", ["O2 - Observation not made", "O2 (O3)", "O2 or O3", "O2 - or O3"]
)
def test_a_code_and_a_name_must_agree(printed):
    assert "unknown failure type" in refusal(cream, [{"id": "step", "failure": printed}])


@pytest.mark.parametrize(
    ("printed", "name"),
    [
        ("3. Adequacy of man-machine interface (MMI) and operational support.", "mmi"),
        ("CPC9 Crew collaboration quality", "crew_collaboration"),
        ("Adequacy of Organization (CPC1)", "organisation"),
        ("Time of day/ Circadian Rhythm (TOD)", "time_of_day"),
        ("Working Condition (WCO)", "working_conditions"),
        ("CPC1", None),
    ],
)
def test_a_printed_cpc(printed, name):
    assert published_catalogue("he").names.find(printed) == name


@pytest.mark.parametrize(
    ("catalogue", "cpc", "printed", "level"),
    [
        ("hollnagel", "time_of_day", "L72 Night-time (1700-2400) (unadjusted)", "evening"),
        ("hollnagel", "time_of_day", "Night-time (17:00–24:00)", "evening"),
        ("hollnagel", "time_of_day", "Night-time (unadjusted)", None),
        ("lee", "time_of_day", "day", "very_efficient"),
        ("lee", "time_of_day", "Night-time (unadjusted)", "deficient"),
        ("he", "training", "Inadequate (new crew)", "inadequate"),
        ("he", "training", "Inadequate (a little)", "a_little_inadequate"),
        ("he", "organisation", "Efficient (very)", "very_efficient"),
        ("he", "organisation", "Efficient (70%)", None),
        ("he", "organisation", "Not efficient", None),
    ],
)
def test_a_printed_level(catalogue, cpc, printed, level):
    assert published_catalogue(catalogue).cpcs[cpc].spellings.find(printed) == level


@pytest.mark.parametrize(
    ("printed", "number"),
    [
        ("EPC 2 - Time shortage", "2"),
        ("15. Operator inexperience", "15"),
        ("Inexperience (15)", "15"),
        ("1. Time shortage", None),
        ("1. Something else", None),
        ("2 (APOA 0.4)", None),
        ("1.5", None),
    ],
)
def test_a_printed_epc(printed, number):
    assert epc_names().find(printed) == number


@pytest.mark.parametrize(
    ("step", "reading"),
    [
        ({"failure": "I1 - Information not communicated"}, "'I1', which is 'faulty diagnosis'"),
        ({"failure": "O1 (operation too long)"}, "'O1', which is 'wrong object observed'"),
        ({"failure": "I1 - Wrong diagnosis"}, None),
        ({"failure": "Wrong object observed (O1)"}, None),
        ({"generic_task": "F", "epcs": {"EPC 3 - Lack of time": 0.5}}, "the EPC '3', which is"),
        ({"generic_task": "F", "epcs": {"EPC 2 - Lack of time": 0.5}}, None),
        ({"context": {"available_time": "Adequate (inadequate at peaks)"}}, "level 'adequate'"),
        ({"context": {"available_time": {"Adequate (not)": 1}}}, "level 'adequate'"),
        ({"context": {"time_of_day": "Day (00:00-04:00)"}}, "level 'day'"),
        ({"context": {"Time of day (TOD)": "Day (adjusted)"}}, None),
    ],
)
def test_words_that_are_passed_over_bring_a_warning(step, reading):
    if "epcs" in step:
        study = hrasim.load_study({"method": "heart", "tasks": [{"id": "a", **step}]})
    else:
        study = cream([{"id": "a", "failure": "O1", **step}])

    assert [reading in text for text in study.warnings] == ([True] if reading else [])


def test_beliefs_may_sum_to_a_little_over_1():
    study = cream(context={"time_of_day": {"day": 0.51, "night": 0.51}})

    assert at(hrasim.evaluate(study), "point") == pytest.approx(0.01 * 10 ** (0.25 * 0.3))
    assert "rescaled" in study.warnings[0]
    assert "sum to 1.03" in refusal(cream, context={"time_of_day": {"day": 0.52, "night": 0.51}})


SPREAD = {"uniform": [0.1, 0.2]}
IDENTITY = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
STUDIES = {
    "cream-extended": {"context": {"others": "neutral"}, "tasks": [{"id": "a", "failure": "I2"}]},
    "cream-basic": {"context": {"others": "neutral"}, "tasks": [{"id": "a"}]},
    "heart": {"tasks": [{"id": "a", "generic_task": "F", "epcs": {2: 0.1}}]},
    "slim": {"context": {"x": 0.5}, "tasks": [{"id": "a"}]},
    "cream-fuzzy-bn": {"context": {"fatigue": "neutral"}, "tasks": [{"id": "a"}]},
}
NEEDED = {
    "slim": {"factors": {"x": 1}, "anchors": [{"sli": 0, "hep": 0.1}, {"sli": 1, "hep": 0.01}]},
    "cream-fuzzy-bn": {
        "groups": {"g": {"cpcs": {"fatigue": 1}}},
        "condition_tables": {"fatigue": IDENTITY},
        "mode_table": [[*row, 0] for row in IDENTITY],
    },
}


def study_with(name, options, **sections):
    method = {"name": name, **NEEDED.get(name, {})}
    overrides = {f"method/{path}": value for path, value in options.items()}
    return hrasim.load_study({"method": method, **STUDIES[name], **sections}, overrides)


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        *((name, "weight_concentration", 5) for name in STUDIES),
        ("cream-extended", "hep_min", 0.01),
        ("cream-extended", "pooling", "linear"),
        ("cream-extended", "nominal/O2", 0.01),
        ("cream-basic", "slope", 0.3),
        ("cream-basic", "influence", "dematel"),
        ("cream-basic", "error_factor", 3),
        ("cream-basic", "failure_types", "hollnagel"),
        ("cream-basic", "nominal", {"O2": 0.01}),
        ("heart", "nominal/G", 0.01),
        ("heart", "multipliers/17", 2),
        ("cream-fuzzy-bn", "score_spread", 5),
        ("cream-fuzzy-bn", "condition_tables/training", IDENTITY),
        ("cream-fuzzy-bn", "condition_tables/others", IDENTITY),
    ],
)
def test_an_option_that_changes_nothing_gets_a_warning(name, path, value):
    plain, study = study_with(name, {}), study_with(name, {path: value})
    [in_scenario] = study_with(name, {}, scenarios={"s": {"method": nested(path, value)}}).warnings[
        :1
    ]

    assert hrasim.simulate(study, 100)["mean"].equals(hrasim.simulate(plain, 100)["mean"])
    assert plain.warnings == () and len(study.warnings) == 1
    assert study.warnings[0].startswith(f"method: {name} has no use for {path},")
    assert in_scenario == f"scenarios/s/{study.warnings[0]}"


def nested(path, value):
    key, _, rest = path.partition("/")
    return {key: nested(rest, value) if rest else value}


def test_an_error_factor_needs_a_plain_nominal_value():
    [replaced] = cream(method={"error_factor": 3, "nominal": {"I2": SPREAD}}).warnings
    [given] = cream([{"id": "a", "hep": 0.1}], method={"error_factor": 3}).warnings

    assert "no use for error_factor" in replaced and "every step has a given hep" in given


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        ({"slope": 0.3, "error_factor": 3, "nominal": {"I2": 0.02}}, {"method": "cream-basic"}),
        ({"hep_min": 1e-4}, {"method": "cream-basic"}),
        ({"nominal": {"O2": 0.02}}, {"tasks": {"step": {"failure": "O2"}}}),
        ({"slope": 0.3}, {"tasks": {"step": {"hep": 0}}}),
    ],
)
def test_an_option_that_any_scenario_reads_gets_none(options, changes):
    assert cream(method=options, scenarios={"s": changes}).warnings == ()


def test_an_option_that_its_only_reader_replaces_gets_a_warning():
    changes = {"method": {"name": "cream-basic", "hep_min": 1e-3}}

    [warning] = cream(method={"hep_min": 1e-4}, scenarios={"s": changes}).warnings

    assert warning.startswith("method: cream-extended has no use for hep_min")


@pytest.mark.parametrize("seed", [LARGEST_SEED, str(LARGEST_SEED), f"{LARGEST_SEED:_}"])
def test_the_largest_seed_works(seed):
    study = cream([{"id": "step", "hep": SPREAD}], run={"seed": seed, "samples": 100})
    result = hrasim.simulate(study)

    assert result.attrs["seed"] == LARGEST_SEED
    assert hrasim.simulate(study, seed=seed).equals(result)
    assert not hrasim.simulate(study, seed=str(LARGEST_SEED - 1)).equals(result)


def test_the_largest_seed_survives_a_saved_result(tmp_path):
    (tmp_path / "s.yaml").write_text("method: heart\ntasks: [{id: a, hep: {uniform: [0, 1]}}]")
    path = tmp_path / "r.nc"

    ran = command("simulate", tmp_path / "s.yaml", "-n", 100, "--seed", LARGEST_SEED, "-o", path)
    again = hrasim.simulate(hrasim.load_study(path))

    assert ran.code == 0 and again.attrs["seed"] == LARGEST_SEED
    assert again["mean"].item() == hrasim.open_result(path)["mean"].item()


@pytest.mark.parametrize("seed", [2**63, str(2**63), float(2**63), 0.5, 10**30])
def test_a_larger_seed_is_refused(seed):
    assert "is not a seed" in refusal(cream, run={"seed": seed})

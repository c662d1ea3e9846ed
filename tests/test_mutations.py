"""Whatever is done to a study or a sheet, it ends in a result, or a refusal that can be acted on."""

import copy
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sheet_studies import SECTIONS, as_csv, as_xlsx, from_sheets
from support import CONFIGS, EXAMPLES

import hrasim
from hrasim.errors import Problem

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
    "probability",
    "higher",
    "loss",
]
FORMULAS = [
    "loss",
    "-margin",
    "1e9 * crossings",
    "1 / 0",
    "log(margin)",
    "sqrt(-crossings)",
    "exp(crossings)",
    "1 +",
    "(crossings",
    "min(1)",
    "`1.1",
    "crossings.real",
    "crossings ^ 2",
    "average(berthing) - berthing",
    "at_least_once(2, margin)",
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
    "quantities",
    "headline",
    "formula",
    "value",
    "kind",
    "better",
]
scalars = st.sampled_from(
    [None, True, 0, 1, -1, 0.5, 2, 17, 100, 1e-320, 1e-300, 1e300, 10**400, np.nan, np.inf, *WORDS]
)
values = st.recursive(
    scalars | st.sampled_from([*FORMULAS, *({"formula": text} for text in FORMULAS)]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=2)
    ),
    max_leaves=4,
)


WITH_QUANTITIES = """\
method: {name: cream-extended, nominal: {I1: {formula: 2 * slip}}}
context:
  time_of_day: {share: {day: 0.7, night: 0.3}}
  others: neutral
quantities:
  slip: {value: {lognormal: {mean: 1e-3, error_factor: 5}}, kind: probability}
  crossings: {value: {pert: [1300, 1400, 1460]}, title: Crossings, unit: a year}
  margin: {normal: {mean: -2, sd: 1}}
  cost: 2e9
  both: {formula: "`1.1` * `1.2`", kind: probability}
  loss: {formula: "cost * at_least_once(berthing, crossings)", unit: USD}
  gain: {formula: "where(margin < 0, margin, 0) - average(both)", better: higher}
tasks:
  - id: berthing
    relation: serial
    dependence: none
    steps:
      - {id: 1.1, failure: I1}
      - {id: 1.2, hep: {formula: slip}}
collision: {own_ship: berthing, target_ship: 0.01, encounters_per_year: {formula: crossings / 50}}
headline: [loss, gain]
scenarios:
  quiet:
    quantities: {crossings: 700, both: {formula: slip / 2}}
"""
TEXTS = {name: (CONFIGS / f"{name}.yaml").read_text("utf-8") for name in EXAMPLES}
TEXTS["with quantities"] = WITH_QUANTITIES
STUDIES = {name: yaml.load(text, yaml.BaseLoader) for name, text in TEXTS.items()}
names = st.sampled_from(list(TEXTS)) | st.just("with quantities")

ADVICE = re.compile(
    r"[.?:;] (Did you mean|Add|Assess|Break|Check|Choose|Close|Correct|Define|Delete|Drop|Fill|Flatten|Give"
    r"|Indent|Join|Keep|List|Make|Map|Mark|Move|Name|Narrow|Number|Open|Put|Quote|Remove|Rename|Replace|Save"
    r"|Set|Spell|Split|Supply|Swap|Use|Write|This method takes)\b"
    r"|^(add|give|list|use|write)\b|(,|:) (put|upgrade|give)\b"
)
JARGON = re.compile(
    r"Traceback|\w(Error|Exception)\b|<\w+ .*>|\bNone(Type)?\b|\bnp\.|\w\(\w+=|[\[{]'|\bb'"
    r"|Input should|Value error|Field required|Extra inputs|validation error|pydantic"
    r"|\b(dict|str|int|float|tuple)\b|object (has|is)|unhashable|codec"
)
OF_THE_WHOLE = ("the file ", "this is not a study", "The study is nested")


def faults_of(problem):
    """What keeps an analyst from acting on a problem. The study's own words stand in quotes."""
    own_words = re.sub(r"(?<![\w\[{])'[^']*'|\"[^\"]*\"", "", problem.message.split("\n")[0])
    checks = {
        "no advice": not ADVICE.search(problem.message),
        "jargon": JARGON.search(own_words),
        "no place": not (problem.place or problem.path or problem.message.startswith(OF_THE_WHOLE)),
    }
    return [fault for fault, is_found in checks.items() if is_found]


@pytest.mark.parametrize(
    ("path", "message", "fault"),
    [
        ("run/seed", "this is wrong.", "no advice"),
        ("run/seed", "Input should be a valid integer. Give one.", "jargon"),
        ("run/seed", "found {'a': 1}. Give a number.", "jargon"),
        ("run/seed", "found None. Give a number.", "jargon"),
        ("run/seed", "found Uniform(low=0, high=1). Give a number.", "jargon"),
        ("run/seed", "KeyError: 'x'. Give a number.", "jargon"),
        ("", "found 'None'. Give a number.", "no place"),
    ],
)
def test_a_poor_refusal_would_be_noticed(path, message, fault):
    assert faults_of(Problem("", path, message)) == [fault]


def ends_well(load):
    """The problems, if it is refused."""
    try:
        study = load()
        point, bands = hrasim.evaluate(study), hrasim.simulate(study, 64, threads=1)
    except hrasim.StudyError as error:
        assert error.problems
        assert {str(p): faults_of(p) for p in error.problems if faults_of(p)} == {}
        return error.problems

    for numbers in (point["point"], bands["mean"], bands["band"]):
        probabilities = numbers.sel(output=numbers["output_kind"] == "probability")
        assert np.isfinite(numbers).all()
        assert ((probabilities >= 0) & (probabilities <= 1)).all()
    assert ((bands["p_better"] >= 0) & (bands["p_better"] <= 1)).all()
    ratios = bands["reduction_factor"].sel(output=bands["output_kind"] == "probability")
    assert not ratios.isnull().any()
    return ()


def slots(node, path=()):
    """Each mapping or list, a key of it, and the keys that lead there."""
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key, (*path, key)
        if isinstance(node[key], dict | list):
            yield from slots(node[key], (*path, key))


def some_slot(data, random):
    """Each section is as likely as any other, however long it is."""
    section = random.choice(list(data))
    return random.choice([slot for slot in slots(data) if slot[2][0] == section])


def test_the_study_with_quantities_is_sound_before_it_is_mutated():
    assert ends_well(lambda: hrasim.load_study(STUDIES["with quantities"])) == ()


@many
@given(names, st.randoms(use_true_random=True), st.lists(values, min_size=1, max_size=2))
def test_a_mutated_study(name, random, replacements):
    data = copy.deepcopy(STUDIES[name])
    for value in map(copy.deepcopy, replacements):
        node, key, _ = some_slot(data, random)
        match random.randrange(6):
            case 0:
                del node[key]
            case 1 if isinstance(node, dict):
                node[random.choice(KEYS)] = value
            case 2:
                parent, other, _ = some_slot(random.choice(list(STUDIES.values())), random)
                node[key] = copy.deepcopy(parent[other])
            case _:
                node[key] = value

    ends_well(lambda: hrasim.load_study(data))


def as_a_path(data, keys):
    """As the manual spells it: tasks and experts go by their ids, however deep they are."""
    path, node = [], data
    for key in keys:
        node = node[key]
        is_listed = isinstance(key, int) and path[-1] in ("tasks", "steps", "experts")
        if is_listed and isinstance(node, dict) and "id" in node:
            path = [keys[0], node["id"]]
        else:
            path.append(str(key))
    return "/".join(path)


def leads_to(problem, path):
    """Whether its path is that of the value, of a part of it, or of something that holds it."""
    # A quantity's `value` may be left unwritten.
    paths = [re.sub("(quantities/[^/]+)/value", r"\1", f"{p}/") for p in (problem.path, path)]
    shorter, longer = sorted(paths, key=len)
    return longer.startswith(shorter)


NEVER_LEGAL = [
    "?!",
    ["?!", {"?!": "?!"}],
    {"?!": ["?!"]},
    {"formula": "1 +"},
    {"formula": "absent"},
]
FREE_TEXT = {"id", "title", "unit", "description", "source"}


@settings(max_examples=3 * settings().max_examples)
@given(names, st.randoms(use_true_random=True), st.sampled_from(NEVER_LEGAL))
def test_a_refusal_leads_to_the_value_that_was_spoilt(name, random, value):
    data = copy.deepcopy(STUDIES[name])
    node, key, keys = some_slot(data, random)
    is_free_text = key in FREE_TEXT or keys[0] in ("sources", "about")
    assume(not (is_free_text and (value == "?!" or key == "id")))
    assume(keys != ("sources",) or not isinstance(value, dict))  # An unknown path only warns.
    node[key] = copy.deepcopy(value)
    path = as_a_path(data, keys)

    problems = ends_well(lambda: hrasim.load_study(data))

    assert any(leads_to(problem, path) for problem in problems), (path, problems)


@pytest.mark.parametrize(
    ("old", "new", "place", "path"),
    [
        (
            "crossings: 700",
            "crossings: 7OO",
            "line 24",
            "scenarios/quiet/quantities/crossings/value",
        ),
        ("night: 0.3", "night: x", "line 3", "context/time_of_day/share/night"),
    ],
)
def test_a_refusal_points_into_a_scenario_and_a_share(tmp_path, old, new, place, path):
    (tmp_path / "study.yaml").write_text(WITH_QUANTITIES.replace(old, new))

    [problem] = ends_well(lambda: hrasim.load_study(tmp_path / "study.yaml"))

    assert (problem.place, problem.path) == (place, path)


def test_a_task_with_no_id_is_not_offered_as_a_name():
    data = copy.deepcopy(STUDIES["with quantities"])
    del data["tasks"][0]["id"]

    problems = ends_well(lambda: hrasim.load_study(data))

    assert "unknown task 'berthing'. Use 1.1 or 1.2." in [problem.message for problem in problems]


def numbers_in(node):
    """The nodes of a YAML document that are numbers, other than keys and free text."""
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from numbers_in(value) if key.value not in FREE_TEXT else ()
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from numbers_in(item)
    elif re.fullmatch(r"-?\d[\d.e-]*", node.value):
        yield node


@given(names, st.randoms(use_true_random=True))
def test_a_refusal_gives_the_line_of_the_number_that_was_spoilt(name, random):
    text = TEXTS[name]
    numbers = list(numbers_in(yaml.compose(text)))
    assume(numbers)
    end = random.choice(numbers).end_mark
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        path.write_text(f"{text[: end.index]}x!{text[end.index :]}", "utf-8")
        problems = ends_well(lambda: hrasim.load_study(path))

    assert f"line {end.line + 1}" in [problem.place for problem in problems]


def spliced(content, random, insert):
    start = random.randrange(len(content))
    return content[:start] + insert + content[start + random.choice([0, 1, 1, 5, 40]) :]


inserts = st.sampled_from([b"", *(bytes([c]) for c in b"\t\n ,:;|-{}[]\"'&*!#%0\xff\x00")])


@many
@given(names, st.randoms(use_true_random=True), inserts)
def test_a_mutated_study_file(name, random, insert):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        path.write_bytes(spliced(TEXTS[name].encode(), random, insert))

        ends_well(lambda: hrasim.load_study(path))


@many
@given(st.sampled_from(list(SECTIONS)), st.randoms(use_true_random=True), inserts, scalars)
def test_a_mutated_sheet(name, random, insert, cell):
    def mutated(rows):
        if random.random() < 0.5:
            return spliced(random.choice([as_csv, as_csv, as_xlsx])(rows), random, insert)
        row = random.choice(rows)
        row[random.randrange(len(row))] = random.choice(
            ["" if cell is None else ascii(cell).strip("'"), random.choice(random.choice(rows))]
        )
        return as_csv(rows)

    with tempfile.TemporaryDirectory() as folder:
        ends_well(
            lambda: from_sheets(
                name, Path(folder), mutated, random.choice(list(SECTIONS[name].values()))
            )
        )


def test_half_a_character_is_refused_like_any_unknown_word():
    data = copy.deepcopy(STUDIES["with quantities"])
    data["quantities"]["gain"]["better"] = "\ud800"

    [problem] = ends_well(lambda: hrasim.load_study(data))

    assert problem.message == r"unknown direction '\ud800'. Use lower or higher."


def test_a_score_too_small_to_invert_counts_as_zero():
    path = "professor/influence/organisation/working_conditions"
    means = [
        hrasim.simulate(
            hrasim.load_study(CONFIGS / "shanghai.yaml", {f"experts/{path}": number}), 1000
        )["mean"].values
        for number in (1e-320, 0)
    ]

    np.testing.assert_allclose(*means, rtol=1e-12)

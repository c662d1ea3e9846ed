"""Hypothesis strategies for whole studies."""

import csv
import itertools

from hypothesis import strategies as st
from support import ROOT


def table(name):
    [path] = (ROOT / "hrasim").rglob(name)
    return list(csv.DictReader(path.read_text().splitlines()))


def catalogue(name):
    """The rows of each CPC."""
    rows = [row for row in table("cpcs.csv") if row["catalogue"] == name]
    return {cpc: list(group) for cpc, group in itertools.groupby(rows, lambda row: row["cpc"])}


FAILURES = {row["code"]: row for row in table("failure-types.csv")}
GATES = list(itertools.product(["serial", "parallel"], ["high", "low", "none"]))


@st.composite
def numbers(draw, low, high):
    a, b, c, d = (
        low + (high - low) * k / 100
        for k in sorted(draw(st.lists(st.integers(1, 99), min_size=4, max_size=4, unique=True)))
    )
    forms = [
        b,
        {"uniform": [a, d]},
        {"loguniform": [a, d]},
        {"triangular": [a, b, d]},
        {"pert": [a, c, d]},
        {"fuzzy": [a, b, c, d]},
        {"normal": {"mean": b, "sd": c - b, "min": a, "max": d}},
        {"lognormal": {"median": b, "error_factor": 3}},
        {"lognormal": {"p05": a, "median": b, "p95": d}},
        {"discrete": {a: 0.25, c: 0.75}},
    ]
    return draw(st.sampled_from(forms))


@st.composite
def beliefs(draw, levels, complete=False):
    size = len(levels) + (not complete)
    parts = draw(st.lists(st.integers(0, 5), min_size=size, max_size=size).filter(any))
    return {level: part / sum(parts) for level, part in zip(levels, parts, strict=False)}


def assessments(levels):
    whole = beliefs(levels, complete=True)
    return st.one_of(
        st.sampled_from([*levels, "neutral", "unknown"]),
        beliefs(levels),
        whole.map(lambda parts: {"blend": parts}),
        whole.map(lambda parts: {"share": parts}),
    )


@st.composite
def contexts(draw, cpcs, most, assess=assessments):
    names = draw(st.lists(st.sampled_from(list(cpcs)), max_size=most, unique=True))
    return {name: draw(assess([row["level"] for row in cpcs[name]])) for name in names}


@st.composite
def trees(draw, leaves, context=None):
    ids = itertools.count()

    def node(depth):
        task = {"id": f"t{next(ids)}"}
        if context is not None and draw(st.integers(0, 4)) == 0:
            task["context"] = draw(context)
        if depth and draw(st.integers(0, 3)):
            relation, dependence = draw(st.sampled_from(GATES))
            steps = [node(depth - 1) for _ in range(draw(st.integers(1, 3)))]
            return task | {"relation": relation, "dependence": dependence, "steps": steps}
        if draw(st.integers(0, 4)) == 0:
            return {"id": task["id"], "hep": draw(numbers(0, 1))}
        return task | draw(leaves)

    return [node(2)]


def effects(targets, verbs=("improve", "worsen"), by=(1, 2)):
    def effect(verb, target, by, probability):
        return {verb: target, "by": by, "probability": probability}

    one = st.builds(effect, *map(st.sampled_from, (verbs, targets, by, [0, 0.3, 1])))
    return st.lists(one, max_size=3, unique_by=lambda effect: next(iter(effect.items())))


@st.composite
def cream_studies(draw):
    name = draw(st.sampled_from(["he", "lee"]))
    cpcs = dict(list(catalogue(name).items())[:4])  # Few, so that contexts and effects meet.
    failures = st.sampled_from(list(FAILURES)).map(lambda code: {"failure": code})
    return {
        "method": {
            "name": "cream-extended",
            "cpcs": name,
            "failure_types": draw(st.sampled_from(["he", "hollnagel"])),
            "slope": draw(numbers(0.1, 0.5)),
            "error_factor": draw(st.sampled_from([1, 5])),
            "nominal": {"O2": draw(numbers(0, 0.5))},
        },
        "context": draw(contexts(cpcs, 3)) | {"others": "neutral"},
        "tasks": draw(trees(failures, contexts(cpcs, 1))),
        "collision": {
            "own_ship": "t0",
            "target_ship": draw(numbers(0, 0.1)),
            "technical_failure": draw(numbers(0, 0.01)),
            "encounters_per_year": draw(numbers(0, 100)),
        },
        "scenarios": {
            "changed": {"context": draw(contexts(cpcs, 1)), "effects": draw(effects(list(cpcs)))}
        },
    }

"""Hypothesis strategies for whole studies."""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from oracle.spar_h import PSFS
from oracle.tables import FAILURES, GENERIC_TASKS, catalogue

GATES = list(itertools.product(["serial", "parallel"], ["high", "low", "none"]))
POSSIBILITIES = [{"possibility": [0, 0, 0.1, 0.2]}, {"possibility": [0.4, 0.5, 0.5, 0.9]}]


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
        {"lognormal": {"p05": a, "p95": d}},
        {"gamma": {"shape": 4, "scale": b / 4}},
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
    """Extended CREAM and a collision, with no panel and no formula."""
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
        "correlations": [
            {"between": ["cpcs", "collision/*"], "correlation": draw(st.sampled_from([0, 0.5]))}
        ],
        "scenarios": {
            "changed": {"context": draw(contexts(cpcs, 1)), "effects": draw(effects(list(cpcs)))}
        },
    }


def spelt(name):
    return name if name.isidentifier() else f"`{name}`"


TEMPLATES = [
    "{} + {}",
    "{} - {} * {}",
    "{} - ({} - {})",
    "({}) * ({})",
    "-({}) ** 2",
    "2 ** -abs({})",
    "{} / (1 + abs({})) / 4",
    "min({}, {})",
    "max({}, {}, {})",
    "exp(-abs({}))",
    "log(1 + abs({}))",
    "log10(2 + ({}) ** 2)",
    "sqrt(0.5 + abs({}))",
    "where({} < 0.01371, {}, {})",
    "({} >= 0.3173) + ({} > -0.7193)",
    "({} <= 1.2347) * {}",
    "({} == 7.1371) - ({} != 7.1371)",
    "average({})",
    "average({}) * {}",
    "at_least_once(1 / (2 + ({}) ** 2), 1 + abs({}))",
]
"""Each has a value for any arguments. A comparison's threshold is one that round-off cannot meet."""


@st.composite
def formulas(draw, names, depth=2):
    if depth == 0 or (depth == 1 and draw(st.booleans())):
        # Later names twice as often, since they are the ones that carry shares.
        return draw(st.sampled_from([*map(spelt, [*reversed(names), *names[-2:]]), "0.25", "3"]))
    template = draw(st.sampled_from(TEMPLATES))
    return template.format(*(draw(formulas(names, depth - 1)) for _ in range(template.count("{}"))))


def bounded_formulas(low, high, names):
    return formulas(names).map(
        lambda text: {"formula": f"{low} + {high - low} / (1.25 + ({text}) ** 2)"}
    )


def numbers_or_formulas(low, high, names):
    """A formula may read any of `names`."""
    return st.booleans().flatmap(
        lambda is_formula: bounded_formulas(low, high, names) if is_formula else numbers(low, high)
    )


@st.composite
def definitions(draw, kind, names):
    """A quantity's value or formula. A probability's may pass 1, to meet its cap."""
    if names and draw(st.integers(0, 3)) < 3:
        if kind == "probability":
            return draw(bounded_formulas(0, 1.5, names))
        return {"formula": draw(formulas(names))}
    if kind == "number" and draw(st.booleans()):
        return {"value": {"normal": {"mean": draw(st.sampled_from([-2, 0, 3])), "sd": 1.5}}}
    return {"value": draw(numbers(0, 1 if kind == "probability" else 5))}


@st.composite
def scores(draw, top, names):
    share = {"share": {0.2 * top: 0.4, 0.95 * top: 0.6}}
    if draw(st.booleans()):
        return draw(st.sampled_from([share, "neutral", "unknown"]))
    return draw(numbers_or_formulas(0, top, names))


@st.composite
def panels(draw, keys):
    """The first expert has weight, and any other may have none."""
    weights = [draw(st.integers(1, 3)), *draw(st.lists(st.integers(0, 3), max_size=2))]
    return [{"id": f"e{k}", "weight": w, **draw(keys)} for k, w in enumerate(weights)]


class Ingredients(NamedTuple):
    """What a method brings to a study. The callables take the names that a formula may read."""

    sections: dict
    leaves: Callable
    contexts: Callable | None = None
    effects: st.SearchStrategy | None = None
    first_leaf: dict | None = None
    """The leaf `first`, where it cannot be just any."""
    judgements: st.SearchStrategy | None = None
    """Contexts that an expert may give."""


def concentration(draw):
    mixture, sampled = {"pooling": "mixture"}, {"weight_concentration": 8}
    return draw(
        st.sampled_from(
            [sampled, {}, mixture, mixture | sampled, sampled | {"pooling": "similarity"}]
        )
    )


def cream_ingredients(draw, known, name, influence="pii"):
    tables = ["hollnagel", "lee"] if name == "cream-basic" else ["he", "lee"]
    table = "hollnagel" if influence != "pii" else draw(st.sampled_from(tables))
    cpcs = dict(list(catalogue(table).items())[:3])  # Few, so that contexts and effects meet.
    first, second, third = cpcs
    pooling = draw(st.sampled_from(["evidential", "linear", "majority"]))
    method = {"name": name, "cpcs": table, "pooling": pooling, **concentration(draw)}
    expert = {"context": st.fixed_dictionaries({}, optional=_beliefs_in(cpcs))}
    if influence == "dematel":
        score = st.sampled_from([0.5, 1, 3, {"uniform": [0.5, 2]}])
        expert["influence"] = st.fixed_dictionaries(
            {
                first: st.fixed_dictionaries({second: score}, optional={third: score}),
                second: st.fixed_dictionaries({first: st.just(0.25)}),
                third: st.fixed_dictionaries({"training": score}),
            }
        )
    sections = {"method": method, "experts": draw(panels(st.fixed_dictionaries(expert)))}
    shared = (lambda names: contexts(cpcs, 1), effects(list(cpcs)))
    if influence == "pii" and draw(st.booleans()):
        method["cpc_weights"] = {first: draw(numbers_or_formulas(0.5, 3, known)), third: 0}
    if name == "cream-basic":
        method["hep_min"] = draw(st.sampled_from([5e-5, 1e-4]))
        return Ingredients(sections, lambda names: st.just({}), *shared, None, expert["context"])

    method |= {
        "influence": influence,
        "failure_types": draw(st.sampled_from(["he", "hollnagel"])),
        "slope": draw(numbers_or_formulas(0.1, 0.5, known)),
        "error_factor": draw(st.sampled_from([1, 5])),
        "nominal": {"O2": draw(numbers_or_formulas(0, 0.5, [*known, "first"]))},
    }
    if influence == "pii":
        method["pii"] = {first: {cpcs[first][-1]["level"]: draw(numbers_or_formulas(1, 3, known))}}
    failures = st.sampled_from(["O2", "O2", "I1", "P1", "E5", {"E5": 0.3, "O2": 0.7}])
    leaves = st.fixed_dictionaries({"failure": failures})
    return Ingredients(
        sections, lambda names: leaves, *shared, {"failure": "I2"}, expert["context"]
    )


def _beliefs_in(cpcs):
    return {cpc: beliefs([row["level"] for row in rows]) for cpc, rows in cpcs.items()}


def scaled_ingredients(draw, known, method, conditions, top):
    def scored(names):
        return st.dictionaries(st.sampled_from(conditions), scores(top, names), max_size=2)

    rated = st.dictionaries(
        st.sampled_from(conditions), numbers_or_formulas(0, top, known), max_size=2
    )
    experts = draw(panels(st.fixed_dictionaries({"context": rated})))
    return Ingredients(
        {"method": method | concentration(draw), "experts": experts},
        lambda names: st.just({}),
        scored,
        effects(conditions, by=[0.1 * top, 0.6 * top]),
        judgements=rated,
    )


def network_ingredients(draw, known):
    def table(columns):
        rows = np.random.default_rng(draw(st.integers(0, 99))).dirichlet(np.ones(columns), 3)
        return rows.tolist()

    cpcs, weight = list(catalogue("lee"))[:4], st.integers(1, 4)
    cut = draw(st.integers(1, 3))
    method = {
        "name": "cream-fuzzy-bn",
        "groups": {
            name: {"weight": draw(weight), "cpcs": {cpc: draw(weight) for cpc in members}}
            for name, members in {"human": cpcs[:cut], "job": cpcs[cut:]}.items()
        },
        "condition_tables": {cpc: table(3) for cpc in cpcs},
        "mode_table": table(4),
        "score_spread": draw(st.sampled_from([0, 15])),
    }
    return scaled_ingredients(draw, known, method, cpcs, 100)


def slim_ingredients(draw, known):
    factors = ["skill", "weather", "time"]
    method = {
        "name": "slim",
        "factors": {name: draw(numbers_or_formulas(0.1, 1, known)) for name in factors},
        "anchors": [
            {"sli": 0.2, "hep": draw(numbers_or_formulas(0.1, 1, known))},
            {"sli": 0.9, "hep": draw(numbers_or_formulas(1e-5, 0.01, known))},
        ],
    }
    found = scaled_ingredients(draw, known, method, factors, 1)
    weights = st.fixed_dictionaries(dict.fromkeys(factors, numbers(0.1, 5)))
    for expert in found.sections["experts"][: draw(st.integers(0, 2))]:
        expert["factors"] = draw(weights)
    return found._replace(
        leaves=lambda names: st.fixed_dictionaries({}, optional={"factors": weights})
    )


def heart_ingredients(draw, known, name):
    experts = draw(panels(st.just({})))
    grade = st.sampled_from([2, 1, 5, 9, "1/3", "1/9"])
    grades = st.fixed_dictionaries({expert["id"]: grade for expert in experts})
    pairs = [
        st.fixed_dictionaries({"more": st.just(more), "less": st.just(less), "grades": grades})
        for more, less in [(2, 9), (17, 2), (9, 17)]
    ]
    compared = st.tuples(*pairs).map(lambda given: {"epcs": [9, 2, 17], "comparisons": [*given]})

    def leaves(names):
        apoa = numbers_or_formulas(0, 1, names)
        given = st.fixed_dictionaries({"epcs": st.fixed_dictionaries({2: apoa, 9: apoa})})
        task = st.sampled_from([*list(GENERIC_TASKS)[3:], {"D": 0.5, "F": 0.5}])
        return st.builds(lambda code, epcs: {"generic_task": code, **epcs}, task, given | compared)

    method = {
        "name": name,
        "multipliers": {9: draw(numbers_or_formulas(0.2, 9, known))},
        "nominal": {"D": draw(numbers_or_formulas(0, 0.01, known))},
        "error_factor": draw(st.sampled_from([1, 3])),
        **concentration(draw),
    }
    mitigation = effects([2, 9], ["mitigate"], [0.5, 1])
    return Ingredients({"method": method, "experts": experts}, leaves, effects=mitigation)


def spar_ingredients(draw, known):
    psfs = dict(list(PSFS.items())[:4])

    def assess(levels):
        return assessments(levels).filter(lambda written: "blend" not in written)

    method = {
        "name": "spar-h",
        "error_factor": draw(st.sampled_from([1, 3])),
        "nominal": {"action": draw(numbers_or_formulas(0, 0.01, known))},
    }
    leaves = st.fixed_dictionaries({"task_type": st.sampled_from(["diagnosis", "action", "both"])})
    return Ingredients(
        {"method": method},
        lambda names: leaves,
        lambda names: contexts(psfs, 3, assess),
        effects(list(psfs)),
    )


def no_method(draw, known):
    return Ingredients(
        {}, lambda names: st.fixed_dictionaries({"hep": numbers_or_formulas(0, 1, names)})
    )


KINDS = {
    "cream-basic": functools.partial(cream_ingredients, name="cream-basic"),
    "cream-extended": functools.partial(cream_ingredients, name="cream-extended"),
    "dematel": functools.partial(cream_ingredients, name="cream-extended", influence="dematel"),
    "weights": functools.partial(cream_ingredients, name="cream-extended", influence="weights"),
    "cream-fuzzy-bn": network_ingredients,
    "heart": functools.partial(heart_ingredients, name="heart"),
    "sohra": functools.partial(heart_ingredients, name="sohra"),
    "slim": slim_ingredients,
    "spar-h": spar_ingredients,
    "no method": no_method,
}


def accidents(situations, names):
    outcome = st.fixed_dictionaries(
        dict.fromkeys(["share", "fatalities", "injuries", "loss"], numbers(0, 4))
    )
    keys = {
        "task": st.sampled_from(["top", "first"]),
        "exposures_per_year": numbers_or_formulas(0, 9, names),
        "given_failure": numbers_or_formulas(0, 1, names),
        "outcomes": st.fixed_dictionaries({"mild": outcome, "grave": outcome}),
    }
    return st.fixed_dictionaries(keys, optional={"situation": st.just("fog")} if situations else {})


def every_task(tasks):
    for task in (task for task in tasks if "same_as" not in task):
        yield task
        yield from every_task(task.get("steps", []))


@st.composite
def judge_tasks(draw, data, contexts):
    """Has the panel judge contexts, and take over some leaves' HEPs and kinds. Changes `data`."""
    data["terms"] = {"rare": {"loguniform": [1e-4, 1e-2]}}
    for task in every_task(data["tasks"]) if "experts" in data else ():
        said = {}
        if contexts is not None and draw(st.integers(0, 2)) == 2:
            said["context"] = contexts
        for key in task.keys() & {"hep", "failure", "generic_task"}:
            if task["id"] != "first" and draw(st.booleans()):
                others = {"hep": [0.2, "rare"], "failure": ["I1"], "generic_task": ["E"]}[key]
                written = task.pop(key)
                said[key] = st.sampled_from([*others, *([written] if key != "hep" else [])])
        if "hep" in said and draw(st.booleans()):
            said["hep"] = st.sampled_from(POSSIBILITIES)
        if isinstance(task.get("epcs"), dict) and draw(st.booleans()):
            said["epcs"] = st.fixed_dictionaries(dict.fromkeys(task.pop("epcs"), numbers(0, 1)))
        for k, expert in enumerate(data["experts"]):
            if said and (k == 0 or draw(st.booleans())):
                expert.setdefault("tasks", {})[task["id"]] = draw(st.fixed_dictionaries(said))


@st.composite
def aimed(draw, effects, tasks, situations):
    """The effects and a multiplier, some of them held to tasks, situations or a share."""
    some_tasks = st.lists(st.sampled_from(tasks), min_size=1, max_size=2, unique=True)
    when = {"when": st.just(situations[:1])} if situations else {}
    narrowing = st.fixed_dictionaries(
        {}, optional={"tasks": some_tasks, "share": st.just(0.7), **when}
    )
    multiplier = {
        "multiply": draw(numbers_or_formulas(0, 3, ("a", "b"))),
        "id": "alarm",
        "tasks": draw(some_tasks),
        "probability": draw(st.sampled_from([0.5, 1])),
    }
    return [effect | draw(narrowing) for effect in [*effects, multiplier]]


def linkable(data):
    """The reference reads a pooled level's random number as it is, so those stay unlinked."""
    has_scores = "context" in data and data["method"]["name"] in ("slim", "cream-fuzzy-bn")
    return ["quantities/*", "effects/*", *["cpcs"] * has_scores]


@st.composite
def fault_trees(draw, names):
    """A vote that meets the leaf `first` twice, and the tree `top` once or twice."""
    first, top = ({"same_as": name} for name in ("first", "top"))
    gate = {"relation": draw(st.sampled_from(["serial", "parallel"])), "dependence": "none"}
    pump = {"id": "spare.pump", "hep": draw(numbers_or_formulas(0, 1, names))}
    both = {"id": "spare.both", **gate, "steps": [first, dict(draw(st.sampled_from([top, pump])))]}
    if draw(st.booleans()):
        both["relation"] = "xor"
    last = {"id": "spare.not", "relation": "not", "steps": [top]} if draw(st.booleans()) else top
    steps = [dict(first), both, last]
    return {"id": "spare", "relation": "vote", "at_least": draw(st.integers(1, 3)), "steps": steps}


def sequences(barrier):
    """One barrier is no task, and the other may share events with the initiator."""
    other = "collision_per_year"
    return {
        "saved": [{barrier: "holds"}, {barrier: "fails", other: "holds"}],
        "lost": {barrier: "fails", other: "fails"},
    }


@st.composite
def networks(draw, names):
    """A network, and a scenario's changes. No entry is 0 or 1 in every sample, so a condition can happen."""
    chance = numbers_or_formulas(0.05, 0.6, names)
    row = st.sampled_from([[0.2, 0.5, 0.3], [0.6, 0, 0.4]]) | st.tuples(
        chance, st.just("rest"), chance
    ).map(list)
    nodes = {
        "tired": {"table": draw(numbers(0.05, 0.3))},
        "sea": {
            "states": ["rough", "moderate", "calm"],
            "parents": ["tired"],
            "table": [draw(row), draw(row)],
        },
        "slips": {"parents": ["sea", "tired"], "table": [draw(chance), 0.3, [0.1, 0.9], 1, 0, 0.5]},
        "falls": {
            "noisy_or": {"slips": draw(chance), "sea": 0.1},
            "leak": draw(numbers(0.01, 0.1)),
        },
    }
    queries = {
        "p_fall": {"node": "falls", "state": "yes"},
        "why": {"node": "sea", "state": "rough", "given": {"falls": "yes", "tired": "yes"}},
    }
    changes = st.sampled_from([{"fix": {"slips": "no"}}, {"nodes": {"tired": {"table": 0.4}}}, {}])
    doubt = draw(st.sampled_from([{}, {"concentration": 30}]))
    return {"nodes": nodes, "queries": queries, **doubt}, draw(changes)


@st.composite
def studies(draw, kind):
    """A study of one of the `KINDS`, with quantities, formulas, a collision and a scenario.

    A formula reads only what was made before it, so there is no loop. That includes earlier steps
    of its own tree.
    """
    known, quantities, replaced = [], {}, {}

    def add_quantity(name):
        kind = draw(st.sampled_from(["number", "probability"]))
        quantities[name] = draw(definitions(kind, tuple(known))) | {"kind": kind}
        if draw(st.integers(0, 2)) == 2:
            replaced[name] = draw(definitions(kind, tuple(known)))
        known.append(name)

    def node(name, depth):
        task = {"id": name}
        if method.contexts and (name == "first" or draw(st.integers(0, 3)) == 3):
            task["context"] = draw(method.contexts(tuple(known)))
        if depth and draw(st.integers(0, 3)) < 3:
            task["relation"], task["dependence"] = draw(st.sampled_from(GATES))
            task["steps"] = [node(f"{name}.{k}", depth - 1) for k in range(draw(st.integers(1, 2)))]
            if task["relation"] == "parallel" and task["dependence"] != "high":
                for step in task["steps"][1:]:
                    step["therp_dependence"] = draw(
                        st.sampled_from(["low", "moderate", {"zero": 0.5, "high": 0.5}])
                    )
        elif name != "first" and draw(st.integers(0, 2)) == 2:
            task = {"id": name, "hep": draw(numbers_or_formulas(0, 1, tuple(known)))}
        elif name == "first" and method.first_leaf:
            task |= method.first_leaf
        else:
            task |= draw(method.leaves(tuple(known)))
        known.append(name)
        return task

    add_quantity("a")
    add_quantity("b")
    method = KINDS[kind](draw, tuple(known))
    data, changes = dict(method.sections), {"quantities": replaced}
    if method.contexts:
        data["context"] = draw(method.contexts(tuple(known))) | {"others": "neutral"}
        changes["context"] = draw(method.contexts(tuple(known)))
        if on_task := draw(method.contexts(tuple(known))):
            changes["tasks"] = {draw(st.sampled_from(["first", "top"])): {"context": on_task}}
    if method.effects is not None:
        changes["effects"] = draw(method.effects)

    first = node("first", 0)
    add_quantity("sea state")
    data["tasks"] = [first, node("top", 2)]
    if kind in ("cream-basic", "cream-fuzzy-bn", "slim") and draw(st.booleans()):
        data["method"]["whole"] = ["top.0"] if "steps" in data["tasks"][1] else []
    draw(judge_tasks(data, method.judgements))
    if draw(st.booleans()):
        data["tasks"].append(draw(fault_trees(tuple(known))))
        known.append("spare")
    situations = ["calm", "fog"] if draw(st.booleans()) else []
    for name in situations:
        context = {"context": draw(method.contexts(("a", "b")))} if method.contexts else {}
        data.setdefault("situations", {})[name] = {"share": draw(numbers(0, 2)), **context}
    tasks = [name for name in known if name.startswith(("first", "top"))]
    changes["effects"] = draw(aimed(changes.get("effects", []), tasks, situations))
    if draw(st.integers(0, 2)) == 2:
        data["network"], changes["network"] = draw(networks(tuple(known)))
        known += ["why", "p_fall"]
    data["collision"] = {
        "own_ship": "top",
        "target_ship": draw(numbers_or_formulas(0, 0.1, tuple(known))),
        "technical_failure": draw(numbers_or_formulas(0, 0.01, tuple(known))),
        "encounters_per_year": draw(numbers_or_formulas(0, 100, tuple(known))),
    }
    known += ["collision_per_year", "collision_per_encounter"]
    add_quantity("loss")
    if draw(st.booleans()):
        last = "spare" if "spare" in known else "first"
        data["event_trees"] = {"after": {"initiator": "top", "sequences": sequences(last)}}
    if draw(st.booleans()):
        data["accidents"] = {"wreck": draw(accidents(situations, ("a", "first")))}
        if "event_trees" in data:
            data["accidents"]["wreck"]["task"] = "lost"
        if draw(st.booleans()):
            crew = {
                "people": draw(numbers(2, 9)),
                "share": 0.5,
                "intolerable": 0.1,
                "negligible": 1e-3,
            }
            fn = {"n": 1, "intolerable": 0.5, "negligible": 0.01}
            data["criteria"] = {"groups": {"crew": crew}, "fn": fn}
        data["economics"] = {
            "years": 3,
            "discount_rate": draw(st.sampled_from([0, 0.05])),
            "value_of_life": 2,
        }
        changes["cost"] = {"initial": draw(numbers(0, 9)), "yearly": 0.5}
        changes["accidents"] = {"wreck": {"given_failure": draw(numbers(0, 1))}}
    headline = draw(st.sampled_from(["loss", "collision_per_year", "top"]))
    if draw(st.booleans()):
        data["correlations"] = [
            {"between": linkable(data), "correlation": draw(st.sampled_from([0.4, 1]))}
        ]
    return data | {
        "quantities": quantities,
        "headline": [headline],
        "scenarios": {"changed": changes},
    }

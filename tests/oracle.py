"""Extended CREAM for one sample, worked literally from the study's data with none of hrasim."""

import itertools
import math

from generated import FAILURES, catalogue


def join(relation, dependence, heps):
    if relation == "parallel":
        return min(heps) if dependence == "high" else math.prod(heps)
    if dependence == "none":
        return -math.expm1(sum(math.log1p(-hep) if hep < 1 else -math.inf for hep in heps))
    return max(heps) if dependence == "high" else sum(heps)


def outputs(data, scenario, drawn):
    """`drawn` maps the names of inputs to their values in this sample."""
    method, cpcs = data["method"], catalogue(data["method"]["cpcs"])
    changes = data["scenarios"].get(scenario, {})

    def number(name, written):
        return drawn.get(name, written)

    def index(cpc, column, assessment, encounter):
        levels = [row["level"] for row in cpcs[cpc]]

        def pii(place):
            for effect in changes.get("effects", []):
                verb, target = next(iter(effect.items()))
                if target == cpc and number(f"effects/{verb}/{cpc}", effect["probability"]) == 1:
                    place += effect["by"] if verb == "worsen" else -effect["by"]
                    place = min(max(place, 0), len(levels) - 1)
            return float(cpcs[cpc][place]["pii"])

        if assessment == "neutral":
            return pii([row["neutral"] for row in cpcs[cpc]].index("yes"))
        if assessment in levels:
            return pii(levels.index(assessment))
        if "blend" in assessment:
            return sum(part * pii(levels.index(k)) for k, part in assessment["blend"].items())
        if "share" in assessment:
            return pii(levels.index(encounter[column]))
        if column in drawn:
            return pii(int(drawn[column]))
        return pii(levels.index(max(assessment, key=assessment.get)))

    def placed(context, prefix):
        return {cpc: (f"{prefix}/{cpc}", context[cpc]) for cpc in context if cpc != "others"}

    def leaves(task, context):
        context = context | placed(task.get("context", {}), f"tasks/{task['id']}/context")
        if "failure" in task:
            yield task["id"], context | placed(changes.get("context", {}), "context")
        for step in task.get("steps", []):
            yield from leaves(step, context)

    neutral = placed(dict.fromkeys(cpcs, "neutral") | data["context"], "context")
    contexts = dict(leaves(data["tasks"][0], neutral))
    shares = {
        column: [(level, part) for level, part in assessment["share"].items() if part]
        for context in contexts.values()
        for column, assessment in context.values()
        if "share" in assessment
    }

    def hep(task, encounter, found):
        if "steps" in task:
            heps = [hep(step, encounter, found) for step in task["steps"]]
            value = join(task["relation"], task["dependence"], heps)
        elif "hep" in task:
            value = number(f"hep/{task['id']}", task["hep"])
        else:
            code = task["failure"]
            written = method["nominal"].get(code, float(FAILURES[code][method["failure_types"]]))
            beta = sum(index(cpc, *pair, encounter) for cpc, pair in contexts[task["id"]].items())
            value = number(f"nominal/{code}", written) * 10 ** (
                number("slope", method["slope"]) * beta
            )
        found[task["id"]] = min(value, 1)
        return found[task["id"]]

    ships = {key: number(f"collision/{key}", value) for key, value in data["collision"].items()}
    means = {}
    for combination in itertools.product(*shares.values()):
        found = {}
        encounter = {column: level for column, (level, _) in zip(shares, combination, strict=True)}
        own = hep(data["tasks"][0], encounter, found) + ships["technical_failure"]
        found["collision_per_encounter"] = min(own, 1) * min(ships["target_ship"], 1)
        for name, value in found.items():
            means[name] = means.get(name, 0) + value * math.prod(part for _, part in combination)
    per_year = -math.expm1(
        ships["encounters_per_year"] * math.log1p(-means["collision_per_encounter"])
    )
    return means | {"collision_per_year": per_year}

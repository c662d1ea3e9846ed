"""Basic and extended CREAM."""

import math

from oracle import panels
from oracle.tables import FAILURES, catalogue, table

COUNTS = {"improved": -1, "not_significant": 0, "reduced": 1}


def basic_hep(encounter, task):
    method = encounter.sample.method
    cpcs = catalogue(method["cpcs"])
    worst, best = (
        sum(any(row["effect"] == effect for row in rows) for rows in cpcs.values())
        for effect in ("reduced", "improved")
    )
    beta = _beta(encounter, task, lambda row: COUNTS[row["effect"]])
    return method["hep_min"] ** ((worst - beta) / (worst + best))


def extended_hep(encounter, task):
    """Lee et al., equation 7, and Xi et al., equation 16."""
    sample, code = encounter.sample, encounter.sample.kind(task, "failure", FAILURES)
    method = sample.method
    nominal = encounter.nominal(code, FAILURES[code][method["failure_types"]])
    if method.get("influence") == "weights":
        weights = {
            (row["cpc"], row["level"]): float(row[FAILURES[code]["function"]])
            for row in table("weights.csv")
        }
        return nominal * math.exp(
            _beta(encounter, task, lambda row: math.log(weights[row["cpc"], row["level"]]))
        )
    if method.get("influence") == "dematel":
        if "dematel" not in sample.kept:
            sample.kept["dematel"] = panels.dematel_weights(
                encounter, list(catalogue(method["cpcs"]))
            )
        weights = sample.kept["dematel"]
        beta = _beta(
            encounter, task, lambda row: -weights[row["cpc"]] * float(row["dematel_fraction"])
        )
    else:
        beta = _beta(encounter, task, lambda row: _pii(encounter, row))
    return nominal * 10 ** (encounter.number("slope", method["slope"]) * beta)


def _pii(encounter, row):
    cpc, level = row["cpc"], row["level"]
    written = encounter.sample.method.get("pii", {}).get(cpc, {}).get(level, float(row["pii"]))
    return encounter.number(f"pii/{cpc}/{level}", written)


def _beta(encounter, task, index_of):
    beta, method = 0, encounter.sample.method
    weights = {
        cpc: encounter.number(
            f"method/cpc_weights/{cpc}", method.get("cpc_weights", {}).get(cpc, 1)
        )
        for cpc in catalogue(method["cpcs"])
    }
    for cpc, rows in catalogue(method["cpcs"]).items():
        for place, part in places(encounter, task, cpc, rows).items():
            for verb, by in encounter.effects_on(task, cpc):
                place = max(place - by, 0) if verb == "improve" else min(place + by, len(rows) - 1)
            beta += part * weights[cpc] * index_of(rows[place])
    return beta * len(weights) / sum(weights.values())


def places(encounter, task, cpc, rows):
    """The levels that hold, by their place from the best. Only a blend has more than one."""
    sample, levels = encounter.sample, [row["level"] for row in rows]
    column, assessment = encounter.assessment(task, cpc)
    if assessment == "neutral":
        return {[row["neutral"] for row in rows].index("yes"): 1}
    if assessment in levels:
        return {levels.index(assessment): 1}
    if assessment == "pooled":
        if column not in sample.kept:
            sample.kept[column] = panels.pooled_level(sample, column, cpc, levels)
        return {sample.kept[column]: 1}
    if "blend" in assessment:
        return {levels.index(level): part for level, part in assessment["blend"].items()}
    if "share" in assessment:
        return {levels.index(encounter.level_of(column, assessment)): 1}
    if assessment != "unknown" and 1 in assessment.values():
        return {levels.index(max(assessment, key=assessment.get)): 1}
    return {int(sample.drawn[column]): 1}

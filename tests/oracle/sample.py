"""What all methods have in common: inputs, contexts, encounters, trees, collision and quantities."""

import functools
import itertools
import math

from oracle import formulas

PER_ENCOUNTER, PER_YEAR = "collision_per_encounter", "collision_per_year"


def join(relation, dependence, heps):
    if relation == "parallel":
        return min(heps) if dependence == "high" else math.prod(heps)
    if dependence == "none":
        return -math.expm1(sum(math.log1p(-hep) if hep < 1 else -math.inf for hep in heps))
    return max(heps) if dependence == "high" else sum(heps)


def is_share(assessment):
    return isinstance(assessment, dict) and "share" in assessment


def _placed(context, prefix="context"):
    """Each assessment, with the name of the input that it reads."""
    return {cpc: (f"{prefix}/{cpc}", context[cpc]) for cpc in context if cpc != "others"}


def _in_full(quantity):
    if isinstance(quantity, dict) and "formula" in quantity:
        return quantity | {"value": {"formula": quantity["formula"]}}
    return quantity if isinstance(quantity, dict) and "value" in quantity else {"value": quantity}


class Sample:
    """One scenario in one sample: all that holds for the whole year."""

    def __init__(self, data, scenario, drawn, random_numbers, leaf_hep):
        self.changes = data["scenarios"].get(scenario, {})
        self.drawn, self.random_numbers, self.leaf_hep = drawn, random_numbers, leaf_hep
        self.method = data.get("method", {}) | self.changes.get("method", {})
        self.collision = data.get("collision", {}) | self.changes.get("collision", {})
        self.experts = [expert for expert in data.get("experts", []) if expert["weight"]]
        self.quantities = {name: _in_full(q) for name, q in data.get("quantities", {}).items()}
        for name, quantity in self.changes.get("quantities", {}).items():
            self.quantities[name] = self.quantities[name] | _in_full(quantity)

        self.tasks, self.contexts = {}, {}
        pooled = {cpc: "pooled" for expert in self.experts for cpc in expert.get("context", {})}
        for task in data["tasks"]:
            self._add(task, _placed(pooled | data.get("context", {})))
        self.names = [*self.tasks, *self.quantities]
        if self.collision:
            self.names += [PER_ENCOUNTER, PER_YEAR]
        self.encounters = list(self._encounters())
        self.average = functools.cache(self._average)
        self.kept = {}
        """For a method to keep what it would otherwise work out again in every encounter."""

    def _add(self, task, inherited):
        name = task["id"]
        self.tasks[name] = task | self.changes.get("tasks", {}).get(name, {})
        context = inherited | _placed(task.get("context", {}), f"tasks/{name}/context")
        if "steps" not in task and "hep" not in self.tasks[name]:
            self.contexts[name] = context | _placed(self.changes.get("context", {}))
        for step in task.get("steps", []):
            self._add(step, context)

    def _encounters(self):
        shares = {
            column: [(level, part) for level, part in assessment["share"].items() if part]
            for context in self.contexts.values()
            for column, assessment in context.values()
            if is_share(assessment)
        }
        for combination in itertools.product(*shares.values()):
            levels = dict(zip(shares, (level for level, _ in combination), strict=True))
            yield Encounter(self, levels, math.prod(part for _, part in combination))

    def mean(self, name):
        return math.fsum(each.fraction * each.output(name) for each in self.encounters)

    def _average(self, formula):
        return math.fsum(each.fraction * each.formula(formula) for each in self.encounters)

    @functools.cached_property
    def collisions_per_year(self):
        """Montewka et al., equation 5."""
        times = math.fsum(
            each.fraction * each.ship("encounters_per_year") for each in self.encounters
        )
        return formulas.at_least_once(self.mean(PER_ENCOUNTER), times)

    def weights(self, prefix, written):
        if "weight_concentration" in self.method and len(written) > 1:
            return {name: self.drawn[f"{prefix}/{name}"] for name in written}
        return {name: weight / sum(written.values()) for name, weight in written.items()}

    @functools.cached_property
    def expert_weights(self):
        return self.weights("weights/experts", {e["id"]: e["weight"] for e in self.experts})

    def effects_on(self, target):
        """The verb and size of each effect that appears in this sample, in order."""
        for effect in self.changes.get("effects", []):
            verb, named = next(iter(effect.items()))
            if named != target or effect["probability"] == 0:
                continue
            if effect["probability"] == 1 or self.drawn[f"effects/{verb}/{target}"] == 1:
                yield verb, effect["by"]


class Encounter:
    """One combination of the shares' levels, and the fraction of the year that has it."""

    def __init__(self, sample, levels, fraction):
        self.sample, self.levels, self.fraction = sample, levels, fraction
        self.output = functools.cache(self._output)

    def _output(self, name):
        sample = self.sample
        if name == PER_YEAR:
            return sample.collisions_per_year
        if name == PER_ENCOUNTER:
            own = self.output(sample.collision["own_ship"]) + self.ship("technical_failure")
            return min(own, 1) * min(self.ship("target_ship"), 1)
        if name in sample.quantities:
            quantity = sample.quantities[name]
            value = self.number(f"quantities/{name}", quantity["value"])
            return min(value, 1) if quantity.get("kind") == "probability" else value

        task = sample.tasks[name]
        if "steps" in task:
            heps = [self.output(step["id"]) for step in task["steps"]]
            return min(join(task["relation"], task["dependence"], heps), 1)
        if "hep" in task:
            return min(self.number(f"hep/{name}", task["hep"]), 1)
        return min(sample.leaf_hep(self, task), 1)

    def formula(self, text):
        return formulas.work_out(text, self.output, self.sample.average)

    def number(self, name, written):
        """A plain number, a formula, or the draw of a distribution."""
        if not isinstance(written, dict):
            return written
        return self.formula(written["formula"]) if "formula" in written else self.sample.drawn[name]

    def ship(self, key):
        return self.number(f"collision/{key}", self.sample.collision[key])

    def nominal(self, code, in_table):
        method = self.sample.method
        written = method.get("nominal", {}).get(code, float(in_table))
        if method.get("error_factor", 1) != 1 and not isinstance(written, dict):
            return self.sample.drawn[f"nominal/{code}"]
        return self.number(f"nominal/{code}", written)

    def assessment(self, task, cpc):
        """The input's name and the assessment. Generated studies say `others: neutral`."""
        return self.sample.contexts[task["id"]].get(cpc, ("", "neutral"))

    def score(self, task, cpc, top):
        """A score or rating from 0 to `top`, after the effects."""
        sample = self.sample
        column, assessment = self.assessment(task, cpc)
        if assessment == "pooled":
            panel = {e["id"]: e["context"][cpc] for e in sample.experts if cpc in e["context"]}
            score = sum(
                sample.expert_weights[expert] * self._score(f"experts/{expert}/{column}", own, top)
                for expert, own in panel.items()
            ) / sum(sample.expert_weights[expert] for expert in panel)
        else:
            score = self._score(column, assessment, top)
        for verb, by in sample.effects_on(cpc):
            score = min(score + by, top) if verb == "improve" else max(score - by, 0)
        return score

    def _score(self, column, assessment, top):
        drawn, is_spread = self.sample.drawn, self.sample.method.get("score_spread", 0) > 0
        if assessment == "neutral":
            score = top / 2
        elif is_share(assessment):
            # All its scores move by one draw from the triangle. The highest is the one reported.
            shift = drawn[column] - max(assessment["share"]) if is_spread else 0
            score = self.levels[column] + shift
        elif assessment == "unknown" or (is_spread and not isinstance(assessment, dict)):
            score = drawn[column]
        else:
            score = self.number(column, assessment)
        return min(max(score, 0), top)

"""What all methods have in common: inputs, contexts, encounters, trees, collision and quantities."""

import functools
import itertools
import math

from oracle import accidents, fault_trees, formulas, networks, possibilities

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


def _factor(effect):
    verb, target = next(iter(effect.items()))
    return f"effects/{effect['id']}" if "id" in effect else f"effects/{verb}/{target}"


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
        self.all_experts = data.get("experts")
        self.quantities = {name: _in_full(q) for name, q in data.get("quantities", {}).items()}
        for name, quantity in self.changes.get("quantities", {}).items():
            self.quantities[name] = self.quantities[name] | _in_full(quantity)

        self.tasks, self.contexts, self.above = {}, {}, {}
        self.situations = data.get("situations") or {None: {"share": 1}}
        self.effects = self.changes.get("effects", [])
        self.scenario = scenario
        pooled = {cpc: "pooled" for expert in self.experts for cpc in expert.get("context", {})}
        for situation, keys in self.situations.items():
            own = _placed(keys.get("context", {}), f"situations/{situation}/context")
            for task in data["tasks"]:
                self._add(task, _placed(pooled | data.get("context", {})) | own, situation, ())
        self.network = data.get("network", {"queries": {}})
        self.sequences = {
            name: fault_trees.sequence(tree, paths, self.tasks)
            for tree in data.get("event_trees", {}).values()
            for name, paths in tree["sequences"].items()
        }
        self.names = [*self.tasks, *self.network["queries"], *self.quantities, *self.sequences]
        if self.collision:
            self.names += [PER_ENCOUNTER, PER_YEAR]
        self.accidents = {
            name: own | self.changes.get("accidents", {}).get(name, {})
            for name, own in data.get("accidents", {}).items()
        }
        if self.accidents:
            self.names += [*self.accidents, *accidents.TOTALS]
        self.crew = data.get("criteria", {}).get("groups", {}).get("crew")
        if self.crew:
            self.names.append("individual_risk_crew")
        self.encounters = list(self._encounters())
        self.average = functools.cache(self._average)
        self.kept = {}
        """For a method to keep what it would otherwise work out again in every encounter."""

    def _add(self, task, inherited, situation, above):
        name = task["id"]
        self.tasks[name] = task | self.changes.get("tasks", {}).get(name, {})
        self.above[name] = (*above, name)
        said = [expert["tasks"][name] for expert in self.experts if name in expert.get("tasks", {})]
        pooled = {cpc: "pooled" for own in said for cpc in own.get("context", {})}
        context = inherited | _placed(pooled | task.get("context", {}), f"tasks/{name}/context")
        is_leaf = "steps" not in task or name in self.method.get("whole", ())
        if is_leaf and not any("hep" in own for own in [self.tasks[name], *said]):
            self.contexts[situation, name] = context | self._replacing(context, name)
        for step in task.get("steps", []):
            if "same_as" not in step:
                self._add(step, context, situation, self.above[name])

    def _replacing(self, written, leaf):
        """The scenario's assessments of a leaf, each under the name of the input that holds it.

        One that replaces a share divides the same encounters. One that replaces a narrower draw
        takes its name.
        """
        changed = _placed(self.changes.get("context", {}))
        for task in self.above[leaf]:
            edit = self.changes.get("tasks", {}).get(task, {})
            changed |= _placed(edit.get("context", {}), f"tasks/{task}/context")
        for cpc in changed.keys() & written.keys():
            (name, new), (old_name, old) = changed[cpc], written[cpc]
            if is_share(new) and is_share(old):
                new = new | {"axis": old_name}
            if self._depth(old_name) > self._depth(name) and old_name in self.drawn:
                new = {"axis": name} | new if is_share(new) else new
                name = old_name
            changed[cpc] = (name, new)
        return changed

    def _depth(self, column):
        return len(self.above[column.split("/")[1]]) if column.startswith("tasks/") else 0

    def _encounters(self):
        sizes = {
            name: self.drawn.get(f"situations/{name}/share", keys["share"])
            for name, keys in self.situations.items()
        }
        for situation, size in sizes.items():
            cuts = {}
            for (where, _), context in self.contexts.items():
                for column, assessment in context.values():
                    if where == situation and is_share(assessment):
                        ends = itertools.accumulate(assessment["share"].values())
                        axis = cuts.setdefault(assessment.get("axis", column), {0})
                        axis.update(round(end, 14) for end in ends)
            shares = {
                axis: [
                    ((low + high) / 2, high - low) for low, high in itertools.pairwise(sorted(ends))
                ]
                for axis, ends in cuts.items()
            }
            for effect in (effect for effect in self.effects if "share" in effect):
                shares[_factor(effect)] = [(True, effect["share"]), (False, 1 - effect["share"])]
            for combination in itertools.product(*shares.values()):
                levels = dict(zip(shares, (level for level, _ in combination), strict=True))
                fraction = size / sum(sizes.values()) * math.prod(part for _, part in combination)
                yield Encounter(self, situation, levels, fraction)

    def mean(self, name):
        if name == "individual_risk_crew":
            people = self.encounters[0].number("criteria/groups/crew/people", self.crew["people"])
            return self.mean("pll") * self.crew["share"] / people
        if self.accidents and name in (*self.accidents, *accidents.TOTALS):
            return accidents.yearly(self, name)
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

    def opinions(self, column, cpc):
        """For each expert who has one: the assessment that is pooled there, and its input's name."""
        place = column.removeprefix("tasks/").removesuffix(f"/context/{cpc}")
        found = {}
        for expert in self.experts:
            tasks = {
                f"tasks/{t}/": expert.get("tasks", {}).get(t, {}) for t in self.above.get(place, ())
            }
            for prefix, own in ({"": expert} | tasks).items():
                if cpc in own.get("context", {}):
                    found[expert["id"]] = (
                        own["context"][cpc],
                        f"experts/{expert['id']}/{prefix}context/{cpc}",
                    )
        return found

    def said(self, task, key):
        own = {e["id"]: e.get("tasks", {}).get(task["id"], {}) for e in self.experts}
        return {name: keys[key] for name, keys in own.items() if key in keys}

    def weights_among(self, speakers):
        """A mixture follows one expert, if that one spoke."""
        if self.method.get("pooling") == "mixture" and len(self.experts) > 1:
            picked = self.all_experts[int(self.drawn.get("expert", 0))]["id"]
            if picked in speakers:
                return {name: float(name == picked) for name in speakers}
        whole = sum(self.expert_weights[name] for name in speakers)
        return {name: self.expert_weights[name] / whole for name in speakers}

    def kind(self, task, key, table):
        """A failure type or generic task. A drawn one is given by its place in the table."""
        name = f"{key}/{task['id']}"
        if name in self.drawn:
            return list(table)[int(self.drawn[name])]
        [code] = {task[key]} if key in task else set(self.said(task, key).values())
        return code


class Encounter:
    """One combination of the shares' levels, and the fraction of the year that has it."""

    def __init__(self, sample, situation, levels, fraction):
        self.situation = situation
        self.sample, self.levels, self.fraction = sample, levels, fraction
        self.output = functools.cache(self._output)

    def level_of(self, column, assessment):
        """The level of a share at this encounter's place among all encounters, from 0 to 1."""
        place = self.levels[assessment.get("axis", column)]
        ends = itertools.accumulate(assessment["share"].values())
        return next(
            level for level, end in zip(assessment["share"], ends, strict=True) if place < end
        )

    def _output(self, name):
        sample = self.sample
        if name == PER_YEAR:
            return sample.collisions_per_year
        if name == PER_ENCOUNTER:
            own = self.output(sample.collision["own_ship"]) + self.ship("technical_failure")
            return min(own, 1) * min(self.ship("target_ship"), 1)
        if name in sample.network["queries"]:
            return networks.query(self, name)
        if name in sample.sequences:
            return fault_trees.enumerated(sample.sequences[name], self.output)
        if name in sample.quantities:
            quantity = sample.quantities[name]
            value = self.number(f"quantities/{name}", quantity["value"])
            return min(value, 1) if quantity.get("kind") == "probability" else value

        task = sample.tasks[name]
        if fault_trees.has_repeats(task):
            hep = fault_trees.enumerated(task, self.output)
        elif "steps" in task and name not in sample.method.get("whole", ()):
            heps = list(map(self._conditional, task["steps"]))
            hep = join(task["relation"], task["dependence"], heps)
        elif "hep" in task:
            hep = self.number(f"hep/{name}", task["hep"])
        elif possibilities.are_given(said := sample.said(task, "hep")):
            hep = possibilities.hep(sample, name, said)
        elif said:
            hep = math.prod(
                self.number(f"experts/{expert}/tasks/{name}/hep", said[expert]) ** weight
                for expert, weight in sample.weights_among(said).items()
            )
        else:
            hep = sample.leaf_hep(self, task)
        for effect in sample.effects:
            if "multiply" in effect and name in effect["tasks"] and self._acts(effect):
                path = f"scenarios/{sample.scenario}/effects/{effect['id']}/multiply"
                hep *= self.number(path, effect["multiply"])
        return min(hep, 1)

    def _conditional(self, step):
        p, level = self.output(step["id"]), step.get("therp_dependence", "zero")
        equations = {
            "zero": p,
            "low": (1 + 19 * p) / 20,
            "moderate": (1 + 6 * p) / 7,
            "high": (1 + p) / 2,
            "complete": 1,
        }
        if isinstance(level, dict):
            level = list(equations)[int(self.sample.drawn[f"tasks/{step['id']}/therp_dependence"])]
        return equations[level]

    def _acts(self, effect):
        chance = effect["probability"]
        appears = chance == 1 or (chance > 0 and self.sample.drawn[_factor(effect)] == 1)
        is_there = self.situation in effect.get("when", [self.situation])
        return appears and is_there and self.levels.get(_factor(effect), True)

    def effects_on(self, task, target):
        """The verb and size of each effect that acts on a step in this encounter, in order."""
        above = set(self.sample.above[task["id"]])
        for effect in self.sample.effects:
            verb, named = next(iter(effect.items()))
            reaches = verb != "multiply" and above & set(effect.get("tasks", above))
            if named == target and reaches and self._acts(effect):
                yield verb, effect["by"]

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
        return self.sample.contexts[self.situation, task["id"]].get(cpc, ("", "neutral"))

    def score(self, task, cpc, top):
        """A score or rating from 0 to `top`, after the effects."""
        sample = self.sample
        column, assessment = self.assessment(task, cpc)
        if assessment == "pooled":
            opinions = sample.opinions(column, cpc)
            score = sum(
                weight * self._score(opinions[expert][1], opinions[expert][0], top)
                for expert, weight in sample.weights_among(opinions).items()
            )
        else:
            score = self._score(column, assessment, top)
        for verb, by in self.effects_on(task, cpc):
            score = min(score + by, top) if verb == "improve" else max(score - by, 0)
        return score

    def _score(self, column, assessment, top):
        drawn, is_spread = self.sample.drawn, self.sample.method.get("score_spread", 0) > 0
        if assessment == "neutral":
            score = top / 2
        elif is_share(assessment):
            # All its scores move by one draw from the triangle. The highest is the one reported.
            shift = drawn[column] - max(assessment["share"]) if is_spread else 0
            score = self.level_of(column, assessment) + shift
        elif assessment == "unknown" or (is_spread and not isinstance(assessment, dict)):
            score = drawn[column]
        else:
            score = self.number(column, assessment)
        return min(max(score, 0), top)

"""Small studies in which three or four features meet. Every output rises as a condition worsens."""

import copy
import random

import hrasim

FEATURES = [
    "evidence", "correlations", "panel", "task contexts", "situations", "shares", "repeats",
    "nominal spread",
]  # fmt: skip
LEVELS = {
    "organisation": ["very_efficient", "efficient", "deficient"],
    "procedures": ["appropriate", "acceptable", "inappropriate"],
    "training": ["adequate_high_experience", "adequate_low_experience", "inadequate"],
}
"""From best to worst."""
LEAVES = ["a", "b", "c"]
_GATES = [("serial", "none"), ("serial", "high"), ("parallel", "none"), ("parallel", "high")]
_METHODS = {
    "cream-extended": {},
    "cream-basic": {"cpcs": "he"},
    "slim": {
        "factors": {"organisation": 1, "procedures": 2, "training": 1},
        "anchors": [{"sli": 0, "hep": 0.3}, {"sli": 1, "hep": 0.001}],
    },
}


class Generated:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.features = set(self.random.sample(FEATURES, self.random.choice([3, 4])))
        self.method = self.random.choice(["cream-extended", *_METHODS])
        self.data = self._tasks()
        self._add_features()
        if seed % 3 == 1:
            self._add_network()

    def belief(self, cpc):
        if self.method == "slim":
            low = self.random.choice([0.2, 0.3, 0.4])
            return {"uniform": [low, low + self.random.choice([0.3, 0.6])]}
        best, middle = self.random.choice([2, 3, 4]), self.random.choice([0, 2, 4])
        tenths = (best, middle, 10 - best - middle)
        return {level: part / 10 for level, part in zip(LEVELS[cpc], tenths, strict=True)}

    def share(self, cpc):
        best, worst = (0.9, 0.2) if self.method == "slim" else LEVELS[cpc][::2]
        part = self.random.choice([0.3, 0.5, 0.7])
        return {"share": {best: part, worst: round(1 - part, 1)}}

    def _tasks(self):
        def branch(name, steps):
            relation, dependence = self.random.choice(_GATES)
            return {"id": name, "relation": relation, "dependence": dependence, "steps": steps}

        a, b, c = ({"id": name} for name in LEAVES)
        if self.method == "cream-extended":
            for leaf in (a, b, c):
                leaf["failure"] = self.random.choice(["O3", "E2", "I1", {"O3": 0.5, "E2": 0.5}])
        top = branch("top", [branch("pair", [a, b]), c])
        self.tasks = {task["id"]: task for task in (top, top["steps"][0], a, b, c)}
        return {
            "method": {"name": self.method, **copy.deepcopy(_METHODS[self.method])},
            "context": {cpc: self.belief(cpc) for cpc in LEVELS} | {"others": "neutral"},
            "tasks": [top],
            "headline": ["top"],
        }

    def _add_features(self):
        data, choice = self.data, self.random.choice
        if "shares" in self.features:
            cpc = choice(list(LEVELS))
            data["context"][cpc] = self.share(cpc)
        if "panel" in self.features:
            self._add_panel()
        if "task contexts" in self.features:
            for task in self.random.sample(["pair", "a", "c"], 2):
                cpc = choice(list(LEVELS))
                assess = (
                    choice([self.belief, self.share]) if "shares" in self.features else self.belief
                )
                self.tasks[task]["context"] = {cpc: assess(cpc)}
        if "situations" in self.features:
            cpc = choice(list(LEVELS))
            fog = {"share": 0.2, "context": {cpc: self.belief(cpc)}}
            data["situations"] = {"clear": {"share": 0.8}, "fog": fog}
        if "repeats" in self.features:
            for name in ("top", "pair"):
                self.tasks[name]["dependence"] = "none"
            self.tasks["top"]["steps"].append({"same_as": "a"})
        linked = ["cpcs"]
        if "nominal spread" in self.features and self.method == "cream-extended":
            data["method"]["error_factor"] = 2
            linked += choice([[], ["nominal/*"]])
        if "correlations" in self.features:
            data["correlations"] = [{"between": linked, "correlation": choice([0.4, 0.7])}]
        if "evidence" in self.features:
            data["evidence"] = [self.observation(choice(["a", "c", "top"]))]

    def _add_network(self):
        """Two tasks act through its tables, and any evidence is about its query too."""
        nodes = {
            "swell": {"table": 0.3},
            "slips": {"parents": ["swell"], "table": [{"formula": "top"}, 0.01]},
            "falls": {"noisy_or": {"slips": 0.5, "swell": {"formula": "a"}}, "leak": 0.001},
        }
        queries = {"harm": {"node": "falls", "state": "yes"}}
        self.data["network"] = {"nodes": nodes, "queries": queries, "concentration": 50}
        if "evidence" in self.features:
            self.data["evidence"].append(self.observation("harm") | {"id": "falls"})

    def _add_panel(self):
        """Two experts take over two of the study's conditions."""
        asked = self.random.sample(list(LEVELS), 2)
        for cpc in asked:
            del self.data["context"][cpc]
        self.data["experts"] = [
            {"id": name, "weight": weight, "context": {cpc: self.belief(cpc) for cpc in asked}}
            for name, weight in [("mate", 1), ("pilot", 2)]
        ]
        poolings = ["linear", "mixture"] + ([] if self.method == "slim" else ["evidential"])
        self.data["method"]["pooling"] = self.random.choice(poolings)

    def observation(self, output):
        """A count that moves the prior, but that it can well have produced."""
        hep = hrasim.evaluate(hrasim.load_study(self.data), output)["point"].item()
        trials = 2 * min(max(round(1 / hep), 4), 10**6)
        failures = min(2 * self.random.choice([0, 1, 2]), trials)
        return {"id": "log", "output": output, "failures": failures, "trials": trials}

    def holding(self, task, cpc):
        """The one written assessment that holds at every step of a task, if there is one."""
        above = {
            "top": [],
            "pair": ["top"],
            "c": ["top"],
            "a": ["pair", "top"],
            "b": ["pair", "top"],
        }
        below = {"top": ["pair", *LEAVES], "pair": ["a", "b"]}.get(task, [])
        if any(cpc in self.tasks[name].get("context", {}) for name in below):
            return None
        for name in [task, *above[task]]:
            if cpc in self.tasks[name].get("context", {}):
                return self.tasks[name]["context"][cpc]
        fog = self.data.get("situations", {}).get("fog", {"context": {}})
        return None if cpc in fog["context"] else self.data["context"].get(cpc)

    def assessments(self):
        """Each task and condition for which one assessment holds, with that assessment."""
        pairs = ((task, cpc) for task in self.tasks for cpc in LEVELS)
        return [(*pair, held) for pair in pairs if (held := self.holding(*pair))]

    def study(self, overrides=None, **sections):
        data = {key: value for key, value in (self.data | sections).items() if value is not None}
        return hrasim.load_study(data, overrides)


def worse(assessment):
    """A tenth moves from the best level to the worst, or a rating falls by a tenth."""
    if "uniform" in assessment:
        return {"uniform": [end - 0.1 for end in assessment["uniform"]]}
    if "share" in assessment:
        return {"share": worse(assessment["share"])}
    best, *_, worst = assessment
    return assessment | {best: assessment[best] - 0.1, worst: assessment[worst] + 0.1}

"""A Bayesian network's queries, by listing every combination of states."""

import itertools
import math


def _nodes(sample):
    changes = sample.changes.get("network", {})
    nodes = {
        name: node | changes.get("nodes", {}).get(name, {})
        for name, node in sample.network["nodes"].items()
    }
    return nodes, changes.get("fix", {})


def states_of(node):
    return node.get("states", ["yes", "no"])


def _row(encounter, name, nodes, world):
    node, states = nodes[name], states_of(nodes[name])
    if "noisy_or" in node:
        chances = [encounter.number(f"network/{name}/leak", node.get("leak", 0))] + [
            encounter.number(f"network/{name}/noisy_or/{parent}", chance)
            for parent, chance in node["noisy_or"].items()
            if world[parent] == states_of(nodes[parent])[0]
        ]
        off = math.prod(1 - min(chance, 1) for chance in chances)
        return [1 - off, off]

    parents = node.get("parents", [])
    cases = list(itertools.product(*(states_of(nodes[parent]) for parent in parents)))
    row = node["table"][cases.index(tuple(world[p] for p in parents))] if parents else node["table"]
    row = row if isinstance(row, list) else [row, "rest"]
    case = ",".join(sorted(f"{parent}={world[parent]}" for parent in parents))
    inputs = [f"network/{name}/{case}/{state}".replace("//", "/") for state in states]
    if not parents and len(states) == 2:
        inputs = [f"network/{name}", None] if row[0] != "rest" else [None, f"network/{name}"]
    drawn = encounter.sample.drawn
    if not any(isinstance(entry, dict) for entry in row) and any(name in drawn for name in inputs):
        # A Dirichlet row: all but its last possible entry are reported.
        last = max(k for k, entry in enumerate(row) if entry != 0)
        row = ["rest" if k == last else drawn.get(inputs[k], 0) for k in range(len(row))]
    given = {
        k: encounter.number(inputs[k], entry) for k, entry in enumerate(row) if entry != "rest"
    }
    whole = math.fsum(given.values())
    return [given[k] / max(whole, 1) if k in given else max(1 - whole, 0) for k in range(len(row))]


def _chance(encounter, wanted):
    nodes, fixed = _nodes(encounter.sample)
    needed = set(wanted)
    for _ in nodes:
        for name in needed - set(fixed):
            needed |= {*nodes[name].get("parents", ()), *nodes[name].get("noisy_or", ())}
    total = 0.0
    for states in itertools.product(*(states_of(nodes[name]) for name in needed)):
        world = dict(zip(needed, states, strict=True))
        if wanted.items() <= world.items():
            total += math.prod(
                world[name] == fixed[name]
                if name in fixed
                else _row(encounter, name, nodes, world)[states_of(nodes[name]).index(world[name])]
                for name in needed
            )
    return total


def query(encounter, name):
    asked = encounter.sample.network["queries"][name]
    wanted, given = {asked["node"]: asked["state"]}, asked.get("given")
    if not given:
        return _chance(encounter, wanted)
    joint, condition = (
        sum(each.fraction * _chance(each, event) for each in encounter.sample.encounters)
        for event in (wanted | given, given)
    )
    return joint / condition

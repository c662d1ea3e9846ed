"""Random networks of plain numbers, and the same in pyAgrum. The benchmark uses them too."""

import itertools
import math

import numpy as np


def random_nodes(seed, count, most_parents=3, window=6, with_zeros=False):
    """Each node's parents are among the few before it."""
    rng, nodes = np.random.default_rng(seed), {}
    for k in range(count):
        earlier = list(nodes)[-window:]
        parents = list(rng.permutation(earlier)[: rng.integers(1, most_parents + 1)])
        width, rows = rng.integers(2, 4), math.prod(len(nodes[p]["states"]) for p in parents)
        table = rng.dirichlet(np.full(width, 2.0), rows)
        if with_zeros and rows > 1:
            table[rng.integers(rows)] = np.eye(width)[rng.integers(width)]
        nodes[f"n{k}"] = {
            "states": [f"s{state}" for state in range(width)],
            "parents": list(map(str, parents)),
            "table": table.tolist() if parents else table[0].tolist(),
        }
    return nodes


def table_of(nodes, name):
    """With an axis for each parent, and then the node's own."""
    shape = [len(nodes[other]["states"]) for other in (*nodes[name]["parents"], name)]
    return np.reshape(nodes[name]["table"], shape)


def in_pyagrum(nodes):
    import pyagrum

    network = pyagrum.BayesNet("generated")
    for name, node in nodes.items():
        network.add(pyagrum.LabelizedVariable(name, name, node["states"]))
    for name, node in nodes.items():
        for parent in reversed(node["parents"]):  # Its first parent varies fastest.
            network.addArc(parent, name)
        network.cpt(name).fillWith(table_of(nodes, name).ravel().tolist())
    return network


def enumerated(nodes, event):
    tables, total = {name: table_of(nodes, name) for name in nodes}, 0.0
    for states in itertools.product(*(range(len(node["states"])) for node in nodes.values())):
        world = dict(zip(nodes, states, strict=True))
        if all(nodes[name]["states"][world[name]] == state for name, state in event.items()):
            total += math.prod(
                tables[name][tuple(world[n] for n in (*node["parents"], name))]
                for name, node in nodes.items()
            )
    return total

"""Samples of a Bayesian network with Dirichlet rows, beside batched NumPy and a loop over pyAgrum."""

import time
from collections.abc import Callable, Iterator

import numpy as np

import hrasim
from benchmarks.baselines.summary import QUANTILES

ROUNDS, CONCENTRATION, BATCH = 3, 50, 2048
SEED, NODES, ASKED = 0, 30, "n29"


def _nodes() -> dict:
    """The first generated network with about 700 entries, all of which bear on the last node."""
    from generated_networks import random_nodes

    for seed in range(SEED, 10**6):
        nodes = random_nodes(seed, NODES, window=4)
        parents = {parent for node in nodes.values() for parent in node["parents"]}
        if len(parents) == NODES - 1 and 690 <= _entries(nodes) <= 720:
            return nodes
    raise AssertionError("No such network was generated.")


def _entries(nodes: dict) -> int:
    return sum(np.size(node["table"]) for node in nodes.values())


def _drawn_tables(nodes: dict, rng: np.random.Generator, samples: int) -> dict[str, np.ndarray]:
    from generated_networks import table_of

    tables = {}
    for name in nodes:
        shapes = CONCENTRATION * table_of(nodes, name)
        gammas = rng.standard_gamma(shapes[..., None], (*shapes.shape, samples))
        tables[name] = gammas / gammas.sum(axis=-2, keepdims=True)
    return tables


def _with_numpy(nodes: dict, samples: int) -> np.ndarray:
    """It sums each node out once its last child is in, which suits a network as narrow as this."""
    rng, axis = np.random.default_rng(0), {name: k for k, name in enumerate(nodes, 1)}
    last_use = {parent: name for name in nodes for parent in nodes[name]["parents"]}
    found = []
    for _ in range(samples // BATCH):
        joint, scope = np.ones(BATCH), []
        for name, table in _drawn_tables(nodes, rng, BATCH).items():
            family = [*nodes[name]["parents"], name]
            kept = [n for n in dict.fromkeys(scope + family) if last_use.get(n) != name]
            left, right, out = ([*(axis[n] for n in names), 0] for names in (scope, family, kept))
            joint, scope = np.einsum(joint, left, table, right, out), kept
        found.append(joint[0])
    return np.concatenate(found)


def _with_pyagrum(nodes: dict, samples: int) -> np.ndarray:
    import pyagrum
    from generated_networks import in_pyagrum

    network, found = in_pyagrum(nodes), []
    tables = _drawn_tables(nodes, np.random.default_rng(0), samples)
    for sample in range(samples):
        for name, table in tables.items():
            network.cpt(name).fillWith(table[..., sample].ravel().tolist())
        inference = pyagrum.LazyPropagation(network)
        inference.addTarget(ASKED)
        found.append(inference.posterior(ASKED)[0])
    return np.array(found)


def _summarised(values: np.ndarray) -> tuple[float, float]:
    np.quantile(values, QUANTILES)
    return values.mean(), values.std()


def networks() -> Iterator[list[str]]:
    nodes = _nodes()
    queries = {"asked": {"node": ASKED, "state": "s0"}}
    data = {"network": {"nodes": nodes, "queries": queries, "concentration": CONCENTRATION}}

    def ours(samples: int, threads: int) -> tuple[float, float]:
        result = hrasim.simulate(hrasim.load_study(data), samples, threads=threads)
        return result["mean"].item(), result["sd"].item()

    contenders: dict[str, tuple[Callable[[int], tuple[float, float]], int]] = {
        "pyAgrum, in a loop": (lambda n: _summarised(_with_pyagrum(nodes, n)), 1000),
        "NumPy, with `einsum`": (lambda n: _summarised(_with_numpy(nodes, n)), 50 * BATCH),
        "hrasim, 1 thread": (lambda n: ours(n, 1), 2 * 10**6),
        "hrasim, 2 threads": (lambda n: ours(n, 2), 2 * 10**6),
    }
    best, answers = dict.fromkeys(contenders, np.inf), {}
    for _ in range(ROUNDS):
        for name, (function, samples) in contenders.items():
            start = time.perf_counter()
            answers[name] = function(samples)
            best[name] = min(best[name], (time.perf_counter() - start) / samples)
    mean, sd = answers["hrasim, 1 thread"]
    pyagrum, numpy, *_ = best.values()
    yield [f"{NODES} nodes, {_entries(nodes)} entries", "µs a sample", "Over NumPy", "Over pyAgrum"]
    for name, seconds in best.items():
        if (
            np.abs(np.subtract(answers[name], (mean, sd))).max()
            > 5 * sd / contenders[name][1] ** 0.5
        ):
            raise AssertionError(f"{name} gives another answer.")
        yield [name, f"{1e6 * seconds:,.2f}", f"{numpy / seconds:.1f}", f"{pyagrum / seconds:,.0f}"]

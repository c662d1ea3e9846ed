"""What correlations cost."""

from collections.abc import Iterator
from functools import partial

import hrasim
from benchmarks.contenders import CONFIGS, OUTPUTS
from benchmarks.timing import alternately

ROUNDS = 3


def _study(correlation: float) -> hrasim.Study:
    linked = {"correlations": [{"between": "cpcs", "correlation": correlation}]}
    return hrasim.load_study(CONFIGS / "en-collision.yaml", linked)


def _simulate(correlation: float, samples: int) -> None:
    hrasim.simulate(_study(correlation), samples, outputs=OUTPUTS["en-collision"])


def _rank(analysis: str, samples: int) -> float:
    result = getattr(hrasim, analysis)(_study(0.3), samples)
    return float(result["shapley_conf" if analysis == "shapley" else "ST_conf"].max())


def correlations() -> Iterator[list[str]]:
    yield ["On en-collision", "Seconds", "Beside", "Seconds", "Ratio", "Widest interval"]
    ways = {str(correlation): partial(_simulate, correlation) for correlation in (0.3, 0)}
    linked, apart = (t.seconds for t in alternately(ways, 10**7, ROUNDS).values())
    yield [
        "`simulate`, nine linked CPCs",
        f"{linked:.2f}",
        "none linked",
        f"{apart:.2f}",
        f"{linked / apart:.2f}",
        "",
    ]
    ways = {name: partial(_rank, name) for name in ("shapley", "sobol")}
    ours, theirs = alternately(ways, 16_384, ROUNDS).values()
    ratio = ours.seconds / theirs.seconds
    yield [
        "`shapley`",
        f"{ours.seconds:.2f}",
        "`sobol`",
        f"{theirs.seconds:.2f}",
        f"{ratio:.1f}",
        f"±{ours.answer:.3f}",
    ]

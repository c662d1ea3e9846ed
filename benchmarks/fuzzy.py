"""What alpha-cuts cost, beside a simulation of the same size."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import hrasim

CONFIGS = Path(__file__).parents[1] / "configs"
ROUNDS = 3
CASES = {
    "departure": None,
    "cargo-spill": None,
    "fishing-survey": {"method/score_spread": 10},
}


def _seconds(analysis: Callable[..., object], name: str, samples: int) -> float:
    study = hrasim.load_study(CONFIGS / f"{name}.yaml", CASES[name])
    start = time.perf_counter()
    analysis(study, samples=samples, outputs=study.headline)
    return time.perf_counter() - start


def alpha_cuts() -> Iterator[list[str]]:
    yield ["Study", "Samples", "Seconds of `alpha_cuts`", "Seconds of `simulate`", "Ratio"]
    for name in CASES:
        for samples in (10**5, 10**6):
            rounds = [
                [_seconds(f, name, samples) for f in (hrasim.alpha_cuts, hrasim.simulate)]
                for _ in range(ROUNDS)
            ]
            cuts, plain = map(min, zip(*rounds, strict=True))
            yield [name, f"{samples:,}", f"{cuts:.3f}", f"{plain:.3f}", f"{cuts / plain:.1f}"]

"""hrasim beside what an analyst would use instead."""

from collections.abc import Iterator
from functools import partial

from benchmarks import contenders, sensitivity
from benchmarks.timing import Timed, alternately

SAMPLES, SOBOL_SAMPLES, ROUNDS = 10**7, 2**15, 3


def _rows(work: str, times: dict[str, Timed], reference: str) -> Iterator[list[str]]:
    for name, (seconds, megabytes, _) in times.items():
        ratio = times[reference].seconds / seconds
        yield [
            work,
            name,
            f"{seconds:.2f}",
            "" if "numbers" in name else f"{ratio:.1f}",
            f"{megabytes:,.0f}",
        ]
        work = ""


def speed() -> Iterator[list[str]]:
    yield ["Work", "Contender", "Seconds", "Speed-up", "Peak MB"]
    for example in contenders.OUTPUTS:
        field = {
            "NumPy": partial(contenders.with_numpy, example),
            "hrasim, 1 thread": partial(contenders.with_hrasim, example, threads=1),
            "hrasim, 2 threads": partial(contenders.with_hrasim, example, threads=2),
        }
        if example == "en-collision":
            field["JAX"] = contenders.with_jax
            field["OpenTURNS"] = contenders.with_openturns
            field["random numbers alone, NumPy"] = contenders.numpy_uniforms
            field["random numbers alone, hrasim"] = contenders.hrasim_uniforms
        times = alternately(field, SAMPLES, ROUNDS)
        ours = times["hrasim, 2 threads"].answer
        assert ours.identical(times["hrasim, 1 thread"].answer)
        for name in {"NumPy", "JAX", "OpenTURNS"} & set(times):
            contenders.check_agreement(ours, times[name].answer)
        yield from _rows(example, times, "NumPy")

    field = {
        "SALib": sensitivity.sobol_with_salib,
        "hrasim, 1 thread": partial(sensitivity.sobol_with_hrasim, threads=1),
        "hrasim, 2 threads": sensitivity.sobol_with_hrasim,
    }
    times = alternately(field, SOBOL_SAMPLES, ROUNDS)
    sensitivity.check_indices(times["hrasim, 2 threads"].answer, times["SALib"].answer)
    yield from _rows("Sobol, en-collision", times, "SALib")

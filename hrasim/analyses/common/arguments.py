"""Check the arguments that analyses have in common."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from hrasim.errors import Problem, StudyError, unknown
from hrasim.format.entries import Invalid
from hrasim.format.numbers import SAMPLES, SEED, Domain
from hrasim.model.model import SAMPLERS, Model

if TYPE_CHECKING:
    import distributed

    from hrasim.engine.workers import Workers

Client: TypeAlias = "distributed.Client | None"
Selection: TypeAlias = str | Iterable[str] | None

_THREADS = Domain("a number of threads", 1, 1024, whole=True)


def bad_argument(name: str, message: str) -> StudyError:
    return StudyError([Problem("", name, message)])


def checked(name: str, value: object, domain: Domain) -> Any:
    try:
        return domain.parse(value)
    except Invalid as fault:
        raise bad_argument(name, str(fault)) from None


def checked_list(name: str, values: object, domain: Domain) -> list[float]:
    """One number or several, without repeats."""
    many = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return list(dict.fromkeys(checked(name, value, domain) for value in many))


def chosen_samples(samples: object, default: int) -> int:
    return default if samples is None else checked("samples", samples, SAMPLES)


def chosen_seed(model: Model, seed: object) -> int:
    return model.defaults.seed if seed is None else checked("seed", seed, SEED)


def chosen_sampler(model: Model, sampler: object) -> str:
    if sampler is not None and sampler not in SAMPLERS:
        raise bad_argument("sampler", unknown("sampler", sampler, SAMPLERS))
    return model.defaults.sampler if sampler is None else str(sampler)


def chosen(
    what: str, names: Selection, known: Collection[str], default: Iterable[str]
) -> list[str]:
    if names is None:
        return list(default)
    many = isinstance(names, Iterable) and not isinstance(names, str)
    picked = list(dict.fromkeys(map(str, names))) if many else [str(names)]
    if not picked:
        raise bad_argument(
            f"{what}s", f"the list is empty. Name at least one {what}, or give None."
        )
    if unknown_names := set(picked) - set(known):
        raise bad_argument(f"{what}s", unknown(what, min(unknown_names), known))
    return picked


def chosen_workers(threads: object, client: object) -> "Workers":
    from hrasim.engine.workers import Threads, usable_cores

    if client is not None:
        from hrasim.engine.cluster import Cluster

        return Cluster(client)
    return Threads(usable_cores() if threads is None else checked("threads", threads, _THREADS))

"""Check the arguments that analyses have in common."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from hrasim.errors import Problem, StudyError, unknown
from hrasim.reading.entries import Invalid
from hrasim.reading.numbers import Domain
from hrasim.study.fields import SAMPLES, SEED
from hrasim.study.structure import Study

if TYPE_CHECKING:
    from hrasim.engine.workers import Workers

Selection: TypeAlias = str | Iterable[str] | None

_THREADS = Domain("a number of threads", 1, 1024, whole=True)


def bad_argument(name: str, message: str) -> StudyError:
    return StudyError([Problem("", name, message)])


def checked(name: str, value: Any, domain: Domain) -> Any:
    try:
        return domain.parse(value)
    except Invalid as fault:
        raise bad_argument(name, str(fault)) from None


def checked_list(name: str, values: Any, domain: Domain) -> list[float]:
    """One number or several, without repeats."""
    many = isinstance(values, Iterable) and not isinstance(values, str)
    return list(dict.fromkeys(checked(name, v, domain) for v in (values if many else [values])))


def require_study(study: Any) -> None:
    if not isinstance(study, Study):
        raise TypeError(f"Expected a study from hrasim.load_study, not {type(study).__name__}.")


def chosen_samples(samples: Any, default: int) -> int:
    return default if samples is None else checked("samples", samples, SAMPLES)


def chosen_seed(study: Study, seed: Any) -> int:
    return study._run.seed if seed is None else checked("seed", seed, SEED)


def chosen(
    what: str, names: Selection, known: tuple[str, ...], default: tuple[str, ...]
) -> list[str]:
    if names is None:
        return list(default)
    many = isinstance(names, Iterable) and not isinstance(names, str)
    picked = list(dict.fromkeys(map(str, names))) if many else [str(names)]
    if not picked:
        raise bad_argument(
            f"{what}s", f"the list is empty. Name at least one {what}, or give None."
        )
    for name in sorted(set(picked) - set(known)):
        raise bad_argument(f"{what}s", unknown(what, name, known))
    return picked


def chosen_workers(threads: Any, client: Any) -> "Workers":
    from hrasim.engine.workers import Threads, usable_cores

    if client is not None:
        from hrasim.engine.cluster import Cluster

        return Cluster(client)
    return Threads(usable_cores() if threads is None else checked("threads", threads, _THREADS))

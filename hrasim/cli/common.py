"""What happens around every verb: loading the study, progress, warnings and printing."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hrasim
from hrasim.engine.progress import watcher
from hrasim.errors import Problem, StudyError, StudyWarning, printable, quoted
from hrasim.output import terminal
from hrasim.output.files import check_writable

if TYPE_CHECKING:
    from hrasim.results.about import Result


def load(path: Path | list[Path], sets: list[str] | None) -> "hrasim.Study":
    return hrasim.load_study(path, {key: value_of(key, text) for key, text in pairs("--set", sets)})


def pairs(option: str, texts: list[str] | None) -> Iterator[tuple[str, str]]:
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise StudyError(f"{option} {quoted(text)} needs a name, an equals sign and a value.")
        yield key.strip(), value


def value_of(path: str, text: str) -> Any:
    """A value on the command line is written as it would be in the study file."""
    from hrasim.format.entries import Invalid
    from hrasim.format.yaml_text import parse_fragment

    try:
        value = parse_fragment(text)
    except Invalid as fault:
        raise StudyError([Problem("--set", path, str(fault))]) from None
    return text if path.endswith("title") and isinstance(value, dict | list) else value


def grouped(texts: list[str] | None) -> dict[str, list[str]] | None:
    groups: dict[str, list[str]] = {}
    for name, pattern in pairs("--group", texts):
        groups.setdefault(name, []).append(pattern)
    return groups or None


def check_picture(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg"):
        raise StudyError(f"--plot: cannot draw '{path}'. Give a name that ends in .png or .svg.")
    check_writable(path.parent, (path.name,))


@contextmanager
def working(quiet: bool, scheduler: str | None = None, save: Path | None = None) -> Iterator[Any]:
    """Shows progress, and then warnings, on standard error. Gives the Dask client, if any."""
    if save is not None:
        check_writable(save.parent, (save.name,))
    token = watcher.set(terminal.Silence() if quiet else terminal.ProgressBars())
    try:
        with warnings.catch_warnings(record=True) as caught, _client(scheduler) as client:
            warnings.simplefilter("always", StudyWarning)
            yield client
    finally:
        watcher.reset(token)
    ours = (str(warning.message) for warning in caught if warning.category is StudyWarning)
    sys.stdout.flush()  # The answers come first.
    for message in dict.fromkeys(ours):
        terminal.say(f"Warning: {message}")


def _client(scheduler: str | None) -> AbstractContextManager[Any]:
    if scheduler is None:
        return nullcontext()
    from hrasim.engine.cluster import connected

    return connected(scheduler)


def announce(written: Path, as_json: bool) -> None:
    print(json.dumps({"written": str(written)}) if as_json else printable(f"Wrote {written}"))


def show(result: "Result", as_json: bool, save: Path | None = None, in_full: bool = False) -> None:
    from hrasim.analyses.presenter import answers, tables_of
    from hrasim.analyses.views import Views
    from hrasim.output.exports import result_json
    from hrasim.results.method_words import methods_in_words

    if save is not None:
        hrasim.save_result(result, save)
    if as_json:
        print(result_json(result))
        return
    views = Views(result)
    about, settings = views.about, views.about.settings
    facts = [methods_in_words(views.study)]
    facts += [f"{settings[n]:,} {n}" for n in ("samples", "trajectories") if n in settings]
    if settings.get("sampler") == "sobol":
        facts.append("Sobol' points")
    elif settings.get("sampler") == "importance":
        facts.append("importance sampling")
    if "seed" in settings:
        facts.append(f"seed {settings['seed']}")
    terminal.show_heading(about.title, "; ".join(facts))
    if about.is_whole_run:
        terminal.show_answers(answers(views, is_brief=not in_full))
    else:
        terminal.show_tables(tables_of(views))

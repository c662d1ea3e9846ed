"""From a key in the browser to the new band on screen, beside the library doing the same work."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import yaml

import hrasim
from benchmarks.startup import FAULTS, ROOT

ROUNDS = 9
# Timed in the page, so that the driver's own delays do not count.
_TYPE = """([field, text]) => new Promise(done => {
  const status = document.getElementById("status"), old = status.dataset.revision;
  const start = performance.now();
  new MutationObserver((_, observer) => {
    if (status.dataset.revision == old || !/^(Up to date|A quick)/.test(status.textContent)) return;
    observer.disconnect();
    requestAnimationFrame(() => done((performance.now() - start) / 1000));
  }).observe(status, {attributes: true, characterData: true, childList: true, subtree: true});
  field.value = text;
  field.dispatchEvent(new Event("input"));
})"""


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _in_the_library(path: Path, samples: int) -> None:
    study = hrasim.load_study(path)
    hrasim.simulate(study, samples, outputs=study.headline)


def workbench() -> Iterator[list[str]]:
    from served import Analyst, browser, server

    from hrasim.workbench.answer.analyses import QUICK

    yield ["Study", "Seconds to the new band", "In the library", "Ratio", "To draw the tree"]
    with tempfile.TemporaryDirectory() as folder, browser() as context:
        data = yaml.safe_load((FAULTS / "many-factors.yaml").read_text())
        data["run"] = {"samples": 100_000}
        Path(folder, "300 steps.yaml").write_text(yaml.safe_dump(data))
        for name in ("en-collision", "ropax-fsa"):
            shutil.copy(ROOT / f"configs/{name}.yaml", folder)
        for name in ("en-collision", "ropax-fsa", "300 steps"):
            path = Path(folder, f"{name}.yaml")
            with server(folder, path.name) as address:
                analyst, turns = Analyst(context, address), []
                analyst.tab("Method", "THERP levels")
                for turn in range(ROUNDS + 1):
                    analyst.answer()
                    library = _seconds(partial(_in_the_library, path, QUICK))
                    field = analyst.field("Error factor").element_handle()
                    turns.append((analyst.page.evaluate(_TYPE, [field, f"2.{turn}"]), library))
                analyst.answer()
                tree = _seconds(partial(analyst.tab, "Tasks", "Add under"))
                analyst.page.close()
            page, library = map(statistics.median, zip(*turns[1:], strict=True))
            yield [name, *(f"{own:.2f}" for own in (page, library, page / library, tree))]

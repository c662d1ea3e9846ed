"""Draw a run's plots in a second process, while this one goes on.

That process starts at once, and imports matplotlib while this one still samples. It draws each part
of the result as it comes. Should it fail in any way, this one draws what is left.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from hrasim.engine.progress import early_result_listener, watcher
from hrasim.errors import StudyWarning
from hrasim.garbage import collecting_seldom
from hrasim.output.dask_hiding import without_dask
from hrasim.presentation.figures import Plot

if TYPE_CHECKING:
    import xarray as xr

    from hrasim.analyses.views import Views


class PlottingProcess:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process
        self.drawn: dict[str, Plot] = {}
        self._sent: set[str] = set()
        self._pickled_results: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._names: list[str] | None = None
        """Those of the plots of all that was sent, once they are drawn."""
        self._exchanging = threading.Thread(target=self._exchange, daemon=True)
        self._exchanging.start()

    def draw(self, result: "xr.DataTree") -> None:
        """Send the parts of a run that are new. The process draws the plots that it has not drawn yet."""
        self._pickled_results.put(pickle.dumps(result.drop_nodes(self._sent)))
        self._sent.update(result.children)

    def stop(self) -> None:
        self._pickled_results.put(None)

    def finished_plots(self) -> list[Plot] | None:
        """Wait for all the plots, and return them in order, or None if the process failed."""
        self.stop()
        while self._exchanging.is_alive():
            self._exchanging.join(0.1)  # In short waits, which Ctrl-C can end on Windows too.
        return None if self._names is None else [self.drawn[name] for name in self._names]

    def _exchange(self) -> None:
        """Send each result in its turn, and collect its plots, and then the list of their names."""
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(Exception):  # A pipe that breaks can raise nearly anything.
            while pickled := self._pickled_results.get():
                self._names = None
                self._process.stdin.write(pickled)
                self._process.stdin.flush()
                while isinstance(answer := pickle.load(self._process.stdout), Plot):
                    self.drawn[answer.name] = answer
                self._names = answer


@contextlib.contextmanager
def helper_process() -> Iterator[PlottingProcess | None]:
    package = str(Path(__file__).parents[2])
    program = (
        f"import sys; sys.path[:] = {[package, *sys.path]!r}; from {__name__} import serve; serve()"
    )
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=pipe,
            stdout=pipe,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        yield None
        return
    helper = PlottingProcess(process)
    token = early_result_listener.set(helper.draw)
    try:
        yield helper
    finally:
        early_result_listener.reset(token)
        helper.stop()
        process.kill()
        with contextlib.suppress(OSError), process:
            pass


def serve() -> None:
    """Be the second process: read results from standard input, and send each new plot back."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with without_dask(), collecting_seldom():
        from hrasim.analyses.views import Views
        from hrasim.output import gallery

        gallery.warm_up()
        sent: set[str] = set()
        parts: dict[str, xr.DataTree] = {}
        while True:
            result = pickle.load(sys.stdin.buffer)
            result.children = parts = parts | dict(result.children)
            drawings = list(gallery.drawings(Views(result)))
            for drawing in drawings:
                if drawing.name not in sent:
                    sent.add(drawing.name)
                    pickle.dump(gallery.render(drawing, result), answers)
                    answers.flush()
            pickle.dump([drawing.name for drawing in drawings], answers)
            answers.flush()


def _drawn_here(views: "Views", known: Mapping[str, Plot]) -> list[Plot]:
    from hrasim.output import gallery

    drawings, plots = list(gallery.drawings(views)), []
    with watcher.get().stage("Plotting", len(drawings)) as advance:
        for drawing in drawings:
            plots.append(known.get(drawing.name) or gallery.render(drawing, views.result))
            advance(1)
    return plots


def render_plots(views: "Views", helper: PlottingProcess | None = None) -> list[Plot]:
    """A helper must have been sent the whole result."""
    plots = helper.finished_plots() if helper else None
    if plots is None:
        plots = _drawn_here(views, helper.drawn if helper else {})
    if missing := sorted({character for plot in plots for character in plot.missing}):
        warnings.warn(
            f"No installed font has {' '.join(missing[:5])}, so the PNG plots show boxes "
            "there. Install one that does, such as Noto Sans for that script.",
            StudyWarning,
            stacklevel=2,
        )
    return plots

"""Draw a result's plots, with a second process to share the work.

That process starts at once, and imports matplotlib while this one still samples. It draws the bands
while this one ranks the factors. Should it fail in any way, this one draws them all.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from hrasim.engine.progress import early_result_listener, watcher
from hrasim.errors import StudyWarning
from hrasim.output.dask_hiding import without_dask
from hrasim.presentation.figures import Plot

if TYPE_CHECKING:
    import xarray as xr

    from hrasim.analyses.views import Views


class PlottingProcess:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process
        self.drawn: dict[str, Plot] = {}
        self._pickled_results: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._news = threading.Condition()
        self._is_done = False
        threading.Thread(target=self._exchange, daemon=True).start()

    def draw(self, result: "xr.DataTree") -> None:
        """Have the process draw those of the result's plots that it has not drawn yet."""
        self._pickled_results.put(pickle.dumps(result))

    def stop(self) -> None:
        self._pickled_results.put(None)

    def _exchange(self) -> None:
        """Send each result in its turn, and collect its plots."""
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(Exception):  # A pipe that breaks can raise nearly anything.
            while pickled := self._pickled_results.get():
                self._process.stdin.write(pickled)
                self._process.stdin.flush()
                while plot := pickle.load(self._process.stdout):
                    with self._news:
                        self.drawn[plot.name] = plot
                        self._news.notify()
        with self._news:
            self._is_done = True
            self._news.notify()

    def wait_for(self, name: str) -> None:
        with self._news:
            self._news.wait_for(lambda: name in self.drawn or self._is_done, timeout=5)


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
    with without_dask():
        from hrasim.analyses.views import Views
        from hrasim.output import gallery

        gallery.warm_up()
        sent: set[str] = set()
        while True:
            result = pickle.load(sys.stdin.buffer)
            for drawing in gallery.drawings(Views(result)):
                if drawing.name not in sent:
                    sent.add(drawing.name)
                    pickle.dump(gallery.render(drawing, result), answers)
                    answers.flush()
            pickle.dump(None, answers)
            answers.flush()


def render_plots(views: "Views", helper: PlottingProcess | None = None) -> list[Plot]:
    """A helper that has been started works from the first, and this process from the last."""
    from hrasim.output import gallery

    drawings = {drawing.name: drawing for drawing in gallery.drawings(views)}
    theirs = helper.drawn if helper else {}
    names, plots = list(drawings), {}
    with watcher.get().stage("Plotting", len(names)) as advance:
        for place, name in reversed(list(enumerate(names))):
            if helper and place and set(names[:place]) <= set(theirs):
                helper.wait_for(name)
            plots[name] = theirs.get(name) or gallery.render(drawings[name], views.result)
            advance(1)
    if missing := sorted({character for plot in plots.values() for character in plot.missing}):
        warnings.warn(
            f"No installed font has {' '.join(missing[:5])}, so the PNG plots show boxes "
            "there. Install one that does, such as Noto Sans for that script.",
            StudyWarning,
            stacklevel=2,
        )
    return [plots[name] for name in names]

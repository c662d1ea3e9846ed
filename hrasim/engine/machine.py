"""Run a program on one thread."""

import hashlib
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.progress import watcher
from hrasim.symbolic.opcodes import BLOCK, STRIDE
from hrasim.symbolic.program import Program

if TYPE_CHECKING:
    from hrasim.kernels.compiled import Kernels

Floats = NDArray[np.float64]
StopFlag = NDArray[np.int64]

_NO_POINTS = np.zeros((0, 0))


class Stopped(Exception):
    """The caller gave up on the work, so this thread did too."""


def load_kernels(on_compile: Callable[[], None] = lambda: None) -> "Kernels":
    from hrasim.kernels.compiled import kernels

    return kernels(on_compile)


def prepare_kernels() -> None:
    """Compile on another thread, since LLVM would keep this one from hearing Ctrl-C."""
    say = watcher.get().say
    pool = ThreadPoolExecutor(1)
    try:
        message = "Compiling the kernels. This happens once, and takes about 15 seconds."
        pool.submit(load_kernels, lambda: say(message)).result()
    finally:
        pool.shutdown(wait=False)


def stream_of(column: str) -> int:
    digest = hashlib.blake2b(column.encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def whole_blocks(samples: int) -> int:
    return -(-samples // BLOCK) * BLOCK


def aligned_zeros(*shape: int) -> Floats:
    """Starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    memory = np.zeros(size + 8)
    start = -memory.ctypes.data // 8 % 8
    return memory[start : start + size].reshape(shape)


class Machine:
    """A program with a workspace. Its results are overwritten by the next call."""

    def __init__(self, program: Program, capacity: int, stop: StopFlag | None = None) -> None:
        self._run = load_kernels().run_program
        self._program = program
        self._work = aligned_zeros(program.rows * STRIDE)
        self._streams = np.array([stream_of(name) for name in program.columns], dtype=np.int64)
        self._stop = np.zeros(1, dtype=np.int64) if stop is None else stop
        self.outputs = aligned_zeros(program.stores, whole_blocks(capacity))
        self.counts = np.zeros(program.counts, dtype=np.int64)

    def sample(self, seed: int, first: int, samples: int) -> Floats:
        """The outputs for a run of sample numbers, which starts on a whole block."""
        return self._call(_NO_POINTS, self._streams, seed, first, samples)

    def evaluate(self, points: Floats, rows: Sequence[int] | None = None) -> Floats:
        """The outputs at given points. `rows` says which row holds each of the program's columns."""
        samples = points.shape[1]
        if samples % BLOCK:
            points = np.pad(points, [(0, 0), (0, -samples % BLOCK)], constant_values=0.5)
        sources = np.arange(len(points)) if rows is None else np.asarray(rows, dtype=np.int64)
        return self._call(np.ascontiguousarray(points), sources, 0, 0, samples)

    def evaluate_first(self, points: Floats, samples: int) -> Floats:
        """The outputs at the first of some points, which fill whole blocks and are in order."""
        return self._call(points, np.arange(len(points)), 0, 0, samples)

    def _call(
        self, points: Floats, sources: NDArray[np.int64], seed: int, first: int, samples: int
    ) -> Floats:
        p = self._program
        # The kernel checks no bounds.
        assert samples <= self.outputs.shape[1] and len(sources) == len(p.columns)
        model = (p.code, p.offsets, p.scales, p.shifts, p.splines, self._work)
        draws = (points, sources, seed, first, samples)
        self._run(*model, *draws, self.outputs, self.counts, self._stop)
        if self._stop[0]:
            raise Stopped
        return self.outputs[:, :samples]

"""Run a program on one thread."""

import functools
import hashlib
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hrasim.engine.progress import watcher
from hrasim.engine.sample_points import SamplePoints
from hrasim.symbolic.opcodes import BLOCK, STRIDE
from hrasim.symbolic.program import Program

if TYPE_CHECKING:
    from hrasim.kernels.compiled import Kernels

Floats = NDArray[np.float64]
StopFlag = NDArray[np.int64]

_NO_POINTS = np.zeros((0, 0))
_NO_DIRECTIONS = np.zeros((0, 0), dtype=np.uint32)


class Stopped(Exception):
    """The caller gave up on the work, so this thread did too."""


def load_kernels(on_compile: Callable[[], None] = lambda: None) -> "Kernels":
    from hrasim.kernels.compiled import kernels

    return kernels(on_compile)


def prepare_kernels(meanwhile: Callable[[], object] = lambda: None) -> None:
    """Compile on another thread, since LLVM would keep this one from hearing Ctrl-C.

    `meanwhile` is work to do during the wait, if there is one.
    """
    say = watcher.get().say

    def on_compile() -> None:
        say("Compiling the kernels. This happens once, and takes about 10 seconds.")
        meanwhile()

    pool = ThreadPoolExecutor(1)
    try:
        pool.submit(load_kernels, on_compile).result()
    finally:
        pool.shutdown(wait=False)


@functools.lru_cache(maxsize=2**15)
def stream_of(column: str) -> int:
    """Return the number of a column's random stream, which is a hash of its name."""
    digest = hashlib.blake2b(column.encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def whole_blocks(samples: int) -> int:
    """Round a number of samples up to a multiple of the block's size."""
    return -(-samples // BLOCK) * BLOCK


def aligned_zeros(*shape: int) -> Floats:
    """Return zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    memory = np.zeros(size + 8)
    start = -memory.ctypes.data // 8 % 8
    return memory[start : start + size].reshape(shape)


class ProgramRunner:
    """A program with a workspace. Its results are overwritten by the next call."""

    def __init__(self, program: Program, capacity: int, stop: StopFlag | None = None) -> None:
        self._run = load_kernels().run_program
        self._program = program
        self._work = aligned_zeros(program.rows * STRIDE)
        self._stop = np.zeros(1, dtype=np.int64) if stop is None else stop
        self._latest_points: SamplePoints | None = None
        self._directions = _NO_DIRECTIONS
        """The Sobol' direction numbers of the latest points."""
        self.outputs = aligned_zeros(program.stores, whole_blocks(capacity))
        self.counts = np.zeros(program.counts, dtype=np.int64)

    @functools.cached_property
    def _streams(self) -> NDArray[np.int64]:
        return np.array([stream_of(name) for name in self._program.columns], dtype=np.int64)

    def sample(self, points: SamplePoints | int, first: int, samples: int) -> Floats:
        """The outputs for a run of sample numbers, which starts on a whole block. A number is a seed."""
        points = points if isinstance(points, SamplePoints) else SamplePoints(points)
        if points is not self._latest_points:
            self._latest_points = points
            self._directions = points.directions(self._program.columns)
        draws = (_NO_POINTS, self._streams, self._directions, points.seed, first)
        return self._call(self._program.code, draws, samples)

    def evaluate(self, points: Floats, rows: Sequence[int] | None = None) -> Floats:
        """The outputs at given points. `rows` says which row holds each of the program's columns."""
        samples = points.shape[1]
        if samples % BLOCK:
            points = np.pad(points, [(0, 0), (0, -samples % BLOCK)], constant_values=0.5)
        sources = np.arange(len(points)) if rows is None else np.asarray(rows, dtype=np.int64)
        assert len(sources) == len(self._program.columns)  # The kernel checks no bounds.
        return self._call(
            self._program.code,
            (np.ascontiguousarray(points), sources, _NO_DIRECTIONS, 0, 0),
            samples,
        )

    def evaluate_first(
        self, points: Floats, samples: int, code: NDArray[np.int64] | None = None
    ) -> Floats:
        """The outputs at the first of some points, which fill whole blocks and are in order.

        `code` is some other sequence of the program's instructions, with the rows that it reads.
        """
        assert code is not None or len(points) == len(self._program.columns)
        draws = (points, np.arange(len(points)), _NO_DIRECTIONS, 0, 0)
        return self._call(self._program.code if code is None else code, draws, samples)

    def _call(self, code: NDArray[np.int64], draws: tuple[object, ...], samples: int) -> Floats:
        """Run some code through the kernel, and return the outputs of its samples.

        `draws` says where the columns come from: given points, their rows or the columns' streams,
        Sobol' directions, the seed, and the first sample's number.
        """
        program = self._program
        assert samples <= self.outputs.shape[1]
        model = (code, program.offsets, program.scales, program.shifts, program.splines, self._work)
        self._run(*model, *draws, samples, self.outputs, self.counts, self._stop)
        if self._stop[0]:
            raise Stopped
        return self.outputs[:, :samples]

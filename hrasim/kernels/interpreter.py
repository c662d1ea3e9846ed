"""Run a program's instructions, in order, on one block of samples after another."""

import numpy as np
from numpy.typing import NDArray

from hrasim.kernels import arithmetic, quantiles
from hrasim.kernels.float_simd import LANES, Pointer, address, advance, inline, load, store
from hrasim.kernels.operands import Operands
from hrasim.kernels.sobol_points import fill_sobol
from hrasim.kernels.streams import fill_uniform
from hrasim.symbolic.opcodes import BLOCK, STRIDE, Op


@inline
def _compute(op: int, out: Pointer, operands: Operands, splines: Pointer) -> None:
    """Run one instruction that fills a row of the workspace from other rows."""
    if op == Op.MIX:
        arithmetic.mix(out, operands)
    elif op == Op.SUM:
        arithmetic.total(out, operands)
    elif op == Op.PRODUCT:
        arithmetic.product(out, operands)
    elif op == Op.CAPPED_PRODUCT:
        arithmetic.capped_product(out, operands)
    elif op == Op.CAPPED_SUM:
        arithmetic.capped_sum(out, operands)
    elif op == Op.DOT:
        arithmetic.dot(out, operands)
    elif op == Op.MINIMUM:
        arithmetic.minimum(out, operands)
    elif op == Op.MAXIMUM:
        arithmetic.maximum(out, operands)
    elif op == Op.DIVIDE:
        arithmetic.divide(out, operands)
    elif op == Op.CLIP:
        arithmetic.clip(out, operands)
    elif op == Op.SELECT:
        arithmetic.select(out, operands)
    elif op == Op.STEPS:
        arithmetic.steps(out, operands)
    elif op == Op.TRAPEZOID:
        quantiles.trapezoid(out, operands)
    elif op == Op.SPLINE:
        quantiles.spline(out, operands, splines)
    elif op == Op.EXP:
        arithmetic.exp(out, operands)
    elif op == Op.MODEST_EXP:
        arithmetic.modest_exp(out, operands)
    elif op == Op.EXPM1:
        arithmetic.expm1(out, operands)
    elif op == Op.LOG:
        arithmetic.log(out, operands)
    elif op == Op.LOG1P:
        arithmetic.log1p(out, operands)
    elif op == Op.NDTRI:
        quantiles.ndtri(out, operands)
    elif op == Op.COMPARE:
        arithmetic.compare(out, operands)
    elif op == Op.SQRT:
        arithmetic.root(out, operands)


def run_program(
    code: NDArray[np.int64],
    offsets: NDArray[np.int64],
    scales: NDArray[np.float64],
    shifts: NDArray[np.float64],
    splines: NDArray[np.float64],
    work: NDArray[np.float64],
    points: NDArray[np.float64],
    sources: NDArray[np.int64],
    directions: NDArray[np.uint32],
    seed: int,
    first_sample: int,
    samples: int,
    outputs: NDArray[np.float64],
    counts: NDArray[np.int64],
    stop: NDArray[np.int64],
) -> None:
    """Fill `outputs` and add to `counts`, unless another thread sets `stop`.

    `sources` says where each column of the unit cube comes from: a row of `points`, or, if there
    are no points, a random stream. A column whose row of `directions` starts above 0 takes Sobol'
    points, scrambled by its stream. The rows of `points` and `outputs` hold whole blocks.
    """
    rows, tables, instructions = address(work), address(splines), address(code)
    given, results = address(points), address(outputs)
    offsets_at, scales_at, shifts_at = address(offsets), address(scales), address(shifts)
    for start in range(0, samples, BLOCK):
        if stop[0]:
            return
        for n in range(0, 4 * len(code), 4):
            op, target, first = instructions[n], instructions[n + 1], instructions[n + 2]
            operands = Operands(
                rows,
                advance(offsets_at, first),
                advance(scales_at, first),
                advance(shifts_at, first),
                instructions[n + 3],
            )
            if op == Op.UNIT:
                out, source = advance(rows, target), sources[first]
                if len(directions) and directions[first, 0]:
                    column_directions = advance(address(directions), first * directions.shape[1])
                    fill_sobol(out, seed, source, first_sample + start, column_directions)
                elif len(points) == 0:
                    fill_uniform(out, seed, source, first_sample + start)
                else:
                    for i in range(0, BLOCK, LANES):
                        store(out, i, load(given, source * points.shape[1] + start + i))
            elif op == Op.COUNT:
                valid = min(BLOCK, samples - start)
                counts[target] += arithmetic.count_above(operands, valid, advance(rows, STRIDE))
            elif op == Op.STORE:
                arithmetic.copy(advance(results, target * outputs.shape[1] + start), operands)
            else:
                _compute(op, advance(rows, target), operands, tables)

"""Many populations stepped through their own sequences of matrices at once.

The matrices come in series of equal length, one series a patch. A *path* is one replicate of one series,
and the paths of a series lie together. ``years[t, p]`` is the place of a matrix within path p's series.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.products import multipliers

# step(counts, matrix numbers, out) fills ``out`` with the next counts. Both are (paths, stages).
Step: TypeAlias = Callable[[Floats, Ints, Floats], Any]
Watch: TypeAlias = Callable[[range], Iterable[int]]

_CHUNK_CELLS = 2**16  # a chunk of steps stays in the processor's cache
_CHUNK_STEPS = 256
_ROUNDING = 1e-13


def round_down(counts: Floats) -> None:
    """Whole individuals, in place. 116.99999999999999 is 117 that rounding error took just below."""
    counts += np.minimum(np.abs(counts) * _ROUNDING, 0.25)
    np.floor(counts, out=counts)


def shares(counts: Floats, totals: Floats) -> Floats:
    """Counts (..., stages) as shares of their totals (...). An extinct population has 0 everywhere."""
    return counts / np.where(totals > 0, totals, np.inf)[..., None]


def _through_every_year(matrices: MatrixSet, series: int, paths: int) -> Step:
    """Multiply each path by all years of its series, and keep one. BLAS makes that cheaper than sorting."""
    size, length = matrices.size, len(matrices) // series
    wide = np.ascontiguousarray(matrices.dense().reshape(series, -1, size).swapaxes(1, 2))
    products = np.empty((series, paths // series, length * size))
    rows, path = products.reshape(-1, size), np.arange(paths)
    shift = (path - path // (paths // series)) * length

    def step(counts: Floats, numbers: Ints, out: Floats) -> None:
        np.matmul(counts.reshape(series, -1, size), wide, out=products)
        rows.take(numbers + shift, axis=0, out=out, mode="clip")

    return step


def _path_by_path(matrices: MatrixSet) -> Step:
    stack = matrices.dense()
    return lambda counts, numbers, out: np.einsum("pij,pj->pi", stack.take(numbers, axis=0), counts, out=out)


def _matrix_by_matrix(matrices: MatrixSet) -> Step:
    multiply = multipliers(matrices)

    def step(counts: Floats, numbers: Ints, out: Floats) -> None:
        for number in set(numbers.tolist()):
            chosen = np.flatnonzero(numbers == number)
            out[chosen] = multiply[number](counts[chosen].T).T

    return step


def stepper(matrices: MatrixSet, series: int, paths: int) -> Step:
    """The quickest way to take one step. The costs are rough nanoseconds."""
    cells, length = matrices.size**2, len(matrices) // series
    used = min(paths, len(matrices))
    by_matrix = 8000 * used + paths * (min(cells / 10, len(matrices.rows)) + 5 * matrices.size)
    by_matrix += used * min(cells / 3, len(matrices.rows))
    every_year = len(matrices) * cells / 3 + paths * length * (cells / 15 + matrices.size)
    by_path = paths * (cells + 20)
    if matrices.size > 500 or by_matrix < min(every_year, by_path):
        return _matrix_by_matrix(matrices)
    return _path_by_path(matrices) if by_path < every_year else _through_every_year(matrices, series, paths)


def matrix_numbers(years: Ints, matrices: int, series: int) -> Ints:
    """Places within each path's series, as numbers among all the matrices."""
    return years + np.repeat(np.arange(series) * (matrices // series), years.shape[-1] // series)


def project(
    matrices: MatrixSet,
    series: int,
    years: Ints,
    start: Floats,
    watch: Watch,
    standardize: bool = False,
    whole: bool = False,
) -> tuple[Floats, Floats]:
    """The counts (times + 1, paths, stages) and their totals, with no density dependence.

    With ``standardize``, every step but the first starts from a total of 1.
    """
    (times, paths), (live, kept) = years.shape, matrices.trimmed()
    is_trimmed = live.size < matrices.size
    if is_trimmed:
        # With the stages outermost in memory, those that stay 0 are never written and take up none.
        counts = np.zeros((matrices.size, times + 1, paths)).transpose(1, 2, 0)
    else:
        counts = np.empty((times + 1, paths, matrices.size))
    totals = np.empty((times + 1, paths))
    counts[0], totals[0] = start, start.sum()
    length = min(_CHUNK_STEPS, max(2, _CHUNK_CELLS // (paths * live.size)))
    step, ones, spare = stepper(live, series, paths), np.ones(live.size), np.empty((length, paths, live.size))
    current, firsts = np.tile(start[kept], (paths, 1)), matrix_numbers(0 * years[0], len(live), series)
    for first in watch(range(0, times, length)):
        numbers, span = years[first : first + length] + firsts, slice(first + 1, first + 1 + length)
        chunk = spare[: len(numbers)] if is_trimmed else counts[span]
        for turn, out in zip(numbers, chunk, strict=True):
            step(current, turn, out)
            if whole:
                round_down(out)
            current = shares(out, out @ ones) if standardize else out
        np.matmul(chunk.reshape(-1, live.size), ones, out=totals[span].reshape(-1))
        if is_trimmed:
            counts.transpose(2, 0, 1)[kept, span] = chunk.transpose(2, 0, 1)
    return counts, totals


def reproductive_values(matrices: MatrixSet, series: int, years: Ints, end: Floats, watch: Watch) -> Floats:
    """The values (times + 1, paths, stages) run backward from ``end``. Each sums to 1, or is NaN if all is 0."""
    values, totals = project(matrices.transposed(), series, years[::-1], end, watch, standardize=True)
    values /= totals[..., None]
    return values[::-1]

"""One step of many populations at once, each through a matrix of its own.

The matrices come in series of equal length, one series a patch. A *path* is one population of one series,
and the paths of a series lie together.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, Matrix, MatrixSet

# Matrices as they multiply quickest: one array (matrices, size, size), or a list of sparse ones.
Operators: TypeAlias = Floats | list[Matrix]
# step(counts, matrix numbers, out) fills ``out`` with the next counts. Both are (paths, stages).
Step: TypeAlias = Callable[[Floats, Ints, Floats], Any]

TINY = float(np.finfo(float).tiny)
_ALWAYS_DENSE = 130
_DENSE_SHARE = 0.2


def operators(matrices: MatrixSet) -> Operators:
    if matrices.size > _ALWAYS_DENSE and len(matrices.rows) <= _DENSE_SHARE * matrices.size**2:
        return [matrix.tocsr() for matrix in matrices.matrices(sparse=True)]
    return matrices.dense()


def rescale(vectors: Floats) -> Floats:
    """Scale vectors in place to sum 1, and return their sums. An extinct one stays 0."""
    sums = vectors @ np.ones(vectors.shape[-1])
    vectors *= (1 / np.maximum(sums, TINY))[..., None]
    return sums


def matrix_numbers(years: Ints, matrices: int, series: int) -> Ints:
    """Places within each path's series, as numbers among all the matrices."""
    firsts = np.repeat(np.arange(series) * (matrices // series), years.shape[-1] // series)
    return np.add(years, firsts, order="C")


def _through_every_year(stack: Floats, series: int, paths: int) -> Step:
    """Multiply each path by all years of its series, and keep one. BLAS makes that cheaper than sorting."""
    size, length = stack.shape[1], len(stack) // series
    wide = np.ascontiguousarray(stack.reshape(series, -1, size).swapaxes(1, 2))
    products = np.empty((series, paths // series, length * size))
    rows, path = products.reshape(-1, size), np.arange(paths)
    shift = (path - path // (paths // series)) * length

    def step(counts: Floats, numbers: Ints, out: Floats) -> None:
        np.matmul(counts.reshape(series, -1, size), wide, products)
        rows.take(numbers + shift, 0, out, "clip")

    return step


def _path_by_path(stack: Floats) -> Step:
    return lambda counts, numbers, out: np.einsum("pij,pj->pi", stack.take(numbers, axis=0), counts, out=out)


def _rate_by_rate(stack: Floats, paths: int) -> Step:
    """All paths are one block-diagonal sparse matrix, whose rates are replaced at each step."""
    from scipy import sparse

    size, (rows, cols) = stack.shape[1], np.nonzero(stack.any(axis=0))
    values, offsets = stack[:, rows, cols].copy(), np.arange(paths)[:, None] * size
    starts = np.searchsorted((offsets + rows).ravel(), np.arange(paths * size + 1))
    parts = np.empty(paths * len(rows)), (offsets + cols).ravel(), starts
    whole = sparse.csr_array(parts, shape=(paths * size, paths * size))
    rates = whole.data.reshape(paths, -1)

    def step(counts: Floats, numbers: Ints, out: Floats) -> None:
        values.take(numbers, 0, rates, "clip")
        out[:] = (whole @ counts.ravel()).reshape(paths, size)

    return step


def _matrix_by_matrix(matrices: Operators, paths: int) -> Step:
    """Sort the paths by their matrix, so that each matrix is one product."""
    ordered, products = np.empty((2, paths, matrices[0].shape[0]))
    places, back = np.arange(paths), np.empty(paths, dtype=np.intp)
    smallest = np.min_scalar_type(len(matrices))  # NumPy sorts small integers by counting
    is_dense = isinstance(matrices, np.ndarray)
    factors = [np.ascontiguousarray(matrix.T) if is_dense else matrix for matrix in matrices]

    def step(counts: Floats, numbers: Ints, out: Floats) -> None:
        order, last = numbers.astype(smallest).argsort(kind="stable"), 0
        counts.take(order, 0, ordered, "clip")
        for factor, count in zip(factors, np.bincount(numbers).tolist(), strict=False):
            if count:
                first, last = last, last + count
                if is_dense:
                    ordered[first:last].dot(factor, products[first:last])
                else:
                    products[first:last] = (factor @ ordered[first:last].T).T
        back[order] = places
        products.take(back, 0, out, "clip")

    return step


def stepper(matrices: Operators, series: int, paths: int) -> Step:
    """The quickest way to take one step. The costs are rough nanoseconds."""
    if not isinstance(matrices, np.ndarray):
        return _matrix_by_matrix(matrices, paths)
    count, size, _ = matrices.shape
    reading, multiplying = size**2 / 6, size**2 / 25 + size / 2
    by_matrix = 4000 + 30 * count + min(paths, count) * (700 + reading) + paths * (multiplying + 10)
    every_year = count * reading + paths * count / series * multiplying
    by_path = paths * (size**2 + 20)
    # Importing SciPy would cost small models more than it saves.
    by_rate = 5000 + paths * (0.7 * np.count_nonzero(matrices.any(axis=0)) + size) if size > 16 else np.inf
    if by_rate < min(by_matrix, every_year, by_path):
        return _rate_by_rate(matrices, paths)
    if by_matrix < min(every_year, by_path):
        return _matrix_by_matrix(matrices, paths)
    return _path_by_path(matrices) if by_path < every_year else _through_every_year(matrices, series, paths)

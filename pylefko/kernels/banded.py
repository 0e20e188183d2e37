"""The product of a sparse matrix with one vector after another.

Large life cycles are mostly a few diagonals (ageing, growth) and a few full rows (births). Stored so, they
multiply with no look-up of indices, in under two thirds of the time.
"""

from collections.abc import Callable

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, Matrix

_FULL_FROM = 0.2  # of a row or a column
_FEWEST_RATES = 5000  # with fewer, the time goes into calls and not into arithmetic
_MOST_CELLS_A_RATE = 1.6


def _full_lines(lines: Ints, others: Ints, rates: Floats, size: int) -> tuple[Ints, Floats, Floats]:
    """The rows (or columns) that are well filled, those as a dense array, and the rates with theirs set to 0."""
    is_full = np.bincount(lines, minlength=size) > _FULL_FROM * size
    full, taken = np.flatnonzero(is_full), is_full[lines]
    dense = np.zeros((len(full), size))
    dense[np.searchsorted(full, lines[taken]), others[taken]] = rates[taken]
    return full, dense, np.where(taken, 0, rates)


def multiplier(matrix: Matrix) -> Callable[[Floats], Floats]:
    """The quickest way to work out ``matrix @ vector``, for a matrix with no repeated entries."""
    from scipy import sparse

    if matrix.nnz < _FEWEST_RATES:
        return matrix.__matmul__
    entries, size = matrix.tocoo(), matrix.shape[0]
    rows, full_rows, rates = _full_lines(entries.row, entries.col, entries.data, size)
    cols, full_cols, rates = _full_lines(entries.col, entries.row, rates, size)
    rest = np.flatnonzero(rates)
    offsets = entries.col[rest] - entries.row[rest]
    used = np.flatnonzero(np.bincount(offsets + size)) - size
    if size * (len(used) + len(rows) + len(cols)) > _MOST_CELLS_A_RATE * matrix.nnz:
        return matrix.__matmul__
    diagonals = np.zeros((len(used), size))
    diagonals[np.searchsorted(used, offsets), entries.col[rest]] = rates[rest]
    band = sparse.dia_array((diagonals, used), shape=matrix.shape)

    def multiply(vector: Floats) -> Floats:
        product = band @ vector
        if len(rows):
            product[rows] += full_rows.dot(vector)
        if len(cols):
            product += vector[cols].dot(full_cols)
        return product

    return multiply

"""Matrices of one size, held as the values of the elements that any of them uses.

Every element-by-element sum works on ``values``, so dense and sparse models share one algorithm.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Any  # a NumPy array or a SciPy sparse array


def is_sparse(matrix: Any) -> bool:
    # SciPy is imported only when it is needed: it would double the time of `import pylefko`.
    return hasattr(matrix, "tocsc")


def sparse_matrix(values: Floats, rows: Ints, cols: Ints, size: int) -> Matrix:
    """A SciPy ``csc_array`` of the non-zero values, which come in column-major order."""
    from scipy import sparse

    kept = values != 0
    starts = np.searchsorted(cols[kept], np.arange(size + 1))
    parts = values[kept], rows[kept].astype(np.intc), starts.astype(np.intc)
    return sparse.csc_array(parts, shape=(size, size))


def _stored(matrix: Matrix) -> tuple[Ints, Floats]:
    """The column-major positions and the values of a matrix's non-zero elements."""
    if not is_sparse(matrix):
        flat = np.asarray(matrix, dtype=float).ravel(order="F")
        used = np.flatnonzero(flat)
        return used, flat[used]
    compressed = matrix.tocsc()
    if not compressed.has_canonical_format:
        compressed = compressed.copy()
        compressed.sum_duplicates()
    size = matrix.shape[0]
    starts = compressed.indptr
    where = np.arange(0, size**2, size).repeat(starts[1:] - starts[:-1]) + compressed.indices
    used = compressed.data != 0
    return where[used], compressed.data[used]


@dataclass(frozen=True)
class MatrixSet:
    """``values[k, e]`` is element ``(rows[e], cols[e])`` of matrix ``k``, in column-major order."""

    size: int
    rows: Ints
    cols: Ints
    values: Floats

    @classmethod
    def of(cls, matrices: Sequence[Matrix]) -> Self:
        size = matrices[0].shape[0]
        if any(map(is_sparse, matrices)):
            return cls._merged(size, [_stored(matrix) for matrix in matrices])
        mask = np.zeros((size, size), dtype=bool, order="F")
        for matrix in matrices:
            mask |= np.asarray(matrix) != 0
        cols, rows = mask.T.nonzero()
        return cls(
            size, rows, cols, np.array([np.asarray(each)[rows, cols] for each in matrices], dtype=float)
        )

    @classmethod
    def _merged(cls, size: int, stored: Sequence[tuple[Ints, Floats]]) -> Self:
        used = stored[0][0]
        if not all(np.array_equal(where, used) for where, _ in stored):
            every = np.sort(np.concatenate([where for where, _ in stored]), kind="stable")
            used = every[np.diff(every, prepend=-1) > 0]
        values = np.zeros((len(stored), len(used)))
        for row, (where, data) in zip(values, stored, strict=True):
            row[slice(None) if len(where) == len(used) else np.searchsorted(used, where)] = data
        return cls(size, used % size, used // size, values)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def positions(self) -> Ints:
        """Each element's place in a matrix read column by column."""
        return self.cols * self.size + self.rows

    def with_values(self, values: Floats) -> Self:
        """Other matrices on the same elements, a row of ``values`` each."""
        return type(self)(self.size, self.rows, self.cols, np.atleast_2d(values))

    def take(self, indices: Sequence[int] | Ints) -> Self:
        return self.with_values(self.values[np.asarray(indices, dtype=np.intp)])

    def mean(self) -> Self:
        return self.with_values(self.values.mean(axis=0))

    def column_sums(self) -> Floats:
        """(matrices, size)."""
        return np.array([np.bincount(self.cols, row, self.size) for row in self.values])

    def aligned(self, other: Self) -> tuple[Self, Self]:
        """Both sets on the elements that either uses."""
        both = self._merged(
            self.size, [(each.positions, row) for each in (self, other) for row in each.values]
        )
        return both.with_values(both.values[: len(self)]), both.with_values(both.values[len(self) :])

    def trimmed(self) -> tuple[Self, Ints]:
        """The matrices without the stages that no rate touches, and the stages that are kept."""
        touched = np.zeros(self.size, dtype=bool)
        touched[self.rows] = touched[self.cols] = True
        touched[0] |= not touched.any()
        numbers = np.cumsum(touched) - 1
        smaller = type(self)(int(touched.sum()), numbers[self.rows], numbers[self.cols], self.values)
        return smaller, np.flatnonzero(touched)

    def transposed(self) -> Self:
        order = np.argsort(self.rows, kind="stable")
        return type(self)(self.size, self.cols[order], self.rows[order], self.values[:, order])

    def dense(self) -> Floats:
        """All matrices as one array, of shape (matrices, size, size)."""
        stack = np.zeros((len(self), self.size, self.size))
        stack[:, self.rows, self.cols] = self.values
        return stack

    def matrices(self, sparse: bool) -> list[Matrix]:
        if sparse:
            return [sparse_matrix(row, self.rows, self.cols, self.size) for row in self.values]
        return list(self.dense())

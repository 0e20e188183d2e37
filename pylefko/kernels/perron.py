"""The dominant root and vectors of irreducible non-negative matrices.

Both methods only add and multiply positive numbers, so small elements of a vector keep their precision,
and both are indifferent to periodic life cycles.
"""

from typing import Any

import numpy as np

from pylefko._errors import PylefkoError
from pylefko.kernels.matrix_set import Floats, Matrix

_SETTLED = 1e-13
_NEGLIGIBLE = 1e-280  # smaller elements of a vector are about to underflow
_MOST_SQUARINGS = 70
_MOST_SHIFTS = 300


def _gap(new: Floats, old: Floats) -> Floats:
    """The largest relative change in each vector."""
    return (np.abs(new - old) / (new + _NEGLIGIBLE)).max(axis=-1)


def _unit_sum(vectors: Floats) -> Floats:
    return vectors / vectors.sum(axis=-1, keepdims=True)


def _rough_roots(stack: Floats) -> Floats:
    """Each root to within a small factor, from the growth over 16 steps."""
    vectors, logs = np.ones((*stack.shape[:2], 1)), np.zeros((len(stack), 1, 1))
    for _ in range(16):
        vectors = stack @ vectors
        largest = vectors.max(axis=1, keepdims=True)
        vectors /= largest
        logs += np.log(largest)
    return np.exp(logs / 16)


def by_squaring(stack: Floats) -> tuple[Floats, Floats, Floats]:
    """Roots (k,), and right and left vectors (k, n) that sum to 1, of dense matrices (k, n, n).

    High powers of A + sI tend to a multiple of w vᵀ. The shift s damps the cycles of a periodic matrix.
    """
    count, size, _ = stack.shape
    power = stack / _rough_roots(stack) + 0.25 * np.eye(size)
    ones, vectors = np.ones(size), np.zeros((count, 2, size))
    for squarings in range(_MOST_SQUARINGS):
        power = power @ power
        totals = np.stack([power @ ones, ones @ power], axis=1)
        power /= (totals[:, 0] @ ones)[:, None, None]
        previous, vectors = vectors, _unit_sum(totals)
        # Two parts that barely touch look settled for a while, so the first squarings never count.
        if squarings >= 5 and _gap(vectors, previous).max() < _SETTLED:
            break
    right, left = vectors[:, 0], vectors[:, 1]
    moved = (stack @ right[..., None])[..., 0]
    roots = (left * moved).sum(axis=1) / (left * right).sum(axis=1)
    _check_residual(moved, roots[:, None] * right)
    return roots, right, left


def _check_residual(moved: Floats, scaled: Floats) -> None:
    if not np.all(np.abs(moved - scaled).sum(axis=-1) <= 1e-10 * scaled.sum(axis=-1)):
        raise PylefkoError(
            "The growth rate cannot be found: the rates span more than double precision holds."
        )


def factors_above_root(matrix: Matrix, shifts: Floats) -> Any:
    """The LU factors of diag(shifts) − A if the shifts exceed the root, which the pivots' signs tell."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    shifted = sparse.csc_matrix(sparse.diags(shifts, format="csc") - matrix)
    shifted.indices, shifted.indptr = shifted.indices.astype(np.intc), shifted.indptr.astype(np.intc)
    try:
        # This ordering keeps the full row of fecundities from filling in the factors.
        factors = splu(shifted, "MMD_AT_PLUS_A", 0, relax=1, panel_size=1, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    return factors if factors.U.diagonal().min() > 0 else None


def _inverse_steps(factors: Any, vector: Floats, most: int, side: str = "N") -> tuple[Floats, float]:
    """The vector after inverse iteration, and a lower bound on shift − root."""
    for _ in range(most):
        previous, solved = vector, factors.solve(vector, side)
        vector = _unit_sum(solved)
        if _gap(vector, previous) < _SETTLED:
            break
    telling = (previous > _NEGLIGIBLE) & (solved > 0)
    return vector, float((previous[telling] / solved[telling]).min(initial=np.inf))


def by_inverse_iteration(matrix: Matrix) -> tuple[float, Floats, Floats]:
    """The root and vectors of one large sparse matrix.

    Noda's iteration: each solve bounds the root from above (Collatz and Wielandt), and that bound is the
    next shift. Where this makes slow progress, a shift halfway to the lower bound is tried.
    """
    size = matrix.shape[0]
    start = right = np.full(size, 1 / size)
    column_sums, row_sums = matrix.sum(axis=0), matrix.sum(axis=1)
    low, high = max(column_sums.min(), row_sums.min()), min(column_sums.max(), row_sums.max())
    factors, step, slow = None, np.inf, False
    for _ in range(_MOST_SHIFTS):
        shift = np.sqrt(low * high) if slow else high * (1 + 1e-12)
        trial = factors_above_root(matrix, np.full(size, shift))
        if trial is None:
            low, high, slow = shift, max(high, shift), False
            continue
        factors, last_step = trial, step
        right, step = _inverse_steps(factors, right, 10)
        high, slow = max(low, shift - step), step > 0.3 * last_step or (slow and step < shift - low)
        if step < 1e-9 * shift:
            break
    right, left = _inverse_steps(factors, right, 200)[0], _inverse_steps(factors, start, 200, "T")[0]
    moved = matrix @ right
    root = float(left @ moved / (left @ right))
    _check_residual(moved, root * right)
    _check_residual(left @ matrix, root * left)
    return root, right, left

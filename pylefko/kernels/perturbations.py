"""Whole matrices of sensitivities and elasticities, and their sums over stage pairs."""

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.stochastic import Run


def stochastic_sensitivities(run: Run) -> Floats:
    """∂ log λₛ/∂a for every element, as a square matrix."""
    value, structure = run.value, run.structure
    # Only the uniform vectors at the two ends fill every stage. Between them, most stage pairs are empty.
    ends = sorted({0, len(value) - 1})
    total: Floats = value[ends].T @ structure[ends]
    value, structure = value[1:-1], structure[1:-1]
    rows, cols = np.flatnonzero(value.any(axis=0)), np.flatnonzero(structure.any(axis=0))
    total[np.ix_(rows, cols)] += value[:, rows].T @ structure[:, cols]
    return total / len(run.years)


def stochastic_elasticities(run: Run, matrices: MatrixSet) -> Floats:
    """∂ log λₛ/∂ log a at the set's elements. They sum to 1."""
    by_year = run.sensitivity_by_year(len(matrices), matrices.rows, matrices.cols, slice(None))
    return (by_year * matrices.values).sum(axis=0)


def sensitivities_by_stage(by_pair: Floats, structure: Floats, present: Ints, count: int) -> Floats:
    """Add columns over the pairs of each stage, and average rows over them as they occur in ``structure``."""
    members = np.eye(count)[present]
    totals = structure @ members
    shares = members * structure[:, None] / np.where(totals > 0, totals, 1)
    return shares.T @ by_pair @ members


def elasticities_by_stage(by_pair: MatrixSet, present: Ints, past: Ints, count: int) -> MatrixSet:
    """Add up the elements that lead to each stage pair: the pair names the step from past to present."""
    places, targets = np.unique((past * count + present)[by_pair.rows], return_inverse=True)
    sums = [np.bincount(targets, weights=row, minlength=len(places)) for row in by_pair.values]
    return MatrixSet(count, places % count, places // count, np.array(sums, dtype=float))

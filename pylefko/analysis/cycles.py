"""Breaks in a life cycle."""

import numpy as np

from pylefko.kernels.matrix_set import Ints, MatrixSet


def unconnected_stages(matrices: MatrixSet) -> tuple[list[Ints], list[Ints]]:
    """For each matrix, the rows that no other stage leads to, and those that lead to no other stage."""
    between = (matrices.values != 0) & (matrices.rows != matrices.cols)

    def unused(ends: Ints) -> list[Ints]:
        return [np.flatnonzero(np.bincount(ends[used], minlength=matrices.size) == 0) for used in between]

    return unused(matrices.rows), unused(matrices.cols)

"""Centring, and the contrasts of a factorial design."""

import numpy as np

from pylefko.kernels.matrix_set import Floats


def centred(values: Floats) -> Floats:
    """Deviations from the mean along the first axis, exactly 0 for what does not vary."""
    shifted = values - values[0]
    return shifted - shifted.mean(axis=0)


def with_margins(cells: Floats) -> Floats:
    """Cells of shape (levels, levels, ..., elements), with each factor's mean put before its levels."""
    for axis in range(cells.ndim - 1):
        first = cells.take([0], axis)
        cells = np.concatenate([first + (cells - first).mean(axis, keepdims=True), cells], axis)
    return cells


def effects(differences: Floats) -> Floats:
    """Main effects and interactions, from differences to the grand mean laid out by :func:`with_margins`.

    Taking each factor's margin from its levels in turn leaves each entry less all the effects of lower order.
    """
    found = differences.copy()
    for axis in range(found.ndim - 1):
        along = np.moveaxis(found, axis, 0)
        along[1:] -= along[0]
    return found

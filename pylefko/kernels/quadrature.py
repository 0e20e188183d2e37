"""Integrating sensitivities along a line, until they add up to the change in growth."""

from collections.abc import Callable
from functools import cache

import numpy as np

from pylefko.kernels.matrix_set import Floats

_MOST_PANELS = 2000


@cache
def _rule(points: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def along_line(
    slopes: Callable[[Floats], Floats], growth: Callable[[Floats], Floats], points: int, tolerance: float
) -> Floats:
    """The integral from reference to treatment of ``slopes``, whose sum is the derivative of ``growth``.

    Both take places (k, 2) on the line: the shares of reference and of treatment. Keeping both shares, and
    not 1 − t, lets panels shrink towards either end, where a growth rate of 0 makes the slopes unbounded.
    A panel is halved until its contributions miss its change in growth by no more than ``tolerance``.
    """
    nodes, weights = _rule(points)
    ends = np.array([[1, 0], [0.5, 0.5], [0, 1]])
    levels = growth(ends)
    waiting = [(ends[side], ends[side + 1], levels[side], levels[side + 1]) for side in (0, 1)]
    total, used = np.zeros(()), 0
    while waiting:
        start, end, before, after = waiting.pop()
        values = slopes(start + nodes[:, None] * (end - start))
        part = np.abs(end - start)[np.argmin(start + end)] * np.tensordot(weights, values, 1)
        used += 1
        if abs(after - before - part.sum()) <= tolerance or used > _MOST_PANELS:
            total = total + part
            continue
        middle = (start + end) / 2
        level = growth(middle[None])[0]
        waiting += [(start, middle, before, level), (middle, end, level, after)]
    return total

"""One-sided derivatives of a function that can only be called, with real numbers.

Difference quotients on a long ladder of steps are extrapolated to a step of 0. Short steps suffer from
rounding, and long ones can cross a corner of the function. So each output takes the most precise estimate
that agrees with all those from shorter steps.
"""

from collections.abc import Sequence

import numpy as np

from pylefko.kernels.matrix_set import Floats

FEWEST_STEPS = 8
_EPSILON = np.finfo(float).eps
_RATIO = 2.13  # with 2, rounding errors would repeat from step to step and pass for convergence
_ORDERS = 6
_AGREEMENT = 10


def ladder(at: float, reach: float) -> Floats:
    """Steps that grow from just above the rounding of ``at`` to about half of ``reach``, or of 1."""
    shortest = max(1e-13 * abs(at), min(1e-15, 1e-8 * reach))
    count = np.log(max(reach, 1) / 2 / shortest) / np.log(_RATIO)
    return shortest * _RATIO ** np.arange(int(count) + 1)


def graininess(sides: Sequence[tuple[Floats, Floats]], reach: float) -> Floats:
    """The least change of each output that rounding holds still over short steps, and 0 for the others.

    A side is its steps and the changes over them. An output that is truly flat stays still for longer.
    """
    grains = []
    for steps, changes in sides:
        first = (changes != 0).argmax(axis=0)
        is_grainy = (first > 0) & (np.abs(steps[first]) < 1e-5 * reach)
        grains.append(np.abs(changes[first, np.arange(len(first))]) * is_grainy)
    return np.min(grains, axis=0)


def limit(steps: Floats, changes: Floats, values: Floats, grain: Floats) -> tuple[Floats, Floats]:
    """Each output's derivative, and its likely error.

    ``changes[k]`` is how far the outputs move from ``values`` over ``steps[k]``. The steps have one sign.
    """
    lengths = np.abs(steps)[:, None]
    quotients = changes / steps[:, None]
    # Over the shortest steps, whatever a parabola does not explain is rounding.
    scatter = np.abs(np.diff(_extrapolated(quotients, lengths, 1)[:6], axis=0)) * lengths[:5]
    noise = np.maximum(scatter.max(axis=0), np.maximum(grain, _EPSILON * np.abs(values)))
    # A small output may be the difference of numbers near 1, whose rounding does not always show.
    hidden = np.maximum(noise, _EPSILON) / lengths
    estimates, errors = _best_orders(quotients, lengths, np.where(changes == 0, hidden, noise / lengths))
    margins = _AGREEMENT * (errors + hidden)
    lowest, highest = np.maximum.accumulate(estimates - margins), np.minimum.accumulate(estimates + margins)
    best = np.where(lowest <= highest, errors, np.inf).argmin(axis=0), np.arange(len(values))
    return estimates[best], errors[best]


def _extrapolated(table: Floats, lengths: Floats, order: int) -> Floats:
    """The next column of Neville's table."""
    short, long = lengths[:-order], lengths[order:]
    return table[:-1] + (table[:-1] - table[1:]) * short / (long - short)


def _best_orders(quotients: Floats, lengths: Floats, rounding: Floats) -> tuple[Floats, Floats]:
    """For each step, the best of the extrapolations that start from it, and its error."""
    estimates, errors = quotients.copy(), np.full(quotients.shape, np.inf)
    table = quotients
    for order in range(1, _ORDERS + 1):
        lower, table = table, _extrapolated(table, lengths, order)
        count = len(table) - 1
        error = np.maximum(np.abs(np.diff(table, axis=0)), np.abs(table - lower[:-1])[:-1]) + rounding[:count]
        is_better = error < errors[:count]
        estimates[:count][is_better], errors[:count][is_better] = table[:-1][is_better], error[is_better]
    return estimates, errors

"""Sequences of years, drawn so that a seed gives lefko3's own sequence."""

from bisect import bisect_left

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints

_ALIAS_ABOVE = 200


def draw_years(weights: Floats, uniforms: Floats) -> Ints:
    """A year for each uniform. A square ``weights`` is a Markov chain read by columns, from the first."""
    if weights.ndim == 1:
        return _independent(weights / weights.sum(), uniforms)
    return _chain(weights / weights.sum(axis=0), uniforms)


def _wants_aliases(chances: Floats) -> bool:
    return bool(np.count_nonzero(chances * len(chances) > 0.1) > _ALIAS_ABOVE)


def _ladder(chances: Floats) -> tuple[Ints, Floats]:
    """The years from likeliest to rarest, and the running sums that part them."""
    order = np.argsort(-chances, kind="stable")
    return order, np.cumsum(chances[order])[:-1]


def _alias_table(chances: Floats) -> tuple[Floats, Ints]:
    """Walker's table: slot ``k`` gives year ``k`` below its cut, and its alias above."""
    count = len(chances)
    # A share of exactly 1 falls on lefko3's side of 1 only if the chances are added in turn and scaled again.
    shares, aliases = chances / np.cumsum(chances)[-1] * count, np.arange(count)
    queue = [*np.flatnonzero(shares < 1), *np.flatnonzero(shares >= 1)[::-1]]
    donor = np.count_nonzero(shares < 1)
    for short in queue[:-1] if donor else []:
        if donor == count:
            break
        aliases[short] = queue[donor]
        shares[queue[donor]] += shares[short] - 1
        donor += shares[queue[donor]] < 1
    return shares + np.arange(count), aliases


def _independent(chances: Floats, uniforms: Floats) -> Ints:
    if _wants_aliases(chances):
        cuts, aliases = _alias_table(chances)
        spread = uniforms * len(chances)
        slots = spread.astype(np.intp)
        return np.where(spread < cuts[slots], slots, aliases[slots])
    order, sums = _ladder(chances)
    return order[np.searchsorted(sums, uniforms)]


def _chain(chances: Floats, uniforms: Floats) -> Ints:
    years, year = [], 0
    if any(map(_wants_aliases, chances.T)):
        following = np.array([_independent(column, uniforms).astype(np.int32) for column in chances.T])
        for step in range(len(uniforms)):
            year = following[year, step]
            years.append(year)
    else:
        ladders = [(order.tolist(), sums.tolist()) for order, sums in map(_ladder, chances.T)]
        for uniform in uniforms.tolist():
            order, sums = ladders[year]
            year = order[bisect_left(sums, uniform)]
            years.append(year)
    return np.array(years, dtype=np.intp)

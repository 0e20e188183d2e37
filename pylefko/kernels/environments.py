"""Sequences of years, drawn so that a seed gives lefko3's own sequence."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints

_ALIAS_ABOVE = 200
_COMPARE_UP_TO = 24  # years; with so few, comparing with each sum beats a search
_TOGETHER_FROM = 16

Ranking = Callable[[Floats], Ints]


def _ties_in_turn(chances: Floats) -> Ints:
    return np.argsort(-chances, kind="stable")


def _ties_as_in_sample(chances: Floats) -> Ints:
    """The years from likeliest to rarest as base R's ``sample`` ranks them: by a heapsort, which stirs ties."""
    keys, heap = chances.tolist(), list(range(len(chances)))

    def sink(place: int, end: int) -> None:
        while (child := 2 * place + 1) < end:
            child += child + 1 < end and keys[heap[child + 1]] < keys[heap[child]]
            if keys[heap[place]] <= keys[heap[child]]:
                return
            heap[place], heap[child], place = heap[child], heap[place], child

    for place in reversed(range(len(heap) // 2)):
        sink(place, len(heap))
    for end in reversed(range(1, len(heap))):
        heap[0], heap[end] = heap[end], heap[0]
        sink(0, end)
    return np.array(heap, dtype=np.intp)


def draw_years(weights: Floats, uniforms: Floats, start: int = 0, rank: Ranking = _ties_in_turn) -> Ints:
    """A year for each uniform. A square ``weights`` is a Markov chain read by columns, from ``start``."""
    if weights.ndim == 1:
        return _independent(weights / weights.sum(), uniforms, rank)
    return (_chain if uniforms.ndim == 1 else _chains)(weights / weights.sum(axis=0), uniforms, start, rank)


def _wants_aliases(chances: Floats) -> bool:
    return bool(np.count_nonzero(chances * len(chances) > 0.1) > _ALIAS_ABOVE)


def _ladder(chances: Floats, rank: Ranking) -> tuple[Ints, Floats]:
    """The years from likeliest to rarest, and the running sums that part them."""
    order = rank(chances)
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


def _independent(chances: Floats, uniforms: Floats, rank: Ranking) -> Ints:
    if _wants_aliases(chances):
        cuts, aliases = _alias_table(chances)
        spread = uniforms * len(chances)
        slots = spread.astype(np.intp)
        return np.where(spread < cuts[slots], slots, aliases[slots])
    order, sums = _ladder(chances, rank)
    if len(sums) > _COMPARE_UP_TO:
        return order[np.searchsorted(sums, uniforms)]
    rungs = np.zeros(uniforms.shape, dtype=np.uint8)
    for total in sums:
        rungs += uniforms > total
    return order.take(rungs)


def _chain(chances: Floats, uniforms: Floats, start: int, rank: Ranking) -> Ints:
    years, year = [], start
    if any(map(_wants_aliases, chances.T)):
        following = np.array([_independent(column, uniforms, rank).astype(np.int32) for column in chances.T])
        for step in range(len(uniforms)):
            year = following[year, step]
            years.append(year)
    else:
        ladders = [[part.tolist() for part in _ladder(column, rank)] for column in chances.T]
        for uniform in uniforms.tolist():
            order, sums = ladders[year]
            year = order[bisect_left(sums, uniform)]
            years.append(year)
    return np.array(years, dtype=np.intp)


def _chains(chances: Floats, uniforms: Floats, start: int, rank: Ranking) -> Ints:
    """A chain for each row of uniforms. Many chains of few years are stepped together."""
    count, times = uniforms.shape
    if count < _TOGETHER_FROM or len(chances) > _TOGETHER_FROM:
        return np.array([_chain(chances, row, start, rank) for row in uniforms])
    following = np.stack(
        [_independent(each, uniforms.T, rank).astype(np.uint8) for each in chances.T], axis=1
    )
    years, rows = np.full((times + 1, count), start), np.arange(count)
    for step in range(times):
        years[step + 1] = following[step, years[step], rows]
    return years[1:].T


def sample_years(weights: Floats, count: int, uniform: Callable[[int], Floats]) -> Ints:
    """``count`` years as base R's ``sample(prob=)`` draws them, from the stream ``uniform``."""
    columns = (weights / weights.sum(axis=0)).reshape(len(weights), -1).T
    if not any(map(_wants_aliases, columns)):
        return draw_years(weights, uniform(count), rank=_ties_as_in_sample)
    samplers, years = [_sampler(chances, uniform) for chances in columns], [0]
    for _ in range(count):
        years.append(samplers[years[-1] if weights.ndim == 2 else 0]())
    return np.array(years[1:], dtype=np.intp)


def _sampler(chances: Floats, uniform: Callable[[int], Floats]) -> Callable[[], int]:
    """One draw at a time, because R picks a slot of Walker's table by rejection, with any number of uniforms."""
    if not _wants_aliases(chances):
        order, sums = _ladder(chances, _ties_as_in_sample)
        return lambda: int(order[np.searchsorted(sums, uniform(1)[0])])
    cuts, aliases = _alias_table(chances)
    bits = (len(chances) - 1).bit_length()

    def draw() -> int:
        slot = len(chances)
        while slot >= len(chances):
            slot = 0
            for piece in uniform(bits // 16 + 1).tolist():
                slot = (slot * 2**16 + int(piece * 2**16)) % 2**bits
        return slot if uniform(1)[0] < cuts[slot] - slot else int(aliases[slot])

    return draw


def long_run_shares(weights: Floats) -> Floats:
    """How often each year comes in the long run."""
    if weights.ndim == 1:
        return weights / weights.sum()
    # Staying put half of the time keeps the shares, and stops a chain from cycling.
    power = (weights / weights.sum(axis=0) + np.eye(len(weights))) / 2
    for _ in range(50):
        power = power @ power
        power /= power.sum(axis=0)
    return power[:, 0]

"""A population's path through a given sequence of matrices."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pylefko.kernels.banded import multiplier
from pylefko.kernels.blocks import NEGLIGIBLE, SMALL, Blocks, block_length
from pylefko.kernels.matrix_set import Floats, Ints
from pylefko.kernels.stepping import TINY, Operators, rescale

_CHUNK_CELLS = 2**14  # a scratch array no larger than this leaves the matrices in the processor's cache
_PROBE, _FADING = 64, 1e-3  # a stage is dying out if these steps take it this far below its lowest
_STEPS_A_SET_UP = 200  # what it takes for a sparse matrix's quickest product to pay


def _safe_steps(matrices: Operators) -> int:
    """How many steps can pass between rescalings, with no risk of overflow or underflow."""
    if isinstance(matrices, np.ndarray):
        sums = np.ones(matrices.shape[1]) @ matrices
    else:
        sums = np.array([matrix.sum(axis=0) for matrix in matrices])
    decades = np.abs(np.log10(sums[sums > 0])).max(initial=1)
    return 2 ** int(np.log2(min(max(100 / decades, 1), 32)))


def _own_series(stack: Floats, sequences: Ints) -> tuple[Floats, Ints]:
    """A series of matrices for each path, all of one length, and its sequence as places in that."""
    lowest = sequences.min(axis=1, keepdims=True)
    places = sequences - lowest
    return stack.take((lowest + np.arange(places.max() + 1)).ravel(), axis=0, mode="clip"), places


def _step_by_step(
    multiply: list[Any], sequence: Ints, start: Floats, every: int, sums: Floats, structure: Floats | None
) -> Floats:
    """Fill ``sums`` and ``structure`` for one path, as :class:`Blocks` does. Returns the last counts."""
    years, current, ones = sequence.tolist(), start, np.ones(len(start))
    chunk = np.empty((every * (1 + _CHUNK_CELLS // (every * len(start))), len(start)))
    for first in range(0, len(years), len(chunk)):
        turns = years[first : first + len(chunk)]
        span = slice(first, first + len(turns))
        filled = chunk[: len(turns)] if structure is None else structure[span]
        for turn, year in enumerate(turns, 1):
            filled[turn - 1] = current = multiply[year](current)
            if turn % every == 0:
                current *= 1 / max(current.dot(ones), TINY)
        sums[span] = filled @ ones if structure is None else rescale(filled)
    return current


class _Paths:
    """Paths as far as they have been walked: ``done`` steps, which ended in ``current``."""

    def __init__(self, matrices: Operators, sequences: Ints, starts: Floats, keep: bool) -> None:
        (paths, steps), size = sequences.shape, starts.shape[1]
        self._matrices, self._sequences, self._keep = matrices, sequences, keep
        self.every, self.done, self.current = _safe_steps(matrices), 0, starts.astype(float)
        if isinstance(matrices, np.ndarray):
            self._multiply = [matrix.dot for matrix in matrices]
            self.length = block_length(paths, steps, size, self.every)
        else:
            is_long = paths * steps > _STEPS_A_SET_UP * len(matrices)
            self._multiply = [multiplier(each) if is_long else each.__matmul__ for each in matrices]
            self.length = 0
        room = steps + self.length  # the last block may run over
        self.sums, self.structure = np.empty((paths, room)), np.empty((paths, 1 + room * keep, size))
        self.structure[:, 0] = starts

    def by_single_steps(self, paths: Iterable[int], steps: int) -> None:
        span = slice(self.done, self.done + steps)
        for path in paths:
            kept = self.structure[path, 1:][span] if self._keep else None
            self.current[path] = _step_by_step(
                self._multiply,
                self._sequences[path, span],
                self.current[path],
                self.every,
                self.sums[path, span],
                kept,
            )
        self.done += steps

    def until_faded(self) -> None:
        """Blocks cannot join while a stage that nothing feeds is dying out, so wait until it has."""
        lowest = self.current.copy()
        while self.done + _PROBE < self._sequences.shape[1]:
            self.by_single_steps(range(len(lowest)), _PROBE)
            if not np.any((self.current > NEGLIGIBLE) & (self.current < _FADING * lowest)):
                return
            np.minimum(lowest, self.current, out=lowest)

    def in_blocks(self) -> Ints:
        """Walk the rest. Returns the paths for which that failed."""
        stack, places = _own_series(np.asarray(self._matrices), self._sequences[:, self.done :])
        room = places.shape[1] + -places.shape[1] % self.length
        years = places.take(np.arange(room), axis=1, mode="wrap").reshape(len(places), -1, self.length)
        span = slice(self.done, self.done + room)
        kept = self.structure[:, 1:][:, span].reshape(*years.shape, -1) if self._keep else None
        blocks = Blocks(stack, years, self.every, self.sums[:, span].reshape(years.shape), kept)
        return np.flatnonzero(~blocks.fill(self.current))


def walk(matrices: Operators, sequences: Ints, starts: Floats, keep: bool = False) -> tuple[Floats, Floats]:
    """Project each start (paths, size) through its sequence (paths, steps) of matrix numbers.

    Returns the growth of the total at each step (paths, steps), taking each start's total as 1. With
    ``keep``, also the start and the structure after each step (paths, steps + 1, size), which sums to 1.
    """
    paths, steps = _Paths(matrices, sequences, starts, keep), sequences.shape[1]
    left = np.arange(len(starts))
    if paths.length:
        if starts.shape[1] > SMALL:
            paths.until_faded()
        left = paths.in_blocks()
    paths.by_single_steps(left, steps - paths.done)
    before = np.empty(sequences.shape)
    np.maximum(paths.sums[:, : steps - 1], TINY, out=before[:, 1:])
    before[:, :: paths.every] = 1
    return np.divide(paths.sums[:, :steps], before, out=before), paths.structure[:, : steps + 1]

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
_TOO_LOW = 1e-130  # a total below this was close to underflow
_STEPS_A_SET_UP = 200  # what it takes for a sparse matrix's quickest product to pay


def _safe_steps(matrices: Operators) -> int:
    """How many steps can pass between rescalings, if no step is more extreme than a column's sum."""
    if isinstance(matrices, np.ndarray):
        sums = np.ones(matrices.shape[1]) @ matrices
    else:
        sums = np.array([matrix.sum(axis=0) for matrix in matrices])
    decades = np.abs(np.log10(sums[sums > 0])).max(initial=1)
    return 2 ** int(np.log2(min(max(100 / decades, 1), 32)))


def _own_series(stack: Floats, sequences: Ints, room: int) -> tuple[Floats, Ints]:
    """A series of matrices for each path, all of one length, and its sequence as places in that.

    The sequence starts over to fill ``room``: the last block needs ordinary years to forget its start.
    """
    steps, lowest = sequences.shape[1], sequences.min(axis=1, keepdims=True)
    places = np.empty((len(sequences), room), dtype=np.min_scalar_type(len(stack)))
    np.subtract(sequences, lowest, out=places[:, :steps], casting="unsafe")
    places[:, steps:] = places[:, np.arange(room - steps) % steps]
    return stack.take((lowest + np.arange(int(places.max()) + 1)).ravel(), axis=0, mode="clip"), places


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
    """Paths as far as they have been walked. They are rescaled ``every`` so many steps."""

    def __init__(self, matrices: Operators, sequences: Ints, starts: Floats, keep: bool, every: int) -> None:
        (paths, steps), size = sequences.shape, starts.shape[1]
        self._matrices, self._sequences, self._keep, self._every = matrices, sequences, keep, every
        self._done, self._current = 0, starts.astype(float)
        if isinstance(matrices, np.ndarray):
            self._multiply = [matrix.dot for matrix in matrices]
            self._length = block_length(paths, steps, size, every)
        else:
            is_long = paths * steps > _STEPS_A_SET_UP * len(matrices)
            self._multiply = [multiplier(each) if is_long else each.__matmul__ for each in matrices]
            self._length = 0
        room = steps + self._length  # the last block may run over
        self._sums, self._structure = np.empty((paths, room)), np.empty((paths, 1 + room * keep, size))
        self._structure[:, 0] = starts

    def walked(self) -> tuple[Floats, Floats]:
        """The totals since the last rescaling, and the structures."""
        (paths, size), steps = self._current.shape, self._sequences.shape[1]
        if self._length and size > SMALL:
            self._until_faded()
        self._by_single_steps(self._in_blocks() if self._length else range(paths), steps - self._done)
        return self._sums[:, :steps], self._structure[:, : steps + 1]

    def _by_single_steps(self, paths: Iterable[int], steps: int) -> None:
        span = slice(self._done, self._done + steps)
        for path in paths:
            kept = self._structure[path, 1:][span] if self._keep else None
            self._current[path] = _step_by_step(
                self._multiply,
                self._sequences[path, span],
                self._current[path],
                self._every,
                self._sums[path, span],
                kept,
            )
        self._done += steps

    def _until_faded(self) -> None:
        """Blocks cannot join while a stage that nothing feeds is dying out, so wait until it has."""
        lowest = self._current.copy()
        while self._done + _PROBE < self._sequences.shape[1]:
            self._by_single_steps(range(len(lowest)), _PROBE)
            if not np.any((self._current > NEGLIGIBLE) & (self._current < _FADING * lowest)):
                return
            np.minimum(lowest, self._current, out=lowest)

    def _in_blocks(self) -> Ints:
        """Walk the rest. Returns the paths for which that failed."""
        rest = self._sequences[:, self._done :]
        room = rest.shape[1] + -rest.shape[1] % self._length
        stack, places = _own_series(np.asarray(self._matrices), rest, room)
        years = places.reshape(len(places), -1, self._length)
        span = slice(self._done, self._done + room)
        kept = self._structure[:, 1:][:, span].reshape(*years.shape, -1) if self._keep else None
        blocks = Blocks(stack, years, self._every, self._sums[:, span].reshape(years.shape), kept)
        return np.flatnonzero(~blocks.fill(self._current))


def walk(matrices: Operators, sequences: Ints, starts: Floats, keep: bool = False) -> tuple[Floats, Floats]:
    """Project each start (paths, size) through its sequence (paths, steps) of matrix numbers.

    Returns the growth of the total at each step (paths, steps), taking each start's total as 1. With
    ``keep``, also the start and the structure after each step (paths, steps + 1, size), which sums to 1.
    """
    every = _safe_steps(matrices)
    sums, structure = _Paths(matrices, sequences, starts, keep, every).walked()
    if sums.min() < _TOO_LOW and sums[sums < _TOO_LOW].any():
        # Column sums miss what is lost through a stage that leads nowhere.
        del sums, structure
        sums, structure = _Paths(matrices, sequences, starts, keep, every := 1).walked()
    before = np.empty(sequences.shape)
    np.maximum(sums[:, :-1], TINY, out=before[:, 1:])
    before[:, ::every] = 1
    return np.divide(sums, before, out=before), structure

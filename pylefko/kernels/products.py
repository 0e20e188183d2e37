"""A population's path through a given sequence of matrices."""

import numpy as np

from pylefko.kernels.blocks import Blocks, block_shape
from pylefko.kernels.matrix_set import Floats, Ints
from pylefko.kernels.stepping import TINY, Operators, rescale

_CHUNK_CELLS = 2**14  # a scratch array no larger than this leaves the matrices in the processor's cache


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
    matrices: Operators, sequence: Ints, start: Floats, every: int, sums: Floats, structure: Floats | None
) -> None:
    """Fill ``sums`` and ``structure`` for one path, as :class:`Blocks` does."""
    multiply = [matrix.dot if isinstance(matrix, np.ndarray) else matrix.__matmul__ for matrix in matrices]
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


def walk(matrices: Operators, sequences: Ints, starts: Floats, keep: bool = False) -> tuple[Floats, Floats]:
    """Project each start (paths, size) through its sequence (paths, steps) of matrix numbers.

    Returns the growth of the total at each step (paths, steps), taking each start's total as 1. With
    ``keep``, also the start and the structure after each step (paths, steps + 1, size), which sums to 1.
    """
    (paths, steps), size, every = sequences.shape, starts.shape[1], _safe_steps(matrices)
    shape = block_shape(paths, steps, size, every) if isinstance(matrices, np.ndarray) else None
    room = steps if shape is None else shape[0] * shape[1]
    sums, structure = np.empty((paths, room)), np.empty((paths, 1 + room if keep else 1, size))
    structure[:, 0], is_done = starts, np.zeros(paths, dtype=bool)
    if shape is not None:
        stack, places = _own_series(np.asarray(matrices), sequences)
        years = places.take(np.arange(room), axis=1, mode="wrap").reshape(paths, *shape)
        kept = structure[:, 1:].reshape(*years.shape, size) if keep else None
        is_done = Blocks(stack, years, every, sums.reshape(years.shape), kept).fill(starts)
    for path in np.flatnonzero(~is_done):
        kept = structure[path, 1:] if keep else None
        _step_by_step(matrices, sequences[path], starts[path], every, sums[path], kept)
    before = np.empty((paths, steps))
    np.maximum(sums[:, : steps - 1], TINY, out=before[:, 1:])
    before[:, ::every] = 1
    return np.divide(sums[:, :steps], before, out=before), structure[:, : steps + 1]

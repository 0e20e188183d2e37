"""A population's path through a given sequence of matrices.

Two things spare a Python step for each year. With few kinds of year, runs of years repeat, so each run's
product is worked out once and the population moves a run at a time. With few stages, the sequence is cut into
blocks that are all worked on at once.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet

_BLOCKS_UP_TO = 16  # stages; above this a product of matrices costs more than a Python step
_ALWAYS_DENSE = 130
_DENSE_SHARE = 0.2
_TINY = float(np.finfo(float).tiny)
_LONGEST_RUN = 6
_RUN_TABLE_CELLS = 2**18  # for each path: about what the processor's cache holds
_CACHE_CELLS = 2**15  # scratch arrays no larger than this leave the matrices in the processor's cache


def _rescale(vectors: Floats) -> Floats:
    """Scale vectors in place to sum 1, and return their sums. An extinct one stays 0."""
    sums = vectors @ np.ones(vectors.shape[-1])
    vectors *= (1 / np.maximum(sums, _TINY))[..., None]
    return sums


def _safe_steps(column_sums: Floats) -> int:
    """How many steps can pass between rescalings, with no risk of overflow or underflow."""
    decades = np.abs(np.log10(column_sums[column_sums > 0])).max(initial=1)
    return 2 ** int(np.log2(np.clip(100 / decades, 1, 8)))


def _padded(stack: Floats, sequences: Ints, length: int) -> tuple[Floats, Ints]:
    """The sequences cut into rows of this length, the last filled up with steps that change nothing."""
    filling = np.full((len(sequences), -sequences.shape[1] % length), len(stack))
    return np.concatenate([stack, np.eye(stack.shape[1])[None]]), np.hstack([sequences, filling]).reshape(
        -1, length
    )


def _in_blocks(stack: Floats, sequences: Ints, starts: Floats) -> tuple[Floats, Floats] | None:
    """Cut sequences into blocks, multiply within all at once, chain them, then fill all in at once.

    Returns None if a block's product lost a part of the population to underflow.
    """
    (paths, steps), size, every = sequences.shape, stack.shape[1], _safe_steps(stack.sum(axis=1))
    stack, rows = _padded(stack, sequences, max(1, math.isqrt(steps // 2)))
    turns, blocks = np.ascontiguousarray(rows.T), len(rows) // paths

    product = stack[turns[0]]
    for turn in range(1, len(turns)):
        product = stack.take(turns[turn], axis=0) @ product
        if turn % every == 0:
            _rescale(product.reshape(len(product), -1))
    product = product.reshape(paths, blocks, size, size)
    edges = np.empty((blocks + 1, paths, size))
    edges[0] = starts
    for block in range(blocks):
        np.matmul(product[:, block], edges[block, :, :, None], out=edges[block + 1, :, :, None])
        _rescale(edges[block + 1])
    edges = edges.swapaxes(0, 1)

    growth, structure = np.empty(turns.shape), np.empty((*turns.shape, size))
    current = edges[:, :-1].reshape(-1, size)
    for turn in range(len(turns)):
        current = np.einsum("bij,bj->bi", stack.take(turns[turn], axis=0), current, out=structure[turn])
        growth[turn] = _rescale(current)
    if not np.allclose(current, edges[:, 1:].reshape(-1, size), rtol=1e-9, atol=1e-250):
        return None
    return growth.T.reshape(paths, -1)[:, :steps], structure.swapaxes(0, 1).reshape(paths, -1, size)[
        :, :steps
    ]


def _is_thin(matrices: MatrixSet) -> bool:
    return matrices.size > _ALWAYS_DENSE and len(matrices.rows) <= _DENSE_SHARE * matrices.size**2


def multipliers(matrices: MatrixSet) -> list[Callable[[Floats], Floats]]:
    """For each matrix, the quickest way to multiply it with a vector, or with the columns of an array."""
    if _is_thin(matrices):
        return [matrix.tocsr().__matmul__ for matrix in matrices.matrices(sparse=True)]
    return [matrix.dot for matrix in matrices.dense()]


def _one_path(
    multiply: list[Any], sequence: Ints, start: Floats, every: int, structure: Floats | None
) -> Floats:
    """The growth at each step. Fills ``structure`` if there is one."""
    sums, years, current, ones = np.empty(len(sequence)), sequence.tolist(), start, np.ones(len(start))
    chunk = np.empty((every * (1 + _CACHE_CELLS // 2 // (every * len(start))), len(start)))
    for first in range(0, len(years), len(chunk)):
        turns = years[first : first + len(chunk)]
        filled = chunk[: len(turns)] if structure is None else structure[first : first + len(turns)]
        for turn, year in enumerate(turns, 1):
            filled[turn - 1] = current = multiply[year](current)
            if turn % every == 0:
                current *= 1 / max(current.dot(ones), _TINY)
        sums[first : first + len(turns)] = filled @ ones if structure is None else _rescale(filled)
    before = np.roll(sums, 1)
    before[::every] = 1
    return sums / np.maximum(before, _TINY)


def _step_by_step(
    multiply: list[Callable[[Floats], Floats]], every: int, sequences: Ints, starts: Floats, keep: bool
) -> tuple[Floats, Floats]:
    structure = np.empty((*sequences.shape, starts.shape[1] if keep else 0))
    paths = zip(sequences, starts, structure, strict=True)
    growth = [
        _one_path(multiply, years, start, every, kept if keep else None) for years, start, kept in paths
    ]
    return np.array(growth), structure


def _dense(stack: Floats, sequences: Ints, starts: Floats, keep: bool) -> tuple[Floats, Floats]:
    if stack.shape[1] <= _BLOCKS_UP_TO and (found := _in_blocks(stack, sequences, starts)):
        return found
    return _step_by_step(
        [each.dot for each in stack], _safe_steps(stack.sum(axis=1)), sequences, starts, keep
    )


def _run_length(stack: Floats, sequences: Ints) -> int:
    """The longest runs whose products cost much less than the steps that they save."""
    kinds, size = int(np.ptp(sequences, axis=1).max()) + 1, stack.shape[1]
    most = min(sequences.shape[1] / max(16, size), _RUN_TABLE_CELLS / size**2)
    longest = min(_LONGEST_RUN, _safe_steps(stack.sum(axis=1)))
    return max(length for length in range(1, longest + 1) if length == 1 or kinds**length <= most)


def _distinct(codes: Ints) -> tuple[Ints, Ints]:
    """``np.unique`` with its inverse, by counting where that is quicker than sorting."""
    if codes.max() > 8 * len(codes):
        return np.unique(codes, return_inverse=True)
    is_used = np.bincount(codes) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[codes]


def _in_runs(
    stack: Floats, sequences: Ints, starts: Floats, keep: bool, length: int
) -> tuple[Floats, Floats]:
    (paths, steps), size = sequences.shape, stack.shape[1]
    stack, rows = _padded(stack, sequences, length)
    # After j years of run r, table[r, j] @ start is the population if that is kept, and otherwise its total.
    view = np.eye(size) if keep else np.ones((1, size))
    runs, product, table = rows[:, 0], stack, view @ stack
    for years in rows.T[1:]:
        codes, runs = _distinct(runs * len(stack) + years)
        earlier, year = np.divmod(codes, len(stack))
        product = stack.take(year, axis=0) @ product.take(earlier, axis=0)
        table = np.concatenate([table.take(earlier, axis=0), view @ product], axis=1)
    after = _dense(product, runs.reshape(paths, -1), starts, True)[1]
    before = np.concatenate([starts[:, None], after[:, :-1]], axis=1).reshape(-1, size)

    within, at_once = np.empty((len(runs), table.shape[1])), 1 + _CACHE_CELLS // table[0].size
    for part in (slice(first, first + at_once) for first in range(0, len(runs), at_once)):
        np.matmul(table.take(runs[part], axis=0), before[part, :, None], out=within[part, :, None])
    steps_of = within.reshape(len(rows), length, -1)
    growth = _rescale(steps_of) if keep else steps_of[..., 0]
    growth[:, 1:] /= np.where(growth[:, :-1] > 0, growth[:, :-1], 1)
    return growth.reshape(paths, -1)[:, :steps], steps_of.reshape(paths, -1, len(view))[:, :steps]


def walk(matrices: MatrixSet, sequences: Ints, starts: Floats, keep: bool = False) -> tuple[Floats, Floats]:
    """Project each start (paths, size) through its sequence (paths, steps) of matrix numbers.

    Returns the growth of the total at each step (paths, steps), taking each start's total as 1. With
    ``keep``, also the structure after each step (paths, steps, size), which sums to 1.
    """
    size = matrices.size
    if _is_thin(matrices):
        sums = np.array([np.bincount(matrices.cols, values, size) for values in matrices.values], dtype=float)
        return _step_by_step(multipliers(matrices), _safe_steps(sums), sequences, starts, keep)
    stack = matrices.dense()
    length = 1 if keep and size > _BLOCKS_UP_TO else _run_length(stack, sequences)
    return (
        _dense(stack, sequences, starts, keep)
        if length == 1
        else _in_runs(stack, sequences, starts, keep, length)
    )

"""A population's path through a given sequence of matrices."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet, sparse_matrix

_BLOCKS_UP_TO = 16  # stages; above this a product of matrices costs more than a Python step
_ALWAYS_DENSE = 130
_DENSE_SHARE = 0.2
_RESCALE_EVERY = 8  # steps; too few for any real rates to overflow


def _rescale(vectors: Floats) -> Floats:
    """Scale vectors in place to sum 1, and return their sums. An extinct one stays 0."""
    sums = vectors @ np.ones(vectors.shape[-1])
    vectors /= np.where(sums > 0, sums, 1)[..., None]
    return sums


def _in_blocks(stack: Floats, sequences: Ints, starts: Floats) -> tuple[Floats, Floats] | None:
    """Cut sequences into blocks, multiply within all at once, chain them, then fill all in at once.

    Returns None if a block's product lost a part of the population to underflow.
    """
    (paths, steps), size = sequences.shape, stack.shape[1]
    length = max(1, math.isqrt(steps // 2))
    blocks = -(-steps // length)
    stack = np.concatenate([stack, np.eye(size)[None]])
    padded = np.pad(sequences, ((0, 0), (0, blocks * length - steps)), constant_values=len(stack) - 1)
    turns = np.ascontiguousarray(padded.reshape(paths * blocks, length).T)

    product = stack[turns[0]]
    for turn in range(1, length):
        product = stack.take(turns[turn], axis=0) @ product
        if turn % _RESCALE_EVERY == 0:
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
    for turn in range(length):
        current = np.einsum("bij,bj->bi", stack.take(turns[turn], axis=0), current, out=structure[turn])
        growth[turn] = _rescale(current)
    if not np.allclose(current, edges[:, 1:].reshape(-1, size), rtol=1e-9, atol=1e-250):
        return None
    return growth.T.reshape(paths, -1)[:, :steps], structure.swapaxes(0, 1).reshape(paths, -1, size)[
        :, :steps
    ]


def multipliers(matrices: MatrixSet) -> list[Callable[[Floats], Floats]]:
    """For each matrix, the quickest way to multiply it with a vector, or with the columns of an array."""
    size = matrices.size
    if size <= _ALWAYS_DENSE or len(matrices.rows) > _DENSE_SHARE * size**2:
        return [matrix.dot for matrix in matrices.dense()]
    return [
        sparse_matrix(row, matrices.rows, matrices.cols, size).tocsr().__matmul__ for row in matrices.values
    ]


def _step_by_step(multiply: list[Any], sequence: Ints, start: Floats, structure: Floats | None) -> Floats:
    """The growth at each step. Fills ``structure`` if there is one."""
    growth, years, current = np.empty(len(sequence)), sequence.tolist(), start
    chunk = np.empty((32 * _RESCALE_EVERY, len(start)))
    for first in range(0, len(years), len(chunk)):
        turns = years[first : first + len(chunk)]
        filled = chunk[: len(turns)] if structure is None else structure[first : first + len(turns)]
        for turn, year in enumerate(turns, 1):
            filled[turn - 1] = current = multiply[year](current)
            if turn % _RESCALE_EVERY == 0:
                current /= current.sum() or 1
        sums = filled.sum(axis=1) if structure is None else _rescale(filled)
        before = np.roll(sums, 1)
        before[::_RESCALE_EVERY] = 1
        growth[first : first + len(turns)] = sums / np.where(before > 0, before, 1)
    return growth


def walk(matrices: MatrixSet, sequences: Ints, starts: Floats, keep: bool = False) -> tuple[Floats, Floats]:
    """Project each start (paths, size) through its sequence (paths, steps) of matrix numbers.

    Returns the growth of the total at each step (paths, steps), taking each start's total as 1. With
    ``keep``, also the structure after each step (paths, steps, size), which sums to 1.
    """
    if matrices.size <= _BLOCKS_UP_TO and (found := _in_blocks(matrices.dense(), sequences, starts)):
        return found
    structure = np.empty((*sequences.shape, matrices.size if keep else 0))
    multiply = multipliers(matrices)
    paths = zip(sequences, starts, structure, strict=True)
    growth = [_step_by_step(multiply, years, start, kept if keep else None) for years, start, kept in paths]
    return np.array(growth), structure

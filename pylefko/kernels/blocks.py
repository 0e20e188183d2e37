"""Long sequences of years, cut into blocks that are all stepped through at once.

Each block needs the stage structure that the one before it ends with. Most populations forget their past, so
a guess will do: the blocks are run again from the ends that the guess gave, until they rejoin their first run.
A periodic or reducible life cycle may never forget. If it is small, its blocks' products give their starts.

No non-negative matrix widens the largest relative gap between two structures. So blocks that join, stage by
stage, are as right as one long run.
"""

import numpy as np
from numpy.typing import NDArray

from pylefko.kernels.matrix_set import Floats, Ints
from pylefko.kernels.stepping import TINY, matrix_numbers, rescale, stepper

_SHORTEST = 192  # steps in a block: enough for most populations to forget
_MOST_AT_ONCE = 512, 96  # blocks of a small model, and of others: more cost more to rejoin than they save
SMALL = 16  # stages; above this a product of matrices costs more than a Python step
_ROUNDING, _UNDERFLOW = 2e-14, 1e-9  # the gaps that only those can explain
_MOST_RUNS, _HOPELESS = 4, 1e-5  # a wider gap after two runs will not close in two more
_MOST_MARKS = 16
NEGLIGIBLE = 1e-250


def block_length(paths: int, steps: int, size: int, every: int) -> int:
    """The length of a block, or 0 if single steps are quicker."""
    length = min(steps, max(_SHORTEST, paths * steps // _MOST_AT_ONCE[size > SMALL]))
    length += -length % every
    return length if paths * -(-steps // length) >= (6 if size <= SMALL else 24) else 0


def _are_close(new: Floats, old: Floats, gap: float) -> NDArray[np.bool_]:
    """For each path."""
    return np.asarray((np.abs(new - old) <= gap * new + NEGLIGIBLE).reshape(len(new), -1).all(axis=1))


class Blocks:
    """``years`` is (paths, blocks, length): places within each path's own series of ``stack``.

    A run fills ``sums``, in that shape, with the totals since the last of the rescalings that come ``every``
    so many steps. It fills ``structure`` (paths, blocks, length, size) too, if there is one.
    """

    def __init__(
        self, stack: Floats, years: Ints, every: int, sums: Floats, structure: Floats | None
    ) -> None:
        paths, blocks, length = years.shape
        self._stack, self._sums, self._structure = stack, sums, structure
        self._shape = (paths, blocks, stack.shape[1])
        self._step = stepper(stack, paths, paths * blocks)
        numbers = matrix_numbers(years.reshape(-1, length).T, len(stack), paths)
        self._turns = numbers.reshape(-1, every, paths * blocks)
        # The structures at some of the rescalings, and at the end, as the latest run left them.
        last = len(self._turns) - 1
        self._marks = dict.fromkeys(range(last, -1, -1 - last // _MOST_MARKS), np.empty(0))

    def fill(self, starts: Floats) -> NDArray[np.bool_]:
        """Run each path from its start (paths, size). Returns the paths whose blocks were made to join."""
        firsts = np.repeat(starts[:, None], self._shape[1], axis=1)
        is_small = self._shape[2] <= SMALL
        for run in range(2 if is_small else _MOST_RUNS):
            self._run(firsts, is_rerun=run > 0)
            if (joined := self._are_joined(firsts, _ROUNDING)).all():
                return joined
            ends = self._ends()
            if run and np.abs(ends - firsts[:, 1:]).max(axis=(1, 2))[~joined].min() > _HOPELESS:
                break
            firsts[:, 1:] = ends
        if not is_small:
            return joined
        firsts[~joined] = self._chained(starts[~joined], ~joined)
        self._run(firsts)
        return self._are_joined(firsts, _UNDERFLOW)

    def _ends(self) -> Floats:
        """Where each block but the last has ended."""
        return self._marks[len(self._turns) - 1][:, :-1]

    def _are_joined(self, firsts: Floats, gap: float) -> NDArray[np.bool_]:
        return _are_close(firsts[:, 1:], self._ends(), gap)

    def _run(self, firsts: Floats, is_rerun: bool = True) -> None:
        """Step all blocks from their starts, but stop where all have rejoined the run before."""
        (paths, blocks, size), every = self._shape, self._turns.shape[1]
        chunk, ones, step = np.empty((every, paths * blocks, size)), np.ones(size), self._step
        current = firsts.reshape(-1, size)
        for index, turns in enumerate(self._turns):
            for numbers, out in zip(turns, chunk, strict=True):
                step(current, numbers, out)
                current = out
            sums = (chunk.reshape(-1, size) @ ones).reshape(every, paths, blocks)
            span, scales = slice(index * every, (index + 1) * every), 1 / np.maximum(sums, TINY)[..., None]
            self._sums[..., span] = sums.transpose(1, 2, 0)
            if self._structure is not None:
                kept = self._structure[:, :, span].transpose(2, 0, 1, 3)
                np.multiply(chunk.reshape(every, *self._shape), scales, out=kept)
            mark = current.reshape(self._shape) * scales[-1]
            current = mark.reshape(-1, size)
            if (old := self._marks.get(index)) is not None:
                # The last blocks alone tell most of the time that it is too soon.
                if is_rerun and all(_are_close(mark[:, k:], old[:, k:], _ROUNDING).all() for k in (-1, 0)):
                    return
                self._marks[index] = mark

    def _chained(self, starts: Floats, chosen: NDArray[np.bool_]) -> Floats:
        """The start of each block of the chosen paths, from the products of the blocks before it."""
        _, blocks, size = self._shape
        product: Floats = np.eye(size)
        for turns in self._turns[..., np.repeat(chosen, blocks)]:
            for numbers in turns:
                product = self._stack.take(numbers, axis=0) @ product
            rescale(product.reshape(len(product), -1))
        product, firsts = product.reshape(-1, blocks, size, size), np.empty((blocks, *starts.shape))
        firsts[0] = starts
        for block in range(blocks - 1):
            np.matmul(product[:, block], firsts[block, :, :, None], out=firsts[block + 1, :, :, None])
            rescale(firsts[block + 1])
        return firsts.swapaxes(0, 1)

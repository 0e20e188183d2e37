"""Growth in a random environment, and its sensitivities (Tuljapurkar 1990)."""

from dataclasses import dataclass

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.products import walk

_DENSE_SHARE = 0.02  # with more of a matrix wanted, one full product beats picking elements
_PICKED_AT_ONCE = 2**17


def log_growth(matrices: MatrixSet, sequences: Ints, starts: Floats) -> Floats:
    """The log growth at each step (paths, steps). It is −∞ from the step that kills a population."""
    live, kept = matrices.trimmed()
    with np.errstate(divide="ignore"):
        return np.log(walk(live, sequences, starts[:, kept])[0])


@dataclass(frozen=True)
class Run:
    """A sequence of years, run both ways. The sensitivity at step t is ``value[t] structure[t]ᵀ``."""

    years: Ints
    growth: Floats
    structure: Floats  # before each step
    value: Floats  # after each step, scaled
    survives: bool

    def sensitivity_by_year(self, count: int, rows: Ints, cols: Ints, steps: slice) -> Floats:
        """(count, elements): each year's share of the mean sensitivity over ``steps``."""
        years, value, structure = self.years[steps], self.value[steps], self.structure[steps]
        totals = np.zeros((count, len(rows)))
        order = np.argsort(years, kind="stable")
        for total, times in zip(totals, np.split(order, np.cumsum(np.bincount(years))), strict=False):
            if len(rows) > _DENSE_SHARE * value.shape[1] ** 2:
                total += (value[times].T @ structure[times])[rows, cols]
                continue
            for part in np.array_split(times, 1 + len(times) * len(rows) // _PICKED_AT_ONCE):
                total += np.einsum("et,et->e", value[part].T.copy()[rows], structure[part].T.copy()[cols])
        return totals / len(years)


def run_both_ways(matrices: MatrixSet, years: Ints) -> Run:
    """Run the stage structure forward and reproductive value backward, each from a uniform vector."""
    start = np.full((1, matrices.size), 1 / matrices.size)
    (growth,), (after,) = walk(matrices, years[None], start, keep=True)
    backward = walk(matrices.transposed(), years[None, :0:-1], start, keep=True)[1][0]
    value = np.concatenate([backward[::-1], start])
    del backward
    scale = growth * np.einsum("ti,ti->t", value, after)
    value /= np.where(scale > 0, scale, 1)[:, None]
    return Run(years, growth, np.concatenate([start, after[:-1]]), value, bool(scale.min() > 0))

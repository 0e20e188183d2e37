"""Growth in a random environment, and its sensitivities (Tuljapurkar 1990)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.products import walk
from pylefko.kernels.stepping import Operators, operators

_DENSE_SHARE = 0.02  # with more of a matrix wanted, one full product beats picking elements
_BAND = 32
_CHUNK_CELLS, _FEWEST_STEPS = 2**15, 128


def log_growth(matrices: MatrixSet, sequences: Ints, starts: Floats) -> Floats:
    """The log growth at each step (paths, steps). It is −∞ from the step that kills a population."""
    live, kept = matrices.trimmed()
    growth = walk(operators(live), sequences, starts[:, kept])[0]
    with np.errstate(divide="ignore"):
        return np.log(growth, out=growth)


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
        totals, bands = np.zeros((count, len(rows))), list(_bands(rows, cols, value.shape[1]))
        order = years.astype(np.min_scalar_type(count)).argsort(kind="stable")
        at_once = max(_FEWEST_STEPS, _CHUNK_CELLS // value.shape[1])
        for total, times in zip(totals, np.split(order, np.cumsum(np.bincount(years))), strict=False):
            for first in range(0, len(times), at_once):
                part = times[first : first + at_once]
                after, before = value[part], structure[part]
                for band, used, elements, cells in bands:
                    total[elements] += (after[:, band].T @ before[:, used]).take(cells)
        return totals / len(years)


def _bands(rows: Ints, cols: Ints, size: int) -> Iterator[tuple[slice, Ints | slice, Ints | slice, Ints]]:
    """Bands of rows, the columns that each uses, its elements, and their places among those rows and columns.

    A band's outer products add up in one matrix product, and a sparse model wastes little of that.
    """
    if not len(rows):
        return
    if len(rows) > _DENSE_SHARE * size**2:
        yield slice(None), slice(None), slice(None), rows * size + cols
        return
    order = np.argsort(rows, kind="stable")
    for elements in np.split(order, np.flatnonzero(np.diff(rows[order] // _BAND)) + 1):
        top, (used, places) = rows[elements[0]], np.unique(cols[elements], return_inverse=True)
        yield slice(top, rows[elements[-1]] + 1), used, elements, (rows[elements] - top) * len(used) + places


def run_both_ways(matrices: MatrixSet, years: Ints) -> Run:
    """Run the stage structure forward and reproductive value backward, each from a uniform vector."""
    forward = operators(matrices)
    if isinstance(forward, np.ndarray):
        both: Operators = np.concatenate([forward, forward.swapaxes(1, 2)])
    else:
        both = [*forward, *(matrix.T.tocsr() for matrix in forward)]
    sequences = np.array([years, years[::-1] + len(matrices)])
    (growth, _), (path, backward) = walk(
        both, sequences, np.full((2, matrices.size), 1 / matrices.size), True
    )
    value = backward[-2::-1]
    scale = growth * np.einsum("ti,ti->t", value, path[1:])
    value /= np.where(scale > 0, scale, 1)[:, None]
    return Run(years, growth, path[:-1], value, bool(scale.min() > 0))

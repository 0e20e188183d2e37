"""Keeping, in bounded space, a picture of where the worst few matrices or columns differ."""

import math

import numpy as np

from pylefko.validation.differences import ErrorGrid
from pylefko.validation.places import Place

_MOST_GRIDS = 3
_LONGEST_SIDE = 40


def keep_if_among_worst(
    grids: list[ErrorGrid], place: Place, shape: tuple[int, ...], positions: np.ndarray, errors: np.ndarray
) -> None:
    """Add the ``errors`` at these column-major ``positions`` to ``grids``, which is kept worst first."""
    if not len(errors) or (len(grids) == _MOST_GRIDS and errors.max() <= grids[-1].errors.max()):
        return
    grids.append(_grid(place, shape, positions, errors))
    grids.sort(key=lambda grid: -grid.errors.max())
    del grids[_MOST_GRIDS:]


def _grid(place: Place, shape: tuple[int, ...], positions: np.ndarray, errors: np.ndarray) -> ErrorGrid:
    height, width = shape if len(shape) == 2 else (math.prod(shape), 1)
    tall, wide = (math.ceil(size / _LONGEST_SIDE) for size in (height, width))
    first_rows, first_columns = range(0, height, tall), range(0, width, wide)
    worst = np.zeros((len(first_rows), len(first_columns)))
    columns, rows = np.divmod(positions, height)
    np.maximum.at(worst, (rows // tall, columns // wide), errors)
    axes, row_names, column_names = place.margins(first_rows, first_columns, shape)
    return ErrorGrid(place.whole(), shape, len(errors), worst, axes, row_names, column_names)

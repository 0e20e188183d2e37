"""The size bins of a stage frame, and the ranges that are cut into bins for an integral projection model."""

from typing import Any

import numpy as np

from pylefko._errors import InputError
from pylefko.editing.model_stages import SIZES, STATUSES, Columns, bin_names
from pylefko.kernels.matrix_set import Floats
from pylefko.objects.arguments import whole_number

# The stage names that mark the ends of a range, and the sizes that each cuts.
_CUTS = {
    "ipm": [""],
    "ipma": [""],
    "ipmb": ["b"],
    "ipmc": ["c"],
    "ipmab": ["", "b"],
    "ipmac": ["", "c"],
    "ipmbc": ["b", "c"],
    "ipmabc": ["", "b", "c"],
}


def is_automatic(name: str) -> bool:
    return name in _CUTS


def _rounded(values: Floats, digits: int) -> Floats:
    return np.array([round(value, digits) for value in values.tolist()])


def bins_between(
    axis: str, sizes: Floats, halves: Floats, lows: Floats, highs: Floats, digits: int
) -> Columns:
    """The columns of one measure of size, for bins with given edges."""
    bins = [_rounded(values, digits) for values in (lows, highs, (lows + highs) / 2, highs - lows)]
    return dict(zip([SIZES[axis], *bin_names(axis)], [sizes, halves, *bins], strict=True))


def bins_around(axis: str, sizes: Floats, halves: Floats, digits: int) -> Columns:
    return bins_between(axis, sizes, halves, sizes - halves, sizes + halves, digits)


def with_automatic_bins(columns: Columns, counts: dict[str, Any], digits: dict[str, int]) -> Columns:
    """The stages, with each pair that marks a range replaced by its bins. The bins come last."""
    names = columns["stage"]
    fixed = [index for index, name in enumerate(names) if not is_automatic(name)]
    if len(fixed) == len(names):
        return columns
    arrays = {name: np.array(v, dtype=object) if isinstance(v, list) else v for name, v in columns.items()}
    parts = [{name: values[fixed] for name, values in arrays.items()}]
    parts += [_range_bins(arrays, first, last, counts, digits) for first, last in _ranges(columns)]
    joined = {name: np.concatenate([part[name] for part in parts]) for name in columns}
    return {name: values.tolist() if values.dtype == object else values for name, values in joined.items()}


def _ranges(columns: Columns) -> list[tuple[int, int]]:
    """The two stages at the ends of each range: they differ in nothing but size."""
    waiting: dict[tuple[Any, ...], int] = {}
    ranges = []
    for index, name in enumerate(columns["stage"]):
        if is_automatic(name):
            uncut = [size for axis, size in SIZES.items() if axis not in _CUTS[name]]
            kind = (*_CUTS[name], *(str(columns[trait][index]) for trait in [*STATUSES, "group", *uncut]))
            if kind in waiting:
                ranges.append((waiting.pop(kind), index))
            else:
                waiting[kind] = index
    for index in waiting.values():
        raise InputError(
            f"stagenames: stage {index + 1} ({columns['stage'][index]}) marks one end of a range of sizes, "
            "but no stage with the same name, statuses, group and other sizes marks the other end."
        )
    return sorted(ranges)


def _range_bins(
    columns: Columns, first: int, last: int, counts: dict[str, Any], digits: dict[str, int]
) -> Columns:
    axes = _CUTS[columns["stage"][first]]
    shape = [whole_number(counts[axis], f"ipmbins{axis}", 1) for axis in axes]
    places = np.indices(shape).reshape(len(axes), -1)
    made = {name: values[np.full(places.shape[1], first)] for name, values in columns.items()}
    for axis, count, place in zip(axes, shape, places, strict=True):
        low, high = np.sort(columns[SIZES[axis]][[first, last]])
        if not low < high:
            raise InputError(
                f"sizes{axis} must differ between stages {first + 1} and {last + 1}, the ends of a range."
            )
        half = (high - low) / count / 2
        bins = bins_around(axis, low + half * (2 * np.arange(count) + 1), np.full(count, half), digits[axis])
        made |= {name: values[place] for name, values in bins.items()}
    sizes = zip(*(made[SIZES[axis]] for axis in axes), strict=True)
    names = [
        "_".join(f"sz{axis or 'a'}_{f'{size:f}'[:6]}" for axis, size in zip(axes, each, strict=True))
        for each in sizes
    ]
    made["stage"] = np.array([f"{name}_{columns['group'][first]}" for name in names], dtype=object)
    return made

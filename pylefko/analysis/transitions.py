"""Sorting the elements of a matrix into kinds of transition."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pylefko._errors import InputError
from pylefko.kernels.matrix_set import Floats, Ints
from pylefko.objects.base import LefkoObject
from pylefko.objects.names import column

KINDS = ("Stasis", "Growth", "Shrinkage", "Fecundity")
STASIS, GROWTH, SHRINKAGE, FECUNDITY = range(4)
# The code of an element that is of no kind. As an index it reads the last row or column of a table.
UNSORTED = -1

# The step into the present stage, then the step out of it.
_HISTORICAL = {
    "Full stasis": (STASIS, STASIS),
    "Stasis to growth": (STASIS, GROWTH),
    "Full growth": (GROWTH, GROWTH),
    "Growth to stasis": (GROWTH, STASIS),
    "Stasis to shrinkage": (STASIS, SHRINKAGE),
    "Full shrinkage": (SHRINKAGE, SHRINKAGE),
    "Shrinkage to stasis": (SHRINKAGE, STASIS),
    "Growth to shrinkage": (GROWTH, SHRINKAGE),
    "Shrinkage to growth": (SHRINKAGE, GROWTH),
    "Stasis to fecundity": (STASIS, FECUNDITY),
    "Growth to fecundity": (GROWTH, FECUNDITY),
    "Shrinkage to fecundity": (SHRINKAGE, FECUNDITY),
    "Fecundity to stasis": (FECUNDITY, STASIS),
    "Fecundity to growth": (FECUNDITY, GROWTH),
    "Fecundity to shrinkage": (FECUNDITY, SHRINKAGE),
    "Fecundity to fecundity": (FECUNDITY, FECUNDITY),
}
HISTORICAL_KINDS = tuple(_HISTORICAL)


def kinds(obj: LefkoObject, rows: Ints, cols: Ints) -> Ints:
    """For each element, its place in ``KINDS``, or ``UNSORTED``."""
    stages = _present_stages(obj)
    codes = _step_kinds(obj, stages[cols], stages[rows])
    if obj.hstages is not None:
        # A step can only lead to a pair whose past is the present stage. In de Vries's form, births lead to
        # a past that nothing is ever in: lefko3 loses those, and here they count.
        past = _stage_rows(obj, "hstages", "stage_id_1")[rows]
        codes[(past != stages[cols]) & np.isin(past, stages)] = UNSORTED
    return codes


def historical_kinds(obj: LefkoObject, rows: Ints, cols: Ints) -> Ints:
    """For each element of a historical matrix, its place in ``HISTORICAL_KINDS``, or ``UNSORTED``."""
    codes = np.full((len(KINDS) + 1, len(KINDS) + 1), UNSORTED)
    for code, steps in enumerate(_HISTORICAL.values()):
        codes[steps] = code
    present = _present_stages(obj)
    before, now, after = _stage_rows(obj, "hstages", "stage_id_1")[cols], present[cols], present[rows]
    first, second = _step_kinds(obj, before, now), kinds(obj, rows, cols)
    # In de Vries's form, a past that nothing is ever in stands for birth.
    first[~np.isin(before, present)] = FECUNDITY
    # In two settings, lefko3 overlooks a first step that changes nothing but the entry status.
    size, reproductive, entry = _traits(obj)
    alike = (size[before] == size[now]) & (reproductive[before] == reproductive[now]) & (first != FECUNDITY)
    overlooked = (second == FECUNDITY) | (entry[now] & (size[after] == size[now]))
    return codes[np.where(alike & overlooked, STASIS, first), second]


def sums_by_kind(values: Floats, codes: Ints, count: int) -> Floats:
    """Each matrix's (each row of ``values``) sum for each kind, in shape (matrices, kinds)."""
    return np.array(
        [np.bincount(codes + 1, weights=row, minlength=count + 1)[1:] for row in values], dtype=float
    )


def pair_stages(obj: LefkoObject) -> tuple[Ints, Ints]:
    """For each stage pair, the rows of ``ahstages`` of its present and of its past stage."""
    return _stage_rows(obj, "hstages", "stage_id_2"), _stage_rows(obj, "hstages", "stage_id_1")


def _present_stages(obj: LefkoObject) -> Ints:
    """For each row of the matrices, the row of ``ahstages`` that it is in now."""
    if obj.hstages is not None:
        return _stage_rows(obj, "hstages", "stage_id_2")
    if obj.agestages is not None:
        return _stage_rows(obj, "agestages", "stage_id")
    return np.arange(len(obj.ahstages))


def _stage_rows(obj: LefkoObject, table: str, name: str) -> Ints:
    ids = pd.Index(_numbers(obj.ahstages, "ahstages", "stage_id"))
    rows = ids.get_indexer(pd.Index(_numbers(obj[table], table, name))) if ids.is_unique else np.array([-1])
    if (rows < 0).any():
        raise InputError(f"object: each {name} in {table} must be the stage_id of one stage in ahstages.")
    return rows


def _numbers(frame: pd.DataFrame, table: str, name: str) -> Floats:
    try:
        return column(frame, name).to_numpy(dtype=float, na_value=np.nan)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"object: {table} needs a column of numbers called {name}.") from None


def _traits(obj: LefkoObject) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    """Each stage's size, and whether it is reproductive and an entry stage."""
    size, reproductive, entry = (
        _numbers(obj.ahstages, "ahstages", name) for name in ("original_size", "repstatus", "entrystage")
    )
    return size, reproductive == 1, entry == 1


def _step_kinds(obj: LefkoObject, start: Ints, end: Ints) -> Ints:
    size, reproductive, entry = _traits(obj)
    # The first rule that holds decides. Status decides only between stages of one size.
    rules = [
        (reproductive[start] & entry[end], FECUNDITY),
        (np.isnan(size[start]) | np.isnan(size[end]), UNSORTED),
        (size[end] > size[start], GROWTH),
        (size[end] < size[start], SHRINKAGE),
        ((entry[start] > entry[end]) | (reproductive[end] > reproductive[start]), GROWTH),
        ((entry[start] < entry[end]) | (reproductive[end] < reproductive[start]), SHRINKAGE),
    ]
    return np.select([holds for holds, _ in rules], [kind for _, kind in rules], STASIS)

"""One column of a data frame, in both directions."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pylefko_compat.codec import serialize
from pylefko_compat.convert import vectors
from pylefko_compat.convert.vectors import POSITIONAL, SECONDS_A_DAY, UnwritableError, classes_of
from pylefko_compat.values import NA_INTEGER, RValue, RVector

Read = Callable[[RValue], Any]
Write = Callable[[Any], RValue]

# Times this far from 1970, in seconds, stay numbers: pandas cannot show them.
_LATEST = 9e9


def fits_a_column(column: RValue, rows: int) -> bool:
    return (
        vectors.is_vector(column, "logical", "integer", "double", "complex", "character", "list")
        and len(column.data) == rows
        and "row.names" not in column.attributes
        and not (column.kind == "list" and "POSIXlt" in classes_of(column))
    )


def needs_original(column: RVector, values: Any) -> bool:
    """Whether ``values`` alone would not give ``column`` back."""
    if isinstance(values, pd.Categorical):
        return len(column.attributes) > 2
    return column.kind == "list" or bool(column.attributes)


def read_column(column: RVector, read: Read) -> Any:
    if column.kind == "list":
        return np.fromiter(map(read, column.data), dtype=object, count=len(column.data))
    if column.attributes:
        for convert in (vectors.to_categorical, _to_times):
            if (values := convert(column)) is not None:
                return values
    return vectors.to_array(column)


def _to_times(column: RVector) -> Any:
    classes = classes_of(column)
    if column.kind not in ("integer", "double") or not {"Date", "POSIXct"}.intersection(classes):
        return None
    scale = SECONDS_A_DAY if "Date" in classes else 1
    numbers = vectors.as_floats(column)
    if (np.abs(numbers) > _LATEST / scale).any():
        return None
    times = pd.DatetimeIndex(np.round(numbers * scale * 1e6).astype("datetime64[us]"))
    if "Date" in classes:
        return times.array
    zone = vectors.plain_text(column.attributes.get("tzone")) or [""]
    return times.tz_localize("UTC").tz_convert(zone[0] if _is_zone(zone[0]) else "UTC").array


def _is_zone(name: str) -> bool:
    import zoneinfo

    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def was_read_from(values: Any, original: RVector, read: Read, write: Write) -> bool:
    """Whether ``values`` are those of that R column, unchanged."""
    return len(values) == len(original.data) and write_column(values, original, read, write) is original


def write_column(values: Any, original: RVector | None, read: Read, write: Write) -> RVector:
    """The R column for ``values``, with whatever still holds of the column that they were read from."""
    as_list = original is not None and original.kind == "list" and pd.api.types.is_string_dtype(values.dtype)
    column = _from_values(values, as_list, write)
    if original is None:
        return column
    before = _from_values(read_column(original, read), original.kind == "list", write)
    if serialize(column) == serialize(before):
        return original
    if "Date" in classes_of(original) and "POSIXct" in classes_of(column):
        return _as_dates(column, values)
    if _keeps_meaning(column, before) and ("factor" not in classes_of(original) or column.kind == "integer"):
        kept = {name: item for name, item in original.attributes.items() if name not in POSITIONAL}
        column.attributes = {**kept, **column.attributes}
    return column


def _keeps_meaning(column: RVector, before: RVector) -> bool:
    """Whether attributes still hold. A factor's, such as its contrasts, hold only while its levels do."""
    same_type = column.kind == before.kind or {column.kind, before.kind} == {"integer", "double"}
    new, old = (vectors.plain_text(item.attributes.get("levels")) for item in (column, before))
    return same_type and new == old and classes_of(column) == classes_of(before)


def _as_dates(column: RVector, values: Any) -> RVector:
    known = column.data[~np.isnan(column.data)]
    if getattr(values, "tz", None) is not None or (known % SECONDS_A_DAY).any():
        return column
    return RVector("double", column.data / SECONDS_A_DAY, {"class": vectors.text_vector(["Date"])})


def _from_values(values: Any, as_list: bool, write: Write) -> RVector:
    column = None if as_list else vectors.from_array(values)
    if column is not None:
        return column
    items = []
    for row, item in enumerate(values):
        try:
            items.append(write(item))
        except UnwritableError as error:
            raise error.inside(row) from None
    return RVector("list", items)


def automatic_row_names(rows: int) -> RVector:
    return vectors.integer_vector([NA_INTEGER, -rows] if rows else [])

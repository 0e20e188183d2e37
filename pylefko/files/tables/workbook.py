"""The cells of an Excel workbook. No formula is worked out: the value that Excel saved is taken."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from pylefko._errors import InputError
from pylefko.files.tables.sheet import DATE_ADVICE, Number, Row, Sheet, tidy, unusable

_NO_VALUE = "is a formula with no saved value. Open the workbook in a spreadsheet program and save it again"


def read_workbook(data: bytes, path: Path, max_bytes: int) -> list[Sheet]:
    """The sheets that hold anything. Hidden ones come with a note."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= max_bytes:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # They concern styles and extensions, which are not read.
                values, formulas = (
                    openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False)
                )
    except Exception as error:  # A damaged workbook can fail in the zip, XML or any other layer.
        raise InputError(
            f"Cannot read {path}. It is damaged, or is not an Excel workbook ({error})."
        ) from None
    if size > max_bytes:
        raise InputError(f"Cannot read {path}. It unpacks to more than max_bytes ({max_bytes}).")
    sheets = [_sheet(page, formulas[page.title], path) for page in values.worksheets]
    return [sheet for sheet in sheets if sheet.rows]


def _sheet(page: Any, formulas: Any, path: Path) -> Sheet:
    found: dict[int, dict[int, str]] = {}
    # iter_rows would make every cell up to the last one that was ever formatted.
    for (row, column), cell in page._cells.items():
        if text := _text(cell, formulas.cell(row, column)):
            found.setdefault(row, {})[column] = text
    for merged in page.merged_cells.ranges:
        # A name merged down a column stands for each of its rows. One merged across is a title.
        if merged.min_col == merged.max_col and (
            text := found.get(merged.min_row, {}).get(merged.min_col, "")
        ):
            for row, cells in found.items():
                if merged.min_row < row <= merged.max_row:
                    cells[merged.min_col] = text
    rows = [
        Row(number, [cells.get(column, "") for column in range(1, max(cells) + 1)])
        for number, cells in sorted(found.items())
    ]
    sheet = Sheet(tidy(page.title), f"{path}, sheet {page.title!r}", rows, file=path.name)
    if page.sheet_state != "visible":
        sheet.note(f"The sheet {page.title!r} is hidden, and was read too.")
    return sheet


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        lost = formula.data_type == "f" and cell.data_type != "str"
        return unusable(str(getattr(formula.value, "text", formula.value)), _NO_VALUE) if lost else ""
    if cell.data_type == "e":
        return unusable(str(value), "is an error of a formula")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return unusable(str(value).removesuffix(" 00:00:00"), DATE_ADVICE)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # The format 000 shows 7 as 007, which is then the name that the user sees.
        width = len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0
        return Number(repr(value).removesuffix(".0").zfill(width))
    return tidy(str(value))

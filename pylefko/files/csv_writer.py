"""Tables as CSV, with users' text kept as text."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pylefko.files.cells import Row
from pylefko.files.output import write_text

# A spreadsheet runs a cell that starts so. Leading apostrophes are included, so that one can be taken off
# again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def write_rows(rows: Iterable[Row], path: Path, separator: str = ",") -> None:
    """Write at full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows([_as_text(cell) for cell in row] for row in rows)
    text = stream.getvalue()
    # Without the mark, Excel reads accents in the machine's own code page.
    write_text(text, path, "utf-8" if text.isascii() else "utf-8-sig")

"""Tables as CSV, with users' text kept as text."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from pylefko.files.output import write_text
from pylefko.objects.names import label_text

# A spreadsheet runs a cell that starts so. Leading apostrophes are included, so that one can be taken off
# again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write at full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = frame.copy()
    for name in frame.columns:
        if name in ("pop", "patch", "year2"):
            safe[name] = [
                _as_text(value) if isinstance(value, str) else label_text(value) for value in frame[name]
            ]
        elif not pd.api.types.is_numeric_dtype(frame[name]):
            safe[name] = frame[name].map(_as_text)
    text = safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\r\n")
    # Without the mark, Excel reads accents in the machine's own code page.
    write_text(text, path, "utf-8" if text.isascii() else "utf-8-sig")

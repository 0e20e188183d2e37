"""The cells of a text file, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from pathlib import Path

from pylefko._errors import InputError
from pylefko.files.tables.sheet import Row, Sheet, is_number, tidy, unescaped

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SEPARATORS = "\t;,| "
_DECLARED = re.compile(r'\A"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_ROWS = 200


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) <= len(letters) / 20:
            return encoding
    return None


def _decoded(data: bytes, encoding: str | None, path: Path) -> tuple[str, str]:
    """The text, and the code page if it had to be guessed."""
    known = marked_encoding(data) or encoding
    if known is None and not data.isascii():
        # Text that is UTF-8 but for a stray byte is damaged, and not in a code page.
        letters = Counter(letter for letter in data.decode("utf-8", "replace") if not letter.isascii())
        known = "utf-8" if 2 * letters["\ufffd"] <= letters.total() else None
    for attempt in [known] if known else ["utf-8", "cp1252"]:
        try:
            return data.decode(attempt), "Windows-1252" if attempt == "cp1252" and not known else ""
        except LookupError:
            raise InputError(
                f"encoding must be the name of one, such as 'cp1250', not {attempt!r}."
            ) from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    raise InputError(
        f"{path}, row {line}: the text is not {known or 'UTF-8 or Windows-1252'}. Save it as CSV UTF-8, or name "
        "its code page with encoding= in Python, or --encoding in the command."
    )


def _unclosed(path: Path, row: int) -> InputError:
    return InputError(f"{path}, row {row}: a cell does not end. Is a closing quote missing?")


def _rows(text: str, separator: str, path: Path, most: int | None = None) -> list[Row]:
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(
        (line.strip() for line in lines) if separator == " " else lines,
        delimiter=separator,
        skipinitialspace=True,
    )
    rows: list[Row] = []
    start = 1
    try:
        for cells in reader:
            row = Row(start, [unescaped(tidy(cell)) for cell in cells])
            start = reader.line_num + 1
            if row.filled:
                rows.append(row)
            if len(rows) == most:
                break
    except csv.Error:
        if most is None:
            raise _unclosed(path, start) from None
    return rows


def _separator(text: str, path: Path) -> str:
    """The one that frees the numbers of most rows. Commas come late, as they may be decimal marks."""

    def score(separator: str) -> int:
        rows = _rows(text, separator, path, _SAMPLE_ROWS)
        widths = Counter(
            len(row.cells) for row in rows if len(row.cells) > 1 and any(map(is_number, row.cells))
        )
        return widths.total()

    scores = {separator: score(separator) for separator in _SEPARATORS}
    if best := max(scores.values()):
        chosen = next(separator for separator, count in scores.items() if 2 * count > best)
        # In "0,5 0,25" the spaces separate, and the commas do not.
        spaced = re.search(r"(?m)^ *(\d+(,\d+)? +)+\d+(,\d+)? *\r?$", text)
        return " " if chosen == "," and spaced and scores[" "] >= scores[","] else chosen
    return max(_SEPARATORS[:-1], key=text.count)


def read_text(data: bytes, path: Path, encoding: str | None) -> Sheet:
    text, code_page = _decoded(data, encoding, path)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared and declared[1] != '"' else _separator(text, path)
    rows = _rows(text, separator, path)
    if rows and "\n" in rows[-1].cells[-1] and text.count('"') % 2:
        raise _unclosed(path, rows[-1].number)
    return Sheet(tidy(path.stem), str(path), rows, separator, code_page, path.name)

"""Telling a table from other files by its content, and getting its cells."""

from pathlib import Path

from pylefko._errors import InputError
from pylefko.files.tables.sheet import Sheet
from pylefko.files.tables.text import marked_encoding, read_text
from pylefko.files.tables.workbook import read_workbook
from pylefko_compat.codec import DEFAULT_LIMITS
from pylefko_compat.codec.foreign import describe
from pylefko_compat.files import looks_like_r

ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_R_ENDINGS = (".rds", ".rda", ".rdata")
_HEAD_BYTES = 2048
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_table(path: Path) -> bool:
    """Whether it is for this reader. The reader of R files says what any other file looks like."""
    try:
        if path.is_dir():
            return True
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    ending = path.suffix.lower()
    if head.startswith((_ZIP, _OLD_OFFICE)):
        return ending in ENDINGS or b"opendocument.spreadsheet" in head or "Excel" in describe(head)
    if not head or looks_like_r(head):
        return False
    likeness = describe(head.decode(marked_encoding(head) or "latin-1", "replace").encode())
    if likeness != "a text table (CSV)" and (likeness != "plain text" or ending in _R_ENDINGS):
        # A title may begin as XML or JSON does, and a name may hold any text.
        return (
            ending in ENDINGS and likeness.startswith(("an XML", "JSON", "an R script")) and b"<?" not in head
        )
    return marked_encoding(head) is not None or describe(head) == likeness


def read_sheets(
    path: Path, encoding: str | None = None, max_bytes: int = DEFAULT_LIMITS.max_bytes
) -> list[Sheet]:
    """The sheets of a workbook, or the one of a text file."""
    try:
        if path.stat().st_size > max_bytes:
            raise InputError(f"Cannot read {path}. It is larger than max_bytes ({max_bytes}).")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}. {error.strerror or error}.") from None
    if not is_table(path):
        state = (
            f"It is not a table. It looks like {describe(data[:_HEAD_BYTES])}"
            if data
            else "The file is empty"
        )
        raise InputError(f"Cannot read {path}. {state}.")
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            f"Cannot read {path}. It looks like an old Excel workbook (xls), or one with a password. "
            "Save it as .xlsx with no password, or as CSV."
        )
    if data.startswith(_ZIP) and b"opendocument" in data[:_HEAD_BYTES]:
        raise InputError(f"Cannot read {path}. It is an OpenDocument file (ods). Save it as .xlsx or as CSV.")
    sheets = (
        read_workbook(data, path, max_bytes) if data.startswith(_ZIP) else [read_text(data, path, encoding)]
    )
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"Cannot read {path}. All its cells are empty.")
    return sheets

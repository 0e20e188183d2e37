"""Names for sheets and files, made from names that may hold anything."""

import re

_NOT_IN_SHEET = re.compile(r"[\\/?*:\[\]\x00-\x1f\ud800-\udfff]|^'|'$|^(?=history$)", re.IGNORECASE)
# The rules of Windows, which are the strictest. A leading dot or "~$" would hide the file.
_NOT_IN_FILE = re.compile(
    r'[\\/?*:"<>|\x00-\x1f\ud800-\udfff]|^[.~ ]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE
)


def sheet_names(names: list[str]) -> list[str]:
    return _distinct(names, _NOT_IN_SHEET, 31)


def file_names(names: list[str]) -> list[str]:
    """Names with no ending, short enough for any file system at four bytes a letter."""
    return _distinct(names, _NOT_IN_FILE, 60)


def _distinct(names: list[str], unfit: re.Pattern[str], longest: int) -> list[str]:
    """Excel, Windows and macOS take names that differ only in letter case for one name."""
    taken: dict[str, str] = {}
    for name in names:
        base = unfit.sub("_", name[:longest])[:longest] or "_"
        made, count = base, 1
        while made.casefold() in taken:
            count += 1
            made = f"{base[: longest - len(str(count)) - 3]} ({count})"
        taken[made.casefold()] = made
    return list(taken.values())

"""The words of a MATLAB script, each with its line."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pylefko._errors import InputError

_TOKEN = re.compile(
    r"""
      (?P<space>[\s\ufeff\u200b]+)
    | (?P<comment>[%\#].*)
    | (?P<continuation>\.\.\..*)
    | (?P<number>(?:[0-9]+(?:\.(?!\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?|(?:NaN|nan|Inf|inf)\b)
    | (?P<name>[A-Za-z]\w*)
    | (?P<text>'(?:[^']|'')*'|"(?:[^"]|"")*")
    | (?P<mark>.)
    """,
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    # Between brackets a space matters: [1 -2] is two numbers, and [1-2] is one.
    after_space: bool


def tokens(lines: list[str], source: str) -> Iterator[Token]:
    """Numbers, names, texts and marks. A line ends in the mark ``\\n``, unless it is continued."""
    open_comments: list[int] = []
    for number, line in enumerate(lines, 1):
        bare = line.strip()
        if bare in ("%{", "#{"):
            open_comments.append(number)
        elif open_comments and bare in ("%}", "#}"):
            open_comments.pop()
        elif not open_comments and not bare.startswith(("%", "#")):
            yield from _line_tokens(line, number)
    if open_comments:
        raise InputError(f"{source}, line {open_comments[0]}: the comment %{{ is never closed with %}}.")
    yield Token("mark", "\n", len(lines), True)
    yield Token("end", "", len(lines), True)


def _line_tokens(line: str, number: int) -> Iterator[Token]:
    after_space = True
    for match in _TOKEN.finditer(line):
        kind = str(match.lastgroup)
        if kind == "continuation":
            return
        if kind not in ("space", "comment"):
            yield Token(kind, match.group(), number, after_space)
        after_space = kind == "space"
    yield Token("mark", "\n", number, True)

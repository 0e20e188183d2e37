"""Text for the terminal."""

import os
import re
import sys
from collections.abc import Collection, Sequence

import click

from pylefko.objects.display import one_line


def say(text: str, err: bool = False) -> None:
    """Print. A reader that has gone, as after ``| head``, must cost no output file and no exit code."""
    try:
        click.echo(text, err=err)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if err else sys.stdout).fileno())


def table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    """Aligned columns. Those in ``right`` hold numbers."""
    lines = [[one_line(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )


def for_the_command(message: object) -> str:
    """A message on one line, with advice on an argument turned into advice on the option of that name."""
    return re.sub(r'Pass (\w+)="(\w+)"', r"Pass --\1 \2", " ".join(str(message).split()))

"""Find the extent of byte code, without interpreting it."""

from collections.abc import Generator

from pylefko_compat.codec import codes
from pylefko_compat.codec.limits import damaged
from pylefko_compat.codec.sources import Source
from pylefko_compat.values import RValue

_PLAIN_CELLS = (codes.PAIRLIST, codes.CALL)
_CELLS_WITH_ATTRIBUTES = (codes.PAIRLIST_WITH_ATTRIBUTES, codes.CALL_WITH_ATTRIBUTES)


def read_parts(source: Source) -> Generator[None, RValue, list[int | RValue]]:
    """The integers and values that store byte code. Each ``yield`` receives the next value."""
    parts: list[int | RValue] = []

    def integer() -> int:
        number = source.integer()
        if number < 0:
            raise damaged("byte code holds a negative count")
        parts.append(number)
        return number

    integer()  # the size of the table of shared cells
    parts.append((yield))  # the instructions
    # Constants nest, but each opens with its type, so a count of those still to come is enough.
    pending = integer()
    while pending:
        pending -= 1
        code = integer()
        if code == codes.SHARED_CELL:
            integer()
            code = integer()
        if code == codes.SHARED_CELL_USE:
            integer()
            continue
        if code in _CELLS_WITH_ATTRIBUTES:
            parts.append((yield))
        parts.append((yield))  # a cell's tag, inner instructions, or a plain constant
        if code == codes.BYTE_CODE:
            pending += integer()
        elif code in _PLAIN_CELLS or code in _CELLS_WITH_ATTRIBUTES:
            pending += 2
    return parts

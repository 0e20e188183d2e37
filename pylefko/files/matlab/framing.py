"""A check of how a ``.mat`` file is framed. SciPy trusts the frames, and crashes Python if one is wrong.

The format is specified in MathWorks' "MAT-File Format", chapter 1.
"""

import math
import struct
import zlib
from typing import NamedTuple

_HEADER_BYTES = 128
_ARRAY, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX = 0x800
_DEEPEST = 50


class TooLargeError(Exception):
    """The file unpacks to more than is allowed."""


class _Element(NamedTuple):
    kind: int
    data: memoryview


def check_framing(data: bytes, max_bytes: int) -> None:
    """Raise ValueError, or an error of struct or zlib, unless every array has the parts that it announces."""
    if 0 in data[:4]:
        return  # Format 4 has no frames.
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if order is None:
        raise ValueError("it has no MATLAB header")
    for element in _elements(memoryview(data)[_HEADER_BYTES:], order):
        arrays = [element]
        if element.kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(element.data, max_bytes + 1)
            if (max_bytes := max_bytes - len(unpacked)) < 0:
                raise TooLargeError
            arrays = _elements(memoryview(unpacked), order)
        for array in arrays:
            _check_array(array, order, 0)


def _elements(data: memoryview, order: str) -> list[_Element]:
    found, start = [], 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # Up to four bytes share a word with their tag.
            kind, size, begin, step = kind & 0xFFFF, kind >> 16, start + 4, 8
        else:
            begin, step = start + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        # Octave counts a few bytes too many for an array of characters.
        if begin + size > len(data) + 8 * (kind == _ARRAY):
            raise ValueError("it ends within a variable")
        found.append(_Element(kind, data[begin : begin + size]))
        start += step
    return found


def _check_array(array: _Element, order: str, depth: int) -> None:
    if array.kind != _ARRAY or depth > _DEEPEST:
        raise ValueError("an array is missing, or nested too deeply")
    if not (parts := _elements(array.data, order)):
        return
    plain, nested = _announced(parts, order)
    if len(parts) != plain + nested or any(part.kind not in _DATA_TYPES for part in parts[:plain]):
        raise ValueError("an array lacks the parts that it announces")
    for part in parts[plain:]:
        _check_array(part, order, depth + 1)


def _announced(parts: list[_Element], order: str) -> tuple[int, int]:
    """How many elements of plain data the array must have, and how many arrays after those."""
    flags, _ = struct.unpack(f"{order}II", parts[0].data)
    kind, imaginary = flags & 0xFF, bool(flags & _COMPLEX)
    if kind in (_FUNCTION, _OPAQUE):
        return 3 if kind == _FUNCTION else 4, 1
    shape = struct.unpack(f"{order}{len(parts[1].data) // 4}i", parts[1].data)
    if len(shape) < 2 or min(shape) < 0:
        raise ValueError("an array has no shape")
    if kind == _CELL:
        return 3, math.prod(shape)
    if kind in (_STRUCT, _OBJECT):
        plain = 5 if kind == _STRUCT else 6
        (name_bytes,) = struct.unpack(f"{order}i", parts[plain - 2].data)
        return plain, math.prod(shape) * (len(parts[plain - 1].data) // name_bytes)
    return (4 if kind == _CHAR else (6 if kind == _SPARSE else 4) + imaginary), 0

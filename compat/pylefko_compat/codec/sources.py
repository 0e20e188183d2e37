"""Integers, arrays and bytes from a stream, in each of the format's three notations.

Memory is taken only as data arrive, so a false length costs nothing.
"""

import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from pylefko_compat.codec.codes import INTEGER_MAX
from pylefko_compat.codec.limits import Limits, cut_short, damaged, too_large
from pylefko_compat.values import NA_INTEGER, NA_REAL

CHUNK_BYTES = 2**18
# What editors and transfers leave at the end of a file.
PADDING = b" \t\r\n\0\x1a"


class Source(ABC):
    """A stream of chunks, counted against ``max_bytes``."""

    def __init__(self, chunks: Iterator[bytes], limits: Limits) -> None:
        self.limits = limits
        self._chunks = chunks
        self._spent = 0

    def spend(self, size: int) -> None:
        """Count memory that is about to be taken."""
        self._spent += size
        if self._spent > self.limits.max_bytes:
            raise too_large(self.limits)

    def check_declared(self, size: int) -> None:
        """Refuse a declared size that can never be met."""
        if size < 0:
            raise damaged("a length is negative")
        if size > self.limits.max_bytes:
            raise too_large(self.limits)

    def finish(self) -> None:
        """Read to the end, where compressed files keep their checksum."""
        rest: bytes | None = self._unread()
        while rest is not None:
            if rest.strip(PADDING):
                raise damaged("more data follow the end of the object")
            rest = next(self._chunks, None)
            self.spend(len(rest or b""))

    def _next_chunk(self) -> bytes:
        chunk = next(self._chunks, None)
        if chunk is None:
            raise cut_short()
        self.spend(len(chunk))
        return chunk

    @abstractmethod
    def integer(self) -> int:
        """The next 32-bit integer."""

    @abstractmethod
    def string(self, size: int) -> bytes:
        """The next string, of ``size`` bytes."""

    @abstractmethod
    def array(self, dtype: np.dtype, count: int) -> np.ndarray:
        """The next ``count`` numbers, as a writable array in this machine's byte order."""

    @abstractmethod
    def _unread(self) -> bytes:
        """What is left of the chunks taken so far."""


class BinarySource(Source):
    """XDR (``order`` is ``">"``) or native little-endian (``"<"``) notation."""

    def __init__(self, chunks: Iterator[bytes], limits: Limits, order: str) -> None:
        super().__init__(chunks, limits)
        self._unpack = struct.Struct(f"{order}i").unpack_from
        self._swapped = not np.dtype(f"{order}i4").isnative
        self._chunk = b""
        self._at = 0

    def integer(self) -> int:
        try:
            (value,) = self._unpack(self._chunk, self._at)
        except struct.error:
            return self._unpack(self._across_chunks(4))[0]
        self._at += 4
        return value

    def string(self, size: int) -> bytes:
        start = self._at
        end = start + size
        if not start <= end <= len(self._chunk):
            return bytes(self._across_chunks(size))
        self._at = end
        return self._chunk[start:end]

    def array(self, dtype: np.dtype, count: int) -> np.ndarray:
        start, size = self._at, count * dtype.itemsize
        if 0 <= size <= len(self._chunk) - start:
            self._at += size
            view = np.frombuffer(self._chunk, dtype, count, start)
            return view.byteswap() if self._swapped else view.copy()
        array = np.frombuffer(self._across_chunks(size), dtype)
        return array.byteswap(inplace=True) if self._swapped else array

    def _across_chunks(self, size: int) -> bytearray:
        self.check_declared(size)
        gathered = bytearray(self._unread())
        while len(gathered) < size:
            self._chunk = self._next_chunk()
            self._at = min(size - len(gathered), len(self._chunk))
            gathered += self._chunk[: self._at]
        return gathered

    def _unread(self) -> bytes:
        return self._chunk[self._at :]


_ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|[0-7]{1,2}|.)")
_CONTROLS = {b"n": b"\n", b"t": b"\t", b"v": b"\v", b"b": b"\b", b"r": b"\r", b"f": b"\f", b"a": b"\a"}


def _unescape(match: re.Match[bytes]) -> bytes:
    code = match[1]
    return bytes([int(code, 8)]) if code[0] in b"01234567" else _CONTROLS.get(code, code)


def _integer(word: bytes) -> int:
    if word == b"NA":
        return NA_INTEGER
    if abs(value := int(word)) > INTEGER_MAX:
        raise ValueError
    return value


def _double(word: bytes) -> float:
    if word == b"NA":
        return NA_REAL
    return float.fromhex(word.decode("ascii")) if b"x" in word else float(word)


def _byte(word: bytes) -> int:
    (value,) = bytes.fromhex(word.decode("ascii"))
    return value


class TextSource(Source):
    """ASCII notation: one word a line, since strings escape their white space."""

    def __init__(self, chunks: Iterator[bytes], limits: Limits) -> None:
        super().__init__(chunks, limits)
        self._words: list[bytes] = []  # the next word is the last
        self._unfinished = bytearray()

    def integer(self) -> int:
        word = self._word()
        try:
            return _integer(word)
        except ValueError:
            raise damaged("something else stands where an integer belongs") from None

    def string(self, size: int) -> bytes:
        raw = _ESCAPE.sub(_unescape, self._word()) if size else b""
        if len(raw) != size:
            raise damaged("a string does not have its declared length")
        return raw

    def array(self, dtype: np.dtype, count: int) -> np.ndarray:
        self.check_declared(count * dtype.itemsize)
        if dtype.kind == "c":
            return self.array(np.dtype(np.float64), 2 * count).view(dtype)
        parse = {"i": _integer, "f": _double, "u": _byte}[dtype.kind]
        parts = [np.empty(0, dtype)]
        while count:
            self._refill()
            words = self._words[-count:]
            del self._words[-count:]
            count -= len(words)
            try:
                parts.append(np.fromiter(map(parse, reversed(words)), dtype, len(words)))
            except (ValueError, OverflowError):
                raise damaged("something else stands where a number belongs") from None
        return np.concatenate(parts)

    def _word(self) -> bytes:
        self._refill()
        return self._words.pop()

    def _refill(self) -> None:
        while not self._words:
            chunk = self._next_chunk()
            end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
            if end:
                self._words = (bytes(self._unfinished) + chunk[:end]).split()[::-1]
                self._unfinished.clear()
            self._unfinished += chunk[end:]

    def _unread(self) -> bytes:
        return b"".join(self._words) + self._unfinished

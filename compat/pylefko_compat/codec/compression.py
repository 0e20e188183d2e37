"""The compressions of R files, told by their first bytes."""

import bz2
import contextlib
import gzip
import importlib
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO

from pylefko_compat.codec.limits import cut_short, damaged
from pylefko_compat.codec.sources import CHUNK_BYTES, PADDING
from pylefko_compat.errors import CompatError

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]",
    "xz": rb"\xfd7zXZ|\x5d\0\0\x80\0",
    "zstd": rb"\x28\xb5\x2f\xfd",
}
_GZIP_LEVEL = 6  # as in R
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_XZ_MEMORY = 2**30  # R's strongest setting needs 65 MiB
_PACKED_BYTES = 2**16


def detect(head: bytes) -> str | None:
    """The name of the compression, if there is one."""
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, head)), None)


def unpacked_chunks(file: BinaryIO, compression: str | None) -> Iterator[bytes]:
    """The contents of a file, a bounded piece at a time."""
    match compression:
        case None:
            return iter(partial(file.read, CHUNK_BYTES), b"")
        case "gzip":
            return _members(file, partial(zlib.decompressobj, _GZIP_WINDOW), zlib.error)
        case "bzip2":
            return _members(file, bz2.BZ2Decompressor, OSError)
        case "xz":
            return _members(file, partial(lzma.LZMADecompressor, memlimit=_XZ_MEMORY), lzma.LZMAError)
    zstd = _zstd_module()
    return _members(file, zstd.ZstdDecompressor, zstd.ZstdError)


def _members(file: BinaryIO, start: Callable[[], Any], failure: type[Exception]) -> Iterator[bytes]:
    """Unpack one member after another. Unlike Python's file classes, and like R, allow padding."""
    packed = b""
    while packed := packed or file.read(_PACKED_BYTES):
        if not (packed := packed.lstrip(PADDING)):
            continue
        member = start()
        while not member.eof:
            try:
                chunk = member.decompress(packed, CHUNK_BYTES)
            except failure as error:
                raise damaged(f"their compression cannot be undone ({error})") from None
            packed = getattr(member, "unconsumed_tail", b"")  # only zlib hands input back
            if chunk:
                yield chunk
            elif not (member.eof or packed or (packed := file.read(_PACKED_BYTES))):
                raise cut_short()
        packed = member.unused_data


def _zstd_module() -> Any:
    for name in ("compression.zstd", "backports.zstd"):
        with contextlib.suppress(ImportError):
            return importlib.import_module(name)
    raise CompatError(
        "The file is compressed with zstd, which needs Python 3.14 or `pip install backports.zstd`. "
        'Or save it again in R with compress = "gzip".'
    )


def packing(file: BinaryIO, compress: str | None) -> contextlib.AbstractContextManager[Any]:
    """A stream that compresses into ``file``, and records neither a time nor a name."""
    match compress:
        case None:
            return contextlib.nullcontext(file)
        case "gzip":
            return gzip.GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0)
        case "bzip2":
            return bz2.BZ2File(file, "wb")
        case "xz":
            return lzma.LZMAFile(file, "wb", check=lzma.CHECK_CRC32)
    raise CompatError(f'compress must be "gzip", "bzip2", "xz" or None, not {compress!r}.')

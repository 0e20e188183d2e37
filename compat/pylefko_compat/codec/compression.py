"""The compressions of R files, told by their first bytes."""

import bz2
import contextlib
import gzip
import importlib
import lzma
import re
import zlib
from collections.abc import Generator
from typing import Any, BinaryIO

from pylefko_compat.codec.limits import cut_short, damaged
from pylefko_compat.codec.sources import CHUNK_BYTES
from pylefko_compat.errors import CompatError

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]",
    "xz": rb"\xfd7zXZ|\x5d\0\0\x80\0",
    "zstd": rb"\x28\xb5\x2f\xfd",
}
_GZIP_LEVEL = 6  # as in R


def detect(head: bytes) -> str | None:
    """The name of the compression, if there is one."""
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, head)), None)


def unpacked_chunks(file: BinaryIO, compression: str | None) -> Generator[bytes, None, None]:
    """The contents of a file, a bounded piece at a time."""
    failures: tuple[type[Exception], ...] = (OSError, zlib.error, lzma.LZMAError)
    stream: Any
    if compression == "zstd":
        zstd = _zstd_module()
        stream, failures = zstd.open(file, "rb"), (*failures, zstd.ZstdError)
    elif compression is None:
        stream = file
    else:
        openers: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
        stream = openers[compression](file, "rb")
    try:
        with stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk
    except EOFError:
        raise cut_short() from None
    except failures as error:
        if isinstance(error, OSError) and error.errno is not None:
            raise  # the disk failed, not the data
        raise damaged(f"their {compression} compression cannot be undone ({error})") from None


def _zstd_module() -> Any:
    for name in ("compression.zstd", "backports.zstd", "zstandard"):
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

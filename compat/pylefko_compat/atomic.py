"""Write a file whole or not at all."""

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from pylefko_compat.errors import CompatError


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of ``path`` if the block succeeds.

    A file that is replaced keeps its permissions, and a symbolic link keeps pointing at it.
    """
    given = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises for an unknown user)
    try:
        if given.is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder")
        # A device or a pipe has no contents to protect, and must stay what it is.
        is_stream = given.exists() and not given.is_file()
        with given.open("wb") if is_stream else _draft_of(Path(os.path.realpath(given))) as file:
            yield file
    except OSError as error:
        raise CompatError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextlib.contextmanager
def _draft_of(target: Path) -> Iterator[BinaryIO]:
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, f"the folder {target.parent} does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        with draft.open("xb") as file:
            # Some shared and removable drives have no permissions to set.
            with contextlib.suppress(OSError):
                shutil.copymode(target, draft)
            yield file
        # Opened afresh, since a wrapper around the file may have closed it.
        with draft.open("ab") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()

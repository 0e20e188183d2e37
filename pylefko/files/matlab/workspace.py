"""The variables of a ``.mat`` file."""

import io
import warnings
from typing import Any

import numpy as np

from pylefko._errors import InputError
from pylefko.files.matlab.framing import TooLargeError, check_framing
from pylefko.kernels.matrix_set import is_sparse

_ADVICE = "In MATLAB or Octave, write it again with save('model.mat', '-v7')."


def read_workspace(data: bytes, source: str, max_bytes: int) -> dict[str, Any]:
    """Arrays and texts, with lists for cell arrays, dicts for structs, and ``None`` for anything else."""
    from scipy.io import loadmat

    if data.startswith((b"MATLAB 7.3", b"\x89HDF")) or data[124:128] == b"\0\2IM":
        raise InputError(f"{source} is in MATLAB's format 7.3 (HDF5), which cannot be read. {_ADVICE}")
    if data.startswith((b"# Created by Octave", b"Octave-1-")):
        raise InputError(f"{source} is in Octave's own format, which cannot be read. {_ADVICE}")
    try:
        check_framing(data, max_bytes)
        with warnings.catch_warnings():
            # SciPy only warns of a variable that it cannot read, or that is there twice.
            warnings.simplefilter("error", UserWarning)
            warnings.filterwarnings("error", "Unreadable variable")
            warnings.filterwarnings("ignore", 'Duplicate variable name "None"')
            warnings.simplefilter("ignore", DeprecationWarning)
            found = loadmat(io.BytesIO(data))
        return {name: _plain(value) for name, value in found.items() if not name.startswith("__")}
    except TooLargeError:
        raise InputError(f"Cannot read {source}. It unpacks to more than max_bytes ({max_bytes}).") from None
    except Exception as error:  # SciPy meets damage with errors of a dozen kinds.
        raise InputError(f"{source} is damaged, or is not a MATLAB file ({error}). {_ADVICE}") from None


def _plain(value: Any) -> Any:
    if is_sparse(value):
        matrix = value.tocsc()
        matrix.check_format(full_check=True)
        return matrix
    if type(value) is not np.ndarray:
        return None
    if value.dtype.names:
        records = [{name: _plain(item[name]) for name in value.dtype.names} for item in value.flat]
        return records[0] if len(records) == 1 else _nested(records, value.shape)
    if value.dtype.kind == "O":
        return _nested([_plain(item) for item in value.flat], value.shape)
    if value.dtype.kind == "U":
        # The rows of a character matrix are padded to one length.
        return [str(row).rstrip() for row in value.flat] if value.size > 1 else "".join(value.flat)
    return value


def _nested(items: list[Any], shape: tuple[int, ...]) -> list[Any]:
    for length in reversed([length for length in shape if length > 1][1:]):
        items = [items[start : start + length] for start in range(0, len(items), length)]
    return items

"""Classes of R's Matrix package, and SciPy's sparse arrays.

Sparse and diagonal classes become ``csc_array``, and dense ones ``RArray``. Either goes back as the class
that it came from while its values are unchanged. After an edit, it is a ``dgCMatrix`` or a plain matrix.
"""

import re
import sys
from typing import Any

import numpy as np

from pylefko_compat.convert.vectors import (
    UnwritableError,
    as_floats,
    classes_of,
    integer_vector,
    is_vector,
    text_vector,
)
from pylefko_compat.values import RS4, RValue, RVector

# The letters give the type of the values, the structure, and the storage.
_SPARSE = re.compile(r"[dln](?:([gst])([CRT])|di)Matrix")
_DENSE = re.compile(r"[dln](ge|sy|po|tr|sp|pp|tp)Matrix")
_PLAIN_SLOTS = {"i", "p", "Dim", "Dimnames", "x", "factors", "class"}
# A few bytes can declare an empty matrix of any size, and SciPy takes memory for each column.
_MOST_COLUMNS = 10**7


def is_sparse(value: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(value)


def matrix_values(value: RS4) -> Any:
    """The values of a Matrix object, or ``None`` if it is something else or its slots disagree."""
    name = next(iter(classes_of(value)), None) or ""
    try:
        if found := _SPARSE.fullmatch(name):
            return _sparse_values(value, *found.groups())
        if found := _DENSE.fullmatch(name):
            return _dense_values(value, found[1])
    except (ValueError, IndexError):
        pass
    return None


def _slot(value: RS4, name: str, *kinds: str) -> RVector:
    slot = value.attributes.get(name)
    if not is_vector(slot, *kinds):
        raise ValueError(name)
    return slot


def _indices(value: RS4, name: str) -> np.ndarray:
    indices = _slot(value, name, "integer").data
    if (indices < 0).any():
        raise ValueError(name)
    return np.array(indices)


def _numbers(value: RS4) -> np.ndarray:
    return as_floats(_slot(value, "x", "double", "logical"))


def _says(value: RS4, name: str, letter: str) -> bool:
    return bool(_slot(value, name, "character").data == [letter])


def _sparse_values(value: RS4, structure: str | None, storage: str | None) -> Any:
    from scipy import sparse

    rows, columns = _indices(value, "Dim").tolist()
    if storage != "C" and columns > _MOST_COLUMNS:
        return None
    if storage is None:
        diagonal = np.ones(columns) if _says(value, "diag", "U") else _numbers(value)
        return sparse.csc_array((diagonal, (np.arange(columns), np.arange(columns))), shape=(rows, columns))
    indices = _indices(value, "j" if storage == "R" else "i")
    data = _numbers(value) if "x" in value.attributes else np.ones(len(indices))
    if storage == "T":
        matrix = sparse.coo_array((data, (indices, _indices(value, "j"))), shape=(rows, columns)).tocsc()
        if not classes_of(value)[0].startswith("d"):
            matrix.data[matrix.data > 1] = 1  # A repeated TRUE is still TRUE.
    else:
        starts = _indices(value, "p")
        if (np.diff(starts) < 0).any() or starts[-1] != len(indices):
            return None
        build = sparse.csc_array if storage == "C" else sparse.csr_array
        matrix = build((data, indices, starts), shape=(rows, columns))
        matrix.check_format(full_check=True)
    if structure == "s":
        matrix = matrix + sparse.triu(matrix, 1).T + sparse.tril(matrix, -1).T
    elif structure == "t" and _says(value, "diag", "U"):
        matrix = matrix + sparse.csc_array(sparse.identity(columns))
    return sparse.csc_array(matrix)


def _dense_values(value: RS4, structure: str) -> np.ndarray:
    rows, columns = _indices(value, "Dim").tolist()
    data = _numbers(value)
    if structure == "ge":
        return data.reshape((rows, columns), order="F")
    packed = structure.endswith("p")
    if rows != columns or data.size != (rows * (rows + 1) // 2 if packed else rows * rows):
        raise ValueError("x")
    lower = np.tri(rows, dtype=bool)
    stored = lower.T if _says(value, "uplo", "U") else lower
    matrix = np.zeros((rows, rows))
    matrix.T[stored.T] = data if packed else data[stored.ravel(order="F")]
    if not structure.startswith("t"):
        return np.where(stored, matrix, matrix.T)
    if _says(value, "diag", "U"):
        np.fill_diagonal(matrix, 1)
    return matrix


def dimnames_of(value: RS4) -> RVector | None:
    names = value.attributes.get("Dimnames")
    if is_vector(names, "list") and (names.attributes or any(item is not None for item in names.data)):
        return names
    return None


def needs_original(value: RS4) -> bool:
    """Whether ``value`` holds more than a ``dgCMatrix`` written from its numbers would."""
    factors = value.attributes.get("factors")
    return not (
        classes_of(value) == ["dgCMatrix"]
        and value.attributes.keys() == _PLAIN_SLOTS
        and dimnames_of(value) is None
        and is_vector(factors, "list")
        and not factors.data
        and not any(getattr(value.attributes[name], "attributes", None) for name in _PLAIN_SLOTS - {"class"})
    )


def _same_bits(first: np.ndarray, second: np.ndarray) -> bool:
    return (first.shape, first.dtype) == (second.shape, second.dtype) and first.tobytes() == second.tobytes()


def from_sparse(matrix: Any) -> RS4:
    made = _as_dgc(matrix)
    original = getattr(matrix, "r_original", None)
    if original is None:
        return made
    before = _as_dgc(matrix_values(original))
    same = {name: _same_bits(_data(made, name), _data(before, name)) for name in ("Dim", "i", "p", "x")}
    if all(same.values()):
        return original
    if same["Dim"]:
        stale = {*_PLAIN_SLOTS, "j", "uplo", "diag"} - {"Dimnames"}
        made.attributes.update(
            {name: slot for name, slot in original.attributes.items() if name not in stale}
        )
    return made


def _data(value: RS4, name: str) -> np.ndarray:
    return np.asarray(_slot(value, name, "integer", "double").data)


def _as_dgc(matrix: Any) -> RS4:
    from scipy import sparse

    if matrix.ndim != 2 or matrix.dtype.kind == "c" or max(*matrix.shape, matrix.nnz) >= 2**31:
        raise UnwritableError("is a sparse array that R cannot hold: it must be a real matrix of R's size.")
    columns = sparse.csc_array(matrix, dtype=np.float64, copy=True)
    columns.sum_duplicates()
    slots: dict[str, RValue] = {
        "i": integer_vector(columns.indices),
        "p": integer_vector(columns.indptr),
        "Dim": integer_vector(columns.shape),
        "Dimnames": RVector("list", [None, None]),
        "x": RVector("double", columns.data),
        "factors": RVector("list", []),
        "class": RVector("character", ["dgCMatrix"], {"package": text_vector(["Matrix"])}),
    }
    return RS4(slots)

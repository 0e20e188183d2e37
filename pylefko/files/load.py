"""Finding the model or result in a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pylefko._errors import InputError
from pylefko.editing.coerce import as_model
from pylefko.files.r_files import FilePath, read_file
from pylefko.objects.arguments import as_list, described
from pylefko.objects.display import describe, one_line
from pylefko.objects.r_shapes import decode, lefko_class
from pylefko_compat.convert import RArray
from pylefko_compat.convert.matrices import is_sparse
from pylefko_compat.values import RValue

_MOST_LISTED = 30


def load(path: FilePath, name: str | None = None) -> Any:
    """Load a model, or another lefko3 object, from an RDS or RData file.

    Parameters
    ----------
    path
        The file. Its content tells its format; its ending does not matter.
    name
        The object to take from a workspace. It is needed only if there is more than one to choose from.

    Returns
    -------
    LefkoMat, LefkoLTRE or another of lefko3's objects
        A bare matrix, a list of matrices or an array of three dimensions becomes a :class:`LefkoMat`. As
        in R, an array's matrices are ``x[, , 1]``, ``x[, , 2]`` and so on, if those are square. For
        anything else, use :func:`read_rds` or :func:`read_rdata`.

    Examples
    --------
    >>> import numpy as np, pylefko as pl, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pl.write_rdata({"site": "upper", "A": np.array([[0, 2], [0.5, 0.8]])}, f"{folder}/study.RData")
    ...     mpm = pl.load(f"{folder}/study.RData")
    >>> mpm.A[0].shape
    (2, 2)
    """
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be the name of an object, not {described(name)}.")
    file = read_file(path)
    if not file.workspace:
        if name is not None:
            raise InputError(f"{path} holds one object with no name. Leave out name={name!r}.")
        return _as_object(file.value, str(path), "read_rds")
    if name is None:
        name = _only_choice(file.objects, path)
    elif name not in file.objects:
        raise InputError(f"{path} has no object {name!r}. It holds {_contents(file.objects)}.")
    return _as_object(file.objects[name], f"{name!r} in {path}", "read_rdata")


def _only_choice(objects: Mapping[str, RValue], path: FilePath) -> str:
    choices = {name: value for name, value in objects.items() if lefko_class(value)} or {
        name: value for name, value in objects.items() if _holds_matrices(decode(value))
    }
    if len(choices) > 1:
        raise InputError(f"{path} holds several objects. Choose one with name=: {_contents(choices)}.")
    if not choices:
        raise InputError(
            f"{path} holds no lefko3 object and no matrices, but {_contents(objects)}. "
            "Read it with read_rdata."
        )
    return next(iter(choices))


def _as_object(value: RValue, place: str, reader: str) -> Any:
    found = decode(value)
    if lefko_class(value):
        return found
    if not _holds_matrices(found):
        raise InputError(
            f"Found no lefko3 object and no matrices: {place} holds {describe(found)}. Read it with {reader}."
        )
    return as_model(_unstacked(found), place)


def _unstacked(value: Any) -> Any:
    """R stacks matrices along an array's last dimension, where NumPy uses the first."""
    if not isinstance(value, np.ndarray) or value.ndim != 3 or value.shape[0] != value.shape[1]:
        return value
    dimnames = getattr(value, "r_attributes", {}).get("dimnames") or [None] * 3
    *stages, names = dimnames.values() if isinstance(dimnames, dict) else dimnames
    attributes = {"dimnames": stages} if any(item is not None for item in stages) else None
    matrices = [RArray(matrix, attributes) for matrix in np.moveaxis(value, 2, 0)]
    if names is None or len(set(as_list(names))) != len(matrices):
        return matrices
    return dict(zip(as_list(names), matrices, strict=True))


def _holds_matrices(value: Any) -> bool:
    if isinstance(value, list | dict):
        items = list(value.values()) if isinstance(value, dict) else value
        return bool(items) and all(_is_numeric(item) and item.ndim == 2 for item in items)
    return _is_numeric(value) and value.ndim in (2, 3)


def _is_numeric(value: Any) -> bool:
    return is_sparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "iuf")


def _contents(objects: Mapping[str, RValue]) -> str:
    shown = [
        f"{one_line(name)!r} ({describe(decode(objects[name]))})" for name in list(objects)[:_MOST_LISTED]
    ]
    more = f", and {len(objects) - len(shown)} more" if len(objects) > len(shown) else ""
    return ", ".join(shown) + more or "nothing"

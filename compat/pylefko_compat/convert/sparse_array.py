"""A sparse array that remembers its R form. Importing this module imports SciPy."""

from collections.abc import Callable
from typing import Any

from scipy import sparse


def _remembering(name: str) -> Callable[..., Any]:
    def method(self: "RSparse", *arguments: Any, **options: Any) -> Any:
        result = getattr(sparse.csc_array, name)(self, *arguments, **options)
        if not sparse.issparse(result) or result.shape != self.shape or result is self:
            return result
        made = RSparse(result)
        made.r_original = self.r_original
        return made

    return method


class RSparse(sparse.csc_array):
    """As with ``RArray``, copies and elementwise arithmetic keep the names, and slices drop them."""

    # The object of the Matrix package that the values came from.
    r_original: Any = None

    copy = _remembering("copy")
    astype = _remembering("astype")
    multiply = _remembering("multiply")
    __add__ = _remembering("__add__")
    __sub__ = _remembering("__sub__")
    __mul__ = _remembering("__mul__")
    __rmul__ = _remembering("__rmul__")
    __truediv__ = _remembering("__truediv__")

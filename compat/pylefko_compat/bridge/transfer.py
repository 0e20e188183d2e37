"""Copies of R values, carried as the bytes of R's ``serialize``.

rpy2's own converters lose integer NA, classes and repeated column names. Only its low level is used here,
which no converter affects.
"""

import functools
import sys
from typing import Any

from pylefko_compat.bridge.startup import RUnavailableError, robjects
from pylefko_compat.codec import Limits, serialize, unserialize
from pylefko_compat.errors import CompatError
from pylefko_compat.values import RS4, RValue, RVector

# What is already in memory needs no limit on its size.
_LIMITS = Limits(max_bytes=sys.maxsize)
_LOAD_MATRIX = """function(box) tryCatch(
  {loadNamespace("Matrix"); character()},
  error = function(e) if (nzchar(system.file(package = "Matrix"))) conditionMessage(e) else ""
)"""


def is_r_object(value: Any) -> bool:
    """Whether ``value`` is rpy2's handle on something in R."""
    return isinstance(value, robjects().rinterface.Sexp)


def call(source: str, *handles: Any) -> Any:
    """Call the R function ``source`` on a list of the handles. As bare arguments, R would evaluate them."""
    rinterface = robjects().rinterface
    from rpy2.rinterface_lib import embedded, openrlib

    try:
        with openrlib.rlock:
            return _function(source)(rinterface.ListSexpVector(handles))
    except embedded.RRuntimeError as error:
        raise CompatError(f"R refused the value. {str(error).strip()}") from None


@functools.cache
def _function(source: str) -> Any:
    """Defined in R's base environment, where nothing of the user's can mask what it calls."""
    rinterface = robjects().rinterface
    return rinterface.baseenv["eval"](rinterface.parse(source), rinterface.baseenv)


def send(value: RValue) -> Any:
    """A low-level handle on a copy of the value in R."""
    rinterface = robjects().rinterface
    from rpy2.rinterface_lib import openrlib

    if _holds_matrix_class(value):
        _load_matrix()
    data = memoryview(serialize(value))
    with openrlib.rlock:
        raw = rinterface.ByteSexpVector.from_memoryview(data)
    return call("function(box) unserialize(box[[1]])", raw)


def receive(handle: Any) -> RValue:
    """A copy of the value behind a handle."""
    raw = call("function(box) serialize(box[[1]], NULL, version = 3)", handle)
    from rpy2.rinterface_lib import openrlib

    # rpy2 has no memoryview of a raw vector, and bytes(raw) would fetch it a byte at a time.
    with openrlib.rlock:
        return unserialize(openrlib.ffi.buffer(openrlib.RAW(raw.__sexp__._cdata), len(raw)), _LIMITS)


def wrapped(handle: Any) -> Any:
    """A handle as the ``rpy2.robjects`` class that rpy2 gives it by default."""
    if isinstance(handle, robjects().rinterface.SexpS4):
        # rpy2 would look the class up, which fails when its package, such as Rcompadre, is not installed.
        return robjects().methods.RS4(handle)
    with robjects().default_converter.context() as rules:
        return rules.rpy2py(handle)


def _is_matrix_class(value: RValue) -> bool:
    classes = value.attributes.get("class") if isinstance(value, RS4) else None
    package = classes.attributes.get("package") if isinstance(classes, RVector) else None
    return isinstance(package, RVector) and list(package.data) == ["Matrix"]


def _holds_matrix_class(value: RValue) -> bool:
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if _is_matrix_class(item):
            return True
        if isinstance(item, RVector | RS4):
            waiting.extend(item.attributes.values())
        if isinstance(item, RVector) and item.kind == "list":
            waiting.extend(item.data)
    return False


def _load_matrix() -> None:
    for reason in call(_LOAD_MATRIX):
        state = f"does not load ({reason})" if reason else "is not installed"
        raise RUnavailableError(
            f'Sparse matrices need R\'s Matrix package, which {state}. In R, run: install.packages("Matrix") '
            "(on Debian and Ubuntu: apt install r-cran-matrix)."
        )

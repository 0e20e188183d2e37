"""R values, as R itself holds them. ``None`` is R's ``NULL``."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

NA_INTEGER = -(2**31)
# A quiet NaN with R's mark for NA, 1954, in its low word.
NA_REAL = float(np.array(0x7FF80000000007A2, dtype=np.uint64).view(np.float64))

Kind: TypeAlias = Literal["logical", "integer", "double", "complex", "raw", "character", "list", "expression"]


class RObject:
    """The base of every R value but ``NULL``."""

    __slots__ = ()


RValue: TypeAlias = RObject | None


@dataclass(slots=True, eq=False)
class RVector(RObject):
    """An atomic vector or a list.

    ======================  =========================================================
    kind                    data
    ======================  =========================================================
    logical, integer        flat int32 array, with ``NA_INTEGER`` for NA
    double, complex, raw    flat float64, complex128 or uint8 array, bit for bit
    character               list of ``str``, with ``None`` for NA
    list, expression        list of R values
    ======================  =========================================================
    """

    kind: Kind
    data: Any
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class RS4(RObject):
    """An S4 object. Its slots and its class are its attributes."""

    attributes: dict[str, RValue] = field(default_factory=dict)

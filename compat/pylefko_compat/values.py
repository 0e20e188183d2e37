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

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self.kind != "list":
            return type(self), (self.kind, self.data, self.attributes)
        # A dendrogram nests one list for each leaf, which is too deep for pickle and deepcopy unless flat.
        nodes, places, rows = [self], {self: 0}, []
        for node in nodes:
            items = list(node.data)
            for position, item in enumerate(items):
                if isinstance(item, RVector) and item.kind == "list":
                    items[position] = places.setdefault(item, len(nodes))
                    if items[position] == len(nodes):
                        nodes.append(item)
            rows.append((type(node), items, node.attributes))
        return _nest_lists, (rows,)


def _nest_lists(rows: list[tuple[Any, ...]]) -> RVector:
    nodes: list[RVector] = [cls("list", items, attributes) for cls, items, attributes in rows]
    for node in nodes:
        node.data = [nodes[item] if isinstance(item, int) else item for item in node.data]
    return nodes[0]


@dataclass(slots=True, eq=False)
class RS4(RObject):
    """An S4 object. Its slots and its class are its attributes."""

    attributes: dict[str, RValue] = field(default_factory=dict)


class RS4Vector(RVector):
    """A vector that R marks as S4: an instance of a class that contains a basic type."""

    __slots__ = ()


class RBareObject(RS4):
    """An object with attributes alone that R does not mark as S4, such as one of S7's."""

    __slots__ = ()


class RRawString(str):
    """A string that R holds as bytes, or that is invalid in its encoding.

    It reads as printable text, and is written as the bytes ``raw`` with R's encoding ``mark``.
    """

    raw: bytes
    mark: int


# The rest is R's language and machinery: kept to be written back, and never run.
# ``levels`` holds R's general-purpose bits, such as those that mark S4 or a locked binding.


@dataclass(frozen=True, slots=True)
class RSymbol(RObject):
    """A name."""

    name: str


@dataclass(frozen=True, slots=True)
class RBareString(RObject):
    """A string outside any character vector, as only compiled code can make."""

    text: str | None


# What an S4 slot holds in place of NULL.
NULL_SLOT = RSymbol("\x01NULL\x01")


@dataclass(frozen=True, slots=True)
class RSingleton(RObject):
    """A value of which each R session has one: a standard environment, or a marker."""

    name: Literal["global", "base", "empty", "base namespace", "missing argument", "unbound"]


@dataclass(slots=True, eq=False)
class RPairlist(RObject):
    """A pairlist, a call or ``...``: one value, tag and set of levels a cell, then what the last leads to."""

    kind: Literal["pairlist", "call", "dots"]
    values: list[RValue]
    tags: list[RValue]
    levels: list[int]
    tail: RValue = None
    attributes: dict[str, RValue] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        # A formula nests one call for each term, which is too deep for pickle and deepcopy unless laid flat.
        nodes, rows = [self], []
        for node in nodes:
            values: list[RValue | int] = list(node.values)
            for position, value in enumerate(values):
                if isinstance(value, RPairlist):
                    values[position] = len(nodes)
                    nodes.append(value)
            rows.append((node.kind, values, node.tags, node.levels, node.tail, node.attributes))
        return _nest_pairlists, (rows,)


def _nest_pairlists(rows: list[tuple[Any, ...]]) -> RPairlist:
    nodes = [RPairlist(*row) for row in rows]
    for node in nodes:
        node.values = [nodes[value] if isinstance(value, int) else value for value in node.values]
    return nodes[0]


@dataclass(slots=True, eq=False)
class RClosure(RObject):
    """A function written in R."""

    environment: RValue
    formals: RValue
    body: RValue
    levels: int = 0
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class RPromise(RObject):
    """An argument that R evaluates on first use."""

    environment: RValue
    value: RValue
    expression: RValue
    levels: int = 0
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False, repr=False)
class REnvironment(RObject):
    """An environment. It may be shared, and may contain itself."""

    locked: bool = False
    enclosure: RValue = None
    frame: RValue = None
    hash_table: RValue = None
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class RNamedReference(RObject):
    """Something that R stores by name and looks up on reading."""

    kind: Literal["namespace", "package", "persistent"]
    names: list[str | None]


@dataclass(slots=True, eq=False)
class RBuiltin(RObject):
    """A primitive function. A special one does not evaluate its arguments."""

    name: str
    special: bool = False
    levels: int = 0
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False, repr=False)
class RByteCode(RObject):
    """Compiled R code, as the run of bare integers and R values that stores it."""

    parts: list[int | RValue]
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False, repr=False)
class RExternalPointer(RObject):
    """A pointer to memory outside R. R never stores its address."""

    protected: RValue = None
    tag: RValue = None
    levels: int = 0
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class RWeakReference(RObject):
    """A weak reference. R never stores its contents."""

    levels: int = 0
    attributes: dict[str, RValue] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class RForeignVector(RObject):
    """A vector in a compact form (ALTREP) that only the R package named in ``info`` can expand."""

    info: RValue
    state: RValue
    levels: int = 0
    attributes: dict[str, RValue] = field(default_factory=dict)

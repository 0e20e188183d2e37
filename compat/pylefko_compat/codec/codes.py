"""The numbers by which the format names types and properties."""

from typing import Literal

import numpy as np

from pylefko_compat.values import Kind, RSingleton

SYMBOL = 1
PAIRLIST = 2
CLOSURE = 3
ENVIRONMENT = 4
PROMISE = 5
CALL = 6
SPECIAL = 7
BUILTIN = 8
STRING = 9
CHARACTER = 16
DOTS = 17
BYTE_CODE = 21
EXTERNAL_POINTER = 22
WEAK_REFERENCE = 23
S4 = 25
ALTREP = 238
NULL = 254
REFERENCE = 255

# Within byte code: a cell with attributes, the first sight of a shared cell, and a later one.
PAIRLIST_WITH_ATTRIBUTES = 239
CALL_WITH_ATTRIBUTES = 240
SHARED_CELL_USE = 243
SHARED_CELL = 244

VECTORS: dict[int, Kind] = {
    10: "logical",
    13: "integer",
    14: "double",
    15: "complex",
    CHARACTER: "character",
    19: "list",
    20: "expression",
    24: "raw",
}
DTYPES: dict[str, np.dtype] = {
    "logical": np.dtype(np.int32),
    "integer": np.dtype(np.int32),
    "double": np.dtype(np.float64),
    "complex": np.dtype(np.complex128),
    "raw": np.dtype(np.uint8),
}
PAIRLISTS: dict[int, Literal["pairlist", "call", "dots"]] = {PAIRLIST: "pairlist", CALL: "call", DOTS: "dots"}
NAMED_REFERENCES: dict[int, Literal["namespace", "package", "persistent"]] = {
    247: "persistent",
    248: "package",
    249: "namespace",
}
SINGLETONS = {
    241: RSingleton("base"),
    242: RSingleton("empty"),
    250: RSingleton("base namespace"),
    251: RSingleton("missing argument"),
    252: RSingleton("unbound"),
    253: RSingleton("global"),
}

# The flags that open every item: its type, three properties, then its levels.
TYPE_MASK = 0xFF
IS_OBJECT = 1 << 8
HAS_ATTRIBUTES = 1 << 9
HAS_TAG = 1 << 10
LEVELS_SHIFT = 12
S4_LEVEL = 1 << 4
IS_S4 = S4_LEVEL << LEVELS_SHIFT
# A reference keeps its index in the flags, above the type, when it fits.
INDEX_SHIFT = 8

INTEGER_MAX = 2**31 - 1

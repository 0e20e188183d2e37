"""Encode R values in XDR notation."""

import struct
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from pylefko_compat import values as r
from pylefko_compat.codec import codes, strings
from pylefko_compat.codec.codes import HAS_ATTRIBUTES, HAS_TAG, LEVELS_SHIFT
from pylefko_compat.codec.header import header_bytes
from pylefko_compat.codec.sources import CHUNK_BYTES
from pylefko_compat.errors import CompatError

# A value with others inside yields each when its turn comes, so that nesting never uses Python's stack.
Inner: TypeAlias = Iterator[r.RValue]

_CODES: dict[object, int] = {
    name: code
    for table in (codes.VECTORS, codes.PAIRLISTS, codes.NAMED_REFERENCES, codes.SINGLETONS)
    for code, name in table.items()
}
_pack = struct.Struct(">i").pack
_NA_STRING = _pack(codes.STRING) + _pack(-1)


def serialize(value: r.RValue, version: int = 3) -> bytes:
    """The bytes that R's ``unserialize`` turns into the value."""
    chunks: list[bytes] = []
    encode(value, chunks.append, version)
    return b"".join(chunks)


def encode(value: r.RValue, write: Callable[[bytes], object], version: int, workspace: bool = False) -> None:
    """Pass the header and the value to ``write``, a chunk at a time."""
    write(header_bytes(version, workspace))
    _Writer(write, version).write(value)


def as_pairlist(named: Mapping[str, r.RValue]) -> r.RPairlist | None:
    """Named values as R stores them: attributes, or the objects of a workspace."""
    if not named:
        return None
    return r.RPairlist(
        "pairlist", list(named.values()), [r.RSymbol(name) for name in named], [0] * len(named)
    )


def _attributes(value: Any) -> dict[str, r.RValue]:
    """As in R, a NULL attribute is no attribute, and a NULL slot holds a marker."""
    if isinstance(value, r.RS4):
        return {name: r.NULL_SLOT if slot is None else slot for name, slot in value.attributes.items()}
    return {name: item for name, item in value.attributes.items() if item is not None}


def _numbers(vector: r.RVector) -> np.ndarray:
    """The data of a numeric vector, refused if R's type would change them."""
    data, dtype = np.asarray(vector.data), codes.DTYPES[vector.kind]
    if data.ndim == 1:
        if np.can_cast(data.dtype, dtype) or not data.size:
            return data
        if data.dtype.kind in "iu" and np.array_equal(data, data.astype(dtype)):
            return data
    raise CompatError(f"An R {vector.kind} vector cannot hold these {data.dtype} data of shape {data.shape}.")


class _Writer:
    """One pass over one value."""

    def __init__(self, write: Callable[[bytes], object], version: int) -> None:
        self._write = write
        self._version = version
        self._buffer = bytearray()
        self._references: dict[object, int] = {}

    def write(self, value: r.RValue) -> None:
        open_values: dict[object, Inner] = {None: iter([value])}  # the innermost is last
        while open_values:
            for item in next(reversed(open_values.values())):
                if len(self._buffer) >= CHUNK_BYTES:
                    self._flush()
                if item is None:
                    self._integer(codes.NULL)
                elif (inner := self._start(item)) is not None:
                    # A value may recur inside itself, but only by way of a newly met environment or pointer.
                    key = (item, len(self._references))
                    if key in open_values:
                        raise CompatError("A list that contains itself cannot be written for R.")
                    open_values[key] = inner
                    break
            else:
                open_values.popitem()
        self._flush()

    def _start(self, value: r.RObject) -> Inner | None:
        handler = _HANDLERS.get(type(value)) or next(
            filter(None, map(_HANDLERS.get, type(value).__mro__)), None
        )
        if handler is None:
            raise CompatError(f"A Python {type(value).__name__} is not an R value.")
        return handler(self, value)

    def _flush(self) -> None:
        self._write(bytes(self._buffer))
        self._buffer.clear()

    def _integer(self, number: int) -> None:
        self._buffer += _pack(number)

    def _flags(self, code: int, levels: int, attributes: Mapping[str, r.RValue]) -> None:
        if attributes:
            code |= HAS_ATTRIBUTES | (codes.IS_OBJECT if "class" in attributes else 0)
        self._integer(code | levels << LEVELS_SHIFT)

    def _length(self, length: int) -> None:
        self._buffer += _pack(length) if length <= codes.INTEGER_MAX else struct.pack(">iQ", -1, length)

    def _strings(self, texts: list[str | None]) -> None:
        for text in texts:
            if text is None:
                self._buffer += _NA_STRING
            else:
                raw, mark = strings.encode(text)
                self._buffer += _pack(codes.STRING | mark << LEVELS_SHIFT) + _pack(len(raw)) + raw

    def _array(self, data: np.ndarray, dtype: np.dtype) -> None:
        step = CHUNK_BYTES // dtype.itemsize
        for start in range(0, len(data), step):
            self._buffer += data[start : start + step].astype(dtype.newbyteorder(">")).tobytes()
            if len(self._buffer) >= CHUNK_BYTES:
                self._flush()

    def _wrote_reference(self, value: r.RObject) -> bool:
        """Refer to a value that was written before; otherwise number it for next time."""
        index = self._references.get(value)
        if index is None:
            self._references[value] = len(self._references) + 1
        elif index <= codes.INTEGER_MAX >> codes.INDEX_SHIFT:
            self._integer(codes.REFERENCE | index << codes.INDEX_SHIFT)
        else:
            self._buffer += _pack(codes.REFERENCE) + _pack(index)
        return index is not None

    def _open(self, code: int, levels: int, value: r.RObject) -> list[r.RValue]:
        """Write the flags, and return the attributes still to be written: one pairlist, or nothing."""
        attributes = _attributes(value)
        self._flags(code, levels, attributes)
        return [as_pairlist(attributes)] if attributes else []

    def _vector(self, vector: r.RVector) -> Inner | None:
        levels = codes.S4_LEVEL if isinstance(vector, r.RS4Vector) else 0
        inner = self._open(_CODES[vector.kind], levels, vector)
        data = _numbers(vector) if vector.kind in codes.DTYPES else vector.data
        self._length(len(data))
        if vector.kind in codes.DTYPES:
            self._array(data, codes.DTYPES[vector.kind])
        elif vector.kind == "character":
            self._strings(vector.data)
        else:
            inner = [*data, *inner]
        return iter(inner) if inner else None

    def _s4(self, value: r.RS4) -> Inner:
        return iter(self._open(codes.S4, 0 if isinstance(value, r.RBareObject) else codes.S4_LEVEL, value))

    def _symbol(self, symbol: r.RSymbol) -> None:
        if not self._wrote_reference(symbol):
            self._integer(codes.SYMBOL)
            self._strings([symbol.name])

    def _bare_string(self, string: r.RBareString) -> None:
        self._strings([string.text])

    def _singleton(self, value: r.RSingleton) -> None:
        self._integer(_CODES[value])

    def _named_reference(self, value: r.RNamedReference) -> None:
        if not self._wrote_reference(value):
            self._buffer += _pack(_CODES[value.kind]) + _pack(0) + _pack(len(value.names))
            self._strings(value.names)

    def _pairlist(self, pairs: r.RPairlist) -> Inner:
        for cell, (tag, value, levels) in enumerate(zip(pairs.tags, pairs.values, pairs.levels, strict=True)):
            tagged = 0 if tag is None else HAS_TAG
            if cell == 0:
                yield from self._open(_CODES[pairs.kind] | tagged, levels, pairs)
            else:
                self._flags(codes.PAIRLIST | tagged, levels, {})
            if tagged:
                yield tag
            yield value
        yield pairs.tail

    def _closure(self, closure: r.RClosure) -> Inner:
        attributes = self._open(codes.CLOSURE | HAS_TAG, closure.levels, closure)
        return iter([*attributes, closure.environment, closure.formals, closure.body])

    def _promise(self, promise: r.RPromise) -> Inner:
        environment = [] if promise.environment is None else [promise.environment]
        attributes = self._open(codes.PROMISE | (HAS_TAG if environment else 0), promise.levels, promise)
        return iter([*attributes, *environment, promise.value, promise.expression])

    def _environment(self, value: r.REnvironment) -> Inner | None:
        if self._wrote_reference(value):
            return None
        self._buffer += _pack(codes.ENVIRONMENT) + _pack(value.locked)
        return iter([value.enclosure, value.frame, value.hash_table, as_pairlist(_attributes(value))])

    def _external_pointer(self, pointer: r.RExternalPointer) -> Inner | None:
        if self._wrote_reference(pointer):
            return None
        attributes = self._open(codes.EXTERNAL_POINTER, pointer.levels, pointer)
        return iter([pointer.protected, pointer.tag, *attributes])

    def _weak_reference(self, value: r.RWeakReference) -> Inner | None:
        if self._wrote_reference(value):
            return None
        return iter(self._open(codes.WEAK_REFERENCE, value.levels, value))

    def _builtin(self, builtin: r.RBuiltin) -> Inner:
        attributes = self._open(codes.SPECIAL if builtin.special else codes.BUILTIN, builtin.levels, builtin)
        name, _ = strings.encode(builtin.name)
        self._buffer += _pack(len(name)) + name
        return iter(attributes)

    def _byte_code(self, code: r.RByteCode) -> Inner:
        attributes = self._open(codes.BYTE_CODE, 0, code)
        for part in code.parts:
            if isinstance(part, int):
                self._integer(part)
            else:
                yield part
        yield from attributes

    def _foreign_vector(self, vector: r.RForeignVector) -> Inner:
        if self._version == 2:
            raise CompatError(
                "A vector in an R package's own compact form can only be written with version=3."
            )
        attributes = _attributes(vector)
        self._flags(codes.ALTREP | (codes.IS_OBJECT if "class" in attributes else 0), vector.levels, {})
        return iter([vector.info, vector.state, as_pairlist(attributes)])


_HANDLERS: dict[type, Callable[[_Writer, Any], Inner | None]] = {
    r.RVector: _Writer._vector,
    r.RS4: _Writer._s4,
    r.RSymbol: _Writer._symbol,
    r.RBareString: _Writer._bare_string,
    r.RSingleton: _Writer._singleton,
    r.RNamedReference: _Writer._named_reference,
    r.RPairlist: _Writer._pairlist,
    r.RClosure: _Writer._closure,
    r.RPromise: _Writer._promise,
    r.REnvironment: _Writer._environment,
    r.RExternalPointer: _Writer._external_pointer,
    r.RWeakReference: _Writer._weak_reference,
    r.RBuiltin: _Writer._builtin,
    r.RByteCode: _Writer._byte_code,
    r.RForeignVector: _Writer._foreign_vector,
}

"""What R is given of a case: a name from the table of functions, plain data and a seed."""

from collections.abc import Iterable

import numpy as np

from pylefko._errors import InputError
from pylefko.validation import r_access as r
from pylefko.validation.calls import FUNCTIONS
from pylefko.validation.cases import Call
from pylefko_compat import values
from pylefko_compat.convert.vectors import named_list, text_vector
from pylefko_compat.values import RS4, RS4Vector, RValue, RVector

_S4_PACKAGES = (["Matrix"], ["methods"])
_NOT_DATA = {
    values.RPairlist: "a call or a pairlist",
    values.RSymbol: "a symbol",
    values.RPromise: "a promise",
    values.RClosure: "a function",
    values.RBuiltin: "a function",
    values.REnvironment: "an environment",
    values.RSingleton: "an environment or a missing argument",
    values.RNamedReference: "a package's environment",
    values.RByteCode: "byte code",
    values.RExternalPointer: "an external pointer",
    values.RForeignVector: "a vector that only another R package can read",
}
# Codes in the first word of .Random.seed: generator + 100 * normal generator + 10000 * sampler.
_MERSENNE_TWISTER, _USER_NORMAL = 3, 3
_STATE_WORDS = 624


def request(call: Call) -> RVector:
    """The list that ``live.R`` reads. Raises ``InputError`` for a call that is more than data."""
    function, classes = _function_and_classes(call)
    for name, value in call.arguments.items():
        if found := _first_not_data(value):
            raise InputError(f"`{name}` holds {found}, and a case may hold only data")
    return named_list(
        {
            "fn": text_vector([function]),
            "classes": text_vector(classes),
            "args": named_list(call.arguments),
            "seed": _seed(call.seed),
        }
    )


def _function_and_classes(call: Call) -> tuple[str, list[str]]:
    """The function, and the classes among which R picks one of lefko3's own methods, if it must."""
    generic, dot, r_class = call.function.partition(".")
    if generic not in FUNCTIONS or (dot and not r_class.startswith("lefko")):
        raise InputError(f"{call.function!r} is not in the table of lefko3's functions")
    if dot or generic != "summary":
        return generic, [r_class] if dot else []
    classes = [name for name in r.attribute(call.arguments.get("object"), "class") if isinstance(name, str)]
    if not any(name.startswith("lefko") for name in classes):
        raise InputError("the `object` of summary has none of lefko3's classes")
    return generic, classes


def _first_not_data(value: RValue) -> str | None:
    pending, seen = [value], set()
    while pending:
        item = pending.pop()
        if item is None or item == values.NULL_SLOT or id(item) in seen:
            continue
        seen.add(id(item))
        if found := _not_data(item):
            return found
        pending += _inside(item)
    return None


def _inside(value: RValue) -> Iterable[RValue]:
    yield from r.attributes(value).values()
    if isinstance(value, RVector) and r.is_list(value):
        yield from value.data


def _not_data(value: RValue) -> str | None:
    if not isinstance(value, RVector | RS4):
        return _NOT_DATA.get(type(value), "one of R's internal values")
    if isinstance(value, RVector) and value.kind == "expression":
        return "an expression"
    # R loads the package that a class names as soon as it dispatches on that class.
    r_class = value.attributes.get("class")
    is_s4 = isinstance(value, RS4 | RS4Vector) or "package" in r.attributes(r_class)
    if is_s4 and r.attribute(r_class, "package") not in _S4_PACKAGES:
        return "an S4 object from a package other than Matrix"
    return None


def _seed(seed: int | list[int] | None) -> RValue:
    if seed is None:
        return None
    words = [seed] if isinstance(seed, int) else seed
    if not all(-(2**31) <= word < 2**31 for word in words):
        raise InputError("`seed` is beyond the range of R's integers")
    if not isinstance(seed, int):
        code, position = seed[:2]
        if code < 0 or code % 100 != _MERSENNE_TWISTER or code // 100 % 100 == _USER_NORMAL:
            raise InputError("`seed` selects a generator other than R's own Mersenne-Twister")
        if not 0 <= position <= _STATE_WORDS:
            raise InputError("`seed` is not a state of R's Mersenne-Twister")
    return RVector("integer", np.array(words, dtype=np.int32))

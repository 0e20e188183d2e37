"""Expand the compact forms (ALTREP) in which base R stores some vectors."""

import math
from collections.abc import Callable

import numpy as np

from pylefko_compat.codec.codes import DTYPES, INTEGER_MAX
from pylefko_compat.codec.limits import damaged
from pylefko_compat.values import NA_INTEGER, Kind, RForeignVector, RPairlist, RSymbol, RValue, RVector

_SEQUENCES: dict[str, Kind] = {"compact_intseq": "integer", "compact_realseq": "double"}
_BYTES_PER_STRING = 64
_DIGITS = 15
_LAST_TABLED_POWER = 27
_LONGEST_POINT = 9
_NA_LOW_WORD = 1954


def expand(info: RValue, state: RValue, spend: Callable[[int], None]) -> RVector | None:
    """The ordinary vector, or None for an unknown form. ``spend`` is told of memory before it is taken."""
    match info:
        case RPairlist(values=[RSymbol(form), RSymbol(package), *_]):
            if package != "base":
                return None
        case _:
            raise damaged("a compact vector does not name its form")
    if form in _SEQUENCES:
        return _sequence(_SEQUENCES[form], state, spend)
    if form == "deferred_string":
        return _deferred_strings(state, spend)
    if form.startswith("wrap_"):
        return _unwrapped(state)
    return None


def _sequence(kind: Kind, state: RValue, spend: Callable[[int], None]) -> RVector:
    if not (isinstance(state, RVector) and state.kind in ("integer", "double") and len(state.data) == 3):
        raise damaged("a compact sequence lacks its length, start or step")
    length, start, step = map(float, state.data.tolist())
    if not (length.is_integer() and length >= 0 and start.is_integer() and step in (1, -1)):
        raise damaged("a compact sequence has an impossible length, start or step")
    spend(int(length) * DTYPES[kind].itemsize)
    if kind == "integer" and max(length, abs(start), abs(start + step * (length - 1))) > INTEGER_MAX:
        raise damaged("a compact sequence runs beyond R's integers")
    data = np.arange(int(length), dtype=DTYPES[kind])
    data *= int(step)
    data += int(start) if kind == "integer" else start
    return RVector(kind, data)


def _unwrapped(state: RValue) -> RVector | None:
    match state:
        case RPairlist(values=[inner, *_]) | RVector("list", [inner, *_]):
            return inner if isinstance(inner, RVector) else None
    raise damaged("a wrapped vector is empty")


def _deferred_strings(state: RValue, spend: Callable[[int], None]) -> RVector | None:
    match state:
        case RPairlist(values=[RForeignVector()]):
            return None
        case RPairlist(values=[RVector("integer", data)]):
            spend(len(data) * _BYTES_PER_STRING)
            return RVector("character", [None if item == NA_INTEGER else str(item) for item in data.tolist()])
        case RPairlist(values=[RVector("double", data)], tail=RVector("integer") as options):
            spend(len(data) * _BYTES_PER_STRING)
            return RVector("character", _double_strings(data, *_print_options(options)))
    raise damaged("strings that are stored as numbers lack those numbers")


def _print_options(options: RVector) -> tuple[int, str]:
    """R's options ``scipen`` and ``OutDec``, as they stood when the strings were made."""
    match options.data.tolist(), options.attributes.get("OutDec"):
        case [scipen], None:
            return scipen, "."
        case [scipen], RVector("character", [str(point)]):
            return scipen, point[:_LONGEST_POINT]
    raise damaged("strings that are stored as numbers lack their format")


def _double_strings(data: np.ndarray, scipen: int, point: str) -> list[str | None]:
    marked = (data.view(np.uint64).astype(np.uint32) == _NA_LOW_WORD).tolist()
    return [
        None if has_mark and math.isnan(number) else as_character(number, scipen).replace(".", point)
        for number, has_mark in zip(data.tolist(), marked, strict=True)
    ]


def _significant_digits(size: float) -> int:
    """How many digits R shows. It rounds in the machine's extended precision, which decides near ties."""
    mantissa, exponent = f"{size:.{_DIGITS - 1}e}".replace(".", "").split("e")
    power = int(exponent) - _DIGITS + 1
    if abs(power) <= _LAST_TABLED_POWER:
        wide, scale = np.longdouble(size), np.longdouble(float(10 ** abs(power)))
        rounded = str(int(np.rint(wide * scale if power < 0 else wide / scale)))
        return min(_without_zeros(rounded), _without_zeros(mantissa))
    return _without_zeros(mantissa)


def _without_zeros(digits: str) -> int:
    return max(len(digits.rstrip("0")), 1)


def as_character(number: float, scipen: int = 0) -> str:
    """A double as R's ``as.character`` spells it: 15 digits at most, in the shorter notation.

    >>> [as_character(number) for number in (0.1 + 0.2, 10000.0, 100000.0, 0.0001)]
    ['0.3', '10000', '1e+05', '1e-04']
    """
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "Inf" if number > 0 else "-Inf"
    number += 0.0  # R never shows a negative zero
    digits = _significant_digits(abs(number))
    scientific = f"{number:.{digits - 1}e}"
    exponent = scientific.partition("e")[2]
    decimals = digits - 1 - int(exponent)
    fixed = f"{number:.{max(decimals, 0)}f}"
    # R pads a huge number that falls just short of a power of ten, as if it had reached it.
    if int(exponent) > _LAST_TABLED_POWER or abs(number) == float(f"1e{exponent}"):
        fixed = fixed.rjust((number < 0) + int(exponent) + 1)
    return fixed if len(fixed) <= len(scientific) + scipen else scientific

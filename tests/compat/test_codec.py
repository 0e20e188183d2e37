"""Bytes to R values and back, without R."""

import contextlib
import copy
import gc
import pickle
import random
import struct
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pylefko_compat import values as r
from pylefko_compat.codec import Limits, serialize, unserialize
from pylefko_compat.codec.reader import decode
from pylefko_compat.codec.writer import as_pairlist
from pylefko_compat.errors import CompatError


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def header(encoding=b"UTF-8"):
    return b"X\n" + ints(3, 0x40200, 0x30500, len(encoding)) + encoding


def doubles(*numbers, **attributes):
    return r.RVector("double", np.array(numbers, dtype=float), attributes)


def integers(*numbers):
    return r.RVector("integer", np.array(numbers, dtype=np.int32))


def cells(*values, kind="pairlist", tail=None):
    return r.RPairlist(kind, list(values), [None] * len(values), [0] * len(values), tail)


def compact(form, state, package="base"):
    return r.RForeignVector(cells(r.RSymbol(form), r.RSymbol(package), integers(13)), state)


def medley():
    """One value of every type, with a cycle through an environment."""
    environment = r.REnvironment(True, r.RSingleton("global"))
    call = cells(r.RSymbol("f"), cells(r.RBuiltin("sum"), kind="call"), kind="call")
    code = r.RByteCode([1, integers(12, 1), 1, 6, None, 0, r.RSymbol("g"), 0, None])
    closure = r.RClosure(environment, as_pairlist({"x": r.RSingleton("missing argument")}), code)
    environment.frame = as_pairlist({"f": closure, "p": r.RPromise(environment, None, call)})
    items = [
        closure,
        environment,
        doubles(1, r.NA_REAL, dim=integers(2, 1)),
        r.RVector("character", ["é", None, "NA"]),
        r.RS4({"x": r.RS4Vector("raw", np.arange(3, dtype=np.uint8))}),
        r.RExternalPointer(tag=r.RWeakReference()),
        r.RNamedReference("namespace", ["stats", "4.2.2"]),
        r.RBareObject(),
        r.RBareString("a"),
        compact("other", None, package="vroom"),
    ]
    return r.RVector("list", items)


def arrays(kind, dtype):
    """Every bit pattern, and so every NA and NaN."""
    size = np.dtype(dtype).itemsize
    return st.binary(max_size=48).map(lambda raw: (kind, np.frombuffer(raw, dtype, len(raw) // size)))


TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=4)
ATOMS = (
    arrays("integer", np.int32)
    | arrays("double", np.float64)
    | arrays("complex", np.complex128)
    | arrays("raw", np.uint8)
    | st.tuples(st.just("character"), st.lists(st.none() | TEXT, max_size=3))
).map(lambda pair: r.RVector(*pair))
VALUES = st.recursive(
    ATOMS,
    lambda inner: st.builds(
        r.RVector,
        st.just("list"),
        st.lists(st.none() | inner, max_size=3),
        st.dictionaries(TEXT.map("a{}".format), inner, max_size=2),
    ),
    max_leaves=6,
)


def plain(value):
    if value is None or isinstance(value, str):
        return value
    data = [plain(item) for item in value.data] if isinstance(value.data, list) else value.data.tobytes()
    return value.kind, data, [(name, plain(item)) for name, item in value.attributes.items()]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(VALUES, st.sampled_from([2, 3]), st.integers(1, 9))
def test_round_trip_is_exact_wherever_chunks_end(value, version, step):
    data = serialize(value, version)
    chunks = [data[:8], *(data[start : start + step] for start in range(8, len(data), step))]
    assert plain(unserialize(data)) == plain(decode(iter(chunks), Limits())[1]) == plain(value)


@pytest.mark.parametrize("length", [3, 100_000])
def test_arrays_are_writable_and_native(length):
    data = unserialize(serialize(doubles(*range(length)))).data
    assert data.flags.writeable and data.flags.aligned and data.dtype.isnative
    assert np.array_equal(data, np.arange(length))


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_copies_keep_cycles_raw_strings_and_long_formulas(duplicate):
    formula = r.RSymbol("x")
    for _ in range(2000):
        formula = cells(r.RSymbol("+"), formula, r.RSymbol("x"), kind="call")
    raw_string = header() + ints(16, 1, 9 | 2 << 12, 1) + b"\xe9"
    for data in (serialize(medley()), serialize(formula), raw_string):
        assert serialize(duplicate(unserialize(data))) == data


@pytest.mark.parametrize(
    ("native", "mark", "raw", "text"),
    [
        (b"UTF-8", 4, b"\xe9\x80", "é€"),
        (b"CP1251", 0, b"\xe9", "й"),
        (b"CP1251", 8, b"\xc3\xa9", "é"),
        (b"CP932", 0, b"\x8e\xed", "種"),
        (b"ANSI_X3.4-1968", 0, b"\xc3\xa9", "é"),
        (b"zlib", 0, b"\xc3\xa9", "é"),
        (b"UTF-8", 0, b"caf\xe9", "café"),
        (b"UTF-8", 2, b"\xff", "\\xff"),
    ],
)
def test_string_encodings(native, mark, raw, text):
    assert unserialize(header(native) + ints(16, 1, 9 | mark << 12, len(raw)) + raw).data == [text]


def test_the_attribute_of_a_string_is_ignored_as_in_r():
    chained = ints(9 | 1 << 9, 1) + b"a" + ints(9 | 1 << 9, 1) + b"x" + ints(9, 1) + b"y"
    assert unserialize(header() + ints(16, 2) + chained + ints(9, 1) + b"b").data == ["a", "b"]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_deep_lists_can_be_copied(duplicate):
    value = doubles(1)
    for depth in range(2000):
        value = r.RVector("list", [integers(depth), value], {"height": doubles(depth)})
    assert serialize(duplicate(value)) == serialize(value)


def test_long_length_and_long_reference():
    assert unserialize(header() + ints(13, -1, 0, 2, 7, 8)).data.tolist() == [7, 8]
    assert unserialize(header() + ints(19, 2, 1, 9, 1) + b"x" + ints(255, 1)).data == [r.RSymbol("x")] * 2


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\t\n"])
def test_ascii_notation(line_end):
    text = "A 2 262658 131840 19 2 14 4 0x1.8p+1 NA NaN -Inf 16 3 9 0  9 -1 9 3 a\\040\\\\ "
    numbers, strings = unserialize(text.replace(" ", line_end).encode()).data
    assert numbers.data.tobytes() == doubles(3, r.NA_REAL, np.nan, -np.inf).data.tobytes()
    assert strings.data == ["", None, "a \\"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (ints(14, 10**9), "cut short"),
        (ints(19, 10**9), "cut short"),
        (ints(16, 1, 9, 2 * 10**9), "cut short"),
        (ints(14, -1, 2**20, 0), "max_bytes="),
        (ints(14, -2), "negative"),
        (ints(16, 1, 9, -2), "negative"),
        (ints(255 | 5 << 8), "points at nothing"),
        (ints(99), "unknown type 99"),
        (ints(254, 254), "more data follow"),
        (serialize(doubles(1, dim=integers(2, 2)))[23:], "dimensions"),
        (serialize(compact("compact_realseq", doubles(1e15, 1, 1)))[23:], "max_bytes="),
        (serialize(compact("compact_intseq", doubles(np.nan, 1, 1)))[23:], "impossible"),
        (serialize(compact("compact_intseq", doubles(9, 2**31 - 5, 1)))[23:], "beyond"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_false_declarations_take_no_memory(body, message):
    tracemalloc.start()
    try:
        with pytest.raises(CompatError, match=message):
            unserialize(header() + body)
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()
    assert gc.isenabled()


def test_compact_vectors_count_together_against_max_bytes():
    sequence = compact("compact_intseq", doubles(1000, 1, 1))
    assert unserialize(serialize(sequence), Limits(max_bytes=5000)).data[-1] == 1000
    with pytest.raises(CompatError, match="max_bytes="):
        unserialize(serialize(r.RVector("list", [sequence] * 2)), Limits(max_bytes=5000))


def test_depth_is_bounded_by_the_limit_alone():
    data = header() + ints(19, 1) * 20_000 + ints(254)
    with pytest.raises(CompatError, match="max_depth="):
        unserialize(data)
    assert serialize(unserialize(data, Limits(max_depth=20_000))) == data


@pytest.mark.parametrize("limit", [0, -1, None, "1", True, float("nan")])
def test_limits_must_be_positive_numbers(limit):
    with pytest.raises(CompatError, match="max_bytes must be"):
        Limits(max_bytes=limit)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (r.RVector("integer", np.array([2**40])), "cannot hold"),
        (r.RVector("integer", np.array([1.5])), "cannot hold"),
        (r.RVector("double", np.eye(2)), "cannot hold"),
        (r.RVector("character", ["a\0"]), "NUL"),
        (r.RVector("character", ["\ud800"]), "Unicode"),
        (r.RVector("character", [1]), "must be text"),
        (r.RVector("list", [1]), "not an R value"),
    ],
)
def test_writer_refuses_what_r_cannot_hold(value, message):
    with pytest.raises(CompatError, match=message):
        serialize(value)


def test_writer_refuses_a_list_inside_itself():
    value = r.RVector("list", [r.RSymbol("x")])
    value.data.append(value)
    with pytest.raises(CompatError, match="contains itself"):
        serialize(value)


SAMPLES = [
    serialize(medley()),
    serialize(
        compact("deferred_string", cells(compact("compact_realseq", doubles(3, 1, 1)), tail=integers(0)))
    ),
    serialize(compact("wrap_integer", cells(compact("compact_intseq", doubles(3, 1, -1))))),
    b"A 2 262658 131840 19 4 15 1 0x1p+1 NA 24 1 ff 13 1 NA 16 1 9 2 a\\040 ".replace(b" ", b"\n"),
]


@pytest.mark.parametrize("data", SAMPLES, ids=["medley", "deferred", "wrapped", "ascii"])
@pytest.mark.parametrize("rounds", [500, pytest.param(20_000, marks=pytest.mark.slow)])
def test_damage_gives_a_message_or_a_writable_value(data, rounds):
    unserialize(data)
    for end in range(len(data)):
        with pytest.raises(CompatError):
            unserialize(data[:end])
    generator = random.Random(1)
    for _ in range(rounds):
        mutant = bytearray(data)
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(mutant))
            byte = generator.choice([generator.randrange(256), generator.choice(data), 127, 255])
            mutant[at : at + generator.choice([1, 1, 1, 1, 0, 5])] = [byte]
        value = None
        with contextlib.suppress(CompatError):
            value = unserialize(mutant, Limits(max_bytes=10**5))
        serialize(value)

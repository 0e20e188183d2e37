"""The exact LTRE, against exactLTRE's recorded results, its definition and closed forms."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import pylefko as pl
from pylefko import _memory
from pylefko.kernels import interactions
from support import shared

DESIGNS = {"symmetric": {}, "directional": {"directional": True}, "random": {"design": "random"}}
every_design = pytest.mark.parametrize("kind", DESIGNS)


def contributions(result):
    table = result.to_frame()
    return dict(zip(table["elements"], table["contribution"], strict=True))


def term_name(places, size):
    return " & ".join(f"{place // size + 1} -> {place % size + 1}" for place in places)


def by_definition(stack, kind):
    """Each contribution as the alternating sum over its subsets, with LAPACK's eigenvalues."""
    flat, size = np.array([each.ravel(order="F") for each in stack]), len(stack[0])
    baseline = flat[0] if kind == "directional" else flat.mean(axis=0)
    varying = np.flatnonzero(np.ptp(flat, axis=0))

    def subsets(items):
        return [each for order in range(1, len(items) + 1) for each in combinations(items, order)]

    def response(term):
        mixed = np.where(np.isin(np.arange(size**2), term), flat, baseline)
        roots = np.abs(np.linalg.eigvals(mixed.reshape(-1, size, size))).max(axis=1)
        return roots.var() if kind == "random" else roots[1] - roots[0]

    responses = {term: response(term) for term in subsets(varying)}
    return {
        term_name(term, size): sum(
            (-1) ** (len(term) - len(part)) * responses[part] for part in subsets(term)
        )
        for term in responses
    }


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("fixed-andropogon-symmetric", {}),
        ("fixed-andropogon-directional", {"directional": True}),
        ("random-whales", {"design": "random", "max_order": None}),
    ],
)
def test_recorded_results_of_exactltre(name, options):
    case = pl.read_rds(shared("other-packages", f"exact-{name}.rds"))
    terms, values = case["value"]["varying.indices.list"][1:], np.ravel(case["value"]["epsilons"])[1:]
    expected = {term_name(np.atleast_1d(term) - 1, 4): each for term, each in zip(terms, values, strict=True)}
    found = contributions(pl.ltre_exact(case["matrices"], **options))
    assert found == pytest.approx(expected, rel=0, abs=1e-11 * np.abs(values).max())


@every_design
@settings(derandomize=True, max_examples=12, deadline=None)
@given(seed=st.integers(0, 10**6), size=st.integers(1, 4), highest=st.integers(1, 7))
def test_terms_follow_the_definition(kind, seed, size, highest):
    rng = np.random.default_rng(seed)
    stack = np.tile(rng.uniform(0.1, 1, size**2), (4 if kind == "random" else 2, 1))
    varying = rng.permutation(size**2)[:6]
    stack[:, varying] = rng.uniform(0.1, 2, (len(stack), len(varying)))
    stack = list(stack.reshape(-1, size, size))
    expected = by_definition(stack, kind)
    kept = {name: value for name, value in expected.items() if name.count("&") < highest}
    result = pl.ltre_exact(stack, max_order=highest, **DESIGNS[kind])
    assert contributions(result) == pytest.approx(kept, abs=1e-12)
    beyond = sum(expected.values()) - sum(kept.values())
    assert pl.accuracy(result)["residual"].item() == pytest.approx(beyond, abs=1e-11)


def test_all_orders_of_the_whales_add_up_to_the_variance():
    table = pl.accuracy(pl.ltre_exact(pl.example("killer_whales"), "random", None))
    assert table["observed"].item() == pytest.approx(0.000273329 * 17 / 18, abs=1e-9)
    assert abs(table["residual"].item()) < 1e-15


def test_the_reference_sets_the_sign():
    grass = pl.example("andropogon")
    forward, backward = pl.ltre_exact(grass), pl.ltre_exact(grass, ref=2)
    assert backward.observed["observed"].item() == pytest.approx(0.9734073376)
    assert re.fullmatch(r"lambda of matrix 1 .* burned.* minus .* unburned.*", backward.explains)
    np.testing.assert_allclose(forward.to_frame().contribution, -backward.to_frame().contribution, atol=1e-13)
    by_ref, by_order = pl.ltre_exact(grass, directional=True, ref=2), grass.A[::-1]
    expected = pl.ltre_exact(by_order, directional=True).to_frame().contribution
    np.testing.assert_array_equal(by_ref.to_frame().contribution, expected)


def test_terms_carry_stage_names_when_a_stage_is_unused():
    names = ["unused", "young", "old"]
    mats = [pd.DataFrame([[0, 0, 0], [0, 0, f], [0, s, 0]], names, names) for f, s in ((1, 0.25), (9, 1))]
    table = pl.ltre_exact(mats, directional=True).to_frame()
    assert table["elements"].tolist() == ["young -> old", "old -> young", "young -> old & old -> young"]
    assert table["order"].tolist() == [1, 1, 2]
    assert table["from_stage"].fillna("").tolist() == ["young", "old", ""]
    assert table["to_stage"].fillna("").tolist() == ["old", "young", ""]
    assert table["contribution"].tolist() == pytest.approx([0.5, 1, 1])


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([[0, 0], [0, 0]], [[0, 4], [1, 0]], [0, 0, 2]),
        ([[0, 4], [1, 0]], [[0, 0], [0, 0]], [-2, -2, 2]),
        ([[0.5, 0], [0.1, 0.5]], [[0.7, 0], [0.1, 0.9]], [0.2, 0.4, -0.2]),
        ([[0, 1e7], [1e-7, 0]], [[0, 4e7], [9e-7, 0]], [2, 1, 2]),
    ],
)
def test_matrices_that_are_barren_periodic_tied_or_badly_scaled(form, first, second, expected):
    result = pl.ltre_exact([form(np.array(first)), form(np.array(second))], directional=True)
    assert result.to_frame()["contribution"].tolist() == pytest.approx(expected, abs=1e-12)


def test_a_large_sparse_model():
    def cycle(first, last):
        return sparse.diags([[first] + [1.0] * 398, [last]], [-1, 399], format="csc")

    a, b = 0.5 ** (1 / 400), 3 ** (1 / 400)
    table = pl.ltre_exact([cycle(1.0, 1.0), cycle(0.5, 3.0)], directional=True).to_frame()
    assert table["contribution"].tolist() == pytest.approx([a - 1, b - 1, (a - 1) * (b - 1)], abs=1e-12)


@every_design
@pytest.mark.parametrize("rate", [0, 0.3])
def test_equal_matrices_have_no_terms(kind, rate):
    result = pl.ltre_exact([np.full((2, 2), rate)] * 2, **DESIGNS[kind])
    assert result.to_frame().empty
    assert pl.accuracy(result).to_numpy().tolist() == [[0, 0, 0]]


def test_batches_do_not_change_the_result(monkeypatch):
    whales = pl.example("killer_whales")
    whole = contributions(pl.ltre_exact(whales, "random", 2))
    monkeypatch.setattr(interactions, "_NUMBERS_IN_A_BATCH", 2500)
    assert contributions(pl.ltre_exact(whales, "random", 2)) == pytest.approx(whole, rel=0, abs=1e-16)


@pytest.mark.parametrize(
    ("size", "memory", "message"),
    [
        (
            10,
            1e15,
            r"100 elements vary.*over 1e\+15 terms.*order 5 would take about .* max_order=4 would fit",
        ),
        (10, 1e9, r"order 4 would take about .* GB.*max_order=3 would fit: 166,750 terms"),
        (500, 1e15, "No max_order would fit"),
    ],
)
def test_too_many_terms_are_refused(monkeypatch, size, memory, message):
    monkeypatch.setattr(_memory, "_machine_bytes", lambda: memory)
    with pytest.raises(pl.InputError, match=message):
        pl.ltre_exact([np.ones((size, size)), np.full((size, size), 2)], max_order=None)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1], {"design": "random"}, "only one matrix"),
        ([1], {}, "only one matrix"),
        ([1, 2, 3], {}, "3 matrices, but a fixed design compares two"),
        ([1, -2], {}, "matrix 2 has a negative rate"),
        ([1, np.nan], {}, "matrix 2 has a missing rate"),
        ([1, 2], {"design": "randon"}, "Did you mean 'random'"),
        ([1, 2], {"design": "random", "directional": True}, "directional is for design='fixed'"),
        ([1, 2], {"design": "random", "ref": 1}, "ref is for design='fixed'"),
        ([1, 2], {"max_order": 0}, "max_order must be at least 1"),
        ([1, 2], {"max_order": 1.5}, "max_order must be a whole number"),
        ([1, 2], {"ref": 0}, "from 1"),
        ([1, 2], {"ref": 3}, "from 1 to 2"),
    ],
)
def test_bad_input(values, options, message):
    with pytest.raises(pl.InputError, match=message):
        pl.ltre_exact([np.array([[value]]) for value in values], **options)


def test_a_result_survives_an_r_file(tmp_path):
    result = pl.ltre_exact(pl.example("andropogon"))
    pl.write_rds(result, tmp_path / "exact.rds")
    back = pl.read_rds(tmp_path / "exact.rds")
    assert (type(back), back.design, back.explains) == (type(result), "symmetric", result.explains)
    pd.testing.assert_frame_equal(back.to_frame(), result.to_frame(), check_dtype=False)
    pd.testing.assert_frame_equal(pl.accuracy(back), pl.accuracy(result))

"""The random design, against exactLTRE and the textbook formula."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import pylefko as pl
from models import dense, plain_root, random_matrix, slopes
from support import shared


def test_killer_whales():
    row = pl.accuracy(pl.ltre_random(pl.example("killer_whales"))).iloc[0]
    assert row["explained"] == pytest.approx(0.000276224, abs=5e-10)
    assert row["observed"] == pytest.approx(0.000273329, abs=5e-10)


def test_matches_exactltre():
    case = pl.read_rds(shared("other-packages", "random-whales.rds"))
    np.testing.assert_allclose(pl.ltre_random(case["matrices"], ddof=0).cont_pairs, case["value"], atol=1e-15)


@settings(derandomize=True, max_examples=12, deadline=None)
@given(
    st.integers(0, 999), st.integers(1, 4), st.integers(0, 1), st.sampled_from([np.array, sparse.csr_array])
)
def test_matches_the_formula(seed, size, ddof, form):
    rng = np.random.default_rng(seed)
    mats = [random_matrix(rng, size) for _ in range(4)]
    result = pl.ltre_random([form(each) for each in mats], ddof)
    covariance = np.cov([each.ravel("F") for each in mats], rowvar=False, ddof=ddof)
    weights = slopes(plain_root, np.mean(mats, axis=0)).ravel("F")
    pairs = covariance * np.outer(weights, weights)
    assert sparse.issparse(result.cont_pairs) == (form is not np.array)
    np.testing.assert_allclose(dense(result.covariance), covariance, atol=1e-14)
    np.testing.assert_allclose(dense(result.cont_pairs), pairs, atol=1e-8)
    np.testing.assert_allclose(dense(result.cont_elements).ravel("F"), pairs.sum(axis=1), atol=1e-8)
    assert pl.accuracy(result)["observed"][0] == pytest.approx(np.var(list(map(plain_root, mats)), ddof=ddof))
    for table in (result.to_frame(), result.to_frame(pairs=True)):
        assert table["contribution"].sum() == pytest.approx(pairs.sum(), abs=1e-8)
        assert table["share"].sum() == pytest.approx(1)
    assert (result.share_pairs.sum(), result.share_elements.sum()) == pytest.approx((1, 1))


def test_tables_name_the_elements():
    result = pl.ltre_random(pl.example("killer_whales"))
    assert (
        result.to_frame().set_index(["from_stage", "to_stage"])["contribution"]["Mature", "Yearling"]
        == (result.cont_elements[0, 2])
    )
    pairs = result.to_frame(pairs=True).set_index(["from_stage", "to_stage", "from_stage_2", "to_stage_2"])
    found = pairs["contribution"]["Yearling", "Juvenile", "Mature", "Yearling"]
    assert found == pytest.approx(2 * result["cont_pairs"][1, 8])


@pytest.mark.parametrize(
    "mats", [[[[0.1, 0.7], [0.3, 0.1]]] * 3, [[[0.1, 0.7], [0.7, 0.3]], [[0.3, 0.7], [0.7, 0.1]]]]
)
def test_no_variance_has_no_shares(mats):
    result = pl.ltre_random(mats)
    assert result.to_frame()["share"].isna().all()
    assert result.to_frame(pairs=True)["share"].isna().all()
    assert result.cont_pairs.sum() == pytest.approx(0, abs=1e-16)


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
@pytest.mark.parametrize("rates", [(0.5, 0.5), (0.5, 0.7)])
def test_survives_a_file_and_a_pickle(tmp_path, form, rates):
    result = pl.ltre_random([form([[0, 2], [rate, 0.3]]) for rate in rates])
    pl.write_rds(result, tmp_path / "result.rds")
    for back in (pl.read_rds(tmp_path / "result.rds"), pickle.loads(pickle.dumps(result))):
        np.testing.assert_array_equal(dense(back.cont_pairs), dense(result.cont_pairs))
        pd.testing.assert_frame_equal(back.to_frame(pairs=True), result.to_frame(pairs=True))
        pd.testing.assert_frame_equal(pl.accuracy(back), pl.accuracy(result))


def test_pairs_that_cannot_fit_are_refused(monkeypatch):
    monkeypatch.setattr("pylefko._memory._machine_bytes", lambda: 2**30)
    result = pl.ltre_random([np.roll(np.eye(120), 1, axis=0) * scale for scale in (0.9, 1.1)])
    assert result.cont_elements.sum() == pytest.approx(0.02)
    with pytest.raises(pl.InputError, match="14400 by 14400"):
        _ = result.cont_pairs


def test_a_population_mean_among_the_patches_is_pointed_out():
    model = pl.example("anthyllis")
    with pytest.warns(pl.PylefkoWarning, match="patch 0"):
        pl.ltre_random(pl.lmean(model))
    assert len(pl.ltre_random(pl.lmean(model, matsout="patch")).labels) == 9


@pytest.mark.parametrize(
    ("mats", "ddof", "message"),
    [
        ([[[1.0]]], 0, "one matrix"),
        ([[[1.0]], [[2.0]]], 2, "less than the number of matrices"),
        ([[[1.0]], [[2.0]]], -1, "ddof must be at least"),
        ([[[1.0]], [[np.nan]]], 1, "matrix 2 has a missing rate"),
        ([np.zeros((2, 2))] * 2, 1, "the mean matrix: its growth rate is 0"),
    ],
)
def test_bad_input(mats, ddof, message):
    with pytest.raises(pl.InputError, match=message):
        pl.ltre_random(mats, ddof)

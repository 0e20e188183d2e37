"""Sensitivities and elasticities, against finite differences and other packages."""

import copy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import pylefko as pl
from models import dense, plain_root, random_matrix, slopes, yearly_model
from support import need_lefko3, run_r, shared

BOTH = [pl.sensitivity3, pl.elasticity3]
STAGES = {"sizes": [1, 2, 3], "stagenames": ["a", "b", "c"], "repstatus": [0, 0, 1], "matstatus": [0, 0, 1]}


def small_model(**options):
    return yearly_model(size=3, stageframe=pl.sf_create(**STAGES), **options)


def test_deterministic_results_are_finite_differences():
    matrix = random_matrix(np.random.default_rng(1), 5)
    expected = slopes(plain_root, matrix)
    np.testing.assert_allclose(pl.sensitivity3(matrix), expected, rtol=1e-6)
    np.testing.assert_allclose(pl.elasticity3(matrix), expected * matrix / plain_root(matrix), rtol=1e-6)


@pytest.mark.parametrize("tweights", [None, [1, 5, 2], [[8, 1, 1], [1, 8, 1], [1, 1, 8]]])
def test_stochastic_results_are_finite_differences_of_slambda3(tweights):
    model = yearly_model(patches="ab", size=2, noise=0.8)
    model.A = [matrix + 0.02 for matrix in model.A]
    years, options = np.array(model.A[3:]), {"times": 4000, "tweights": tweights}

    def growth(matrices):
        return pl.slambda3(list(matrices), rng=pl.RandomStream(5), **options)["a"][0]

    found = [function(model, True, rng=pl.RandomStream(5), **options) for function in BOTH]
    added = slopes(lambda nudge: growth(years + nudge), np.zeros((2, 2)))
    scaled = slopes(lambda nudge: growth(years * (1 + nudge)), np.zeros((2, 2)))
    # The two start from different structures, which matters by about 1 / times.
    np.testing.assert_allclose(found[0].ah_sensmats[1], added, rtol=2e-3)
    np.testing.assert_allclose(found[1].ah_elasmats[1], scaled, rtol=2e-3)


@settings(derandomize=True, max_examples=12, deadline=None)
@given(st.integers(0, 999), st.integers(2, 20), st.booleans(), st.booleans())
def test_elasticities_sum_to_one_for_every_patch(seed, size, stochastic, is_sparse):
    model = yearly_model(size=size, seed=seed, sparse_output=is_sparse)
    found = pl.elasticity3(model, stochastic, 50, rng=pl.RandomStream(seed)).ah_elasmats
    np.testing.assert_allclose(
        [matrix.sum() for matrix in found], np.ones(4 if stochastic else 9), rtol=1e-12
    )


def test_stochastic_results_agree_with_popbio():
    stored = pl.read_rds(shared("other-packages/stochastic-sensitivities-anthyllis-E.rds"))
    model = pl.example("anthyllis")
    row = list(dict.fromkeys(model.labels["patch"])).index("E")
    found = [function(model, True, rng=pl.RandomStream(1)) for function in BOTH]
    np.testing.assert_allclose(found[1].ah_elasmats[row], stored.value.elasticities, atol=0.01)
    np.testing.assert_allclose(found[0].ah_sensmats[row], stored.value.sensitivities, rtol=0.06)


@pytest.mark.parametrize("stochastic", [False, True])
@pytest.mark.parametrize("format", [1, 2])
def test_history_that_changes_nothing_gives_the_ahistorical_results(format, stochastic):
    plain = small_model(patches="a")
    sensitivities, elasticities = (
        [
            function(model, stochastic, 2000, rng=pl.RandomStream(1))
            for model in (plain, pl.hist_null(plain, format))
        ]
        for function in BOTH
    )
    margin = 5e-3 if stochastic else 1e-12
    expected, found = (dense(result.ah_sensmats[0])[:3, :3] for result in sensitivities)
    np.testing.assert_allclose(found, expected, atol=margin)
    if not stochastic:
        expected, found = map(pl.summary, elasticities)
        pd.testing.assert_frame_equal(found.ahist, expected.ahist)
        births = found.hist.set_index("category")["matrix1"]
        assert births.sum() == pytest.approx(1)
        assert births.filter(like="Fecundity to").sum() == pytest.approx(expected.ahist["matrix1"][3])


def test_one_matrix_without_sensitivities_spares_the_others():
    chained = [[0.8, 0], [0.1, 0.8]]
    with pytest.warns(pl.PylefkoWarning, match="matrix 2 of mats are NaN"):
        good, bad = pl.sensitivity3([[[0, 2], [0.5, 0]], chained]).ah_sensmats
    np.testing.assert_allclose(good, [[0.5, 0.25], [1, 0.5]])
    assert np.isnan(bad).all()
    with pytest.raises(pl.InputError, match="one feeds the other"):
        pl.elasticity3(chained)


def test_bootstrapped_models_give_each_result_and_the_mean():
    models = pl.LefkoMatList([small_model(seed=1), small_model(seed=2)])
    found = pl.elasticity3(models)
    each = [pl.elasticity3(model).ah_elasmats for model in models]
    np.testing.assert_array_equal(found.summaries[1].ah_elasmats, each[1])
    np.testing.assert_allclose(found.mean.ah_elasmats, np.mean(each, axis=0))
    with pytest.raises(pl.InputError, match=r"mats\[1\] has other stages or labels"):
        pl.elasticity3(pl.LefkoMatList([models[0], small_model(patches="abd")]))


def test_the_tidy_table_names_patches_means_and_stages():
    found = pl.elasticity3(small_model(), True, 50, rng=pl.RandomStream(1))
    table = found.to_frame().set_index(["patch", "from_stage", "to_stage"])["elasticity"]
    assert table["b", "c", "a"] == found.ah_elasmats[1][0, 2]
    assert table["0", "a", "b"] == found.ah_elasmats[3][1, 0]
    with pytest.raises(pl.InputError, match="no h_elasmats"):
        found.to_frame(historical=True)
    pairs = pl.sensitivity3(pl.hist_null(small_model()))
    assert [len(pairs.to_frame(historical)) for historical in (False, True)] == [9 * 9, 9 * 81]
    listed = pl.elasticity3([sparse.csc_array([[0, 2], [0.5, 0]])])
    assert listed.to_frame()["to_stage"].tolist() == ["2", "1"]
    assert pl.matrix_interp(listed)["value"].tolist() == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("function", BOTH)
def test_old_names_work_and_results_are_copies(function):
    model = small_model()
    before = copy.deepcopy(model)
    with pytest.warns(DeprecationWarning, match=f"steps of {function.__name__}"):
        old = function(model, True, steps=30, seed=1, append_mats=True)
    pd.testing.assert_frame_equal(old.to_frame(), function(model, True, 30, seed=1).to_frame())
    old.A[0][:] = 0
    np.testing.assert_array_equal(model.A, before.A)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"mats": [[0.5]], "stochastic": True}, "one matrix"),
        ({"mats": []}, "no matrices"),
        ({"mats": "model.rds"}, "pylefko.load"),
        ({"mats": [[[0.5]], [[0]]], "stochastic": True, "seed": 1}, "dies out"),
        ({"mats": [[[0.5]], [[1]]], "stochastic": True, "times": 10**13}, "GB"),
        ({"mats": sparse.eye_array(10**6, format="csc")}, "GB"),
        ({"mats": [[0.5]], "time": 3}, "Did you mean times"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(pl.InputError, match=words):
        pl.sensitivity3(**arguments)


@pytest.mark.slow
def test_lefko3_summarises_our_results_as_we_do(tmp_path):
    need_lefko3()
    model = small_model()
    results = [
        pl.elasticity3(mats, random, 50, seed=1)
        for mats in (model, pl.hist_null(model), model.A)
        for random in (0, 1)
    ]
    pl.write_rds(results, tmp_path / "results.rds")
    code = 'library(lefko3); saveRDS(lapply(readRDS("results.rds"), summary), "summaries.rds")'
    run_r(code, cwd=tmp_path)
    for ours, theirs in zip(results, pl.read_rds(tmp_path / "summaries.rds"), strict=True):
        np.testing.assert_allclose(pl.summary(ours).ahist["matrix1"], theirs.ahist["matrix1"])

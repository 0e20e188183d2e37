"""Stable structures and reproductive values, against their definitions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylefko as pl
from models import random_matrix, yearly_model
from pylefko.kernels.environments import sample_years
from support import run_r

RANDOM = {"stochastic": True, "times": 2500, "seed": 1}
ORCHID = np.array([[0, 0, 1e7], [1e-7, 0, 0], [0, 0.5, 0.5]])


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(0, 1000), st.integers(2, 9))
def test_the_vectors_solve_their_equations(seed, size):
    matrix = random_matrix(np.random.default_rng(seed), size)
    structure, value, root = pl.stablestage3(matrix), pl.repvalue3(matrix), pl.lambda3(matrix)
    np.testing.assert_allclose(matrix @ structure, root * structure, rtol=1e-11)
    np.testing.assert_allclose(matrix.T @ value, root * value, rtol=1e-11)
    assert (structure.sum(), value.ravel()[0]) == (pytest.approx(1), 1)


def test_each_patch_gets_its_own_stochastic_vectors():
    model, stream = yearly_model(patches=("z", "a")), pl.RandomStream(1)
    structures = pl.stablestage3(model, **RANDOM).groupby("poppatch")["ss_prop"]
    values = pl.repvalue3(model, **RANDOM).groupby("poppatch")["rep_value"]
    for patch, matrices in (("1 z", model.A[:3]), ("1 a", model.A[3:])):
        years = sample_years(np.ones(3), 2500, stream.uniform)
        forward, backward = [np.ones(4)], [np.ones(4)]
        for year, from_end in zip(years, years[::-1], strict=True):
            for path, matrix in ((forward, matrices[year]), (backward, matrices[from_end].T)):
                path.append(matrix @ path[-1] / (matrix @ path[-1]).sum())
        value = np.mean(backward[-1000:], axis=0)
        np.testing.assert_allclose(structures.get_group(patch), np.mean(forward[-1001:-1], axis=0))
        np.testing.assert_allclose(values.get_group(patch), value / value[0], rtol=1e-5)


def test_a_history_that_does_not_matter_sums_to_the_ahistorical_result():
    model = yearly_model()
    historical = pl.hist_null(model)
    np.testing.assert_allclose(
        pl.stablestage3(historical).ahist["ss_prop"], pl.stablestage3(model)["ss_prop"]
    )
    np.testing.assert_allclose(pl.repvalue3(historical).ahist["rep_value"], np.ravel(pl.repvalue3(model.A)))


def test_rounding_spares_a_seed_of_tiny_value():
    np.testing.assert_allclose(pl.repvalue3([ORCHID, ORCHID], **RANDOM), [1, 1e7, 2e7], rtol=1e-6)


def test_weights_follow_years_and_a_chain_works_for_several_patches():
    model = yearly_model(years=(9, 10, 8))
    only_ten = pl.stablestage3(model)["ss_prop"].to_numpy().reshape(3, 3, 4)[:, 1].ravel()
    for weights in ([0, 1, 0], [[0, 0, 0], [1, 1, 1], [0, 0, 0]]):
        np.testing.assert_allclose(pl.stablestage3(model, tweights=weights, **RANDOM)["ss_prop"], only_ten)


def test_a_seed_repeats_a_bootstrap_whose_models_draw_their_own_years():
    models = pl.LefkoMatList([yearly_model(), yearly_model()])
    first, again = (pl.repvalue3(models, **RANDOM) for _ in range(2))
    one, other = (table["rep_value"] for table in first.summaries)
    assert first["mean"].equals(again["mean"])
    assert not one.equals(other)
    np.testing.assert_allclose(first["mean"]["rep_value"], (one + other) / 2)


def test_models_of_other_stages_have_no_mean():
    with pytest.raises(pl.InputError, match="model 2 has other stages"):
        pl.stablestage3(pl.LefkoMatList([yearly_model(), yearly_model(size=3)]))


@pytest.mark.parametrize("analysis", [pl.stablestage3, pl.repvalue3])
def test_a_population_that_dies_out_has_no_vector(analysis):
    with pytest.warns(pl.PylefkoWarning, match="dies out"):
        assert np.isnan(analysis([ORCHID, 0 * ORCHID], **RANDOM)).all()


def test_a_run_too_long_for_memory_is_refused():
    with pytest.raises(pl.InputError, match="Lower times"):
        pl.stablestage3([ORCHID], stochastic=True, times=10**13)


def test_years_are_drawn_as_by_sample_in_r(tmp_path):
    code = """
        weights <- unlist(lapply(c(1:9, 17, 64, 200, 201, 256, 300), function(n) list(rep(1, n), 1 + 1:n %% 3)), FALSE)
        set.seed(7)
        years <- lapply(weights, function(w) sample(length(w), 200, TRUE, w / sum(w)))
        saveRDS(list(weights = weights, years = years), "years.rds")
    """
    run_r(code, cwd=tmp_path)
    found, stream = pl.read_rds(tmp_path / "years.rds"), pl.RandomStream(7)
    for weights, years in zip(found.weights, found.years, strict=True):
        np.testing.assert_array_equal(sample_years(np.atleast_1d(weights), 200, stream.uniform) + 1, years)


@pytest.mark.parametrize("function", [pl.stablestage3, pl.repvalue3])
def test_weights_without_random_years_warn(function):
    with pytest.warns(pl.PylefkoWarning, match="stochastic=True"):
        function(pl.example("anthyllis"), tweights=[1, 2, 1])

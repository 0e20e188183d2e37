import numpy as np
import pandas as pd
import pytest

import pylefko as pl
from models import plain_root, yearly_model


def test_lambda3_takes_every_form():
    model = yearly_model()
    expected = [plain_root(matrix) for matrix in model.A]
    for mats in (model.A, np.array(model.A), dict(enumerate(model.A)), [each.tolist() for each in model.A]):
        np.testing.assert_allclose(pl.lambda3(mats), expected)
    np.testing.assert_allclose(pl.lambda3(model)["lambda"], expected)
    assert pl.lambda3(model.A[0]) == pytest.approx(expected[0])


def test_an_array_in_rs_order_is_never_misread():
    stack = np.array(yearly_model().A)
    np.testing.assert_array_equal(pl.lambda3(np.moveaxis(stack, 0, -1)), pl.lambda3(stack))
    with pytest.raises(pl.InputError, match="either end"):
        pl.lambda3(np.asfortranarray(np.moveaxis(stack[:4], 0, -1)))


def test_means_are_over_years_and_then_over_patches():
    model = pl.delete_lM(yearly_model(patches=("z", "a")), mat_num=1)
    by_patch = [np.mean(model.A[:2], axis=0), np.mean(model.A[2:], axis=0)]
    means = pl.lmean(model)
    assert means.labels["patch"].tolist() == ["z", "a", "0"]
    np.testing.assert_allclose(means.A, [*by_patch, np.mean(by_patch, axis=0)])
    np.testing.assert_allclose(pl.lmean(model.A), [np.mean(model.A, axis=0)])


def test_means_of_an_unsplit_model_and_of_one_patch():
    model = yearly_model(patches="a", UFdecomp=False)
    means = pl.lmean(model, "pop")
    assert means.U is None
    np.testing.assert_allclose(means.A, [np.mean(model.A, axis=0)])


def test_an_edit_of_a_alone_is_kept_and_told():
    model = yearly_model()
    model.A[0][0, 0] += 3
    with pytest.warns(pl.PylefkoWarning, match=r"not U \+ F in matrix 1"):
        np.testing.assert_allclose(pl.lmean(model).A[0], np.mean(model.A[:3], axis=0))


def test_slambda3_of_scaled_matrices_is_the_mean_log_scale():
    base = np.array([[0.2, 1.6], [0.5, 0]])
    found = pl.slambda3([0.5 * base, 3 * base], 40000, tweights=[3, 1], rng=pl.RandomStream(1)).iloc[0]
    assert found["a"] == pytest.approx(0.75 * np.log(0.5) + 0.25 * np.log(3), abs=4 * found["se"])
    assert found["var"] == pytest.approx(0.75 * 0.25 * np.log(6) ** 2, rel=0.03)


def test_each_population_and_patch_keeps_its_own_growth():
    rates = {("south", "up"): 1, ("south", "low"): 3, ("north", "10"): 5, ("north", "9"): 9}
    model = pl.create_lM({(*place, year): [[rate]] for place, rate in rates.items() for year in (9, 10)})
    table = pl.slambda3(pl.delete_lM(model, mat_num=[1, 3]), 20)
    assert list(zip(table["pop"], table["patch"], strict=True)) == [*rates, ("south", "0"), ("north", "0")]
    np.testing.assert_allclose(np.exp(table["a"]), [1, 3, 5, 9, 2, 7])


def test_weights_follow_the_year_wherever_it_stands():
    model = pl.create_lM({("a", 9): [[2]], ("a", 10): [[5]], ("b", 10): [[7]], ("b", 9): [[4]]})
    np.testing.assert_allclose(np.exp(pl.slambda3(model, 20, tweights=[1, 0])["a"]), [2, 4, 3])


def test_a_deadly_year_gives_minus_infinity():
    found = pl.slambda3([[[2.0]], [[0.0]]], 50, rng=pl.RandomStream(1)).iloc[0]
    assert np.isneginf(found["a"])
    assert np.isnan(found["sd"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: pl.lambda3(model, style="X"), "style must be one of 'A', 'U', 'F'"),
        (lambda model: pl.lambda3("model.rds"), "pylefko.load"),
        (lambda model: pl.lambda3([[1, np.nan], [1, 1]]), "missing rate from stage 2 to stage 1"),
        (lambda model: pl.lmean(model, "pach"), "Did you mean 'patch'"),
        (lambda model: pl.slambda3(pl.lmean(model)), "needs yearly matrices"),
        (lambda model: pl.slambda3(model, 0), "times must be at least 1"),
        (lambda model: pl.slambda3(model, tweights=[1, 2]), r"3 years \(2001, 2002, 2003\)"),
        (lambda model: pl.slambda3(model, tweights=[1, -2, 1]), "-2 for year 2002"),
        (lambda model: pl.slambda3(model, tweights=np.diag([1, 0, 1])), "after year 2002"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pl.InputError, match=message):
        call(yearly_model())


def test_a_chain_that_names_its_years_is_read_by_name():
    model, years = yearly_model(), [2001, 2002, 2003]
    chain = pd.DataFrame(np.arange(1, 10).reshape(3, 3), index=years, columns=years)
    shuffled = chain.iloc[[2, 0, 1], [1, 0, 2]]
    tables = [
        pl.slambda3(model, 50, tweights=each, rng=pl.RandomStream(1)) for each in (chain.to_numpy(), shuffled)
    ]
    pd.testing.assert_frame_equal(*tables)

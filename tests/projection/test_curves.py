"""Density curves and Markov chains of years, against their closed forms."""

import numpy as np
import pytest

import pylefko as pl


def test_curves_settle_at_their_equilibria():
    assert pl.ricker3(3, 2, 0.1)[-1] == pytest.approx(np.log(2) / 0.1)
    assert pl.logistic3(3, 10, lambda_=2.5)[-1] == pytest.approx(10 * (1 - 1 / 2.5))


def test_beverton_holt_follows_its_exact_solution():
    growth = 2.0 ** np.arange(101)
    np.testing.assert_allclose(pl.beverton3(3, 2, 0.1), 3 * growth / (1 + 0.1 * 3 * (growth - 1)))


def test_an_explosion_is_infinite_and_silent():
    assert pl.ricker3(30, 10, -1, time_steps=3)[-1] == np.inf


def test_densities_set_the_length():
    with pytest.warns(pl.PylefkoWarning, match="2 steps are taken"):
        assert pl.usher3(8, 1, 0, time_steps=5, separate_N=[0, 0, 0]).tolist() == [8, 4, 2]


@pytest.mark.parametrize(
    "bad",
    [
        {"start_value": 0},
        {"alpha": -1},
        {"time_lag": 0},
        {"substoch": 3},
        {"separate_N": [1, None]},
        {"beta": "1"},
    ],
)
def test_bad_curve_arguments_are_named(bad):
    with pytest.raises(pl.InputError, match=next(iter(bad))):
        pl.ricker3(**{"start_value": 1, "alpha": 1, "beta": 1} | bad)


def test_years_follow_each_other_with_the_chances_of_the_columns():
    weights = np.array([[1, 6, 0], [3, 2, 5], [6, 2, 15]])
    years = pl.markov_run([0, 1, 2], weights, 50_000, start=2, rng=pl.RandomStream(1))
    counts = np.zeros((3, 3))
    np.add.at(counts, (years[1:], years[:-1]), 1)
    assert (years[0], counts[0, 2]) == (2, 0)
    np.testing.assert_allclose(counts / counts.sum(axis=0), weights / weights.sum(axis=0), atol=0.02)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"start": 3}, "one of main_times"),
        ({"mat": np.eye(3)}, "has 2 years"),
        ({"mat": [[1, 0], [0, 0]]}, "follow 2002"),
        ({"mat": [[1, 1], [-1, 0]]}, "2002 after 2001"),
    ],
)
def test_bad_chains_are_named(bad, message):
    with pytest.raises(pl.InputError, match=message):
        pl.markov_run(**{"main_times": [2001, 2002], "mat": np.eye(2)} | bad)

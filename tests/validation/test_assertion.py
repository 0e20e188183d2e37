"""``assert_lefko_equal``."""

import copy

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pylefko as pl
from pylefko.validation import assert_lefko_equal, replay
from pylefko.validation.cases import shipped_fixtures

CASE = shipped_fixtures() / "ltre3--anthyllis_imported--deterministic.rds"


def test_an_object_a_file_and_a_case_are_all_compared(tmp_path):
    result = replay(CASE)
    path = tmp_path / "résultat 1.rds"
    pl.write_rds(result, path)
    spoiled = copy.deepcopy(result)
    spoiled.cont_mean[1][0, 3] *= 1 + 1e-5
    for expected in (result, path, str(path), CASE):
        assert_lefko_equal(result, expected)
        assert_lefko_equal(spoiled, expected, rtol=1e-4)
        with pytest.raises(
            AssertionError, match=r"1 difference.*\n.*patch.*cont_mean\[\[2\]\]\[1,4\].*actual"
        ):
            assert_lefko_equal(spoiled, expected)


@pytest.mark.parametrize(
    ("actual", "expected", "said"),
    [
        (np.eye(2), np.eye(3), "shape"),
        (np.array([1.0, np.nan]), np.array([1.0, 2.0]), "missing value"),
        (sparse.csc_array(np.eye(2)), np.eye(2), "class"),
        (sparse.csc_array(np.eye(2)), sparse.csc_array(np.ones((2, 2))), "2 differences"),
        (
            pd.DataFrame({"patch": ["a", "b"]}),
            pd.DataFrame({"patch": ["a", "c"]}),
            "actual 'b', expected 'c'",
        ),
        (np.zeros(30), np.ones(30), "and 20 more"),
        (None, np.eye(2), "type"),
        (np.ones(27), shipped_fixtures() / "lambda3--anthyllis_imported.rds", "class"),
    ],
)
def test_differences_are_told(actual, expected, said):
    with pytest.raises(AssertionError, match=said):
        assert_lefko_equal(actual, expected)


def test_absolute_tolerance():
    assert_lefko_equal(1e-7, 0.0, atol=2e-7)
    with pytest.raises(AssertionError):
        assert_lefko_equal(3e-7, 0.0, atol=2e-7)


@pytest.mark.parametrize("name", ["rtol", "atol"])
@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "1e-8", None, True])
def test_bad_tolerance(name, value):
    with pytest.raises(pl.InputError, match=name):
        assert_lefko_equal(1.0, 2.0, **{name: value})


def test_bad_file(tmp_path):
    with pytest.raises(pl.InputError, match="no such file"):
        assert_lefko_equal(1.0, tmp_path / "absent.rds")
    pl.write_rdata({"x": 1.0}, tmp_path / "all.RData")
    with pytest.raises(pl.InputError, match="workspace"):
        assert_lefko_equal(None, tmp_path / "all.RData")

"""Null historical models, conditional matrices, differences and breaks in the life cycle."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import pylefko as pl
from models import dense, plain_root, yearly_model
from pylefko.validation.judging import check
from pylefko.validation.outcomes import Status
from support import need_lefko3, run_r, shared


def freely_split(size, seed, is_sparse=False):
    """Any rate may be part survival and part fecundity, whatever the stage frame says."""
    model = yearly_model(("a",), (1, 2), size, seed)
    share = np.random.default_rng(seed).choice([0, 0.3, 1], (size, size))
    kind = sparse.csc_array if is_sparse else np.array
    parts = {"A": 1, "U": 1 - share, "F": share}
    for name, matrices in {name: [kind(each * by) for each in model.A] for name, by in parts.items()}.items():
        model[name] = matrices
    return model


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(1, 5), st.integers(0, 99), st.sampled_from([1, 2]), st.booleans())
def test_a_null_model_keeps_growth_and_splits_back(size, seed, format, is_sparse):
    model = freely_split(size, seed, is_sparse)
    null = pl.hist_null(model, format)
    assert sparse.issparse(null.A[0]) == is_sparse
    assert plain_root(null.A[1]) == pytest.approx(plain_root(model.A[1]))
    np.testing.assert_allclose(dense(null.A[1]), dense(null.U[1] + null.F[1]))
    for part in "AUF":
        split = pl.cond_hmpm(null, part).Mcond[1]
        for stage in model.ahstages.stage:
            np.testing.assert_allclose(split[stage][:size, :size], dense(model[part][1]))


@pytest.mark.parametrize("format", [1, 2])
def test_an_edit_of_a_alone_is_kept(format):
    model = freely_split(3, 1)
    model.A[0] = model.A[0] / 2 + 0.01
    assert plain_root(pl.hist_null(model, format).A[0]) == pytest.approx(plain_root(model.A[0]))


def test_newborns_keep_their_offspring():
    model = pl.create_lM([[[0.5]]])
    model.U, model.F = [np.array([[0.1]])], [np.array([[0.4]])]
    assert pl.cond_hmpm(pl.hist_null(model, 2)).Mcond[0]["AlmostBorn"][0, 0] == pytest.approx(0.5)


def test_conditional_differences_keep_their_sign():
    one, other = freely_split(3, 1), freely_split(3, 2, is_sparse=True)
    expected = one.A[0] - dense(other.A[0])
    assert expected.min() < 0 < expected.max()
    for matrix in pl.cond_diff(pl.diff_lM(pl.hist_null(one), pl.hist_null(other))).Mcond[0].values():
        np.testing.assert_allclose(matrix, expected)


def test_lefko3s_dropped_differences_are_a_known_fault(monkeypatch):
    path = shared("reference", "editing", "cond_diff--cyp_historical.rds")
    outcome = check(path)
    assert (outcome.status, [fault.id for fault in outcome.faults]) == (Status.KNOWN, ["F30"])
    right = pl.cond_diff

    def spoilt(**arguments):
        result = right(**arguments)
        for matrix in result.Mcond[0].values():
            matrix[matrix < 0] *= 1.00001
        return result

    monkeypatch.setattr(pl, "cond_diff", spoilt)
    assert check(path).status is Status.FAILURE


def test_models_with_no_u_and_f():
    model = yearly_model(UFdecomp=False)
    assert pl.hist_null(model).U is None
    assert pl.diff_lM(model, yearly_model()).F is None
    with pytest.raises(pl.InputError, match="no U matrices"):
        pl.hist_null(model, format=2)


def test_unlike_models_are_noticed():
    with pytest.warns(pl.PylefkoWarning, match=r"number 1 is \(1, a, 2001\) in mpm1, and \(1, b, 2001\)"):
        pl.diff_lM(yearly_model(("a",)), yearly_model(("b",)))
    with pytest.raises(pl.InputError, match="9 matrices of 4 rows, but mpm2 has 9 of 3"):
        pl.diff_lM(yearly_model(), yearly_model(size=3))


def test_the_wrong_kind_of_model_is_refused():
    with pytest.raises(pl.InputError, match="not historical"):
        pl.cond_hmpm(yearly_model())
    with pytest.raises(pl.InputError, match="historical already"):
        pl.hist_null(pl.hist_null(yearly_model()))
    with pytest.raises(pl.InputError, match="GB"):
        pl.hist_null(pl.create_lM([np.eye(900) / 2], sparse_output=False))


def test_impossible_steps_are_not_dropped_in_silence():
    null = pl.hist_null(yearly_model())
    null.A[0][0, 1] = 0.5
    with pytest.warns(pl.PylefkoWarning, match="cannot follow each other"):
        pl.cond_hmpm(null)


def test_cycle_check_names_the_breaks():
    with pytest.warns(pl.PylefkoWarning, match="matrix 2: no way into 1; no way out of 2"):
        found = pl.cycle_check([np.ones((2, 2)), sparse.csc_array([[0.5, 0], [0.1, 0.9]])])
    assert [each.tolist() for each in found.no_out] == [[], [[2]]]


@pytest.mark.slow
def test_lefko3_summarises_the_results(tmp_path):
    need_lefko3()
    nulls = [pl.hist_null(yearly_model(), format) for format in (1, 2)]
    conditional = pl.cond_hmpm(nulls[1])
    assert "for each: 5, 5 by 5" in repr(pl.summary(conditional))
    pl.write_rds([*nulls, conditional], tmp_path / "all.rds")
    printed = run_r("library(lefko3); for (x in readRDS(commandArgs(TRUE))) summary(x)", tmp_path / "all.rds")
    assert "5 conditional matrices" in printed

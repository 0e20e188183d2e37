"""Matrices that are common in the public databases, against every analysis, dense and sparse."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pylefko as pl
from models import dense
from support import run_r, shared


@dataclass
class Awkward:
    rows: list
    root: float
    structure: list


def cycle(size):
    matrix = np.diag(np.full(size - 1, 0.5), -1)
    matrix[0, -1] = 2.0 ** (size - 1)
    return Awkward(matrix, 1, 0.5 ** np.arange(size))


REGULAR = {
    "breeds once": Awkward([[0, 0, 6], [0.5, 0, 0], [0, 1 / 3, 0]], 1, [0.6, 0.3, 0.1]),
    "long cycle": cycle(40),
    "post-reproductive": Awkward([[0.5, 0], [0.1, 0.9]], 0.9, [0, 1]),
    "one stage": Awkward([[0.7]], 0.7, [1]),
    "orchid": Awkward([[0, 0, 1e7], [1e-7, 0, 0], [0, 0.5, 0.5]], 1, [1e7, 1, 1]),
    "rounding": Awkward([[0.5, -1e-16], [0.1, 0.9]], 0.9, [0, 1]),
}
BARREN = {"no reproduction": [[0, 0], [0.5, 0]], "all zeros": [[0, 0], [0, 0]]}
YEARS = {"stochastic": True, "times": 200, "seed": 1}

# Each takes a model of two patches and two years, in which every matrix is a multiple of the awkward one.
NEED_SLOPES = {
    "sensitivity3": pl.sensitivity3,
    "elasticity3": pl.elasticity3,
    "ltre3": pl.ltre3,
    "published": lambda model: pl.ltre3(model, sna_ltre=True, convention="published"),
    "ltre_integrated": pl.ltre_integrated,
    "ltre_random": pl.ltre_random,
    "ltre_factorial": lambda model: pl.ltre_factorial(model, ["patch", "year2"]),
    "ltre_regression": lambda model: pl.ltre_regression(model, "year2"),
    "small noise": lambda model: pl.ltre3(model, sna_ltre=True),
}
NEED_VECTORS = NEED_SLOPES | {"stablestage3": pl.stablestage3, "repvalue3": pl.repvalue3}
NEED_SURVIVORS = {
    "stochastic ltre3": lambda model: pl.ltre3(model, burnin=20, **YEARS),
    "stochastic ltre_integrated": lambda model: pl.ltre_integrated(model, burnin=20, **YEARS),
    "stochastic sensitivity3": lambda model: pl.sensitivity3(model, **YEARS),
    "stochastic elasticity3": lambda model: pl.elasticity3(model, **YEARS),
}
ANALYSES = (
    NEED_VECTORS
    | NEED_SURVIVORS
    | {
        "lmean": pl.lmean,
        "ltre_exact": lambda model: pl.ltre_exact(model, design="random", max_order=1),
        "slambda3": lambda model: pl.slambda3(model, 200, rng=pl.RandomStream(1)),
        "stochastic stablestage3": lambda model: pl.stablestage3(model, **YEARS),
        "stochastic repvalue3": lambda model: pl.repvalue3(model, **YEARS),
        "projection3": lambda model: pl.projection3(model, times=20, quiet=True),
    }
)
SCALES = {("a", 1): 1.0, ("a", 2): 0.8, ("b", 1): 1.2, ("b", 2): 0.7}


@pytest.fixture(params=[np.array, sparse.csc_array], ids=["dense", "sparse"])
def form(request):
    return lambda rows: request.param(np.array(rows, dtype=float))


def model_of(matrix):
    """The matrices go in after the model is made, as an edit would, so that each analysis meets them itself."""
    model = pl.create_lM({key: np.ones(matrix.shape) for key in SCALES}, UFdecomp=False)
    model.A = [scale * matrix for scale in SCALES.values()]
    return model


def numbers_in(value):
    """Every computed number of a result."""
    if isinstance(value, pd.DataFrame):
        return value.select_dtypes(float).to_numpy().ravel()
    if hasattr(value, "keys"):
        skipped = {"ahstages", "hstages", "agestages", "labels", "matrixqc", "dataqc"}
        value = [value[name] for name in value if name not in skipped]
    if isinstance(value, np.ndarray) or sparse.issparse(value):
        return dense(value).ravel() if value.dtype.kind == "f" else np.empty(0)
    if hasattr(value, "__len__") and not isinstance(value, str):
        return np.concatenate([np.empty(0), *map(numbers_in, value)])
    return np.array([value] if isinstance(value, float) else [])


@pytest.mark.parametrize("name", REGULAR)
def test_growth_and_structure(name, form):
    case = REGULAR[name]
    matrix = form(case.rows)
    assert pl.lambda3(matrix) == pytest.approx(case.root, rel=1e-14)
    np.testing.assert_allclose(
        np.ravel(pl.stablestage3(matrix)), case.structure / np.sum(case.structure), rtol=1e-12
    )
    assert dense(pl.elasticity3(matrix)).sum() == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("name", REGULAR)
def test_every_result_is_finite_and_has_no_stray_sign(name, analysis, form):
    numbers = numbers_in(ANALYSES[analysis](model_of(form(REGULAR[name].rows))))
    assert len(numbers)
    assert np.isfinite(numbers).all()
    if not any(word in analysis for word in ("ltre", "noise", "published", "slambda")):
        assert numbers.min() >= 0


@pytest.mark.parametrize("name", REGULAR)
def test_scaling_a_matrix_is_explained_exactly(name, form):
    matrix = form(REGULAR[name].rows)
    assert pl.ltre3(1.5 * matrix, matrix).cont_mean[0].sum() == pytest.approx(
        0.5 * REGULAR[name].root, rel=1e-12
    )


def test_one_stage_has_sensitivity_one(form):
    assert dense(pl.sensitivity3(form([[0.7]]))).tolist() == [[1]]


def test_no_small_rate_is_dropped(form):
    expected = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 1]]) / 4
    np.testing.assert_allclose(dense(pl.elasticity3(form(REGULAR["orchid"].rows))), expected, rtol=1e-13)


@pytest.mark.parametrize("name", BARREN)
def test_without_reproduction_there_is_no_growth_and_no_sensitivity(name, form):
    matrix = form(BARREN[name])
    assert pl.lambda3(matrix) == 0
    assert np.isneginf(pl.slambda3(model_of(matrix), 20)["a"]).all()
    for analysis in (NEED_SLOPES | NEED_SURVIVORS).values():
        with pytest.raises(pl.InputError, match=r"growth rate is 0|dies out"):
            analysis(model_of(matrix))


@pytest.mark.parametrize("analysis", NEED_VECTORS)
def test_parts_that_grow_alike_warn_once(analysis, form):
    matrix = form([[0.8, 0], [0, 0.8]])
    assert pl.lambda3(matrix) == 0.8
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert np.isfinite(numbers_in(NEED_VECTORS[analysis](model_of(matrix)))).all()
    assert sum("not unique" in str(each.message) for each in caught) == 1


def test_parts_that_grow_alike_in_a_chain_have_one_structure(form):
    with pytest.warns(pl.PylefkoWarning, match="one feeds another"):
        assert pl.stablestage3(form([[0.8, 0], [0.1, 0.8]])).ravel().tolist() == [0, 1]


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize(("rate", "words"), [(-0.1, "negative rate of -0.1"), (np.nan, "missing rate")])
def test_a_bad_rate_is_named(rate, words, analysis, form):
    with pytest.raises(pl.InputError, match=rf"patch a, year 1\) has a {words} from stage 1 to stage 2"):
        ANALYSES[analysis](model_of(form([[0.5, 1], [rate, 0.5]])))


def test_lambda3_gives_nan_for_the_one_matrix_with_a_missing_rate(form):
    with pytest.warns(pl.PylefkoWarning, match="matrix 2"):
        np.testing.assert_allclose(
            pl.lambda3([form([[0.7]]), form([[np.nan]]), form([[2]])]), [0.7, np.nan, 2]
        )


def test_lambda3_takes_a_barely_negative_rate_as_it_is(form):
    with pytest.warns(pl.PylefkoWarning, match="just below 0 in matrix 1"):
        assert pl.lambda3(form([[0.5, -0.0005], [0.2, 0.7]])) == pytest.approx(0.6 + 0.0099**0.5)
    with pytest.raises(pl.InputError, match="negative rate"):
        pl.lambda3(form([[0.5, -0.1], [0.2, 0.7]]))


@pytest.mark.slow
def test_lambda3_agrees_with_r_on_all_of_compadre(tmp_path):
    code = """
        load(commandArgs(TRUE)[1])
        mats <- Filter(function(A) !anyNA(A), lapply(compadre$mat, function(each) unname(each$matA)))
        saveRDS(list(mats = mats, roots = sapply(mats, function(A) max(Re(eigen(A)$values)))), "eigen.rds")
    """
    run_r(code, shared("compadre", "COMPADRE_v.4.0.1.RData"), cwd=tmp_path)
    found = pl.read_rds(tmp_path / "eigen.rds")
    assert len(found.mats) > 6000
    with pytest.warns(pl.PylefkoWarning, match="just below 0") as caught:
        ours = [pl.lambda3(matrix) for matrix in found.mats]
    assert len(caught) == 1
    np.testing.assert_allclose(ours, found.roots, rtol=1e-9, atol=1e-12)

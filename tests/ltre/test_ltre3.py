import copy
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylefko as pl
from models import dense, plain_root, random_matrix, slopes, yearly_model
from support import need_lefko3, run_r, shared

STOCHASTIC = {"stochastic": True, "times": 200, "burnin": 20, "seed": 1}
METHODS = [{}, STOCHASTIC, {"sna_ltre": True}]


def test_the_books_script_gives_every_printed_digit():
    printed = pd.read_csv(shared("published", "anthyllis_ltre_printed.csv"), dtype={"value": str})
    anthyllis = pl.example("anthyllis")
    pl.set_seed(42)
    pl.slambda3(anthyllis)
    results = {
        "deterministic": pl.ltre3(pl.delete_lM(pl.lmean(anthyllis), mat_num=10)),
        "stochastic": pl.ltre3(anthyllis, stochastic=True, times=10000),
    }
    ours = pd.concat(result.to_frame().assign(analysis=name) for name, result in results.items())
    both = printed.merge(ours)
    assert len(both) == len(printed) == 432
    half_digit = both["value"].map(lambda text: 0.5 * 10.0 ** Decimal(text).as_tuple().exponent)
    assert ((both["contribution"] - both["value"].astype(float)).abs() <= half_digit).all()


def test_the_three_stage_plant():
    control, treatment = pl.example("three_stage_plant").A
    assert pl.ltre3(treatment, refmats=control).cont_mean[0].sum() == pytest.approx(0.0307441647, abs=5e-11)


def test_andropogon_is_popbios():
    expected = pl.read_rds(shared("other-packages", "fixed-andropogon.rds"))["value"]
    np.testing.assert_allclose(pl.ltre3(pl.example("andropogon"), ref=2).cont_mean[0], expected, atol=1e-13)


def test_deterministic_is_the_difference_times_the_slope_midway():
    rng = np.random.default_rng(2)
    treatment, control = random_matrix(rng, 5), random_matrix(rng, 5)
    expected = (treatment - control) * slopes(plain_root, (treatment + control) / 2)
    np.testing.assert_allclose(pl.ltre3(treatment, control).cont_mean[0], expected, atol=1e-8)


def test_scaling_every_rate_contributes_its_logarithm_through_the_means():
    control = yearly_model(patches="a").A
    treatment = [1.1 * matrix for matrix in control]
    for options in METHODS[1:]:
        total = pl.ltre3(treatment, control, **options | {"times": 20000}).cont_mean[0].sum()
        assert total == pytest.approx(np.log(1.1), rel=0.02)


def plain_small_noise_side(matrices):
    years = np.array([matrix.ravel(order="F") for matrix in matrices])
    mean = np.mean(matrices, axis=0)
    e = (slopes(plain_root, mean) * mean / plain_root(mean)).ravel(order="F")
    c = years.std(axis=0, ddof=1) / years.mean(axis=0)
    return np.outer(e, e), np.outer(c, c), np.maximum(np.corrcoef(years.T), 0)


def test_small_noise_equals_the_plain_formulas_across_several_tiles():
    stack = np.random.default_rng(3).uniform(0.02, 0.15, (2, 4, 13, 13))
    result = pl.ltre3(stack[0], stack[1], sna_ltre=True)
    (ee, cc, rho), (ee0, cc0, rho0) = map(plain_small_noise_side, stack)
    expected = {
        "elas": (cc * rho + cc0 * rho0) * (ee - ee0) / 4,
        "cv": (ee + ee0) * (rho + rho0) * (cc - cc0) / 8,
        "corr": (ee + ee0) * (cc + cc0) * (rho - rho0) / 8,
    }
    overall, frame = pl.summary(result).overall, result.to_frame()
    for term, pairs in expected.items():
        np.testing.assert_allclose(result[f"cont_{term}"][0], pairs, atol=1e-11)
        by_element = frame["contribution"][frame["part"] == f"cont_{term}"]
        np.testing.assert_allclose(by_element, pairs.sum(axis=0), atol=1e-10)
        assert overall[f"{term[:3] if term == 'corr' else term}_positive"][0] == pytest.approx(
            pairs[pairs > 0].sum()
        )


def test_whole_weights_repeat_years_and_equal_chances_change_nothing():
    model = yearly_model(years=(1, 2, 3, 4))
    repeats = np.repeat(range(4), [2, 3, 3, 3])
    repeated = pl.create_lM(
        {(p, y): model.A[4 * i + r] for i, p in enumerate("abc") for y, r in enumerate(repeats)}
    )
    for weights, same in (([2, 3, 3, 3], repeated), ([0.25] * 4, model)):
        ours = pl.ltre3(model, sna_ltre=True, tweights=weights)
        pd.testing.assert_frame_equal(ours.to_frame(), pl.ltre3(same, sna_ltre=True).to_frame())


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.permutations(range(9)), st.permutations(["10", "9", "b"]), st.sampled_from(METHODS))
def test_renaming_and_reordering_move_no_result(order, names, options):
    model, years, weights = yearly_model(), ["8", "9", "10"], np.array([1, 2, 4])
    shuffled = pl.create_lM({(names[index // 3], years[index % 3]): model.A[index] for index in order})
    appearance = list(dict.fromkeys(index % 3 for index in order))
    before = pl.ltre3(
        model if options else pl.lmean(model, "patch"), tweights=weights if options else None, **options
    )
    after = pl.ltre3(
        shuffled if options else pl.lmean(shuffled, "patch"),
        tweights=weights[appearance] if options else None,
        **options,
    )
    assert after.labels["patch"].tolist() == list(dict.fromkeys(names[index // 3] for index in order))
    ours, theirs = after.to_frame(), before.to_frame()
    for old, new in zip("abc", names, strict=True):
        np.testing.assert_allclose(
            ours["contribution"][ours["patch"] == new],
            theirs["contribution"][theirs["patch"] == old],
            atol=1e-13,
        )


@pytest.mark.parametrize("options", METHODS)
def test_ref_is_the_same_as_passing_those_matrices(options):
    model = yearly_model()
    expected = pl.ltre3(model, refmats=model.A[3:6], **options).to_frame()
    assert expected["contribution"].abs().max() > 0.01
    for chosen in ({"ref": [4, 5, 6]}, {"refmats": model, "ref": range(4, 7)}):
        pd.testing.assert_frame_equal(pl.ltre3(model, **chosen, **options).to_frame(), expected)


@pytest.mark.parametrize("options", METHODS)
def test_sparse_equals_dense_and_nothing_is_changed_or_shared(options):
    model, thin = yearly_model(), yearly_model(sparse_output=True)
    before = copy.deepcopy(model)
    result = pickle.loads(pickle.dumps(pl.ltre3(model, append_mats=True, **options)))
    other = pl.ltre3(thin, **options)
    for part in (name for name in result if name.startswith("cont_")):
        np.testing.assert_allclose([dense(each) for each in other[part]], list(result[part]), atol=1e-15)
    pl.ltre3(model, append_mats=True, **options).A[0][:] = 0
    np.testing.assert_array_equal(model.A, before.A)


def test_a_patch_may_lack_a_year():
    model = pl.delete_lM(yearly_model(), mat_num=2)
    result = pl.ltre3(model, sna_ltre=True)
    assert result.r_values_m[0] == pytest.approx(np.log(plain_root(np.mean(model.A[:2], axis=0))))


def test_old_argument_names_work_with_a_warning():
    model = yearly_model()
    with pytest.warns(DeprecationWarning, match="is deprecated") as caught:
        old = pl.ltre3(
            model, stochastic=True, steps=200, burnin=20, rseed=1, time_weights=None, force_sparse="no"
        )
    assert [each.filename for each in caught if each.category is DeprecationWarning] == [__file__] * 4
    np.testing.assert_array_equal(old.cont_sd, pl.ltre3(model, **STOCHASTIC).cont_sd)


def spoilt(value):
    model = yearly_model()
    model.A[4][2, 1] = value
    return model


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mats": spoilt(-0.1)}, r"patch b, year 2002\) has a negative rate of -0.1 from stage 2 to stage 3"),
        ({"mats": spoilt(np.nan)}, "matrix 5 .* missing rate from stage 2 to stage 3"),
        ({"refmats": spoilt(np.inf)}, "refmats: matrix 5 .* inf"),
        ({"mats": [np.ones((2, 3))]}, "matrix 1 is not square"),
        ({"mats": [np.eye(2), np.eye(3)]}, "matrix 2 has 3 stages"),
        ({"refmats": np.eye(3)}, "4 stages, but refmats has 3"),
        ({"ref": 0}, "counts matrices from 1"),
        ({"ref": 10}, "run from 1 to 9"),
        ({"sparse": "yse"}, "Did you mean 'yes'"),
        ({"stochastic": "no"}, "True or False"),
        ({"stochastc": True}, "Did you mean stochastic"),
        ({"times": 5, "steps": 5}, "both times and its old name"),
        ({"mats": yearly_model(years=[2001]), "stochastic": True}, r"one year \(2001\) in pop 1, patch a"),
        ({"ref": 1, "sna_ltre": True}, "two reference matrices"),
        ({"sna_ltre": True, "tweights": np.ones((3, 3))}, "cannot be a matrix"),
        ({"refmats": [np.ones((4, 4)), np.zeros((4, 4))], **STOCHASTIC}, "dies out"),
        ({"mats": [[0, 0], [0.5, 0]], "refmats": np.zeros((2, 2))}, "growth rate is 0"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(pl.InputError, match=message):
        pl.ltre3(**{"mats": yearly_model(), **arguments})


@pytest.mark.slow
def test_lefko3_accepts_our_objects(tmp_path):
    need_lefko3()
    model = pl.example("anthyllis")
    objects = {
        "model": model,
        "means": pl.lmean(model),
        "ours": [pl.ltre3(model, **each) for each in METHODS],
    }
    pl.write_rdata(objects | {"sums": [pl.summary(each) for each in objects["ours"]]}, tmp_path / "all.RData")
    code = """
        library(lefko3); load("all.RData"); summary(model); summary(means); ltre3(means)
        theirs <- list(ltre3(model), ltre3(model, stochastic = TRUE, times = 200, burnin = 20, seed = 1),
                       ltre3(model, sna_ltre = TRUE))
        same <- function(x, y) isTRUE(all.equal(x, y, check.attributes = FALSE))
        cat("agree:", same(ours, theirs), same(lapply(ours, summary), sums))
    """
    assert run_r(code, cwd=tmp_path).endswith("agree: TRUE TRUE")


def test_weights_that_name_their_years_are_read_by_name():
    model, named = yearly_model(), {2003: 4, 2001: 1, 2002: 2}
    expected = pl.ltre3(model, tweights=[1, 2, 4], **STOCHASTIC).cont_sd
    for weights in (named, pd.Series(named), pd.Series([1, 2, 4])):
        np.testing.assert_array_equal(pl.ltre3(model, tweights=weights, **STOCHASTIC).cont_sd, expected)
    with pytest.raises(pl.InputError, match="names 1, 2, 3, but the years are 2001"):
        pl.ltre3(model, tweights={1: 1, 2: 2, 3: 4}, **STOCHASTIC)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: pl.ltre3(model.A[0]), "one matrix, which is compared with itself"),
        (lambda model: pl.ltre3(model.A, sna_ltre=True), "one patch, which is compared with itself"),
        (lambda model: pl.ltre3(model, tweights=[1, 2, 3]), "does not use tweights"),
        (lambda model: pl.slambda3({"2020": model.A[0], "2021": model.A[1]}), "nothing is random"),
    ],
)
def test_a_call_that_cannot_mean_what_it_says_warns(call, message):
    with pytest.warns(pl.PylefkoWarning, match=message):
        call(yearly_model())

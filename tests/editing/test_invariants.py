"""What holds for every model, whichever way it is edited."""

import copy
import warnings

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import pylefko as pl
from models import dense, yearly_model

seeded = settings(derandomize=True, database=None, max_examples=25, deadline=None)
STAGES = ["young", "small", "large"]
PATCHES, YEARS = ["b", "a"], [9, 10]
rates = st.floats(0, 1, allow_subnormal=False)


@st.composite
def models(draw):
    stages = pl.sf_create([1, 2, 3], STAGES, repstatus=[0, 1, 1], matstatus=[0, 1, 1])
    seed, sparse = draw(st.integers(0, 999)), draw(st.booleans())
    model = yearly_model(PATCHES, YEARS, 3, seed, stageframe=stages, sparse_output=sparse)
    history = draw(st.sampled_from([None, 1, 2]))
    return pl.hist_null(model, history) if history else model


def stacked(model, part):
    return np.array([dense(matrix) for matrix in model[part]])


def assert_same(one, other):
    for part in "AUF":
        np.testing.assert_array_equal(stacked(one, part), stacked(other, part))
    for table in ("labels", "ahstages", "hstages"):
        if one[table] is not None or other[table] is not None:
            pd.testing.assert_frame_equal(one[table], other[table])
    np.testing.assert_array_equal(one.matrixqc, other.matrixqc)


def checked(function, model, **arguments):
    """The edited model, once it is seen to add up, and to leave its arguments alone."""
    before, given_before = copy.deepcopy((model, arguments))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pl.PylefkoWarning)  # a random edit need not be a sensible one
        made = function(model, **arguments)
    full, survival, births = (stacked(made, part) for part in "AUF")
    np.testing.assert_allclose(full, survival + births, rtol=1e-14)
    assert list(made.matrixqc) == [np.count_nonzero(survival), np.count_nonzero(births), len(made.labels)]
    kept = copy.deepcopy(made)
    for matrix in (*made.A, *made.U, *made.F):
        (matrix if isinstance(matrix, np.ndarray) else matrix.data)[...] = -1
    made.labels.loc[0, "patch"] = made.labels["patch"].iloc[-1]
    made.ahstages.loc[0, "repstatus"] = 1
    assert_same(model, before)
    np.testing.assert_equal(arguments, given_before)
    return kept


@seeded
@given(
    models(),
    st.fixed_dictionaries({"mat_num": st.sets(st.integers(1, 4), min_size=1, max_size=3).map(sorted)})
    | st.fixed_dictionaries({"patch": st.sampled_from(PATCHES)}, optional={"year": st.sampled_from(YEARS)}),
)
def test_subset_and_delete_are_complements(model, choice):
    halves = [checked(function, model, **choice) for function in (pl.subset_lM, pl.delete_lM)]
    labels = model.labels.to_numpy().tolist()
    kept, left = ([labels.index(row) for row in half.labels.to_numpy().tolist()] for half in halves)
    assert sorted(kept + left) == [0, 1, 2, 3]
    for part in "AUF":
        together = np.concatenate([stacked(half, part) for half in halves])
        np.testing.assert_array_equal(together, stacked(model, part)[kept + left])


@seeded
@given(models(), st.sampled_from(["A", "AU", "AF", "UF", "AUF"]), rates)
def test_deleting_what_was_added_gives_the_model_back(model, parts, scale):
    matrices = {f"{part}mats": dense(model[part][1]) * scale for part in parts}
    made = checked(pl.add_lM, model, **matrices, UFdecomp=parts == "A", patch="a", year=11)
    np.testing.assert_allclose(dense(made.A[-1]), dense(model.A[1]) * scale, rtol=1e-14, atol=1e-300)
    assert_same(pl.delete_lM(made, year=11), model)


@seeded
@given(
    models(),
    st.lists(st.sampled_from([*STAGES, "all", "rep"]), min_size=2, max_size=2),
    st.dictionaries(st.sampled_from(["givenrate", "offset", "multiplier"]), rates, min_size=1),
    st.sampled_from(["S", "F"]),
)
def test_an_edit_keeps_to_its_patch_and_its_part(model, ends, change, kind):
    made = checked(pl.edit_lM, model, patch="a", stage3=ends[0], stage2=ends[1], type=kind, **change)
    other = "F" if kind == "S" else "U"
    np.testing.assert_array_equal(stacked(made, other), stacked(model, other))
    np.testing.assert_array_equal(stacked(made, "A")[:2], stacked(model, "A")[:2])


@seeded
@given(models(), st.sampled_from(["add_before", "add_after"]), st.integers(1, 3))
def test_an_added_stage_changes_no_growth_rate(model, side, place):
    made = checked(pl.add_stage, model, **{side: place})
    np.testing.assert_allclose(pl.lambda3(made)["lambda"], pl.lambda3(model)["lambda"], rtol=1e-10)
    if model.hstages is None:
        checked(pl.hist_null, made, format=1 + place % 2)

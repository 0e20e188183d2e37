import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylefko as pl
from pylefko.validation.cases import shipped_fixtures
from support import need_lefko3, run_r


def projection(sizes, patch="a", stages=("young", "old")):
    """One patch, with a quarter of its individuals in the first stage."""
    sizes = np.array(sizes, dtype=float)
    return pl.LefkoProj(
        projection=[[np.outer([0.25, 0.75], row) for row in sizes]],
        pop_size=[sizes],
        labels=pd.DataFrame({"pop": ["1"], "patch": [patch]}),
        ahstages=pd.DataFrame({"stage": stages}),
    )


def counts(result, **options):
    return pl.summary(result, **options).milepost_sums[:, 0].tolist()


def test_extinction_is_the_first_fall_below_one():
    found = pl.summary(projection([[5, 0.5, 3, 3], [5, 4, 2, 0], [5, 1, 1, 1]]), ext_time=True)
    assert found.extinction_times.iloc[0].tolist() == [2, 3]
    assert "0.75" in repr(found)


def test_mileposts_are_shares_occasions_or_steps():
    result = projection([[9, 9, 0, 0, 9]])
    assert counts(result) == [1, 1, 0, 0, 1]
    assert counts(result, milepost=[2, 3, 5]) == [1, 0, 1]
    assert counts(result, milepost=[0, 2, 4]) == [1, 0, 1]
    assert counts(result, milepost=0.5) == [0]


def test_a_population_that_overflowed_is_alive_on_request():
    result = projection([[5, 1e300, np.inf, np.nan, np.nan]])
    assert counts(result) == [1, 1, 1, 1, 1]
    assert counts(result, inf_alive=False) == [1, 1, 1, 0, 0]


def test_a_short_replicate_is_neither_counted_nor_extinct():
    both = pl.append_lP(projection([[5, 5]]), projection([[5, 5, 5]]))
    with pytest.warns(UserWarning, match="end before a milepost"):
        found = pl.summary(both, milepost=[0, 1], ext_time=True)
    assert found.milepost_sums.tolist() == [[2], [1]]
    assert found.extinction_times.ext_reps.tolist() == [0]


@settings(derandomize=True, max_examples=20, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from("ab"), st.integers(1, 3), st.integers(1, 4)), min_size=2, max_size=4)
)
def test_appending_keeps_every_run(runs):
    parts = [projection(np.full((n, times + 1), at + 1), patch) for at, (patch, n, times) in enumerate(runs)]
    whole = parts[0]
    for part in parts[1:]:
        whole = pl.append_lP(whole, part)
    order = list(dict.fromkeys(patch for patch, _, _ in runs))
    assert whole.labels.patch.tolist() == order
    expected = [[order.index(patch) + 1, n, times] for patch, n, times in runs]
    assert whole.control.tolist() == sorted(expected, key=lambda run: run[0])
    total = sum(part.pop_size[0].sum() for part in parts)
    assert sum(np.nansum(sizes) for sizes in whole.pop_size) == total == whole.to_frame().individuals.sum()
    assert not np.shares_memory(whole.projection[0][0], parts[0].projection[0][0])


def test_the_tidy_table_names_every_number():
    table = pl.append_lP(projection([[4, 8], [12, 16]]), projection([[20, 24, 28]], "b")).to_frame()
    found = table.set_index(["patch", "replicate", "time", "stage"]).individuals
    assert (len(found), found["a", 2, 0, "old"], found["b", 1, 2, "young"]) == (14, 9, 7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda one: pl.append_lP(one), "proj2 must be a LefkoProj"),
        (lambda one: pl.append_lP(one, projection([[1, 2]], stages=["x", "y"])), "same stages"),
        (lambda one: pl.summary(one, milepost=[1, 9]), "only 2 steps"),
        (lambda one: pl.summary(one, milepost=[0.5, 2]), "not both"),
        (lambda one: pl.summary(pl.LefkoProj(labels=one.labels)), "not a whole lefkoProj"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pl.InputError, match=message):
        call(projection([[1, 2, 3]]))


@pytest.mark.slow
def test_lefko3_accepts_what_is_written(tmp_path):
    need_lefko3()
    case = shipped_fixtures() / "append_lP--three_patches--one-longer.rds"
    plant = pl.read_rds(shipped_fixtures() / "start_input--three_patches--codes.rds")["args"]["mpm"]
    ours = {
        "both": pl.validation.replay(case),
        "mpm": plant,
        "start": pl.start_input(plant, "rep", value=3),
        "weights": pl.stage_weight(plant, 1, value=0.5),
        "crowding": pl.density_input(plant, 1, "rep", beta=0.01, type=2),
    }
    pl.write_rdata(ours, tmp_path / "ours.RData")
    code = """
        library(lefko3); load(commandArgs(TRUE)[1])
        stopifnot(identical(summary(both), summary(readRDS(commandArgs(TRUE)[2])$value)))
        sizes <- function(...) projection3(mpm, times = 5, ...)$pop_size
        first <- mpm$ahstages$stage[1]
        stopifnot(identical(
          sizes(start_frame = start, stage_weights = weights, density = crowding),
          sizes(start_frame = start_input(mpm, "rep", value = 3),
                stage_weights = stage_weight(mpm, first, value = 0.5),
                density = density_input(mpm, first, "rep", beta = 0.01, type = 2))))
    """
    run_r(code, tmp_path / "ours.RData", case)

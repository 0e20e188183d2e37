"""Every result of analysis, editing and projection can be written to R, where lefko3 takes it."""

import numpy as np
import pandas as pd
import pytest

import pylefko as pl
from models import yearly_model
from support import need_lefko3, run_r


def analyses(model, null):
    made = {}
    kinds = {
        "model": model,
        "historical": null,
        "list": model.A,
        "bootstrap": pl.LefkoMatList([model, model]),
    }
    for function in (pl.stablestage3, pl.repvalue3, pl.sensitivity3, pl.elasticity3):
        made[f"{function.__name__}-matrix"] = function(model.A[0])
        for kind, mats in kinds.items():
            made[f"{function.__name__}-{kind}"] = function(mats)
            made[f"{function.__name__}-{kind}-stochastic"] = function(mats, True, 50, seed=1)
    return made | {
        "matrix_interp": pl.matrix_interp(made["elasticity3-model"]),
        "summary-elasticities": pl.summary(made["elasticity3-historical"]),
        "summary-model": pl.summary(model),
    }


def edits(model, null):
    first, second = model.ahstages["stage"][:2]
    edited = pl.edit_lM(model, stage3=second, stage2=first, givenrate=0.1)
    difference = pl.diff_lM(null, pl.hist_null(edited))
    return {
        "subset_lM": pl.subset_lM(model, patch="b"),
        "subset_lM-bootstrap": pl.subset_lM(pl.LefkoMatList([model, model]), patch="b"),
        "delete_lM": pl.delete_lM(model, year=2001),
        "add_lM": pl.add_lM(model, Umats=model.U[0], Fmats=model.F[0], patch="a", year=2009),
        "edit_lM": edited,
        "add_stage": pl.add_stage(model, add_before=1, stage_name="seed"),
        "add_stage-historical": pl.add_stage(null, add_after=2),
        "hist_null": null,
        "hist_null-de-vries": pl.hist_null(model, format=2),
        "diff_lM": difference,
        "cond_hmpm": pl.cond_hmpm(null),
        "cond_diff": pl.cond_diff(difference),
        "cycle_check": pl.cycle_check(model, quiet=True),
        "supplemental": pl.supplemental(
            False, stageframe=model.ahstages, stage3=second, stage2=first, givenrate=0.1
        ),
        "sf_skeleton": pl.sf_skeleton(3),
        "sup_skeleton": pl.sup_skeleton(2),
    }


def projections(model, null):
    first = model.ahstages["stage"][0]
    start, weights = pl.start_input(model, first, value=200), pl.stage_weight(model, first, value=0.1)
    births = pl.density_input(model, first, "rep", beta=0.001, type=2)
    pl.set_seed(1)
    crowded = pl.projection3(
        model,
        3,
        8,
        stochastic=True,
        integeronly=True,
        start_frame=start,
        density=births,
        stage_weights=weights,
    )
    return {
        "start_input": start,
        "stage_weight": weights,
        "density_input": births,
        "projection3": pl.projection3(model, times=8, growthonly=False),
        "projection3-historical": pl.projection3(null, times=8),
        "projection3-list": pl.projection3(model.A, times=8),
        "projection3-density": crowded,
        "append_lP": pl.append_lP(crowded, crowded),
        "summary-projection": pl.summary(crowded, ext_time=True),
        "markov_run": pl.markov_run([2001, 2002], np.full((2, 2), 0.5), times=8),
        **{curve.__name__: curve(1, 2, 0.1, time_steps=8) for curve in (pl.ricker3, pl.beverton3, pl.usher3)},
        "logistic3": pl.logistic3(1, 20, time_steps=8),
    }


@pytest.fixture(scope="module")
def results():
    stages = pl.sf_create([1, 2, 3], ["young", "small", "large"], repstatus=[0, 1, 1], matstatus=[0, 1, 1])
    model = yearly_model(patches="ab", years=(2001, 2002), size=3, stageframe=stages)
    # lefko3 cannot summarise a list of models, even its own, that lack these counts of the field data.
    model.dataqc = np.array([20, 60])
    null = pl.hist_null(model)
    return {"model": model} | analyses(model, null) | edits(model, null) | projections(model, null)


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    made = tmp_path_factory.mktemp("results")
    for name, result in results.items():
        pl.write_rds(result, made / f"{name}.rds")
    return made


def test_every_result_is_written_and_reads_back_whole(results, folder, tmp_path):
    for name, result in results.items():
        back = pl.read_rds(folder / f"{name}.rds")
        if isinstance(result, np.ndarray):
            np.testing.assert_array_equal(back, result, err_msg=name)
        elif isinstance(result, pd.DataFrame):
            assert (list(back), len(back)) == (list(result), len(result)), name
            for column in result.select_dtypes(float):
                np.testing.assert_array_equal(back[column], result[column], err_msg=name)
        elif type(result).__name__.startswith("Lefko"):
            assert type(back) is type(result), name
        pl.write_rds(back, tmp_path / "again.rds")
        assert (tmp_path / "again.rds").read_bytes() == (folder / f"{name}.rds").read_bytes(), name


SUMMARIES = """
suppressMessages(library(lefko3))
read <- function(name) readRDS(paste0(name, ".rds"))
for (name in commandArgs(TRUE)) {
  result <- read(name)
  made <- try(capture.output(summary(result)), silent = TRUE)
  cat(name, class(result)[1], if (inherits(made, "try-error")) gsub("\\\\s+", "_", made) else "accepted", "\\n")
}
set.seed(1)
again <- projection3(read("model"), nreps = 3, times = 8, stochastic = TRUE, integeronly = TRUE,
  start_frame = read("start_input"), density = read("density_input"), stage_weights = read("stage_weight"))
stopifnot(all.equal(again$pop_size, read("projection3-density")$pop_size))
invisible(capture.output(counts <- summary(read("projection3-density"), ext_time = TRUE)))
stopifnot(all.equal(counts$milepost_sums, read("summary-projection")$milepost_sums))
stopifnot(all.equal(summary(read("elasticity3-historical"))$hist, read("summary-elasticities")$hist))
"""


@pytest.mark.slow
def test_lefko3_summarises_every_result(results, folder):
    need_lefko3()
    rows = [line.split() for line in run_r(SUMMARIES, *results, cwd=folder).splitlines()]
    assert {name: verdict for name, _, verdict in rows} == dict.fromkeys(results, "accepted")
    # Without its class, a result would pass through R's own summary.
    classes = {name: r_class for name, r_class, _ in rows}
    for name, result in results.items():
        if (kind := type(result).__name__) in (
            "LefkoMat",
            "LefkoMatList",
            "LefkoElas",
            "LefkoProj",
            "LefkoCondMat",
        ):
            assert classes[name] == f"l{kind[1:]}", name

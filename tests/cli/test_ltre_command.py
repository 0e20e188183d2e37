import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import pylefko as pl
from models import yearly_model
from pylefko.cli.main import main
from support import run_r


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    return CliRunner().invoke(main, ["ltre", *words])


def test_yearly_matrices_are_compared_as_patch_means():
    done = run("--example", "anthyllis", "-o", "out.rds")
    assert "patch means are compared" in done.output
    assert "-0.2786  LFlo -> Sdl" in done.output
    expected = pl.ltre3(pl.lmean(pl.example("anthyllis"), "patch"))
    np.testing.assert_array_equal(pl.load("out.rds").cont_mean, expected.cont_mean)


def test_a_printed_seed_repeats_the_run():
    words = ["--example", "anthyllis", "--method", "stochastic", "--times", "100", "--reference", "E"]
    first = run(*words).output
    assert run(*words, "--seed", first.split("seed ")[1].split(".")[0]).output == first


def test_r_reads_the_result():
    assert run("--example", "anthyllis", "--method", "small-noise", "-o", "out.rds").exit_code == 0
    printed = run_r('x <- readRDS("out.rds"); cat(class(x), dim(x$cont_cv[[9]]), x$labels$patch[9])')
    assert printed == "lefkoLTRE 16 16 S"


def test_csv_keeps_every_digit_and_keeps_text_as_text():
    model = yearly_model(patches=["=1+2", "été"], years=[1])
    pl.write_rds(model, "model.rds")
    assert run("model.rds", "-o", "out.csv").exit_code == 0
    table = pd.read_csv("out.csv", converters={"contribution": float})
    assert table["patch"].unique().tolist() == ["'=1+2", "été"]
    np.testing.assert_array_equal(table["contribution"], pl.ltre3(model).to_frame()["contribution"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "either a FILE or --example"),
        (["absent.rds"], "absent.rds"),
        (["result.rds"], "holds a lefkoLTRE"),
        (["model.rds", "-o", "model.rds"], "is the input file"),
        (["model.rds", "-o", "out.doc"], "must end in"),
        (
            ["model.rds", "--reference", "z", "-o", "out.csv"],
            "'z' is not among those compared: 'a', 'b', 'c'",
        ),
        (["--example", "andropogon", "--method", "stochastic", "-o", "out.rds"], "only one year"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(words, message, tmp_path):
    pl.write_rds(yearly_model(), "model.rds")
    pl.write_rds(pl.ltre3(yearly_model()), "result.rds")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = run(*words)
    assert (done.exit_code, message in done.output) == (2, True), done.output
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

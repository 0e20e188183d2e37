"""``pylefko convert``."""

from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner

import pylefko as pl
from pylefko.cli.main import main


@pytest.fixture
def convert(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pl.save(pl.example("anthyllis"), "a.rds")
    return lambda *arguments: CliRunner().invoke(main, ["convert", *arguments])


def test_a_chain_through_every_format(convert):
    chain = ["a.rds", "a.xlsx", "a.mat", "a.tsv", "a.m", "squares", "a.csv", "a.RData"]
    for source, target in pairwise(chain):
        result = convert(source, target)
        assert result.exit_code == 0, result.output
    np.testing.assert_array_equal(pl.load("a.RData").A, pl.load("a.rds").A)


def test_it_says_what_is_lost_and_stages_restore_it(convert):
    assert "U and F; the stage names" in convert("a.rds", "a.csv", "--layout", "wide").output
    pl.save(pl.load("a.rds").ahstages, "stages.csv")
    assert convert("a.csv", "b.rds", "--stages", "stages.csv").exit_code == 0
    assert pl.load("b.rds").ahstages["stage"].tolist() == ["Sdl", "Veg", "SmFlo", "LFlo"]


def test_name_picks_an_object(convert):
    pl.save({"one": pl.example("anthyllis"), "two": pl.example("three_stage_plant")}, "both.rda")
    assert convert("both.rda", "b.RData", "--name", "two").exit_code == 0
    assert len(pl.read_rdata("b.RData")["two"].A) == 2


def test_no_input_is_overwritten(convert, tmp_path):
    convert("a.rds", "squares")
    pl.save(pl.load("a.rds").ahstages, "stages.csv")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    inside = str(next((tmp_path / "squares").iterdir()))
    for arguments in (
        ["a.rds", "./a.rds"],
        ["squares", "squares"],
        ["squares", inside],
        ["a.rds", "stages.csv", "--stages", "stages.csv"],
    ):
        result = convert(*arguments)
        assert result.exit_code == 2
        assert "input" in result.output
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before

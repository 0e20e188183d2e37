"""``pylefko show``."""

import numpy as np
import pytest
from click.testing import CliRunner

import pylefko as pl
from pylefko.cli.main import main
from support import ROOT, shared, shared_files


def show(*arguments, code=0):
    result = CliRunner().invoke(main, ["show", *map(str, arguments)])
    assert result.exit_code == code, result.output
    return " ".join(result.output.split())


def span(matrices):
    roots = [np.abs(np.linalg.eigvals(matrix)).max() for matrix in matrices]
    return f"lambda {min(roots):.4f} to {max(roots):.4f}"


@pytest.fixture
def mpm():
    return pl.example("anthyllis")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study"


def test_a_model(mpm, path):
    pl.write_rds(mpm, path, compress="xz", version=2)
    shown = show(path)
    for words in ("RDS file, format version 2, xz", "kind ahistorical", "27 matrices, 4 x 4", "9: C, E, F"):
        assert words in shown
    assert f"years 3: 2003, 2004, 2005 {span(mpm.A)}" in shown


def test_a_workspace_lists_its_objects_and_takes_a_name(mpm, path):
    pl.write_rdata({"mpm": mpm, "growth": pl.lambda3(mpm), "ltre": pl.ltre3(mpm), "\x1b[2J": 1}, path)
    assert r"mpm a lefkoMat growth a table of 27 rows and 4 columns ltre a lefkoLTRE \x1b[2J" in show(path)
    assert "cont_mean 27 matrices" in show(path, "--name", "ltre")
    assert "pop patch year2 lambda" in show(path, "--name", "growth")
    assert "no object 'other'" in show(path, "--name", "other", code=2)


def test_a_faulty_model_is_still_described(mpm, path):
    mpm.A[0][0, 0] = np.nan
    pl.write_rds(mpm, path)
    assert f"{span(mpm.A[1:])} (1 with missing rates)" in show(path)
    del mpm.A[0]
    pl.write_rds(mpm, path)
    assert "26 matrices, but its labels have 27 rows" in show(path)
    mpm.A.insert(0, mpm.A[0])
    mpm.U = False
    with pytest.raises(pl.InputError, match="U must be a list of matrices"):
        pl.lmean(mpm)
    mpm.hstages = True
    pl.write_rds(mpm, path)
    assert "must be tables or NA" in show(path)


def test_a_recorded_call():
    case = next((ROOT / "fixtures").rglob("ltre3--anthyllis_imported--deterministic.rds"))
    assert "recorded lefko3 call function ltre3 mats a lefkoMat" in show(case)


def test_bad_input(mpm, path):
    assert "no such file" in show(path, code=2)
    path.write_text("<!DOCTYPE html><html>", encoding="utf-8")
    assert "web page" in show(path, code=2)
    pl.write_rds(mpm, path)
    assert "more than 100 bytes" in show(path, "--max-bytes", 100, code=2)


@pytest.mark.parametrize("file", shared_files("r-files/*"))
def test_every_way_of_saving(file):
    assert span(pl.load(shared("r-files", "gzip.rds")).A) in show(shared(file))


def test_a_database():
    smallest = min(shared("compadre").glob("*.[Rr][Dd]a*"), key=lambda path: path.stat().st_size)
    assert f"database matrices {len(pl.load(smallest).metadata)} species" in show(smallest)

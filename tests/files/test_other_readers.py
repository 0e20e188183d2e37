"""Two readers that share no code with ours agree on what we write."""

import importlib
import importlib.util

import numpy as np
import pandas as pd
import pytest

import pylefko as pl
from support import need

TABLE = pd.DataFrame(
    {
        "rate": [0.1, np.nan, -1e300],
        "count": pd.array([1, None, 2**31 - 1], dtype="Int32"),
        "grazed": pd.array([True, None, False], dtype="boolean"),
        "stage": ["plántula", None, "種子"],
        "site": pd.Categorical(["b", None, "a"], ["b", "a"]),
    }
)


def reader(name):
    need(importlib.util.find_spec(name), name)
    return importlib.import_module(name)


def cells(frame):
    return {str(name): [None if pd.isna(cell) else cell for cell in column] for name, column in frame.items()}


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("compress", ["gzip", "bzip2", "xz", False])
def test_pyreadr_reads_our_tables(compress, version, tmp_path):
    pyreadr, mpm, path = reader("pyreadr"), pl.example("anthyllis"), tmp_path / "tables"
    tables = {"awkward": TABLE, "growth": pl.lambda3(mpm), "tidy": pl.ltre3(mpm).to_frame()}
    pl.write_rdata(tables, path, compress=compress, version=version)
    found = pyreadr.read_r(str(path))
    for name, table in tables.items():
        assert cells(found[name]) == cells(table)
        pl.write_rds(table, path, compress=compress, version=version)
        assert cells(pyreadr.read_r(str(path))[None]) == cells(table)


@pytest.mark.filterwarnings("ignore:Missing constructor for R class")
def test_rdata_reads_our_dense_objects(tmp_path):
    rdata, mpm, path = reader("rdata"), pl.example("anthyllis"), tmp_path / "object.rds"
    result = pl.ltre3(mpm, stochastic=True, times=50, burnin=10, seed=1)
    for written, parts in ((mpm, ["A", "U", "F"]), (result, ["cont_mean", "cont_sd"])):
        pl.write_rds(written, path)
        found = rdata.read_rds(path)
        assert list(found) == written.keys()
        for part in parts:
            np.testing.assert_array_equal(found[part], written[part])
        for part in ("labels", "ahstages"):
            assert cells(found[part]) == cells(written[part])
    pl.write_rds(TABLE, path)
    assert cells(rdata.read_rds(path)) == cells(TABLE)

"""What is written can be read back, and what cannot be read is named."""

import numpy as np
import pytest

import pylefko as pl

pytestmark = pytest.mark.filterwarnings("ignore::pylefko.AssumptionWarning")


@pytest.mark.parametrize("layout", ["long", "square", "wide"])
@pytest.mark.filterwarnings("ignore:.*does not hold")
def test_a_workbook_keeps_an_age_with_no_bound(layout, tmp_path):
    model = pl.example("three_stage_plant")
    model.ahstages["max_age"] = [1, np.nan, np.inf]
    pl.save(model, tmp_path / "m.xlsx", layout=layout)
    np.testing.assert_array_equal(pl.load(tmp_path / "m.xlsx").ahstages["max_age"], [1, np.nan, np.inf])


@pytest.mark.parametrize(
    ("name", "layout"),
    [("m.csv", "square"), ("m.csv", "wide"), ("m.xlsx", "square"), ("m.xlsx", "wide"), ("folder", "long")],
)
def test_one_stage_is_refused_where_it_could_not_be_read_back(name, layout, tmp_path):
    with pytest.raises(pl.InputError, match="one stage cannot be read back"):
        pl.save({"a": [[1.1]], "b": [[0.9]]}, tmp_path / name, layout=layout)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stages", [("young", "old"), ("1", "2"), ("2-10", ">20")])
@pytest.mark.parametrize("gap", ["", "\n"])
def test_a_header_may_be_repeated_over_label_columns(stages, gap, tmp_path):
    one, two = stages
    text = "".join(
        f"site,year,stage,{one},{two}\n{site},2019,{one},0.1,{seeds}\n{site},2019,{two},0.5,0.8\n{gap}"
        for site, seeds in (("NA", 2), ("007", 3), ("7", 4))
    )
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    model = pl.load(tmp_path / "m.csv")
    np.testing.assert_array_equal(model.A, [[[0.1, seeds], [0.5, 0.8]] for seeds in (2, 3, 4)])
    assert model.labels["patch"].tolist() == ["NA", "007", "7"]


def test_a_row_of_totals_is_named(tmp_path):
    (tmp_path / "m.csv").write_text(",a,b\na,0.1,2\nb,0.5,0.8\nTotal,0.6,2.8\n", encoding="utf-8")
    with pytest.raises(pl.InputError, match="row 4: 'Total' is no row of the matrix"):
        pl.load(tmp_path / "m.csv")

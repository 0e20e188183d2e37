import numpy as np
import pandas as pd
import pytest

import pylefko as pl
from pylefko.files.examples import EXAMPLES
from support import shared


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_rates_are_the_published_ones(name):
    model, table = pl.example(name), pd.read_csv(shared("published", f"{name}.csv"))
    stages = model.ahstages["stage"].tolist()
    keys = [key for key in ("patch", "year2") if key in table]
    matrices = dict(zip(model.labels[keys].itertuples(index=False, name=None), model.A, strict=True))
    assert len(table) == np.size(model.A)
    for *label, start, end, value in table.itertuples(index=False):
        assert matrices[tuple(label)][stages.index(end), stages.index(start)] == pytest.approx(
            value, rel=1e-14
        )


@pytest.mark.parametrize(
    ("name", "parents"),
    [
        ("anthyllis", [2, 3]),
        ("andropogon", [1, 2, 3]),
        ("killer_whales", [1, 2]),
        ("three_stage_plant", [2]),
    ],
)
def test_the_first_row_holds_the_fecundity(name, parents):
    assert np.argwhere(np.sum(pl.example(name).F, axis=0)).tolist() == [[0, col] for col in parents]


def test_anthyllis_is_the_model_that_lefko3_imports():
    case = pl.read_rds(shared("reference", "ltre", "delete_lM--anthyllis_imported--patch.rds"))
    recorded, model = case["args"]["lM"], pl.example("anthyllis")
    assert model.keys() == recorded.keys()
    for part in ("A", "U", "F", "matrixqc"):
        np.testing.assert_allclose(model[part], recorded[part], rtol=1e-15)
    for table in ("ahstages", "labels"):
        pd.testing.assert_frame_equal(model[table], recorded[table], check_dtype=False)


def test_a_misspelt_name():
    with pytest.raises(pl.InputError, match="Did you mean 'anthyllis'"):
        pl.example("antyllis")

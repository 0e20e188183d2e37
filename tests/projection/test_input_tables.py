import numpy as np
import pandas as pd
import pytest

import pylefko as pl


def model(names=("seed", "young", "old"), size=3):
    stages = pl.sf_create([1, 2, 3], list(names), repstatus=[0, 0, 1], matstatus=[0, 1, 1])
    made = pl.create_lM([np.full((3, 3), 0.2)], stages)
    made.A = [np.full((size, size), 0.1)]
    return made


def leslie():
    return model(["Age0", "Age1", "Age2"])


def aged():
    made = model(size=6)
    made.agestages = pd.DataFrame({"stage": ["seed", "young", "old"] * 2, "age": [1, 1, 1, 2, 2, 2]})
    return made


def historical():
    made = model()
    made.hstages = pd.DataFrame({"stage_2": ["young", "old", "old"], "stage_1": ["seed", "young", "old"]})
    return made


@pytest.mark.parametrize("function", [pl.start_input, pl.stage_weight])
@pytest.mark.parametrize(
    ("make", "arguments", "rows"),
    [
        (model, {"stage2": ["mat", 1]}, [2, 3, 1]),
        (leslie, {"age2": [2, 0]}, [3, 1]),
        (aged, {"age2": 2}, [4, 5, 6]),
        (aged, {"stage2": "old"}, [3, 6]),
        (historical, {"stage2": "all", "stage1": "mat"}, [2, 3]),
    ],
)
def test_values_land_on_their_rows(function, make, arguments, rows):
    assert function(make(), **arguments).row_num.tolist() == rows


def test_leslie_survival_leads_to_the_next_age_and_fecundity_to_the_first():
    table = pl.density_input(leslie(), age2=[0, 1, 2, 2], type=["s", 1, "S", "f"])
    assert table.stage2.tolist() == ["Age0", "Age1", "Age2", "Age2"]
    assert table.stage3.tolist() == ["Age1", "Age2", "Age2", "Age0"]


def test_a_code_is_spelt_out_for_every_age():
    assert pl.density_input(aged(), "mat", "seed").age2.tolist() == [1, 2, 1, 2]


def test_a_repeated_stage_id_column_does_no_harm():
    mpm = model()
    mpm.ahstages = pd.concat([mpm.ahstages[["stage_id"]], mpm.ahstages], axis=1)
    assert pl.start_input(mpm, "old").stage_id_2.tolist() == [3]
    assert pl.density_input(mpm, "seed", "rep").stage2.tolist() == ["old"]


def test_repeats_are_reported():
    with pytest.warns(UserWarning, match="more than once: old"):
        pl.start_input(model(), ["mat", "old"])
    with pytest.warns(UserWarning, match="old to seed"):
        pl.density_input(model(), "seed", ["mat", "old"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pl.start_input(np.eye(2), 1), "mpm must be a LefkoMat"),
        (lambda: pl.start_input(model()), "stage2 is needed"),
        (lambda: pl.start_input(model(), 0), "from 1"),
        (lambda: pl.start_input(model(), "olde"), "Did you mean 'old'"),
        (lambda: pl.start_input(model(), "old", value=-1), "value must be at least 0"),
        (lambda: pl.start_input(model(), [1, 2, 3], value=[1, 2]), "value has 2 values"),
        (lambda: pl.start_input(model(), "old", "old"), "not historical"),
        (lambda: pl.stage_weight(historical(), "old"), "stage1 is needed"),
        (lambda: pl.stage_weight(historical(), "old", "seed"), "no row for stage2 old, stage1 seed"),
        (lambda: pl.density_input(model(), "seed"), "stage3 and stage2 are needed"),
        (lambda: pl.density_input(model(), 1, 1, style=7), "style must be one of"),
        (lambda: pl.density_input(model(), 1, 1, time_delay=0), "time_delay must be at least 1"),
        (lambda: pl.density_input(model(), 1, 1, age2=1), "no ages"),
        (lambda: pl.density_input(leslie(), "Age0", "Age1", age2=2), "not of age2 2"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pl.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("style", "code"), [(6, 6), ("absolute", 6), ("abs", 6), ("ab", 6), ("a", 5), ("ad", 5)]
)
def test_the_two_limits_are_spelt_as_in_lefko3(style, code):
    assert pl.density_input(model(), 1, 1, style=style)["style"].tolist() == [code]

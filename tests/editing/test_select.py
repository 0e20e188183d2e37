import numpy as np
import pytest

import pylefko as pl

MODEL = pl.example("anthyllis")


@pytest.mark.parametrize(
    ("arguments", "gone"),
    [
        ({"mat_num": [4, 1, 4]}, [0, 3]),
        ({"mat_num": 2, "patch": "S"}, [1]),
        ({"patch": "E"}, [3, 4, 5]),
        ({"pop": "1", "patch": ["C", "E"], "year": "2004"}, [1, 4]),
        ({"year": 2005}, range(2, 27, 3)),
    ],
)
def test_matrices_keep_their_labels(arguments, gone):
    kept = [index for index in range(27) if index not in gone]
    result = pl.delete_lM(MODEL, **arguments)
    for part in "AUF":
        assert np.array_equal(result[part], np.array(MODEL[part])[kept])
    assert result.labels.equals(MODEL.labels.iloc[kept].reset_index(drop=True))
    assert result.matrixqc.tolist() == [np.count_nonzero(result.U), np.count_nonzero(result.F), len(kept)]


def test_the_result_is_a_copy():
    result = pl.delete_lM(MODEL, 27)
    result.A[0][:] = 9
    result.ahstages.loc[0, "stage"] = "changed"
    assert (len(MODEL.A), MODEL.A[0][0, 0], MODEL.ahstages["stage"][0]) == (27, 0, "Sdl")


def test_each_model_of_a_list_loses_its_matrices():
    unsplit = pl.create_lM({"C": np.eye(2), "X": np.ones((2, 2))}, UFdecomp=False, sparse_output=True)
    result = pl.delete_lM(pl.LefkoMatList([MODEL, unsplit]), patch="C")
    assert isinstance(result, pl.LefkoMatList)
    assert [len(model.A) for model in result] == [24, 1]
    assert result[1].U is None
    assert result[1].A[0].nnz == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Say which"),
        ({"mat_num": 0}, "from 1"),
        ({"mat_num": 28}, "1 to 27"),
        ({"patch": ["C", "Z"]}, "no patch Z. It has C, E"),
        ({"patch": []}, "patch is empty"),
        ({"pop": 1}, "all 27"),
        ({"lM": [np.eye(2)], "mat_num": 1}, "must be a LefkoMat"),
        ({"lM": pl.delete_lM(MODEL, 1), "patch": "C", "year": 2003}, "patch C and year 2003"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(pl.InputError, match=message):
        pl.delete_lM(**{"lM": MODEL, **arguments})

import numpy as np
import pytest
from scipy import sparse

import pylefko as pl

SIGNED = np.array([[1.0, 0], [-3, 2]])
PLANT = pl.example("three_stage_plant")


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, np.ndarray.tolist])
@pytest.mark.parametrize(
    ("kind", "rows"), [(1, [[4, 2], [1, 1]]), (2, [[2, -3]]), (3, [[2, -3], [4, 2], [1, 1]])]
)
def test_elements_come_largest_first(form, kind, rows):
    assert pl.matrix_interp(form(SIGNED), type=kind)[["index", "value"]].to_numpy().tolist() == rows


def test_part_and_matrix_count_from_one():
    table = pl.matrix_interp(PLANT, mat_chosen=2, part=3)
    assert table.to_numpy().tolist() == [[7, "Large", "Small", 3, 1, 1.8]]


def test_no_element_of_that_sign_gives_an_empty_table():
    assert pl.matrix_interp(PLANT, type=2).shape == (0, 6)


def test_a_huge_sparse_matrix_stays_sparse():
    size = 200_000
    matrix = sparse.csc_array(([2.0], ([size - 1], [size - 1])), shape=(size, size))
    assert pl.matrix_interp(matrix)["index"].tolist() == [size**2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mat_chosen": 0}, "from 1"),
        ({"mat_chosen": 3}, "1 to 2"),
        ({"part": 4}, r"only 1 \(A\), 2 \(U\), 3 \(F\)"),
        ({"object": pl.create_lM([np.eye(2)], UFdecomp=False), "part": 2}, r"only 1 \(A\)\."),
        ({"type": 4}, "type must be"),
        ({"object": "text"}, "square matrix"),
        ({"object": SIGNED, "mat_chosen": 2}, "single matrix"),
        ({"object": [[1, np.nan], [0, 1]]}, "missing value from stage 2 to stage 1"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(pl.InputError, match=message):
        pl.matrix_interp(**{"object": PLANT, **arguments})

import numpy as np
import pytest
from scipy import sparse

from models import plain_log_growth
from pylefko.kernels.banded import multiplier
from pylefko.kernels.matrix_set import MatrixSet
from pylefko.kernels.stochastic import log_growth

SIZE = 1200


def life_cycle(rng, rows=(), cols=(), offsets=(-7, -1, 0, 1, 2), scattered=0):
    matrix = sparse.lil_array((SIZE, SIZE))
    for offset in offsets:
        matrix.setdiag(rng.random(SIZE) * (rng.random(SIZE) < 0.95), offset)
    for row in rows:
        matrix[[row], :] = rng.random(SIZE)
    for col in cols:
        matrix[:, [col]] = rng.random((SIZE, 1))
    for row, col in rng.integers(SIZE, size=(scattered, 2)):
        matrix[row, col] = 1
    return matrix.tocsr()


@pytest.mark.parametrize(
    ("options", "is_banded"),
    [
        ({}, True),
        ({"rows": [0, 5]}, True),
        ({"cols": [3, SIZE - 1]}, True),
        ({"rows": [0], "cols": [0, 9]}, True),
        ({"rows": range(5), "offsets": []}, True),
        ({"scattered": 40}, False),
    ],
)
def test_the_product_is_the_plain_one(options, is_banded):
    rng = np.random.default_rng(1)
    matrix, vector = life_cycle(rng, **options), rng.random(SIZE)
    multiply = multiplier(matrix)
    np.testing.assert_allclose(multiply(vector), matrix.toarray() @ vector, rtol=1e-13)
    assert (multiply != matrix.__matmul__) == is_banded


def test_growth_through_banded_matrices_equals_the_plain_loop():
    rng = np.random.default_rng(2)
    matrices, years = [life_cycle(rng, rows=[0]) for _ in range(2)], rng.integers(2, size=500)
    start = np.full(SIZE, 1 / SIZE)
    found = log_growth(MatrixSet.of(matrices), years[None], start[None])[0]
    np.testing.assert_allclose(found, plain_log_growth(matrices, years, start), atol=1e-13)

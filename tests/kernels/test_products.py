import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models import plain_log_growth, random_matrix, slopes
from pylefko.kernels.matrix_set import MatrixSet
from pylefko.kernels.products import walk
from pylefko.kernels.stochastic import log_growth, run_both_ways


@pytest.mark.parametrize(("size", "fill"), [(1, 1), (4, 0.6), (30, 0.6), (200, 0.005)])
@pytest.mark.parametrize("steps", [1, 7, 601])
def test_growth_equals_the_plain_loop(size, fill, steps):
    rng = np.random.default_rng(size)
    matrices, years = [random_matrix(rng, size, fill) for _ in range(3)], rng.integers(0, 3, (2, steps))
    starts = rng.dirichlet(np.ones(size), 2)
    expected = [plain_log_growth(matrices, *path) for path in zip(years, starts, strict=True)]
    np.testing.assert_allclose(log_growth(MatrixSet.of(matrices), years, starts), expected, atol=1e-13)


def test_a_weak_part_is_not_lost_beside_a_strong_empty_one():
    logs = log_growth(MatrixSet.of([np.diag([1e-7, 1e7])]), np.zeros((1, 5000), int), np.array([[1.0, 0]]))
    np.testing.assert_allclose(logs, np.log(1e-7))


@pytest.mark.parametrize("size", [3, 20])
def test_extinction_is_minus_infinity_from_then_on(size):
    years = np.array([[0] * 11 + [1] + [0] * 300])
    logs = log_growth(MatrixSet.of([np.ones((size, size)), np.zeros((size, size))]), years, np.eye(size)[:1])
    assert np.isfinite(logs[0, :11]).all()
    assert np.isneginf(logs[0, 11:]).all()


def test_sensitivities_are_the_slopes_of_mean_log_growth():
    rng = np.random.default_rng(5)
    stack, years = np.array([random_matrix(rng, 3, 1) for _ in range(2)]), rng.integers(0, 2, 60)
    matrices = MatrixSet.of(stack)
    by_year = run_both_ways(matrices, years).sensitivity_by_year(2, matrices.rows, matrices.cols, slice(None))
    expected = slopes(lambda nudged: plain_log_growth(nudged, years, np.full(3, 1 / 3)).mean(), stack)
    np.testing.assert_allclose(matrices.with_values(by_year).dense(), expected, rtol=1e-6)


def test_picking_elements_equals_the_full_product():
    rng = np.random.default_rng(6)
    matrices = MatrixSet.of([random_matrix(rng, 20) for _ in range(3)])
    run, (rows, cols) = run_both_ways(matrices, rng.integers(0, 3, 50)), np.indices((20, 20)).reshape(2, -1)
    picked, full = (
        run.sensitivity_by_year(3, rows[:count], cols[:count], slice(5, None)) for count in (5, 400)
    )
    np.testing.assert_allclose(picked, full[:, :5])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.integers(0, 10**6),
    st.sampled_from([1, 3, 11, 20]),
    st.integers(1, 4),
    st.integers(1, 900),
    st.sampled_from([0, 7, 40]),
)
def test_every_shortcut_gives_the_plain_loops_growth_and_structure(seed, size, kinds, steps, decades):
    rng, paths = np.random.default_rng(seed), 1 + seed % 5
    matrices = [random_matrix(rng, size) * 10 ** rng.uniform(-decades, decades) for _ in range(paths * kinds)]
    years = rng.integers(0, kinds, (paths, steps)) + kinds * np.arange(paths)[:, None]
    starts = rng.dirichlet(np.ones(size), paths)
    growth, structure = walk(np.array(matrices), years, starts, keep=True)
    np.testing.assert_allclose(walk(np.array(matrices), years, starts)[0], growth, rtol=1e-12)
    for path, vector in enumerate(starts):
        expected = []
        for year in years[path]:
            vector = matrices[year] @ vector
            expected.append([vector.sum(), *(vector := vector / vector.sum())])
        np.testing.assert_allclose(np.column_stack([growth[path], structure[path, 1:]]), expected, rtol=1e-11)

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models import plain_log_growth, random_matrix, slopes
from pylefko.kernels import products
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


@pytest.mark.parametrize("steps", [100, 5000])
@pytest.mark.parametrize("rate", [1e-12, 1e-60])
def test_a_steep_decline_through_a_dead_end_is_not_extinction(rate, steps):
    matrices = MatrixSet.of([np.array([[rate, 0], [1, 0]])])
    logs = log_growth(matrices, np.zeros((1, steps), int), np.array([[rate, 1.0]]))
    np.testing.assert_allclose(logs, np.log(rate))


@pytest.mark.parametrize("size", [3, 20])
def test_extinction_is_minus_infinity_from_then_on(size):
    years = np.array([[0] * 11 + [1] + [0] * 300])
    logs = log_growth(MatrixSet.of([np.ones((size, size)), np.zeros((size, size))]), years, np.eye(size)[:1])
    assert np.isfinite(logs[0, :11]).all()
    assert np.isneginf(logs[0, 11:]).all()


@pytest.mark.parametrize("steps", [1, 2, 60, 1300])
def test_sensitivities_are_the_slopes_of_mean_log_growth(steps):
    rng = np.random.default_rng(5)
    stack, years = np.array([random_matrix(rng, 3, 1) for _ in range(2)]), rng.integers(0, 2, steps)
    matrices = MatrixSet.of(stack)
    by_year = run_both_ways(matrices, years).sensitivity_by_year(2, matrices.rows, matrices.cols, slice(None))
    expected = slopes(lambda nudged: plain_log_growth(nudged, years, np.full(3, 1 / 3)).mean(), stack)
    np.testing.assert_allclose(matrices.with_values(by_year).dense(), expected, rtol=1e-6)


@pytest.mark.parametrize(("size", "wanted"), [(20, 400), (20, 5), (150, 300), (150, 0)])
def test_sensitivities_are_the_sums_of_each_steps_outer_product(size, wanted):
    rng = np.random.default_rng(6)
    run = run_both_ways(MatrixSet.of([random_matrix(rng, size) for _ in range(3)]), rng.integers(0, 3, 900))
    cols, rows = np.divmod(np.sort(rng.choice(size**2, wanted, replace=False)), size)
    expected = np.zeros((3, wanted))
    for step in range(5, 900):
        expected[run.years[step]] += run.value[step, rows] * run.structure[step, cols] / 895
    np.testing.assert_allclose(run.sensitivity_by_year(3, rows, cols, slice(5, None)), expected, rtol=1e-12)


def assert_is_the_plain_loop(stack, years, starts):
    growth, structure = walk(stack, years, starts, keep=True)
    np.testing.assert_array_equal(walk(stack, years, starts)[0] > 0, growth > 0)
    np.testing.assert_allclose(walk(stack, years, starts)[0], growth, rtol=1e-12)
    for path, vector in enumerate(starts):
        expected = []
        for year in years[path]:
            vector = stack[year] @ vector
            expected.append([vector.sum(), *(vector := vector / (vector.sum() or 1))])
        found = np.column_stack([growth[path], structure[path, 1:]])
        np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-240)


def life_cycle(kind, rng, size):
    """Three years of a life cycle that forgets its start at once, slowly, or never."""
    stack, half = rng.uniform(0.5, 1.5, (3, size, size)), size // 2
    if kind == "periodic":
        stack *= np.roll(np.eye(size), 1, axis=0)
    elif kind in ("two parts", "barely joined", "late winner"):
        stack[:, :half, half:] = stack[:, half:, :half] = 1e-3 * (kind == "barely joined")
        stack[:, half:, half:] *= 1.1 if kind == "late winner" else 1
    elif kind == "fading":
        stack[:, 0, 1:], stack[:, 0, 0] = 0, 0.4 * size
    return stack


KINDS = ["mixing", "periodic", "two parts", "barely joined", "late winner", "fading"]


@pytest.mark.parametrize("size", [4, 18])
@pytest.mark.parametrize("kind", KINDS)
def test_blocks_give_the_plain_loop_whether_or_not_the_start_is_forgotten(kind, size):
    rng = np.random.default_rng(size)
    stack = np.concatenate([life_cycle("mixing", rng, size), life_cycle(kind, rng, size)])
    starts = rng.dirichlet(np.ones(size), 2)
    if kind == "late winner":
        starts[1, size // 2 :] = 1e-60
        starts[1] /= starts[1].sum()
    assert_is_the_plain_loop(stack, rng.integers(0, 3, (2, 2999)) + np.array([[0], [3]]), starts)


@pytest.mark.parametrize("size", [4, 18])
@pytest.mark.parametrize("step", [0, 191, 192, 2500])
def test_no_block_revives_a_population_that_died_in_an_earlier_one(size, step):
    rng = np.random.default_rng(step)
    stack, years = (
        np.concatenate([life_cycle("mixing", rng, size), np.zeros((1, size, size))]),
        rng.integers(0, 3, (1, 5000)),
    )
    years[0, step] = 3
    assert_is_the_plain_loop(stack, years, rng.dirichlet(np.ones(size), 1))


@pytest.mark.parametrize(
    ("kind", "size"), [("mixing", 4), ("mixing", 40), ("fading", 4), ("fading", 18), ("periodic", 4)]
)
def test_common_life_cycles_need_few_single_steps(kind, size, monkeypatch):
    singles, plain = [], products._step_by_step
    monkeypatch.setattr(products, "_step_by_step", lambda *given: singles.extend(given[1]) or plain(*given))
    rng = np.random.default_rng(1)
    growth, _ = walk(life_cycle(kind, rng, size), rng.integers(0, 3, (1, 6000)), np.full((1, size), 1 / size))
    assert growth.min() > 0
    assert len(singles) < 1000


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.integers(0, 10**6),
    st.sampled_from([1, 3, 11, 20]),
    st.integers(1, 4),
    st.integers(1, 1500),
    st.sampled_from([0, 7, 40]),
)
def test_every_shortcut_gives_the_plain_loops_growth_and_structure(seed, size, kinds, steps, decades):
    rng, paths = np.random.default_rng(seed), 1 + seed % 5
    matrices = [random_matrix(rng, size) * 10 ** rng.uniform(-decades, decades) for _ in range(paths * kinds)]
    years = rng.integers(0, kinds, (paths, steps)) + kinds * np.arange(paths)[:, None]
    starts = rng.dirichlet(np.ones(size), paths)
    assert_is_the_plain_loop(np.array(matrices), years, starts)

import numpy as np
import pytest

import pylefko as pl
from models import yearly_model
from pylefko.kernels.environments import draw_years
from pylefko.kernels.random import stream_for
from support import run_r


def test_the_stream_and_its_state_are_rs_own():
    printed = run_r(
        "for (s in c(0, 1, -7, 2147483647)) {set.seed(s);"
        'cat(sprintf("%.17g", c(runif(700), .Random.seed)), "\\n")}'
    )
    for seed, line in zip([0, 1, -7, 2**31 - 1], printed.splitlines(), strict=True):
        numbers, stream = np.array(line.split(), dtype=float), pl.RandomStream(seed)
        np.testing.assert_array_equal(stream.uniform(700), numbers[:700])
        np.testing.assert_array_equal(stream.state, numbers[700:])


def test_a_whole_state_goes_on_where_it_stood():
    stream = pl.RandomStream(3)
    stream.uniform(1000)
    pl.set_seed(stream.state)
    np.testing.assert_array_equal(stream_for(None).uniform(5), stream.uniform(5))


def test_rng_leaves_the_shared_stream_alone():
    pl.set_seed(1)
    before, model = stream_for(None).state, yearly_model()
    pl.slambda3(model, 10, rng=pl.RandomStream(2))
    pl.ltre3(model, stochastic=True, times=10, burnin=1, seed=3, rng=pl.RandomStream())
    np.testing.assert_array_equal(stream_for(None).state, before)


@pytest.mark.parametrize("seed", ["42", 2**31, float("nan"), [1, 2], [10407] + [1] * 625, True])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(pl.InputError, match="seed must"):
        pl.set_seed(seed)


@pytest.mark.parametrize("count", [1, 5, 250])
def test_years_come_as_often_as_their_weights(count):
    weights, grid = np.random.default_rng(0).random(count) + 0.2, (np.arange(10**6) + 0.5) / 10**6
    np.testing.assert_allclose(
        np.bincount(draw_years(weights, grid)) / 10**6, weights / weights.sum(), atol=2e-5
    )


def test_a_chain_is_read_by_columns_from_the_first():
    assert draw_years(np.roll(np.eye(3), 1, axis=0), np.full(4, 0.5)).tolist() == [1, 2, 0, 1]

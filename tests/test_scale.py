"""What cannot fit is refused at once, and what is sparse stays sparse."""

import tracemalloc
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import pylefko as pl
from pylefko import _memory
from pylefko.kernels.random import stream_for

pytestmark = pytest.mark.filterwarnings("ignore::pylefko.ConventionWarning")

STAGES = 20_000
HUGE = 10**10


@contextmanager
def peak_under(limit):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


def ladder(stages):
    """Two patches by two years, in which each stage stays, grows, breeds or shrinks."""
    random, each = np.random.default_rng(1), np.arange(stages)
    rows, cols = np.r_[each, each[1:], 0 * each[1:]], np.r_[each, each[:-1], each[1:]]
    rows, cols = np.r_[rows, each[:-1]], np.r_[cols, each[1:]]
    # Few rates vary, since the small-noise LTRE visits every pair of those that do.
    varies = random.random(len(rows)) < 1000 / len(rows)
    rates = 0.25 + varies * random.uniform(-0.05, 0.05, (4, len(rows)))
    matrices = [sparse.csc_array((values, (rows, cols))) for values in rates]
    return pl.create_lM(
        matrices, UFdecomp=False, patchorder=list("aabb"), yearorder=[1, 2, 1, 2], sparse_output=True
    )


@pytest.fixture(scope="module")
def large():
    return ladder(STAGES)


@pytest.fixture
def laptop(monkeypatch):
    monkeypatch.setattr(_memory, "_machine_bytes", lambda: 2 * 10**9)


RANDOM = [pl.ltre3, pl.sensitivity3, pl.elasticity3, pl.stablestage3, pl.repvalue3, pl.projection3]
LONG = {each.__name__: partial(each, stochastic=True, times=HUGE) for each in [*RANDOM, pl.ltre_integrated]}
LONG |= {
    "slambda3": partial(pl.slambda3, times=HUGE),
    "burnin": partial(pl.ltre3, stochastic=True, burnin=HUGE),
    "nreps": partial(pl.projection3, nreps=HUGE),
    "accuracy": lambda model: pl.accuracy(pl.ltre3(model, stochastic=True, sna_ltre=True, times=HUGE)),
    "markov_run": lambda _: pl.markov_run([1, 2], np.full((2, 2), 0.5), times=HUGE),
    **{
        curve.__name__: lambda _, curve=curve: curve(1, 1, 1, time_steps=HUGE)
        for curve in (pl.ricker3, pl.beverton3, pl.usher3, pl.logistic3)
    },
}


def assert_refused(call, model):
    before = stream_for(None).state
    with peak_under(2 * 10**8), pytest.raises(pl.InputError, match=r"would take about [\d,.]+ GB"):
        call(model)
    assert_array_equal(stream_for(None).state, before)


@pytest.mark.parametrize("name", LONG)
def test_too_many_years(name, laptop):
    assert_refused(LONG[name], ladder(3))


@pytest.mark.parametrize("name", ["slambda3", "stablestage3", "elasticity3", "projection3"])
def test_too_many_years_are_refused_before_any_job_is_sent(name, laptop):
    assert_refused(partial(LONG[name], executor=Executor()), pl.LefkoMatList([ladder(3)] * 2))


@pytest.mark.parametrize("call", [pl.hist_null, pl.sensitivity3, partial(pl.ltre3, stochastic=True)])
def test_too_many_stages(call, large, laptop):
    assert_refused(call, large)


def reported(result):
    return pl.summary(result), result.to_frame()


FEW = {"stochastic": True, "times": 20}
SPARSE = {
    **{each.__name__: each for each in (pl.lmean, pl.lambda3, pl.elasticity3, pl.stablestage3, pl.repvalue3)},
    **{
        f"random {each.__name__}": partial(each, **FEW)
        for each in (pl.elasticity3, pl.stablestage3, pl.repvalue3)
    },
    "slambda3": partial(pl.slambda3, times=20),
    "ltre3": lambda model: reported(pl.ltre3(model)),
    "stochastic ltre3": lambda model: reported(pl.ltre3(model, **FEW, burnin=5)),
    "small-noise ltre3": lambda model: reported(pl.ltre3(model, **FEW, burnin=5, sna_ltre=True)),
    "ltre_integrated": lambda model: pl.ltre_integrated(pl.subset_lM(model, year=1)).to_frame(),
    "random ltre_integrated": lambda model: pl.ltre_integrated(model, **FEW, burnin=5).to_frame(),
    "ltre_random": lambda model: pl.ltre_random(model).to_frame(),
    "subset_lM": partial(pl.subset_lM, patch="a"),
    "write_rds": lambda model: pl.write_rds(model, "model.rds"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SPARSE)
def test_a_sparse_model_is_never_made_dense(name, large, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with peak_under(STAGES**2):  # one dense matrix of single bytes
        SPARSE[name](large)


def test_reproductive_values_too_far_apart_to_scale_by_the_smallest():
    chain = np.diag([1.0, 0, 0]) + np.diag([1e-155, 1e-155], 1)
    with pytest.warns(pl.PylefkoWarning, match="matrix 1 span more than double precision"):
        found = pl.repvalue3(pl.create_lM([chain], UFdecomp=False))
    assert found["rep_value"].tolist() == pytest.approx([1, 1e-155, 1e-310], rel=1e-6, abs=0)

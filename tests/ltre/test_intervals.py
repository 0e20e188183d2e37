import warnings

import numpy as np
import pandas as pd
import pytest

import pylefko as pl
from models import yearly_model

MODELS = pl.LefkoMatList(yearly_model(seed=seed, size=3) for seed in range(5))
DESIGNS = {
    "ltre3": (pl.ltre3, {"ref": 2}),
    "small noise": (pl.ltre3, {"sna_ltre": True}),
    "stochastic": (pl.ltre3, {"stochastic": True, "times": 50, "burnin": 5, "seed": 1}),
    "integrated": (pl.ltre_integrated, {}),
    "random": (pl.ltre_random, {}),
    "rates": (pl.ltre_rates, {}),
    "exact": (pl.ltre_exact, {"design": "random", "max_order": 2}),
    "factorial": (pl.ltre_factorial, {"factors": ["patch", "year2"]}),
    "regression": (pl.ltre_regression, {"x": "year2"}),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_every_design_gives_the_mean_and_the_percentiles_of_each_term(name, tmp_path):
    design, options = DESIGNS[name]
    result = design(MODELS, **options)
    frame, singles = result.to_frame(), [design(model, **options) for model in MODELS]
    keys = list(frame.columns[:-3])
    values = np.array(
        [frame[keys].merge(each.to_frame(), how="left")["contribution"].fillna(0) for each in singles]
    )
    np.testing.assert_allclose(frame["contribution"], values.mean(axis=0), atol=1e-15)
    np.testing.assert_allclose(
        frame[["lower", "upper"]].T, np.percentile(values, [2.5, 97.5], axis=0), atol=1e-15
    )
    residuals = np.mean([pl.accuracy(each)["residual"] for each in singles], axis=0)
    np.testing.assert_allclose(pl.accuracy(result)["residual"], residuals, atol=1e-12)
    pl.write_rds(result, tmp_path / "result.rds")
    pd.testing.assert_frame_equal(pl.accuracy(pl.load(tmp_path / "result.rds")), pl.accuracy(result))


def test_replicates_share_their_random_years_and_their_warning():
    pl.set_seed(1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = pl.ltre3(pl.LefkoMatList([MODELS[0]] * 3), stochastic=True, times=50).to_frame()
    assert len(caught) == 1
    np.testing.assert_array_equal(frame["lower"], frame["upper"])


def test_a_bootstrapped_reference_goes_replicate_by_replicate():
    means = pl.LefkoMatList(pl.lmean(model.A) for model in MODELS)
    assert not pl.ltre3(means, refmats=means).to_frame()[["lower", "upper"]].any(axis=None)


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        (MODELS[:1], {}, "at least two replicates"),
        (MODELS, {"level": 95}, "between 0 and 1"),
        ([MODELS[0], yearly_model(patches="abz", size=3)], {}, "Replicate 2 does not have the treatments"),
        ([MODELS[0], [[[-1]], [[1]]]], {}, "Replicate 2: mats: matrix 1 has a negative rate"),
    ],
)
def test_bad_input_is_named(models, options, message):
    with pytest.raises(pl.InputError, match=message):
        pl.ltre_intervals(models, pl.ltre3, **options)

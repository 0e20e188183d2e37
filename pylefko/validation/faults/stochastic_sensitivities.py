"""The fault of the stochastic sensitivity3 and elasticity3."""

from typing import Any

import numpy as np

from pylefko.analysis.stochastic_growth import series_with_means
from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.random import RandomStream
from pylefko.kernels.stochastic import log_growth
from pylefko.validation.faults.sensitivities import each_model, with_new_mean
from pylefko.validation.faults.trial import Trial
from pylefko.validation.residues import dense, parts_of

_STEP = 1e-7


def is_stochastic_on_a_model(trial: Trial) -> bool:
    return trial.flag("stochastic") and bool(trial.models)


def _is_a_slope(function: str, found: Floats, matrices: MatrixSet, years: Ints) -> bool:
    """Elasticities must sum to 1, and sensitivities must predict the effect of a nudge to all rates."""
    if function == "elasticity3":
        return bool(abs(found.sum() - 1) < 1e-9)
    # A nudge that is small beside every year's rate, so that its effect is linear.
    least, start = matrices.values.min(axis=0), np.full((1, matrices.size), 1 / matrices.size)
    before, after = (
        log_growth(matrices.with_values(matrices.values + step * least), years[None], start).mean()
        for step in (0, _STEP)
    )
    return bool(np.isclose(found[matrices.rows, matrices.cols] @ least, (after - before) / _STEP, rtol=1e-4))


def with_the_first_matrix_added_up(trial: Trial) -> Any:
    """Each patch after the first is the one before it, plus the result for the first matrix alone."""
    ours, times = trial.result(), int(trial.arguments.get("times") or 10000)
    seed = trial.arguments["seed"] if trial.given("seed") else trial.seed
    if seed is None:
        return ours
    stream = RandomStream(seed)
    for model, mine, theirs in each_model(trial, ours):
        series, weights = series_with_means(model, "mats", trial.function, trial.arguments.get("tweights"))
        uniforms, own, recorded = stream.uniform(times), parts_of(mine), parts_of(theirs)
        ((step,),) = parts_of(trial.result(mats=[model.A[0]] * 2, tweights=None))
        for index, each in enumerate(series):
            if not _is_a_slope(
                trial.function, dense(own[0][index]), each.matrices, weights.draw(each, uniforms)
            ):
                continue
            for matrices, stored in zip(own, recorded, strict=True):
                matrices[index] = stored[index]
            if index and not each.is_mean:
                own[0][index] = recorded[0][index - 1] + step
    trial.uncompared.append("the first patch, population means and ahistorical forms")
    return with_new_mean(trial, ours)

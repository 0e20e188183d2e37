"""The stochastic LTRE (Davison et al. 2010)."""

import numpy as np

from pylefko._errors import InputError
from pylefko.kernels.environments import draw_years
from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.random import RandomStream
from pylefko.kernels.small_noise import moments
from pylefko.kernels.stochastic import run_both_ways
from pylefko.ltre.comparison import YearlyComparison
from pylefko.ltre.conventions import Lefko3Conventions


def _mean_and_sd(values: Floats, tol: float) -> Floats:
    mean, deviations = moments(values, np.ones(len(values)))
    both = np.array([mean, np.sqrt((deviations**2).sum(axis=0))])
    return np.where(both < tol, 0, both)


def _reference_sequence(
    yearly: YearlyComparison, rules: Lefko3Conventions, stream: RandomStream, steps: int
) -> Ints:
    years = yearly.reference.years
    drawn = np.arange(rules.reference_years_drawn(len(years), len(yearly.years)))
    if yearly.reference.is_mean:
        # lefko3 draws from years in text order. With equal weights that is harmless, and a seed should match.
        order = sorted(years) if yearly.weights.all_equal else yearly.years
        drawn = np.array([years.index(year) for year in order])
    return drawn[draw_years(yearly.weights.of([years[year] for year in drawn]), stream.uniform(steps))]


def stochastic_contributions(
    yearly: YearlyComparison,
    rules: Lefko3Conventions,
    stream: RandomStream,
    times: int,
    burnin: int,
    tol: float,
) -> dict[str, MatrixSet]:
    """Δlog(mean) × Eμ and Δlog(SD) × Eσ, with the stochastic elasticities of the reference."""
    reference = yearly.reference.matrices
    live, _ = reference.trimmed()
    run = run_both_ways(live, _reference_sequence(yearly, rules, stream, burnin + times))
    if not run.survives:
        raise InputError(
            "The reference population dies out in the years drawn, so its stochastic growth rate is −∞ and "
            "has no elasticities. Choose a reference that can persist, with refmats or ref."
        )
    by_year = run.sensitivity_by_year(len(live), live.rows, live.cols, slice(burnin, None))
    mean, sd = _mean_and_sd(reference.values, tol)
    if yearly.reference.is_mean:
        matrices = sum(len(patch.years) for patch in yearly.patches)
        sd = _mean_and_sd(rules.values_for_reference_sd(reference.values, matrices), tol)[1]
    to_mean, to_sd = mean * by_year.sum(axis=0), ((reference.values - mean) * by_year).sum(axis=0)
    means, sds = np.stack([_mean_and_sd(patch.matrices.values, tol) for patch in yearly.patches], axis=1)
    return {
        "cont_mean": reference.with_values(rules.log_ratio(means, mean) * to_mean),
        "cont_sd": reference.with_values(rules.log_ratio(sds, sd) * to_sd),
    }

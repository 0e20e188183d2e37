"""The small-noise LTRE (Davison et al. 2013)."""

from typing import Any

import numpy as np

from pylefko.analysis.eigenvectors import differentiable
from pylefko.kernels.small_noise import Factors, Moments
from pylefko.ltre.comparison import YearlyComparison
from pylefko.ltre.conventions import Published
from pylefko.objects.pairs import PairMatrices, PairSet


def small_noise_parts(
    yearly: YearlyComparison, found: list[Moments], rules: Published, sparse: bool
) -> dict[str, Any]:
    """The elements of the result: the mean term, the three pair terms, and log λ of the mean matrices."""
    means = yearly.reference.matrices.with_values(np.array([mean for mean, _ in found]))
    names = [*(patch.name for patch in yearly.patches), "the reference"]
    eigen = differentiable(means, lambda index: f"the mean matrix of {names[index]}")
    elasticities = eigen.sensitivities(means.rows, means.cols) * means.values / eigen.roots[:, None]

    *patches, reference = (
        Factors.of(each, *moment) for each, moment in zip(elasticities, found, strict=True)
    )
    pairs = PairSet(
        [rules.pair_terms(means.positions, each, reference) for each in patches], means.size, sparse
    )
    change = rules.mean_term(means.values[:-1], means.values[-1], elasticities[-1], sparse)
    return {
        "cont_mean": means.with_values(change).matrices(sparse),
        "cont_elas": PairMatrices(pairs, "elas"),
        "cont_cv": PairMatrices(pairs, "cv"),
        "cont_corr": PairMatrices(pairs, "corr"),
        "r_values_m": np.log(eigen.roots[:-1]),
        "r_value_ref": float(np.log(eigen.roots[-1])),
    }

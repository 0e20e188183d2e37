"""The six places where lefko3's LTREs depart from the papers. docs/methods.md explains each.

Published lefko3 results rest on them, so they are reproduced. No other module knows of them.
"""

import numpy as np

from pylefko.kernels.matrix_set import Floats


def _log_or_zero(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, 1))


class Lefko3Conventions:
    """lefko3's choices, C1 to C6."""

    def values_for_reference_sd(self, yearly_means: Floats, matrices: int) -> Floats:
        """C1: the default reference's yearly means are padded with zeros to the number of matrices."""
        return np.pad(yearly_means, ((0, matrices - len(yearly_means)), (0, 0)))

    def log_ratio(self, treatment: Floats, reference: Floats) -> Floats:
        """C2, stochastic: log 0 counts as 0."""
        return _log_or_zero(treatment) - _log_or_zero(reference)

    def reference_years_drawn(self, reference_years: int, treatment_years: int) -> int:
        """C3: only as many reference matrices are drawn as the treatments have years."""
        return min(reference_years, treatment_years)

    def pair_sign(self) -> float:
        """C4: the pair terms take reference − treatment, which reverses the sign of −½ Δ."""
        return 1.0

    def lowest_correlation(self) -> float:
        """C5: negative correlations are set to 0."""
        return 0.0

    def mean_change(self, treatment: Floats, reference: Floats, sparse: bool) -> Floats:
        """C6: the small-noise mean term uses Δlog. C2: a rate that a patch lacks adds 0, if it is dense."""
        change = self.log_ratio(treatment, reference)
        return change if sparse else np.where(treatment > 0, change, 0)

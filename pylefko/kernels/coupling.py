"""A treatment and its reference, run through the same random years as far as they share them."""

from dataclasses import dataclass

import numpy as np

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.stochastic import log_growth

_BATCHES = 50


@dataclass(frozen=True)
class Coupled:
    """``ends`` is (2, states, elements): the reference's and the treatment's rates in each kind of step.

    ``states`` is the sequence of those steps, and the first ``burnin`` of them do not count.
    """

    elements: MatrixSet
    ends: Floats
    states: Ints
    burnin: int

    @classmethod
    def of(cls, sides: tuple[MatrixSet, MatrixSet], years: tuple[Ints, Ints], burnin: int) -> "Coupled":
        """From the reference's and the treatment's matrices, and the years drawn for each."""
        count = len(sides[1])
        pairs, states = np.unique(years[0] * count + years[1], return_inverse=True)
        ends = np.array([sides[0].values[pairs // count], sides[1].values[pairs % count]])
        return cls(sides[0].trimmed()[0], ends, states, burnin)

    def at(self, place: Floats) -> MatrixSet:
        """The matrices of each state, mixed from the two sides in these shares."""
        return self.elements.with_values(np.tensordot(place, self.ends, 1))

    def log_growth(self, place: Floats) -> Floats:
        start = np.full((1, self.elements.size), 1 / self.elements.size)
        return log_growth(self.at(place), self.states[None], start)[0, self.burnin :]

    def difference(self) -> tuple[float, float]:
        """The treatment's stochastic growth rate less the reference's, and its standard error.

        Steps are correlated through the stage structure, so the error comes from the means of long batches.
        """
        with np.errstate(invalid="ignore"):
            steps = self.log_growth(np.array([0.0, 1])) - self.log_growth(np.array([1.0, 0]))
            if len(steps) < 2:
                return float(steps.mean()), np.nan
            means = [batch.mean() for batch in np.array_split(steps, min(_BATCHES, len(steps)))]
            return float(steps.mean()), float(np.std(means, ddof=1) / np.sqrt(len(means)))

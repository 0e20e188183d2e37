"""Projection in which rates or counts depend on the size of the population. Paths are as in trajectories.py."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet
from pylefko.kernels.stepping import matrix_numbers, operators, stepper
from pylefko.kernels.trajectories import Watch, round_down

RICKER, BEVERTON_HOLT, USHER, LOGISTIC, ADDITIVE, CEILING = range(1, 7)


@dataclass(frozen=True)
class Rule:
    """One response to density. ``targets`` are elements of the matrices, or stages if the rule is a limit."""

    style: int
    alpha: float
    beta: float
    gamma: float
    delay: int
    is_survival: bool
    targets: Ints
    holds_for: NDArray[np.bool_]  # a flag for each matrix

    @property
    def is_limit(self) -> bool:
        return self.style >= ADDITIVE

    def factor(self, density: Floats) -> Floats:
        if self.style == RICKER:
            return self.alpha * np.exp(-self.beta * density)
        if self.style == BEVERTON_HOLT:
            return self.alpha / (1 + self.beta * density)
        if self.style == USHER:
            return 1 / (1 + np.exp(self.alpha * density + self.beta))
        return 1 - (np.minimum(density, self.alpha) if self.beta > 0 else density) / self.alpha

    def limited(self, counts: Floats, density: Floats) -> Floats:
        """The counts of the target stages once the limit is applied. Several rows of one stage share it."""
        own = counts[:, self.targets]
        total = own.sum(axis=1)
        room = self.alpha - (counts.sum(axis=1) - total)
        if self.style == ADDITIVE:
            allowed = np.maximum(self.beta * (self.alpha - density), self.gamma)
            allowed = np.where(room >= self.gamma, np.minimum(allowed, room), allowed)
        else:
            allowed = np.clip(room, 0, total)
        even = np.full(own.shape, 1 / own.shape[1])
        return allowed[:, None] * np.divide(own, total[:, None], out=even, where=total[:, None] > 0)


@dataclass
class Regulation:
    """``weights`` (matrices, stages) is what an individual adds to density.

    ``survival`` (matrices, elements) is the part of each rate that is survival; ``substoch`` 2 needs it.
    ``breaches`` collects the kinds of impossible rate that were met: "negative" and "above 1".
    """

    rules: list[Rule]
    weights: Floats
    substoch: int
    survival: Floats | None = None
    breaches: set[str] = field(default_factory=set)


class _Dependent:
    """The elements that respond to density, apart from the rest of the matrices."""

    def __init__(self, matrices: MatrixSet, regulation: Regulation) -> None:
        self._regulation = regulation
        rules = [rule for rule in regulation.rules if not rule.is_limit]
        elements = np.unique(np.concatenate([np.empty(0, np.intp), *(rule.targets for rule in rules)]))
        self._rules = [(rule, np.searchsorted(elements, rule.targets)) for rule in rules]
        self._values, self._cols = matrices.values[:, elements], matrices.cols[elements]
        self._by_row = np.argsort(matrices.rows[elements], kind="stable")
        self._rows, self._row_starts = np.unique(matrices.rows[elements][self._by_row], return_index=True)
        _, self._col_starts, self._col_of = np.unique(self._cols, return_index=True, return_inverse=True)
        self.rest = matrices.with_values(matrices.values.copy())
        self.rest.values[:, elements] = 0
        if regulation.survival is not None:
            fixed = matrices.with_values(regulation.survival).column_sums()
            self._all_survival = fixed[:, self._cols[self._col_starts]]
            self._own_survival = regulation.survival[:, elements]

    def add(self, counts: Floats, numbers: Ints, densities: dict[int, Floats], out: Floats) -> None:
        if not len(self._cols):
            return
        values, substoch = self._values[numbers], self._regulation.substoch
        is_capped = np.zeros(values.shape, dtype=bool)
        for rule, slots in self._rules:
            if rule.delay not in densities:
                continue
            holds = rule.holds_for[numbers, None]
            before = values[:, slots]
            changed = before * rule.factor(densities[rule.delay])[:, None]
            if substoch:
                changed = np.clip(changed, 0, 1 if rule.is_survival else np.inf)
                is_capped[:, slots] |= holds & rule.is_survival
            else:
                self._note(rule, changed[holds[:, 0] & counts.any(axis=1)])
            values[:, slots] = np.where(holds, changed, before)
        if self._regulation.survival is not None:
            values = self._within_one(values, numbers, is_capped)
        flows = (values * counts[:, self._cols])[:, self._by_row]
        out[:, self._rows] += np.add.reduceat(flows, self._row_starts, axis=1)

    def _note(self, rule: Rule, values: Floats) -> None:
        if values.min(initial=0) < 0:
            self._regulation.breaches.add("negative")
        if rule.is_survival and values.max(initial=0) > 1:
            self._regulation.breaches.add("above 1")

    def _within_one(self, values: Floats, numbers: Ints, is_capped: NDArray[np.bool_]) -> Floats:
        """Scale the dependent survival out of each stage down to what its other survival leaves of 1."""
        wanted = np.add.reduceat(values * is_capped, self._col_starts, axis=1)
        replaced = np.add.reduceat(self._own_survival[numbers] * is_capped, self._col_starts, axis=1)
        room = np.maximum(1 - (self._all_survival[numbers] - replaced), 0)
        scale = np.divide(room, wanted, out=np.ones(room.shape), where=wanted > room)
        return np.where(is_capped, values * scale[:, self._col_of], values)


def project_regulated(
    matrices: MatrixSet,
    series: int,
    years: Ints,
    start: Floats,
    watch: Watch,
    regulation: Regulation,
    whole: bool = False,
) -> tuple[Floats, Floats]:
    """The counts (times + 1, paths, stages) and their totals. A path ends once its total is 0 or less.

    A rule with delay d first acts in step d, on the density at the start.
    """
    (times, paths), dependent = years.shape, _Dependent(matrices, regulation)
    live, kept = dependent.rest.trimmed()
    step, stepped = stepper(operators(live), series, paths), np.empty((paths, live.size))
    counts, totals = np.zeros((times + 1, paths, matrices.size)), np.zeros((times + 1, paths))
    counts[0], totals[0] = start, start.sum()
    limits = [rule for rule in regulation.rules if rule.is_limit]
    delays, ones = {rule.delay for rule in regulation.rules}, np.ones(matrices.size)
    firsts, is_over = matrix_numbers(0 * years[0], len(matrices), series), np.zeros(paths, dtype=bool)
    for time in watch(range(times)):
        numbers, current, out = years[time] + firsts, counts[time], counts[time + 1]
        weights = regulation.weights[numbers]
        densities = {d: (counts[time + 1 - d] * weights) @ ones for d in delays if d <= time + 1}
        step(current[:, kept], numbers, stepped)
        out[:, kept] = stepped
        dependent.add(current, numbers, densities, out)
        if whole:
            round_down(out)
        for rule in (rule for rule in limits if rule.delay in densities):
            limited = rule.limited(out, densities[rule.delay])
            if whole:
                round_down(limited)
            out[:, rule.targets] = np.where(rule.holds_for[numbers, None], limited, out[:, rule.targets])
        out[is_over] = 0
        totals[time + 1] = out @ ones
        if (is_over := totals[time + 1] <= 0).all():
            break
    return counts, totals

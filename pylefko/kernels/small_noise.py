"""The terms of Tuljapurkar's small-noise approximation, a ≈ log λ − ½ Σ e e c c ρ, over pairs of elements.

A matrix of n stages has n⁴ pairs, so only their factors are kept, and pairs are worked out block by block.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np

from pylefko._progress import progress
from pylefko.kernels.matrix_set import Floats, Ints

Term: TypeAlias = Literal["elas", "cv", "corr"]

_MANY_TILES = 16  # fewer are done before a progress bar could be set up
_TILE = 128  # a few tiles of this side fit the processor's cache


def moments(values: Floats, weights: Floats, tol: float) -> tuple[Floats, Floats]:
    """The weighted mean over years, and deviations D (years, elements) such that DᵀD is the covariance.

    Whole weights count as repeated years. Others count as chances, with the correction that gives n − 1
    when they are equal. For the deviations, values up to ``tol`` count as 0.
    """
    shares = weights / weights.sum()
    lost = 1 / weights.sum() if np.all(weights == np.round(weights)) else shares @ shares
    scale = np.sqrt(shares / (1 - lost)) if lost < 1 else np.zeros(len(weights))
    kept = np.where(values <= tol, 0, values)
    return _mean(values, shares), scale[:, None] * (kept - _mean(kept, shares))


def _mean(values: Floats, shares: Floats) -> Floats:
    # Measured from one year, so that a rate that never varies has deviations of exactly 0.
    origin = values[np.argmax(shares)]
    return origin + shares @ (values - origin)


@dataclass(frozen=True)
class Factors:
    """One side of a comparison: elasticities, coefficients of variation, and scores whose products are ρ."""

    elasticity: Floats
    variation: Floats
    scores: Floats

    @classmethod
    def of(cls, elasticity: Floats, mean: Floats, deviations: Floats) -> Self:
        spread = np.sqrt((deviations**2).sum(axis=0))
        return cls(
            elasticity,
            spread / np.where(mean > 0, mean, np.inf),
            deviations / np.where(spread > 0, spread, 1),
        )

    def take(self, elements: Ints) -> Self:
        return type(self)(self.elasticity[elements], self.variation[elements], self.scores[:, elements])

    def pairs(self, rows: slice, cols: slice, lowest_correlation: float) -> tuple[Floats, Floats, Floats]:
        """ee, cc and ρ for a block of pairs."""
        correlation = self.scores[:, rows].T @ self.scores[:, cols]
        return (
            np.multiply.outer(self.elasticity[rows], self.elasticity[cols]),
            np.multiply.outer(self.variation[rows], self.variation[cols]),
            np.maximum(correlation, lowest_correlation, out=correlation),
        )


@dataclass(frozen=True)
class PairTerms:
    """A treatment against its reference, on the elements that can contribute.

    ``positions`` are those elements' places in a matrix read by columns. ``sign`` is −1 for
    treatment − reference.
    """

    positions: Ints
    treatment: Factors
    reference: Factors
    sign: float
    lowest_correlation: float

    @classmethod
    def of(cls, positions: Ints, treatment: Factors, reference: Factors, sign: float, lowest: float) -> Self:
        matters = (treatment.elasticity + reference.elasticity > 0) & (
            treatment.variation + reference.variation > 0
        )
        kept = np.flatnonzero(matters)
        return cls(positions[kept], treatment.take(kept), reference.take(kept), sign, lowest)

    def sides_differ(self, noise: float) -> bool:
        own, other = self.treatment, self.reference
        if own.scores.shape != other.scores.shape:
            return len(self.positions) > 0
        pairs = (
            (own.elasticity, other.elasticity),
            (own.variation, other.variation),
            (own.scores, other.scores),
        )
        return any(np.abs(first - second).max(initial=0) > noise for first, second in pairs)

    def has_negative_correlation(self, noise: float) -> bool:
        return any(
            (side.scores[:, first : first + _TILE].T @ side.scores[:, first:]).min() < -noise
            for first in range(0, len(self.positions), _TILE)
            for side in (self.treatment, self.reference)
        )

    def block(self, rows: slice, cols: slice) -> dict[Term, Floats]:
        """The three contributions of a block of pairs."""
        ee, cc, rho = self.treatment.pairs(rows, cols, self.lowest_correlation)
        ee_ref, cc_ref, rho_ref = self.reference.pairs(rows, cols, self.lowest_correlation)
        both = (ee + ee_ref) * (self.sign / 8)
        return {
            "elas": (cc * rho + cc_ref * rho_ref) * (ee - ee_ref) * (self.sign / 4),
            "cv": both * (rho + rho_ref) * (cc - cc_ref),
            "corr": both * (cc + cc_ref) * (rho - rho_ref),
        }

    def tiles(self) -> Iterator[tuple[slice, slice, dict[Term, Floats]]]:
        """The blocks on and above the diagonal. The rest mirror them."""
        cuts = [slice(first, first + _TILE) for first in range(0, len(self.positions), _TILE)]
        for index, rows in enumerate(progress(cuts, "Pairs of elements", quiet=len(cuts) < _MANY_TILES)):
            for cols in cuts[index:]:
                yield rows, cols, self.block(rows, cols)

    def whole(self, term: Term) -> Floats:
        pairs = np.empty((len(self.positions),) * 2)
        for rows, cols, blocks in self.tiles():
            pairs[cols, rows], pairs[rows, cols] = blocks[term].T, blocks[term]
        return pairs

    def sums(self) -> dict[Term, tuple[float, float, Floats]]:
        """For each term: the sum of its positive pairs, its negative pairs, and each element's pairs."""
        terms: tuple[Term, ...] = ("elas", "cv", "corr")
        signed = {term: np.zeros(2) for term in terms}
        by_element = {term: np.zeros(len(self.positions)) for term in terms}
        ones = np.ones(_TILE)
        for rows, cols, blocks in self.tiles():
            down, across = (ones[:length] for length in blocks["cv"].shape)
            for term, block in blocks.items():
                by_element[term][rows] += block @ across
                if rows != cols:
                    by_element[term][cols] += down @ block
                gains = np.maximum(block, 0)
                block -= gains
                signed[term] += np.array([down @ gains @ across, down @ block @ across]) * (
                    1 + (rows != cols)
                )
        return {term: (signed[term][0], signed[term][1], by_element[term]) for term in terms}

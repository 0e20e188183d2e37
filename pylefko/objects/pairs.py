"""Matrices over pairs of elements, built only when one is asked for."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pylefko._errors import InputError
from pylefko.kernels.matrix_set import Floats, Ints, Matrix, sparse_matrix
from pylefko.kernels.small_noise import TERMS, PairTerms, Term

_MOST_BYTES = 4 * 2**30


def pair_matrix(values: Floats, places: Ints, side: int, sparse: bool) -> Matrix:
    """A matrix over all pairs of elements, from the values for the pairs among ``places``."""
    if sparse:
        return sparse_matrix(
            values.T.ravel(), np.tile(places, len(places)), np.repeat(places, len(places)), side
        )
    matrix = np.zeros((side, side))
    matrix[np.ix_(places, places)] = values
    return matrix


class PairSet:
    """Each patch's pair terms. The three parts of a result share one pass over them."""

    def __init__(self, patches: list[PairTerms], size: int, sparse: bool) -> None:
        self.patches, self.size, self.sparse = patches, size, sparse

    @cached_property
    def sums(self) -> list[Floats]:
        return [patch.sums() for patch in self.patches]

    @cached_property
    def totals(self) -> Floats:
        """(patches, 2, terms): the sums of all positive pairs, and of all negative ones."""
        return np.array([sums.sum(axis=2) for sums in self.sums])


class PairMatrices(Sequence[Any]):
    """A read-only n² by n² matrix for each patch, with elements in column-major order."""

    def __init__(self, pairs: PairSet, term: Term) -> None:
        self._pairs, self._term = pairs, term

    def __len__(self) -> int:
        return len(self._pairs.patches)

    def __repr__(self) -> str:
        side = self._pairs.size**2
        return f"<{len(self)} matrices of {side} by {side}, each built when it is asked for>"

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        patch, side = self._pairs.patches[index], self._pairs.size**2
        places = patch.positions
        needed = 8 * (6 * len(places) ** 2 + side if self._pairs.sparse else side**2 + len(places) ** 2)
        if needed > _MOST_BYTES:
            raise InputError(
                f"One cont_{self._term} matrix of this result, {side} by {side}, would take "
                f"{needed / 2**30:.1f} GB to build. summary() and to_frame() give its sums without that."
            )
        matrix = pair_matrix(patch.whole(self._term), places, side, self._pairs.sparse)
        (matrix.data if self._pairs.sparse else matrix).flags.writeable = False
        return matrix

    def signed_sums(self) -> tuple[Floats, Floats]:
        """Each patch's sum of positive contributions, and of negative ones."""
        positive, negative = self._pairs.totals[..., TERMS.index(self._term)].T.copy()
        return positive, negative

    def by_element(self, index: int) -> tuple[Ints, Floats]:
        """The places of one patch's elements, and the sum over each one's pairs."""
        positive, negative = self._pairs.sums[index][:, TERMS.index(self._term)]
        return self._pairs.patches[index].positions, positive + negative

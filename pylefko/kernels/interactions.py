"""Main effects and interactions of matrix elements, from growth rates alone (Hernández et al. 2023).

A term is a set of the elements that vary. The terms of order k are an array of shape (terms, k): each row
holds rising element numbers, and the rows are in dictionary order. A list of such arrays starts at order 1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations
from math import comb

import numpy as np

from pylefko.kernels.eigen import growth_rates
from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet

_NUMBERS_IN_A_BATCH = 2**18
# Beyond this size, the cost of a growth rate follows the number of rates and no longer the size.
_LARGEST_DENSE = 150


def terms_of(elements: int, order: int) -> Ints:
    flat = chain.from_iterable(combinations(range(elements), order))
    return np.fromiter(flat, np.intp, comb(elements, order) * order).reshape(-1, order)


@dataclass(frozen=True)
class Experiment:
    """Matrices in which the elements of a term take their observed values, and the rest stay at a baseline.

    ``baseline`` is one matrix, and ``varying`` names columns of its values. ``settings`` has a row for each
    observed matrix and a column for each varying element. ``summarise`` turns growth rates of shape
    (terms, settings) into a response for each term.
    """

    baseline: MatrixSet
    varying: Ints
    settings: Floats
    summarise: Callable[[Floats], Floats]

    @property
    def _numbers_per_term(self) -> int:
        size, rates = self.baseline.size, self.baseline.values.size
        return len(self.settings) * (min(size, _LARGEST_DENSE) ** 2 + rates)

    @property
    def seconds_per_term(self) -> float:
        """A rough figure for one core. It is not timed, so that what is refused is the same on each run."""
        return 3e-6 * len(self.settings) + 1.2e-7 * self._numbers_per_term

    def batches(self, terms: Ints) -> Iterator[Ints]:
        step = max(1, _NUMBERS_IN_A_BATCH // self._numbers_per_term)
        return (terms[start : start + step] for start in range(0, len(terms), step))

    def responses(self, terms: Ints) -> Floats:
        shape = len(terms), len(self.settings)
        values = np.tile(self.baseline.values, (*shape, 1))
        values[np.arange(len(terms))[:, None], :, self.varying[terms]] = self.settings.T[terms]
        roots = growth_rates(self.baseline.with_values(values.reshape(shape[0] * shape[1], -1)))
        return self.summarise(roots.reshape(shape))


def _places_without(terms: Ints, left_out: int, elements: int) -> Ints:
    """Where each term stands among those of the order below, once its ``left_out``-th element is dropped."""
    order = terms.shape[1] - 1
    places = np.full(len(terms), comb(elements, order) - 1, dtype=np.intp)
    kept = (column for column in range(order + 1) if column != left_out)
    for done, column in enumerate(kept):
        # The terms that agree up to this column, hold a larger element in it, and so come later.
        later = np.array([comb(elements - 1 - element, order - done) for element in range(elements)])
        places -= later[terms[:, column]]
    return places


def effects(terms: list[Ints], responses: Floats) -> Floats:
    """Each term's response, less the effects of all the smaller terms within it. The empty term's is 0.

    This is the fast Möbius transform, on the sets up to some order. Pass p takes the difference over each
    term's p-th element, so a term of order k costs k subtractions where the defining sum has 2ᵏ.
    """
    found = responses.copy()
    layers = [np.zeros(1), *np.split(found, np.cumsum([len(each) for each in terms[:-1]], dtype=np.intp))]
    for position in range(len(terms)):
        for order in range(len(terms), position, -1):
            layers[order] -= layers[order - 1][_places_without(terms[order - 1], position, len(terms[0]))]
    return found

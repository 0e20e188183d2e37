"""Eigenvectors for analyses, with word to the user where they are not unique or do not exist."""

from collections.abc import Callable

import numpy as np

from pylefko._errors import InputError, warn
from pylefko.kernels.eigen import Dominant, dominant
from pylefko.kernels.matrix_set import MatrixSet


def differentiable(matrices: MatrixSet, name: Callable[[int], str]) -> Dominant:
    """The eigenvectors of matrices whose sensitivities are wanted. ``name(k)`` names matrix k."""
    found = dominant(matrices)
    if len(barren := np.flatnonzero(found.roots == 0)):
        raise InputError(
            f"Sensitivities do not exist for {name(barren[0])}: its growth rate is 0, because no stage "
            "leads back to itself through survival or reproduction."
        )
    if len(chained := np.flatnonzero(found.overlap == 0)):
        raise InputError(
            f"Sensitivities do not exist for {name(chained[0])}: two parts of its life cycle have the same "
            f"growth rate, {found.roots[chained[0]]:g}, and one feeds the other."
        )
    warn_if_tied(found, name)
    return found


def warn_if_tied(found: Dominant, name: Callable[[int], str]) -> None:
    if len(tied := np.flatnonzero(found.tied)):
        others = f" (and {len(tied) - 1} more)" if len(tied) > 1 else ""
        root = found.roots[tied[0]]
        warn(
            f"The eigenvectors of {name(tied[0])}{others} are not unique: separate parts of the life cycle "
            f"have the same growth rate, {root:g}. The parts were given equal shares."
            if found.overlap[tied[0]] > 0
            else f"Parts of the life cycle of {name(tied[0])}{others} have the same growth rate, {root:g}, and "
            "one feeds another. The stable structure is that of the last parts, and reproductive value that "
            "of the first. Parts that lie side by side were given equal shares."
        )

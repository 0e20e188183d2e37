"""The fault in how the small-noise LTRE applies ``tol``."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pylefko.kernels.matrix_set import Floats
from pylefko.kernels.small_noise import TERMS, Factors, PairTerms, Term
from pylefko.objects.ltre import PAIR_PARTS
from pylefko.objects.pairs import PairMatrices, PairSet
from pylefko.validation.faults.trial import Trial


@dataclass(frozen=True)
class _CutTerms(PairTerms):
    tol: float

    def _side(self, side: Factors) -> tuple[Floats, Floats, Floats]:
        varies = side.variation * side.mean > self.tol
        variation = np.where(varies & (side.mean > self.tol), side.variation, 0)
        rho = (side.scores * varies).T @ side.scores
        return (
            np.outer(side.elasticity, side.elasticity),
            np.outer(variation, variation),
            rho * (rho > self.tol),
        )

    def whole(self, term: Term) -> Floats:
        (ee, cc, rho), (ee_ref, cc_ref, rho_ref) = self._side(self.treatment), self._side(self.reference)
        if term == "elas":
            return (cc * rho + cc_ref * rho_ref) * (ee - ee_ref) / 4
        if term == "cv":
            return (ee + ee_ref) * (rho + rho_ref) * (cc - cc_ref) / 8
        return (ee + ee_ref) * (cc + cc_ref) * (rho - rho_ref) / 8


def has_tol(trial: Trial) -> bool:
    return trial.flag("sna_ltre") and trial.given("tol")


def with_statistics_cut(trial: Trial) -> Any:
    ours = trial.result()
    exact: PairSet = ours.cont_elas._pairs
    patches: list[PairTerms] = [_CutTerms(**vars(each), tol=trial.arguments["tol"]) for each in exact.patches]
    for part, term in zip(PAIR_PARTS, TERMS, strict=True):
        ours[part] = list(PairMatrices(PairSet(patches, exact.size, exact.sparse), term))
    return ours

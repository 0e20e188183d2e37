"""lefko3's list classes besides models and LTREs."""

from typing import Any

import pandas as pd

from pylefko.objects import display
from pylefko.objects.base import LefkoObject
from pylefko_compat.convert import RList


class LefkoSens(LefkoObject):
    """Sensitivities of the growth rate: lefko3's ``lefkoSens``.

    Attributes
    ----------
    h_sensmats
        A matrix for each historical matrix, or ``None`` for other models.
    ah_sensmats
        The sensitivities by stage.
    ahstages, hstages, agestages, labels
        As in :class:`LefkoMat`.
    """

    _r_class = "lefkoSens"
    _optional = frozenset({"h_sensmats", "U", "F", "hstages", "agestages"})

    h_sensmats: list[Any] | None
    ah_sensmats: list[Any]
    ahstages: pd.DataFrame
    hstages: pd.DataFrame | None
    agestages: pd.DataFrame | None
    labels: pd.DataFrame


class LefkoElas(LefkoObject):
    """Elasticities of the growth rate: lefko3's ``lefkoElas``.

    Attributes
    ----------
    h_elasmats
        A matrix for each historical matrix, or ``None`` for other models.
    ah_elasmats
        The elasticities by stage.
    ahstages, hstages, agestages, labels
        As in :class:`LefkoMat`.
    """

    _r_class = "lefkoElas"
    _optional = frozenset({"h_elasmats", "U", "F", "hstages", "agestages"})

    h_elasmats: list[Any] | None
    ah_elasmats: list[Any]
    ahstages: pd.DataFrame
    hstages: pd.DataFrame | None
    agestages: pd.DataFrame | None
    labels: pd.DataFrame


class LefkoProj(LefkoObject):
    """Populations projected through time: lefko3's ``lefkoProj``.

    Attributes
    ----------
    projection, stage_dist, rep_value
        For each patch, a list of one matrix a replicate, with stages in rows and times in columns.
    pop_size
        For each patch, a matrix with replicates in rows and times in columns.
    ahstages, hstages, agestages, labels
        As in :class:`LefkoMat`.
    """

    _r_class = "lefkoProj"
    _optional = frozenset({"hstages", "agestages"})

    projection: list[Any]
    stage_dist: list[Any]
    rep_value: list[Any]
    pop_size: list[Any]
    ahstages: pd.DataFrame
    hstages: pd.DataFrame | None
    agestages: pd.DataFrame | None
    labels: pd.DataFrame


class LefkoDiff(LefkoObject):
    """Differences between the matrices of two models, in ``A``, ``U`` and ``F``: lefko3's ``lefkoDiff``."""

    _r_class = "lefkoDiff"
    _optional = frozenset({"U", "F", "hstages1", "hstages2"})


class LefkoCondMat(LefkoObject):
    """Historical matrices split by previous stage, in ``Mcond``: lefko3's ``lefkoCondMat``."""

    _r_class = "lefkoCondMat"
    _optional = frozenset({"hstages"})


class LefkoCondDiffMat(LefkoObject):
    """Differences split by previous stage, in ``Mcond``: lefko3's ``lefkoCondDiffMat``."""

    _r_class = "lefkoCondDiffMat"
    _optional = frozenset({"hstages"})


class LefkoMatList(RList):
    """A list of :class:`LefkoMat`, such as bootstrap replicates: lefko3's ``lefkoMatList``."""

    _r_class = "lefkoMatList"

    def _overview(self) -> display.Overview:
        matrices = (getattr(model, "A", model) for model in self)
        return display.overview(f"LefkoMatList of {len(self)}", enumerate(matrices))

    def __repr__(self) -> str:
        return self._overview().as_text()

    def _repr_html_(self) -> str:
        return self._overview().as_html()

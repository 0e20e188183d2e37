"""The result of a life table response experiment."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pylefko.objects.base import LefkoObject


class LefkoLTRE(LefkoObject):
    _r_class = "lefkoLTRE"
    _optional = frozenset({"U", "F", "hstages", "agestages"})

    cont_mean: list[Any]
    cont_sd: list[Any]
    cont_elas: Sequence[Any]
    ahstages: pd.DataFrame
    hstages: pd.DataFrame | None
    agestages: pd.DataFrame | None
    labels: pd.DataFrame

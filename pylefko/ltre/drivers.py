"""What drives each treatment: an LTRE cut down to a few lines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.names import column_text, telling_labels

PART_WORDS = {
    "cont_mean": "mean",
    "cont_sd": "SD",
    "cont_elas": "elasticity",
    "cont_cv": "CV",
    "cont_corr": "correlation",
}
_NOISE = 1e-14


@dataclass(frozen=True)
class Drivers:
    """One treatment: each part's total, and its largest rows of ``to_frame()``."""

    name: str
    totals: dict[str, float]
    largest: pd.DataFrame


def row_names(labels: pd.DataFrame) -> list[str]:
    """A short name for each row, from the labels that it takes to tell the rows apart."""
    varying = [name for name in labels.columns if len(set(column_text(labels, name))) > 1]
    labels = labels[varying] if varying else labels
    return [
        " / ".join(words)
        for words in zip(*(column_text(labels, name) for name in labels.columns), strict=True)
    ]


def drivers(result: LefkoLTRE, top: int) -> list[Drivers]:
    found = []
    for index, name in enumerate(row_names(telling_labels(result.labels))):
        rows = result._rows_of(index)
        totals = {
            part: float(rows["contribution"][rows["part"] == part].sum())
            for part in PART_WORDS
            if part in result
        }
        sizes = rows["contribution"].abs().to_numpy()
        order = np.argsort(-sizes, kind="stable")[:top]
        found.append(Drivers(name, totals, rows.iloc[order[sizes[order] > _NOISE]]))
    return found

"""An LTRE's contributions, added up by sign and by kind of transition."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pylefko._errors import InputError, warn
from pylefko.analysis import transitions
from pylefko.kernels.matrix_set import Floats, Ints, MatrixSet, is_sparse
from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.names import stage_names
from pylefko.objects.pairs import PairMatrices
from pylefko.objects.rates import square_matrices
from pylefko_compat.convert import NamedList

# The parts of a result, and how the columns of the table `overall` start.
_PREFIXES = {"cont_mean": "means", "cont_sd": "sd", "cont_elas": "elas", "cont_cv": "cv", "cont_corr": "cor"}


def summarise_ltre(result: LefkoLTRE) -> NamedList:
    if "cont_mean" not in result or "ahstages" not in result:
        raise InputError("object is not a whole lefkoLTRE: it needs the elements cont_mean and ahstages.")
    parts = {name: _elements(result, f"cont_{name}") for name in ("mean", "sd") if f"cont_{name}" in result}
    tables: dict[str, Any] = {"overall": _overall(result)}
    for name, part in parts.items():
        tables[f"hist_{name}"] = _historical_table(result, part)
    for name, part in parts.items():
        codes = transitions.kinds(result, part.rows, part.cols)
        if (codes == transitions.UNSORTED).any():
            warn(
                f"ahist_{name} does not add up to the overall total. As in lefko3, it leaves out steps whose "
                "stages have no original_size in ahstages, and steps between stage pairs that do not join."
            )
        tables[f"ahist_{name}"] = _by_kind(part, codes, transitions.KINDS)
    return NamedList(tables | result._copied("r_values_m", "r_value_ref"))


def _elements(result: LefkoLTRE, name: str) -> MatrixSet:
    part = MatrixSet.of(square_matrices(result[name], f"object.{name}"))
    if part.size != (count := len(stage_names(result))):
        raise InputError(f"object.{name} has matrices of {part.size} rows, but {count} stages are described.")
    return part


def _signed_sums(matrices: Sequence[Any]) -> tuple[Floats, Floats]:
    if isinstance(matrices, PairMatrices):
        return matrices.signed_sums()
    stored = [matrix.tocsc().data if is_sparse(matrix) else np.asarray(matrix) for matrix in matrices]
    # Negated tests keep a missing contribution in the sums, where it shows.
    positive = [values.sum(where=~(values <= 0)) for values in stored]
    negative = [values.sum(where=~(values >= 0)) for values in stored]
    return np.array(positive, dtype=float), np.array(negative, dtype=float)


def _overall(result: LefkoLTRE) -> pd.DataFrame:
    count = len(result.cont_mean)
    columns: dict[str, Any] = {"matrix": np.arange(1, count + 1)}
    for name, prefix in _PREFIXES.items():
        if name not in result:
            continue
        if len(result[name]) != count:
            raise InputError(f"object.{name} has {len(result[name])} matrices, but cont_mean has {count}.")
        positive, negative = _signed_sums(result[name])
        columns[f"{prefix}_positive"] = positive
        columns[f"{prefix}_negative"] = negative
        columns[f"{prefix}_abs_sum"] = positive - negative
        columns[f"{prefix}_total"] = positive + negative
    return pd.DataFrame(columns, copy=False)


def _historical_table(result: LefkoLTRE, part: MatrixSet) -> pd.DataFrame:
    if result.hstages is None:
        return pd.DataFrame()
    codes = transitions.historical_kinds(result, part.rows, part.cols)
    return _by_kind(part, codes, transitions.HISTORICAL_KINDS)


def _by_kind(part: MatrixSet, codes: Ints, kinds: Sequence[str]) -> pd.DataFrame:
    positive = transitions.sums_by_kind(np.maximum(part.values, 0), codes, len(kinds))
    negative = transitions.sums_by_kind(np.minimum(part.values, 0), codes, len(kinds))
    sums = np.stack([positive + negative, positive, negative], axis=1).reshape(-1, len(kinds))
    names = [f"matrix{number + 1}{ending}" for number in range(len(part)) for ending in ("", "_pos", "_neg")]
    table = pd.DataFrame(sums.T, columns=names)
    table.insert(0, "category", list(kinds))
    return table

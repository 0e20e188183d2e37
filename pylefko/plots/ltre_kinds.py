"""The figures of LTREs: for each kind, what draws it, and of which objects."""

from collections.abc import Callable, Mapping
from typing import Any

from pylefko.objects.designs import Decomposition
from pylefko.objects.linear_designs import RandomLTRE
from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.rate_ltre import RateLTRE
from pylefko.plots import ltre_accuracy, ltre_bars, ltre_maps, ltre_pairs, ltre_sums
from pylefko.plots.ltre_terms import Result, has_elements, is_by_rate

_ANY = LefkoLTRE | Decomposition


def _has_pairs(result: Result) -> bool:
    if isinstance(result, RandomLTRE):
        return len(result.varying) > 0
    return (
        isinstance(result, RateLTRE) and "effects" in result and bool(result.contributions["variance"].any())
    )


def ltre_kinds(obj: Any) -> dict[str, Callable[..., Any]]:
    """What draws each kind that applies, the default first. Nothing, unless ``obj`` is one or several LTREs."""
    sums: dict[str, Callable[..., Any]] = {"stages": ltre_sums.stages, "transitions": ltre_sums.transitions}
    if isinstance(obj, list | tuple | Mapping):
        items = list(obj.values() if isinstance(obj, Mapping) else obj)
        return sums if items and all(isinstance(each, _ANY) for each in items) else {}
    if not isinstance(obj, _ANY):
        return {}
    table: dict[str, tuple[Callable[..., Any], bool]] = {
        "bars": (ltre_bars.bars, True),
        "heatmap": (ltre_maps.heatmap, has_elements(obj) and not is_by_rate(obj)),
        **{name: (draw, has_elements(obj)) for name, draw in sums.items()},
        "differences": (ltre_bars.differences, ltre_bars.has_differences(obj)),
        "accuracy": (ltre_accuracy.explained, True),
        "covariance": (ltre_pairs.covariance, _has_pairs(obj) and isinstance(obj, RandomLTRE)),
        "pairs": (ltre_pairs.pairs, _has_pairs(obj)),
        "surface": (ltre_pairs.surface, _has_pairs(obj)),
    }
    return {name: draw for name, (draw, applies) in table.items() if applies}

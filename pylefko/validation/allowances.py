"""The allowances for lefko3's rounding that depend on the model, and not just on the two results."""

from typing import Any

from pylefko.validation.cases import Case
from pylefko.validation.repeated_roots import with_split_roots_as_recorded
from pylefko.validation.residues import with_residues_as_recorded


def with_rounding_as_recorded(ours: Any, case: Case) -> Any:
    """Our result, with the recorded numbers where only lefko3's eigen-solver is to blame. May change ``ours``."""
    return with_split_roots_as_recorded(with_residues_as_recorded(ours, case), case)

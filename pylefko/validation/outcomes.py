"""Judging one case."""

import warnings
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from pylefko._errors import InputError, PylefkoError
from pylefko.objects.r_shapes import encode
from pylefko.validation import r_access as r
from pylefko.validation.calls import NotCoveredError, run
from pylefko.validation.cases import Case, read_case
from pylefko.validation.compare import compare
from pylefko.validation.differences import Comparison
from pylefko.validation.repeated_roots import with_split_roots_as_recorded
from pylefko.validation.tolerance import Tolerance


class Status(Enum):
    MATCH = "match"
    FAILURE = "failure"
    NOT_COVERED = "not covered"
    UNREADABLE = "unreadable"


@dataclass
class Outcome:
    """How a case ended. ``reason`` says why if there is no ``comparison``. It holds none of the matrices."""

    path: Path
    status: Status
    function: str | None = None
    lefko3_version: str | None = None
    r_version: str | None = None
    comparison: Comparison | None = None
    reason: str | None = None
    warnings: list[str] = field(default_factory=list)

    def explanation(self, most: int = 8) -> list[str]:
        """Lines that say what is wrong, and where."""
        if self.comparison is None:
            return [self.reason or ""]
        lines = [str(difference) for difference in self.comparison.differences[:most]]
        rest = self.comparison.count - len(lines)
        return [*lines, f"and {rest:,} more"] if rest else lines


def check(path: Path, tolerance: Tolerance | None = None) -> Outcome:
    """Replay a case and compare. Whatever goes wrong ends in the outcome, so that a run can go on."""
    try:
        case = read_case(path)
    except InputError as error:
        return Outcome(path, Status.UNREADABLE, reason=str(error))
    outcome = Outcome(path, Status.FAILURE, case.call.function, case.lefko3_version, case.r_version)
    # A warning about one of lefko3's conventions says nothing on whether the two agree.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            outcome.comparison = _replay_and_compare(case, tolerance or Tolerance())
            outcome.status = Status.FAILURE if outcome.comparison.count else Status.MATCH
        except NotCoveredError as error:
            outcome.status, outcome.reason = Status.NOT_COVERED, str(error)
        except PylefkoError as error:
            outcome.reason = f"pylefko refuses the call: {error}"
        except Exception as error:
            outcome.reason = f"pylefko stops on this case with {type(error).__name__}: {error}"
    outcome.warnings = [f"{warning.category.__name__}: {warning.message}" for warning in caught]
    return outcome


def _replay_and_compare(case: Case, tolerance: Tolerance) -> Comparison:
    models = (value for value in case.call.arguments.values() if "ahstages" in r.elements(value))
    ours = encode(with_split_roots_as_recorded(run(case.call), case))
    return compare(ours, case.value, tolerance.for_function(case.call.function), next(models, None))

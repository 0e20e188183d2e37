"""The register of differences: where lefko3 6.7.3 is wrong. docs/differences.md is made from this table."""

from pylefko.validation.register import analyses, arguments, edits, historical, models, projections
from pylefko.validation.register.entry import R_SETUP, Fault

__all__ = ["REGISTER", "R_SETUP", "Fault"]

# Where several faults meet in one call, the explanation of an earlier entry builds on those of later ones.
# So the order matters, of the topics and within each.
REGISTER = (
    *arguments.FAULTS,
    *models.FAULTS,
    *edits.FAULTS,
    *analyses.FAULTS,
    *historical.FAULTS,
    *projections.FAULTS,
)

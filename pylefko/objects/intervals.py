"""Contributions with bootstrap intervals."""

from pylefko.objects.designs import Decomposition


class LTREIntervals(Decomposition):
    """An LTRE of bootstrapped models.

    Attributes
    ----------
    contributions
        The design's tidy table. ``contribution`` is the mean over the replicates, and ``lower`` and
        ``upper`` are the ends of its percentile interval.
    observed
        What was to be explained, as a mean over the replicates.
    level, replicates
        The share of replicates that an interval holds, and their number.
    """

    _r_class = "pylefkoIntervals"

    level: float
    replicates: int

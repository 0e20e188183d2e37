"""What an entry of the register holds, and what its R code starts from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pylefko.validation.faults.trial import Trial


@dataclass(frozen=True)
class Fault:
    """One of lefko3's faults.

    ``applies`` tests the condition on a recorded call. ``explain`` works out from pylefko's results what the
    fault makes lefko3 return; the recording must then equal that. Without it, nothing can be compared.
    """

    id: str
    title: str
    functions: tuple[str, ...]
    condition: str
    wrong: str
    right: str
    checked: str
    r_code: str
    applies: Callable[[Trial], bool] | None = None
    explain: Callable[[Trial], Any] | None = None
    # Reported even if the numbers come out right, because the script is right only by luck.
    always: bool = False


# What the R code of each entry starts from.
R_SETUP = """\
library(lefko3)
stages <- sf_create(c(1, 2), c("young", "old"), repstatus = c(0, 1), matstatus = c(0, 1))
mats <- lapply(1:8, function(f) matrix(c(0.1, 0.5, f, 0.3 + f / 20), 2))
model <- function(patch = rep(c("a", "b"), each = 4), year = rep(1:4, 2), pop = 1)
  create_lM(mats, stages, poporder = pop, patchorder = patch, yearorder = year)
set.seed(1)"""

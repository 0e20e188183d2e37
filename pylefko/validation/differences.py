"""What a comparison finds, as plain records that any report can use."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Aspect: TypeAlias = Literal["class", "type", "names", "shape", "attribute", "missing value", "value"]


@dataclass(frozen=True)
class Location:
    """Where in a result something is.

    ``path`` picks it out in R, as in ``$cont_mean[[1]][1,4]``. The rest says the same in the model's own
    words, as far as they apply. A cell of a small-noise pair matrix has a second transition, ``paired_with``.
    """

    path: str
    part: str | None = None
    pop: str | None = None
    patch: str | None = None
    year: str | None = None
    stage: str | None = None
    from_stage: str | None = None
    to_stage: str | None = None
    paired_with: tuple[str, str] | None = None

    def __str__(self) -> str:
        labels = {"pop": self.pop, "patch": self.patch, "year": self.year, "stage": self.stage}
        words = [self.part] if self.part else []
        words += [f"{key} {label}" for key, label in labels.items() if label is not None]
        if self.from_stage is not None:
            words.append(f"from {self.from_stage} to {self.to_stage}")
        if self.paired_with is not None:
            words.append("paired with {} to {}".format(*self.paired_with))
        if self.path in {"", f"${self.part}"}:
            return ", ".join(words) or "the result"
        return f"{', '.join(words)} ({self.path})" if words else self.path


@dataclass(frozen=True)
class Difference:
    """One place where pylefko's result is not the recorded one. Only numbers have an ``error``."""

    location: Location
    aspect: Aspect
    ours: Any
    recorded: Any
    error: float | None = None

    def __str__(self) -> str:
        return self.told("pylefko", "lefko3")

    def told(self, ours: str, recorded: str) -> str:
        """The difference in a line, with these names for the two sides."""
        aspect = "" if self.aspect == "value" else f"{self.aspect}: "
        error = "" if self.error in {None, math.inf} else f", relative error {self.error:.2g}"
        return f"{self.location}: {aspect}{ours} {_shown(self.ours)}, {recorded} {_shown(self.recorded)}{error}"


def _shown(value: Any) -> str:
    if value is None or value != value:
        return "NA"
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else repr(value)


@dataclass
class Comparison:
    """The differences between two results.

    ``count`` counts them all, while ``differences`` holds only the worst few of each matrix or column.
    """

    differences: list[Difference] = field(default_factory=list)
    count: int = 0
    numbers_compared: int = 0
    worst_error: float = 0.0

"""One matrix as a table gives it, before it has its place in a model."""

from dataclasses import dataclass

from pylefko.files.tables.sheet import Row, Sheet
from pylefko.kernels.matrix_set import Floats


@dataclass
class Block:
    """``labels`` come from columns, by their role. ``titles`` are the lines above, the nearest first."""

    sheet: Sheet
    row: Row
    labels: dict[str, str]
    titles: list[str]
    part: str
    names: list[str] | None
    matrix: Floats

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.row.number}"

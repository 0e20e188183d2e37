"""Drawing where a matrix or a column differs, as inline SVG."""

import math
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from pylefko._page import Html, join, tag
from pylefko.validation.differences import ErrorGrid

# One scale for every map. It darkens with the error, so it reads in grey and with any colour blindness.
_STEPS = (1e-6, 1e-4, 1e-2, 1.0, math.inf)
_SHADES = (
    ("#f5d90a", "under 1e-6"),
    ("#5ec962", "1e-6 to 1e-4"),
    ("#21918c", "1e-4 to 0.01"),
    ("#3b528b", "0.01 to 1"),
    ("#440154", "1 or more"),
    ("#000000", "no finite size"),
)
_AGREES = "#f6f6f6"
_LETTER, _LINE, _LONGEST_LABEL, _LEGEND_WIDTH = 7, 18, 40, 150


def heat_map(grid: ErrorGrid) -> Html:
    height, width = grid.errors.shape
    side = 30 if max(height, width) <= 12 else 14
    left, top = _margin(grid.rows), _margin(grid.columns)
    right, bottom = left + width * side, top + height * side
    parts = [
        tag("rect", x=left, y=top, width=right - left, height=bottom - top, fill=_AGREES),
        *_cells(grid, left, top, side),
        _rules(left, top, right, bottom, side),
        *_axes(grid, left, top, side),
        *_legend(right + 24, top),
    ]
    size = right + 24 + _LEGEND_WIDTH, max(bottom, top + _LINE * (len(_SHADES) + 2)) + 4
    drawing = tag(
        "svg",
        join(parts),
        width=size[0],
        height=size[1],
        viewBox=f"0 0 {size[0]} {size[1]}",
        font_size=11,
        role="img",
        aria_label=f"Where {grid.location} differs",
    )
    return tag("figure", drawing, tag("figcaption", _caption(grid)))


def _caption(grid: ErrorGrid) -> str:
    caption = f"{grid.location}: {grid.count:,} of {math.prod(grid.shape):,} values differ."
    if grid.errors.size < math.prod(grid.shape):
        caption += " Each square shows the worst of a block of values, and is named after the first."
    return caption


def _cells(grid: ErrorGrid, left: int, top: int, side: int) -> Iterator[Html]:
    for row, column in np.argwhere(grid.errors > 0).tolist():
        error = float(grid.errors[row, column])
        place = ", ".join(
            filter(None, [f"row {grid.rows[row]}", grid.columns[column] and f"column {grid.columns[column]}"])
        )
        hover = tag("title", f"{place}: error {error:.2g}")
        fill = _SHADES[bisect_right(_STEPS, error)][0]
        yield tag(
            "rect", hover, x=left + column * side, y=top + row * side, width=side, height=side, fill=fill
        )
        if math.isinf(error):
            yield _dot(left + (column + 0.5) * side, top + (row + 0.5) * side)


def _dot(x: float, y: float) -> Html:
    """Tells the black of an error with no size from the darkest shade."""
    return tag("circle", cx=x, cy=y, r=2.5, fill="#fff")


def _rules(left: int, top: int, right: int, bottom: int, side: int) -> Html:
    lines = [f"M{x} {top}V{bottom}" for x in range(left, right + 1, side)]
    lines += [f"M{left} {y}H{right}" for y in range(top, bottom + 1, side)]
    return tag("path", d="".join(lines), stroke="#c4c4c4", fill="none")


def _axes(grid: ErrorGrid, left: int, top: int, side: int) -> Iterator[Html]:
    middle = side // 2 + 4
    for row, name in enumerate(grid.rows):
        yield tag("text", _short(name), x=left - 5, y=top + row * side + middle, text_anchor="end")
    for column, name in enumerate(grid.columns):
        yield tag(
            "text",
            _short(name),
            transform=f"translate({left + column * side + middle} {top - 5}) rotate(-90)",
        )
    yield tag(
        "text",
        grid.axes[0],
        transform=f"translate(11 {top}) rotate(-90)",
        text_anchor="end",
        font_weight="bold",
    )
    yield tag("text", grid.axes[1], x=left, y=11, font_weight="bold")


def _legend(left: int, top: int) -> Iterator[Html]:
    yield tag("text", "Relative error", x=left, y=top + 10, font_weight="bold")
    for line, (fill, words) in enumerate([(_AGREES, "within tolerance"), *_SHADES], 1):
        y = top + line * _LINE
        yield tag("rect", x=left, y=y, width=13, height=13, fill=fill, stroke="#999")
        yield tag("text", words, x=left + 19, y=y + 11)
    yield _dot(left + 6.5, y + 6.5)


def _short(name: str) -> str:
    """A long name loses its middle: the ends tell rows apart."""
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"


def _margin(names: list[str]) -> int:
    return _LINE + 8 + _LETTER * max(len(_short(name)) for name in names)

"""The check that a figure can be read: no text is cut off, and none overlaps."""

from itertools import combinations
from unittest import mock

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import pylefko.plots.dispatch
from pylefko.plots.style import offscreen


def draw(obj, kind=None, ax=None, **options):
    """``plot``, without pyplot."""
    with offscreen():
        return pylefko.plots.dispatch.plot(obj, kind, ax, **options)


def drawn_texts(figure):
    """Each text that drawing the figure really draws, with its box in pixels."""
    found, original = {}, Text.draw

    def recording(text, renderer):
        original(text, renderer)
        if text.get_visible() and text.get_text().strip():
            found[id(text)] = (text.get_text(), Text.get_window_extent(text, renderer).frozen())

    with mock.patch.object(Text, "draw", recording):
        FigureCanvasAgg(figure).draw()
    return list(found.values())


def faults(figure):
    """What is cut off or overlaps, by more than a pixel."""
    texts = [(text, box.padded(-1)) for text, box in drawn_texts(figure)]
    page = figure.bbox
    cut = [text for text, box in texts if not (page.contains(*box.min) and page.contains(*box.max))]
    edges = [(text, *box.extents.tolist()) for text, box in texts]
    return [f"{text!r} is cut off" for text in cut] + [
        f"{a[0]!r} overlaps {b[0]!r}"
        for a, b in combinations(edges, 2)
        if a[1] < b[3] and b[1] < a[3] and a[2] < b[4] and b[2] < a[4]
    ]


def assert_readable(figure):
    found = faults(figure)
    assert not found, f"{len(found)} faults: {found[:8]}"

"""The shell of a report: one HTML page with no script, that loads nothing and prints well.

Whatever is not ``Html`` is escaped, so a user's text stays text unless someone says otherwise.
"""

import html
import platform
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from pylefko._version import __version__

# Control characters, lone surrogates (from file names that are not UTF-8), and what else XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_CREDIT = (
    "pylefko follows lefko3, the R package of Richard P. Shefferson, Shun Kurokawa and Johan Ehrlén. Please "
    "cite lefko3: Shefferson, Kurokawa and Ehrlén (2021), Methods in Ecology and Evolution 12: 378–382. "
    "pylefko is an independent project, not affiliated with or endorsed by the authors of lefko3."
)
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 60rem;
  margin: 2rem auto; padding: 0 1rem; print-color-adjust: exact; -webkit-print-color-adjust: exact }
h1 { font-size: 1.7rem } h2 { font-size: 1.25rem; margin-top: 2rem } h3 { font-size: 1rem; margin-bottom: 0 }
h1, h2, h3 { break-after: avoid } h3, p, li, dd, figcaption, .wrap { overflow-wrap: anywhere }
a { color: #005a9c }
table { border-collapse: collapse; margin: .75rem 0; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
th { border-bottom: 2px solid #555; vertical-align: bottom } .number { text-align: right }
tr, figure { break-inside: avoid } figure { margin: 1rem 0 } svg, img { max-width: 100%; height: auto }
figcaption, footer { font-size: .85rem; color: #4a4a4a }
footer { margin-top: 2.5rem; border-top: 1px solid #bbb }
@page { margin: 18mm }
@media print { body { font-size: 10pt; margin: 0; max-width: none } a { color: inherit } }
"""


class Html(str):
    """Markup that is safe as it stands."""

    __slots__ = ()


def printable(text: str) -> str:
    r"""``text``, with an escape such as ``\x00`` for each character that a document cannot hold."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def escape(value: object) -> Html:
    return value if isinstance(value, Html) else Html(html.escape(printable(str(value))))


def join(parts: Iterable[object], separator: str = "\n") -> Html:
    return Html(separator.join(map(escape, parts)))


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """An HTML or SVG element. ``class_`` gives ``class``, ``text_anchor`` gives ``text-anchor``.

    >>> tag("p", "a < b", tag("em", "!"), class_="note")
    '<p class="note">a &lt; b<em>!</em></p>'
    """
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{listed}>{join(children, '')}</{name}>")


def table(headings: Sequence[object], rows: Iterable[Iterable[object]], numbers: Iterable[int] = ()) -> Html:
    """A table. ``numbers`` are the positions of the columns to align on the right."""
    classes = dict.fromkeys(numbers, "number")

    def line(cell: str, values: Iterable[object]) -> Html:
        return tag("tr", *(tag(cell, value, class_=classes.get(at)) for at, value in enumerate(values)))

    body = join(line("td", row) for row in rows)
    return tag("table", tag("thead", line("th", headings)), tag("tbody", body))


def versions() -> dict[str, str]:
    """The software that computes pylefko's numbers."""
    import numpy
    import pandas
    import scipy

    return {
        "pylefko": __version__,
        "Python": platform.python_version(),
        "NumPy": numpy.__version__,
        "SciPy": scipy.__version__,
        "pandas": pandas.__version__,
    }


def timestamp() -> str:
    """The time in UTC, in ISO 8601."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def page(title: str, body: Iterable[object], style: str = "") -> str:
    """A whole document, with its title, date and the credit to lefko3. ``style`` is further CSS."""
    made = f"Made by pylefko {__version__} on {timestamp()[:10]} (UTC)."
    head = [
        Html('<meta charset="utf-8">'),
        Html(f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'),
        Html('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        # Without an icon, a browser asks the page's server for one.
        Html('<link rel="icon" href="data:,">'),
        tag("title", title),
        tag("style", Html(_STYLE + style)),
    ]
    content = [tag("h1", title), tag("p", made), *body, tag("footer", tag("p", _CREDIT))]
    return f"<!DOCTYPE html>\n{tag('html', tag('head', join(head)), tag('body', join(content)), lang='en')}\n"

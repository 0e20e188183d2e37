"""``plot``, and the table of which figures each object has."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pylefko._errors import InputError
from pylefko.objects.arguments import absent, choice, described
from pylefko.objects.names import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Kind:
    """One figure: ``draw(obj, ax, *, options)`` makes it, for the objects of which ``applies`` holds."""

    draw: Callable[..., Figure]
    applies: Callable[[Any], bool] = lambda obj: True


# An object has the kinds of the nearest of its classes. The first that applies is the default.
FIGURES: dict[type, dict[str, Kind]] = {}


def _figures_of(obj: Any) -> dict[str, Kind]:
    found = next((FIGURES[each] for each in type(obj).__mro__ if each in FIGURES), {})
    return {name: kind for name, kind in found.items() if kind.applies(obj)}


def kinds(obj: Any) -> list[str]:
    """The kinds of figure that apply to this object, the default first."""
    return list(_figures_of(obj))


def plot(obj: Any, kind: str | None = None, ax: Any = None, **options: Any) -> Figure:
    """Draw a model or a result, and return the matplotlib figure.

    Parameters
    ----------
    obj
        A model, bare matrices, an LTRE, sensitivities, elasticities or a projection.
    kind
        Which figure. Each object has a default, and a wrong kind lists the right ones.
    ax
        Your own axes to draw on: one for each panel.
    **options
        ``patch``, ``pop`` and ``year`` pick by label. docs/figures.md lists the options of each kind.

    Examples
    --------
    >>> import pylefko as pl
    >>> from matplotlib.figure import Figure
    >>> axes = Figure().subplots()
    >>> pl.plot(pl.example("anthyllis"), "life_cycle", axes, patch="C").savefig  # doctest: +ELLIPSIS
    <bound method Figure.savefig of ...>
    """
    figures = _figures_of(obj)
    if not figures:
        raise InputError(
            "plot draws models, matrices, LTREs, sensitivities, elasticities and projections, "
            f"not {described(obj)}."
        )
    name = next(iter(figures)) if absent(kind) else choice(kind, "kind", list(figures))
    _check_options(name, figures[name].draw, options)
    return figures[name].draw(obj, ax, **options)


def _check_options(kind: str, draw: Callable[..., Figure], options: dict[str, Any]) -> None:
    parameters = list(inspect.signature(draw).parameters.values())[2:]
    if any(each.kind is each.VAR_KEYWORD for each in parameters):
        return
    known = [each.name for each in parameters]
    if unknown := [name for name in options if name not in known]:
        offer = f"Its options are {listed(known, 30)}." if known else "It has none."
        raise InputError(f"The figure {kind!r} has no option {listed(unknown)}. {offer}")

"""A whole LTRE from a model and a method's name, with an account of what was compared."""

import secrets
from dataclasses import dataclass
from typing import Any

from pylefko._errors import InputError
from pylefko.analysis.means import lmean
from pylefko.ltre.drivers import row_names
from pylefko.ltre.one_way import ltre3
from pylefko.objects.groups import patches_of
from pylefko.objects.ltre import LefkoLTRE
from pylefko.objects.model import LefkoMat
from pylefko.objects.names import listed, telling_labels
from pylefko.objects.rates import rates

METHODS = ("deterministic", "stochastic", "small-noise")


@dataclass(frozen=True)
class Settings:
    """``reference`` names a treatment. Without it, the reference is the mean of all."""

    method: str = "deterministic"
    reference: str | None = None
    seed: int | None = None
    times: int = 10000
    burnin: int = 3000


@dataclass(frozen=True)
class Study:
    result: LefkoLTRE
    title: str
    notes: list[str]


def run_study(model: LefkoMat, settings: Settings) -> Study:
    rates(model, "the model")
    return (_of_means if settings.method == "deterministic" else _of_years)(model, settings)


def _of_means(model: LefkoMat, settings: Settings) -> Study:
    notes, patches = [], len(patches_of(model.labels))
    if len(model.A) == 1:
        raise InputError("An LTRE compares at least two matrices, but the model has only one.")
    if patches == 1:
        notes.append(f"The model has one patch, so its {len(model.A)} matrices are compared with each other.")
    elif patches < len(model.A):
        notes.append(
            f"The {len(model.A)} yearly matrices were averaged by patch, and patch means are compared."
        )
        model = lmean(model, "patch")
    chosen = _named(settings.reference, row_names(telling_labels(model.labels)))
    notes.append(f"Reference: {'the mean of all those compared' if chosen is None else settings.reference}.")
    result = ltre3(model, ref=None if chosen is None else chosen + 1)
    return Study(result, "Deterministic LTRE: contributions to the difference in lambda", notes)


def _of_years(model: LefkoMat, settings: Settings) -> Study:
    patches = list(patches_of(model.labels).values())
    if len(patches) == 1:
        raise InputError(f"A {settings.method} LTRE compares patches, but the model has only one.")
    firsts = model.labels.iloc[[members[0] for members in patches]]
    chosen = _named(settings.reference, row_names(telling_labels(firsts)))
    options: dict[str, Any] = {"ref": None if chosen is None else [member + 1 for member in patches[chosen]]}
    whose = "each year's mean over the patches" if chosen is None else settings.reference
    notes = [f"Reference: {whose}."]
    if settings.method == "stochastic":
        seed = secrets.randbelow(10**6) if settings.seed is None else settings.seed
        options |= {"stochastic": True, "times": settings.times, "burnin": settings.burnin, "seed": seed}
        notes.append(f"{settings.times:,} random years after a burn-in of {settings.burnin:,}; seed {seed}.")
    else:
        options["sna_ltre"] = True
        notes.append(
            "As in lefko3, the elasticity, CV and correlation parts are reference minus patch, "
            "so the total does not estimate the difference."
        )
    title = f"{settings.method.capitalize()} LTRE: contributions to the difference in log stochastic growth"
    return Study(ltre3(model, **options), title, notes)


def _named(name: str | None, names: list[str]) -> int | None:
    if name is not None and name not in names:
        raise InputError(
            f"The reference {name!r} is not among those compared: {listed(map(repr, names), 30)}."
        )
    return None if name is None else names.index(name)

"""Draw the pictures of docs/tutorial.md and the README."""

import warnings
from pathlib import Path

from matplotlib.figure import Figure

import pylefko as pl

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def main() -> None:
    warnings.simplefilter("ignore", pl.ConventionWarning)
    model = pl.example("anthyllis")
    results = {
        "lefko3's stochastic LTRE": pl.ltre3(model, stochastic=True, seed=1),
        "The integrated LTRE": (
            integrated := pl.ltre_integrated(model, stochastic=True, burnin=3000, seed=1)
        ),
    }
    accuracy = Figure(figsize=(10, 5.2), layout="constrained")
    for axes, (title, result) in zip(accuracy.subplots(1, 2), results.items(), strict=True):
        pl.plot(result, "accuracy", axes)
        axes.set_xlabel(f"{axes.get_xlabel()}\n{title}")
    figures = {
        "growth": pl.plot(model, "lambda"),
        "accuracy": accuracy,
        "drivers": pl.plot(integrated, "bars", patch=["C", "L", "Q"], top=6),
    }
    for name, figure in figures.items():
        figure.savefig(IMAGES / f"{name}.png", dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    main()

"""Trajectories show the projection's sizes, with lefko3's options."""

import numpy as np
import pytest
from matplotlib.colors import to_hex

import pylefko as pl
from figures import assert_readable, draw
from models import yearly_model

RESULT = pl.projection3(pl.example("anthyllis"), nreps=12, times=8, stochastic=True, rng=pl.RandomStream(1))


def test_the_default_is_the_population_with_a_band():
    figure = draw(RESULT, band=(0.25, 0.75))
    (lines, band), sizes = figure.axes[0].collections, RESULT.pop_size[-1]
    assert np.array_equal(np.array(lines.get_segments())[:, :, 1], sizes)
    assert np.allclose(figure.axes[0].lines[0].get_ydata(), np.median(sizes, axis=0))
    outline = band.get_paths()[0].vertices
    assert np.allclose(np.unique(outline[outline[:, 0] == 5, 1]), np.quantile(sizes[:, 5], [0.25, 0.75]))
    assert figure.axes[0].get_ylim()[0] == 0
    assert figure.axes[0].get_ylim()[1] >= sizes.max()
    assert_readable(figure)


def test_lefko3s_options():
    axes = draw(
        RESULT, style="statespace", patch="E", repl=3, col="red", lty=2, ylim=(1, 9), auto_title=True
    ).axes[0]
    (line,), sizes = axes.lines, RESULT.pop_size[1][2]
    assert np.array_equal(line.get_data(), [sizes[:-1], sizes[1:]])
    assert (line.get_color(), line.get_linestyle(), axes.get_ylim(), axes.get_title()) == (
        "red",
        "--",
        (1, 9),
        "patch E",
    )
    axes = draw(RESULT, patch="all", auto_col=False, auto_lty=False, band=None, xlab="Year").axes[0]
    assert [to_hex(line.get_color()) for line in axes.lines] == ["#000000"] * 10
    assert {dashes for lines in axes.collections for _, dashes in lines.get_linestyle()} == {None}
    assert axes.get_xlabel() == "Year"


@pytest.mark.parametrize("rate", [0, 1e-30, 1e30])
@pytest.mark.filterwarnings("ignore::pylefko.PylefkoWarning")
def test_extinction_and_overflow(rate):
    result = pl.projection3([np.full((2, 2), float(rate))], nreps=2, times=20)
    assert_readable(draw(result))


def test_eighteen_patches_can_be_read():
    model = yearly_model(patches=[f"A meadow by the river, plot {k}" for k in range(18)])
    result = pl.projection3(model, nreps=3, times=9, stochastic=True, rng=pl.RandomStream(1))
    assert_readable(draw(result, patch="all", auto_title=True))


@pytest.mark.parametrize(
    "options",
    [
        {"variable": "n"},
        {"style": "x"},
        {"repl": 13},
        {"patch": "Z"},
        {"band": (5, 95)},
        {"col": "x"},
        {"lty": 9},
    ],
)
def test_bad_options(options):
    with pytest.raises(pl.InputError, match=next(iter(options))):
        draw(RESULT, **options)


@pytest.mark.parametrize(("patches", "has_mean"), [("ab", True), ("01", False)])
def test_only_the_mean_is_titled_as_the_mean(patches, has_mean):
    model = pl.create_lM({(patch, 2001): [[0.9]] for patch in patches})
    figure = pl.plot(pl.projection3(model, times=3), patch=["0"])
    names = [text.get_text() for text in figure.findobj(lambda each: hasattr(each, "get_text"))]
    assert ("mean of patches" in names) == has_mean

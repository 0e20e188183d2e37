"""Slips that are easy to make get a warning, or a message that names the cure."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import pylefko as pl
from pylefko.cli.main import main

RATES = pd.DataFrame({"survival": [0.5, 0.6], "seeds": [1.2, 3.3]}, index=["open", "shade"])


def plant(survival, seeds):
    return [[0, seeds], [survival, 0.8]]


@pytest.mark.parametrize("options", [{"ref": "open"}, {"design": "random"}])
@pytest.mark.parametrize(
    "model",
    [
        lambda survival, seeds: plant(survival, round(seeds)),
        lambda survival, seeds: plant(survival, int(seeds)),
        lambda survival, seeds: plant(survival, min(seeds, 2)),
        lambda survival, seeds: [[0.01 * seeds, round(seeds)], [survival, 0.8]],
    ],
)
def test_a_flat_function_that_hides_a_difference_warns(model, options):
    with pytest.warns(UserWarning, match=r"between seeds = 1.2 and 3.3, but is flat at 2.25"):
        pl.ltre_rates(model, RATES, **options)


@pytest.mark.parametrize("digits", range(1, 9))
def test_a_rounded_matrix_gives_the_right_contribution_or_names_the_rate(digits, recwarn):
    rates = pd.DataFrame({"s": [0.5123, 0.6345], "f": [1.2345, 3.3177]})
    rounded, smooth = (
        pl.ltre_rates(model, rates, ref=1).to_frame()["contribution"].to_numpy()[2:]
        for model in (lambda s, f: np.round(plant(s, s * f), digits), lambda s, f: plant(s, s * f))
    )
    said = " ".join(str(warning.message) for warning in recwarn)
    for name, is_right in zip(rates, np.isclose(rounded, smooth, rtol=1e-3), strict=True):
        assert is_right != (f"contribution of {name} may miss" in said)


def test_a_rate_that_changes_nothing_does_not_warn():
    result = pl.ltre_rates(lambda survival, seeds: plant(survival, min(seeds, 1)), RATES, ref="open")
    assert not result.to_frame().query("rate == 'seeds'")["contribution"].any()


@pytest.mark.parametrize(
    ("rates", "advice"),
    [(RATES.T, "pass rates.T"), (RATES.rename(columns={"seeds": "Seeds"}), "Did you mean 'seeds'")],
)
def test_a_misfit_table_of_rates_gets_its_own_advice(rates, advice):
    with pytest.raises(pl.InputError, match=advice):
        pl.ltre_rates(plant, rates)


def test_year_stands_for_year2():
    model = pl.example("anthyllis")
    by_year, by_year2 = (pl.ltre_regression(model, name) for name in ("year", "year2"))
    np.testing.assert_array_equal(by_year.cont_elements, by_year2.cont_elements)


def test_the_command_speaks_of_its_own_options(tmp_path):
    def said(*words):
        result = CliRunner().invoke(main, ["ltre", "--example", "anthyllis", *words])
        assert result.exit_code == 2
        return result.output

    assert "there are 9 to compare. Try --method integrated" in said("--method", "exact")
    assert "--figure must be one of" in said("--figure", "pie", "-o", str(tmp_path / "x.png"))

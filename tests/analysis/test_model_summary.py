import pickle

import numpy as np
import pytest

import pylefko as pl
from pylefko.analysis.cycles import unconnected_stages
from pylefko.kernels.matrix_set import MatrixSet
from support import shared, shared_files

BROKEN = [[0, 2, 0], [0.5, 0.3, 0], [0, 0.2, 0.9]]


@pytest.mark.parametrize("is_sparse", [False, True])
def test_the_facts_and_the_report(is_sparse):
    model = pl.create_lM({("wet", 2001): BROKEN, ("wet", 2002): BROKEN}, sparse_output=is_sparse)
    model.dataqc = np.array([74, 320])
    facts = pl.summary(model)
    assert (facts.matrices, facts.patches, facts.years, facts.individuals) == (2, 1, 2, 74)
    assert (facts.survival_rates, facts.fecundity_rates) == (8, 2)
    assert facts.survival.loc[0, ["min", "median", "q3", "max"]].tolist() == pytest.approx(
        [0.5, 0.5, 0.7, 0.9]
    )
    assert repr(pickle.loads(pickle.dumps(facts))) == repr(facts.copy()) == repr(facts)
    assert "2 ahistorical matrices, 3 by 3" in repr(facts)
    assert "matrix 2 (pop 1, patch wet, year 2002): no way out of 3" in repr(facts)


def test_the_checks_can_be_left_out():
    facts = pl.summary(pl.create_lM([BROKEN]), False, check_cycle=False)
    assert (facts.survival, facts.breaks) == (None, None)
    assert len(repr(facts).splitlines()) == 3


@pytest.mark.parametrize(
    ("rate", "fault"), [(0.9, "survival above 1"), (-1, "a negative"), (np.nan, "a missing")]
)
def test_bad_rates_are_reported_and_not_refused(rate, fault):
    model = pl.create_lM([BROKEN, BROKEN])
    model.U[1][2, 1] = rate
    with pytest.warns(pl.PylefkoWarning, match=f"U of matrix 2 .* has {fault}.* from stage 2"):
        assert fault in repr(pl.summary(model))


@pytest.mark.parametrize("split", [True, False])
def test_a_summary_can_be_written_for_r(tmp_path, split):
    model = pl.create_lM([BROKEN], UFdecomp=split)
    pl.write_rds(pl.summary(pl.LefkoMatList([model]), elem_summaries=True), tmp_path / "summary.rds")
    assert pl.read_rds(tmp_path / "summary.rds").summaries[0].no_out[0].tolist() == [[3]]


def test_a_list_has_a_row_for_each_model():
    facts = pl.summary(pl.LefkoMatList([pl.create_lM([BROKEN] * count) for count in (1, 3)]))
    assert facts.models["matrices"].tolist() == [1, 3]
    assert repr(facts).startswith("A list of 2 models")


@pytest.mark.parametrize("name", shared_files("reference/editing/cycle_check--*.rds"))
def test_breaks_are_those_that_lefko3_finds(name):
    case = pl.read_rds(shared(name))
    model, value = case["args"]["mpm"], case["value"]
    for ours, theirs in zip(unconnected_stages(MatrixSet.of(model.A)), value.values(), strict=True):
        assert [(rows + 1).tolist() for rows in ours] == [np.ravel(rows).tolist() for rows in theirs]


def test_bad_input():
    with pytest.raises(pl.InputError, match="must be one of LefkoMat"):
        pl.summary(np.eye(2))
    with pytest.raises(pl.InputError, match=r"takes colsums, check_cycle.*colsum"):
        pl.summary(pl.create_lM([BROKEN]), colsum=False)

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylefko as pl


def test_one_value_serves_all_stages_and_immature_is_not_mature():
    frame = pl.sf_create([1, 2], matstatus=[False, True], binhalfwidth=2, comments="x")
    assert frame["immstatus"].tolist() == [1, 0]
    assert frame["sizebin_min"].tolist() == [-1, 0]
    assert frame["comments"].tolist() == ["x", "x"]


def test_given_edges_override_half_widths():
    with pytest.warns(pl.PylefkoWarning, match="binhalfwidth is not used"):
        frame = pl.sf_create([1, 3], sizemin=[0, 2], sizemax=[2, 9], binhalfwidth=7)
    assert frame[["sizebin_center", "sizebin_width"]].to_numpy().tolist() == [[1, 2], [5.5, 7]]


def test_ranges_pair_up_by_their_traits_and_come_last():
    frame = pl.sf_create(
        [11, 2, 0, 1, 4], ["ipm", "IPMA", "seed", "ipm", "ipm"], group=[2, 1, 0, 2, 1], ipmbins=2
    )
    assert frame["stage"].tolist() == ["seed", "sza_3.5000_2", "sza_8.5000_2", "sza_2.5000_1", "sza_3.5000_1"]


def test_ranges_that_share_names_still_make_a_model():
    with pytest.warns(pl.PylefkoWarning, match="Several stages are named sza_1.5000_0"):
        frame = pl.sf_create([1, 3, 1, 3], ["ipm"] * 4, repstatus=[0, 0, 1, 1], ipmbins=2)
    assert pl.create_lM([np.ones((4, 4))], frame).F[0][0].tolist() == [0, 0, 1, 1]
    with pytest.raises(pl.InputError, match="repeats"):
        pl.create_lM([np.ones((4, 4))], frame, entrystage="sza_1.5000_0")


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.sampled_from(["a", "b", "c", "ab", "ac", "bc", "abc"]), st.tuples(*[st.integers(1, 4)] * 3))
def test_bins_tile_each_range_and_leave_the_other_sizes_alone(cut, counts):
    ends = {"a": [1, 5], "b": [10, 20], "c": [-3, 4]}
    bins = dict(zip(["ipmbins", "ipmbinsb", "ipmbinsc"], counts, strict=True))
    frame = pl.sf_create(ends["a"], [f"ipm{cut}"] * 2, ends["b"], ends["c"], **bins)
    assert frame["stage"].nunique() == len(frame) == np.prod([counts["abc".index(axis)] for axis in cut])
    for (axis, (low, high)), count in zip(ends.items(), counts, strict=True):
        edges = np.linspace(low, high, count + 1) if axis in cut else [low - 0.5, low + 0.5]
        name = "sizebin" + axis.strip("a")
        np.testing.assert_allclose(np.unique(frame[f"{name}_min"]), edges[:-1], atol=1e-5)
        np.testing.assert_allclose(np.unique(frame[f"{name}_max"]), edges[1:], atol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sizes": []}, "empty"),
        ({"sizes": [1, "big"]}, r"sizes of stage 2 \(Stage2\) must be a number"),
        ({"stagenames": ["a"]}, "1 names"),
        ({"stagenames": ["a", "a"]}, "repeats a"),
        ({"repstatus": [0, 1, 1]}, "repstatus has 3 values"),
        ({"repstatus": [0, 2]}, "stage 2 .* 0 or 1"),
        ({"obsstatus": [None, 1]}, "stage 1 .* missing"),
        ({"sizemin": [0, 1]}, "together"),
        ({"sizemin": [0, 3], "sizemax": [1, 2]}, "above its sizemax"),
        ({"binhalfwidthb": 1}, "sizesb itself"),
        ({"binhalfwidth": -1}, "negative"),
        ({"minage": 3, "maxage": [None, 2]}, "stage 2 .* above its maxage"),
        ({"group": 0.5}, "whole number"),
        ({"stagenames": ["a", "ipm"]}, "exactly two"),
        ({"stagenames": ["ipm", "ipm"], "repstatus": [0, 1]}, "same statuses"),
        ({"stagenames": ["ipm", "ipm"], "ipmbins": 0}, "ipmbins"),
        ({"stagenames": ["ipmb", "ipmb"], "sizesb": [1, 2]}, "ipmbinsb"),
        ({"stagenames": ["ipmb", "ipmb"], "ipmbinsb": 2}, "sizesb must give two"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(pl.InputError, match=message):
        pl.sf_create(**{"sizes": [1, 2], **arguments})

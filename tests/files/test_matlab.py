"""Reading .mat workspaces and .m listings."""

import random
import warnings

import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat, savemat

import pylefko as pl

WET = np.array([[0, 2.0], [0.5, 0.8]])
DRY = np.array([[0, 1.5], [0.25, 0.75]])


def loaded(path, *args, **options):
    with pytest.warns(pl.AssumptionWarning) as caught:
        model = pl.load(path, *args, **options)
    assert len(caught) == 1
    return model, str(caught[0].message)


@pytest.fixture
def script(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "pods.m").write_bytes(text.encode(encoding))
        return tmp_path / "pods.m"

    return write


@pytest.fixture
def workspace(tmp_path):
    def write(variables, **options):
        savemat(tmp_path / "pods.mat", variables, **options)
        return tmp_path / "pods.mat"

    return write


def cells(*items):
    made = np.empty(len(items), dtype=object)
    for index, item in enumerate(items):
        made[index] = item
    return made


@pytest.mark.parametrize(
    "text",
    [
        "A=[0 2; 0.5 0.8];",
        "A = [0, 2\r\n .5, 8e-1]",
        "A = [0, 2,\r 1/2, 4 / 5;]\r",
        "clear all; close all\nclc, format long\nA = [0 +2. % it's a ] comment\n% more\n 0.25*2 8d-1];\nA",
        "A = [0 ... first row\n 2; 0.5...\n0.8];",
        "%{\nA = [1 1; 1 1];\n%{\n%}\nsystem('x')\n%}\nn = 2; note = '50% [';\nA = [\n0\t2;\n\n0.5\xa00.8;\n];",
        "A(:,:,1) = [0 2; 0.5 0.8]; # Octave",
        "site.A{1} = [0 2; 0.5 0.8];",
    ],
)
def test_spellings_of_one_matrix(script, text):
    np.testing.assert_array_equal(loaded(script(text))[0].A, [WET])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(script, encoding):
    model, _ = loaded(script("stages = {'né', 'l''âge'};\nA = [0 2; .5 .8];", encoding))
    assert model.ahstages["stage"].tolist() == ["né", "l'âge"]


def test_a_pasted_listing_with_broken_rows_and_sensitivities(script):
    text = "K01=[0 2; 0.5\n0.8];\nJ01=[0 1.5; 0.25\n0.75];\n% Sensitivity matrix;\nS = [.1 .2;\n .3 .4];"
    model, note = loaded(script(text))
    assert model.labels["patch"].tolist() == ["K01", "J01"]
    np.testing.assert_array_equal(model.A, [WET, DRY])
    assert "S was left out" in note
    assert "semicolons" in note


def test_a_site_may_be_called_s(script):
    assert loaded(script("S=[0 2; .5 .8]; F=[0 1; .5 .8];"))[0].labels["patch"].tolist() == ["S", "F"]


@pytest.mark.parametrize(
    "code",
    [
        "A(1,2) = 3;",
        "A = A * 2;",
        "A = [0 1; 1 0];",
        "A(:,:,2) = [0 1; 1 0];",
        "A.x.y = 1;",
        "B = A;",
        "B = [0 1; 1 0]';",
        "B = [0 1; 1 0]'; C = [0 1; 1 0]';",
        "B = [0 1; 1 0] * 2;",
        "B = [0 1 - 0.5; 1 0];",
        "B = [0 1-0.5; 1 0];",
        "B = [0 s; 1 0];",
        "B = [0 1i; 1 0];",
        "B = [0 1.2.3; 1 0];",
        "B = [0 1/0; 1 0];",
        "B = [0,1 0,5; 0,2 0,8];",
        "B = [0 1; 1];",
        "B = [0,,1; 1 0];",
        "B = [0 1; 1 0\nC = [0 1; 1 0];",
        "B{2} = [0 1; 1 0];",
        "B = " + "{" * 5000,
        "clear A",
        "clc; eval('A = 1')",
        "if false",
        "other_script",
        "%{",
    ],
    ids=lambda code: code[:30],
)
def test_code_and_slips_are_refused_with_their_line(script, code):
    with pytest.raises(pl.InputError, match=r"pods\.m, line 3: "):
        pl.load(script(f"% pods\nA = [0 2; 0.5 0.8];\n{code}\n"))


def test_a_minus_sign_starts_a_number(script):
    with pytest.raises(pl.InputError, match=r"negative rate of -0\.8"):
        pl.load(script("A = [0 2; 0.5 -0.8];"))


@pytest.mark.parametrize(
    ("variables", "column", "labels"),
    [
        ({"wet": WET, "dry": DRY, "n": 2, "note": "text"}, "patch", ["wet", "dry"]),
        ({"wet": sparse.csc_array(WET), "dry": sparse.csc_array(DRY)}, "patch", ["wet", "dry"]),
        ({"A": np.dstack([WET, DRY])}, "year2", [1, 2]),
        ({"A": cells(WET, DRY), "year2": [2003, 2005]}, "year2", [2003, 2005]),
        ({"sites": {"wet": WET, "dry": DRY}}, "patch", ["wet", "dry"]),
        ({"s": {"A": cells(WET, DRY), "patch": cells("007", "7")}}, "patch", ["007", "7"]),
        ({"s": np.array([("a", WET), ("b", DRY)], dtype=[("name", "O"), ("A", "O")])}, "patch", ["a", "b"]),
    ],
)
def test_shapes_of_a_workspace(workspace, variables, column, labels):
    model, _ = loaded(workspace(variables))
    np.testing.assert_array_equal(model.A, [WET, DRY])
    assert model.labels[column].tolist() == labels


def test_named_stacks_are_patches_of_years(workspace):
    model, _ = loaded(workspace({"up": np.dstack([WET, DRY]), "down": cells(DRY, DRY, WET)}))
    np.testing.assert_array_equal(model.A, [WET, DRY, DRY, DRY, WET])
    assert model.labels["patch"].tolist() == ["up"] * 2 + ["down"] * 3
    assert model.labels["year2"].tolist() == [1, 2, 1, 2, 3]


def test_survival_and_fecundity_are_not_patches(workspace):
    births = np.array([[0, 1.9], [0, 0]])
    model, _ = loaded(workspace({"U": WET - births, "F": births}))
    np.testing.assert_allclose(model.A, [WET])
    np.testing.assert_array_equal(model.F, [births])


def test_name_picks_among_sizes(workspace):
    path = workspace({"small": WET, "large": np.eye(3)})
    with pytest.raises(pl.InputError, match="small has 2 rows, large has 3 rows"):
        pl.load(path)
    with pytest.raises(pl.InputError, match=r"no variable 'tiny'\. It holds small, large"):
        pl.load(path, "tiny")
    np.testing.assert_array_equal(loaded(path, "small")[0].A, [WET])


def test_unreadable_workspaces(workspace):
    with pytest.raises(pl.InputError, match="real numbers"):
        pl.load(workspace({"A": WET * 1j}))
    path = workspace({"A": np.zeros((300, 300))}, do_compression=True)
    with pytest.raises(pl.InputError, match="max_bytes"):
        pl.load(path, max_bytes=10_000)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with pytest.raises(pl.InputError, match=r"7\.3.*-v7"):
        pl.load(path)


def test_damage_gives_an_error_and_no_crash(workspace):
    path = workspace({"A": cells(WET, sparse.csc_array(DRY)), "s": {"x": "text"}})
    whole, chance, refused = path.read_bytes(), random.Random(1), 0
    for place in range(128, len(whole), 4):
        path.write_bytes(whole[:place] + bytes([chance.randrange(256)]) + whole[place + 1 :])
        with warnings.catch_warnings(action="ignore", category=pl.PylefkoWarning):
            try:
                pl.load(path)
            except pl.InputError:
                refused += 1
    assert refused > 50


def test_a_saved_workspace_is_stacked_as_matlab_expects(tmp_path):
    model = pl.example("anthyllis")
    with pytest.warns(pl.PylefkoWarning, match="stage frame"):
        pl.save(model, tmp_path / "a.mat")
    found = loadmat(tmp_path / "a.mat", simplify_cells=True)
    np.testing.assert_array_equal(found["A"][:, :, 5], model.A[5])
    assert list(found["patch"]) == model.labels["patch"].tolist()

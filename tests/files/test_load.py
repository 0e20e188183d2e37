"""Finding the object in a file, and what the file functions say about bad input."""

import numpy as np
import pandas as pd
import pytest

import pylefko as pl
from pylefko_compat.convert import RArray
from support import shared, shared_files

MATRIX = np.array([[0.0, 2.0], [0.5, 0.8]])


def dense(matrix):
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


@pytest.fixture
def mpm():
    return pl.example("anthyllis")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.rds"


@pytest.mark.parametrize("file", shared_files("r-files/*"))
def test_every_way_of_saving_gives_the_same_matrices(file):
    found = pl.load(shared(file), name="mpm" if "workspace" in file else None)
    assert type(found) is pl.LefkoMat
    assert len(found.A) == len(found.labels) == 27
    np.testing.assert_array_equal(found.A[-1], pl.read_rds(shared("r-files", "gzip.rds")).A[-1])


def test_the_one_lefko3_object_wins_over_bare_matrices(mpm, path):
    pl.write_rdata({"A": MATRIX, "model": mpm, "site": "upper"}, path)
    assert len(pl.load(path).A) == len(mpm.A)
    assert pl.load(path, "A").A[0].tolist() == MATRIX.tolist()


def test_an_array_is_stacked_along_its_last_dimension_even_if_it_is_a_cube(path):
    cube = np.stack([MATRIX, MATRIX / 2], axis=2)
    pl.write_rds(RArray(cube, {"dimnames": [None, None, ["wet", "dry"]]}), path)
    found = pl.load(path)
    assert [matrix.tolist() for matrix in found.A] == [MATRIX.tolist(), (MATRIX / 2).tolist()]
    assert ["wet", "dry"] in found.labels.T.to_numpy().tolist()


def test_a_stageframe_is_found_if_there_is_no_model(mpm, path):
    mpm.ahstages.attrs["r_class"] = ["data.frame", "stageframe"]
    pl.write_rdata({"stages": mpm.ahstages, "site": "upper"}, path)
    assert list(pl.load(path)["stage"]) == list(mpm.ahstages["stage"])
    pl.write_rdata({"stages": mpm.ahstages, "model": mpm}, path)
    assert type(pl.load(path)) is pl.LefkoMat


@pytest.mark.parametrize("file", shared_files("r-files/*"))
def test_every_way_of_saving_gives_lefko3s_numbers(file):
    found = pl.load(shared(file), name="mpm" if "workspace" in file else None)
    plain = pl.load(shared("r-files", "gzip.rds"))
    roots = [np.abs(np.linalg.eigvals(matrix)).max() for matrix in plain.A]
    np.testing.assert_allclose(pl.lambda3(found)["lambda"], roots, rtol=1e-12)
    if "bare" in file:  # These have no labels.
        found.labels = plain.labels
    for method in ("deterministic", "stochastic", "small-noise"):
        case = pl.read_rds(shared("reference", "ltre", f"ltre3--anthyllis--{method}.rds"))
        model = pl.lmean(found, "patch") if method == "deterministic" else found
        if case.seed is not None:
            pl.set_seed(case.seed)
        result = pl.ltre3(**{**case.args, "mats": model})
        for part in (name for name in case.value if name.startswith("cont_")):
            np.testing.assert_allclose(
                list(map(dense, result[part])), list(map(dense, case.value[part])), rtol=1e-8, atol=1e-12
            )


def test_choices_are_listed(mpm, path):
    pl.write_rdata({"early": mpm, "late": mpm, "site": "upper"}, path)
    with pytest.raises(
        pl.InputError, match=r": 'early' \(a lefkoMat\), 'late' \(a lefkoMat\)\..*name=.*--name"
    ):
        pl.load(path)
    with pytest.raises(pl.InputError, match=r"no object 'erly'.*'site' \(the text 'upper'\)"):
        pl.load(path, "erly")
    with pytest.raises(pl.InputError, match="read_rdata"):
        pl.read_rds(path)


@pytest.mark.parametrize(
    ("content", "account"),
    [(pd.DataFrame({"a": [1, 2]}), "a table of 2 rows and 1 column"), (None, "NULL"), ([], "a list of 0")],
)
def test_other_contents_are_described(content, account, path):
    pl.write_rds(content, path)
    with pytest.raises(pl.InputError, match=account):
        pl.load(path)
    pl.write_rdata({"x": content}, path)
    with pytest.raises(pl.InputError, match=account):
        pl.load(path)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("compress", "start"), [(True, b"\x1f\x8b"), ("bzip2", b"BZh"), ("xz", b"\xfd7z"), (False, b"X\n")]
)
def test_compressions_and_versions(compress, start, version, path):
    pl.write_rds(MATRIX, path, compress=compress, version=version)
    assert path.read_bytes().startswith(start)
    assert pl.read_rdata(path)["study"].tolist() == MATRIX.tolist()


def test_an_unwritable_element_is_named_and_the_old_file_stays(mpm, path):
    pl.write_rds(1, path)
    mpm.notes = {"by": object()}
    with pytest.raises(pl.InputError, match=r"\['notes'\]\['by'\] is a"):
        pl.write_rds(mpm, path)
    mpm.notes = mpm
    with pytest.raises(pl.InputError, match="holds itself"):
        pl.write_rds(mpm, path)
    assert (pl.read_rds(path), list(path.parent.iterdir())) == (1, [path])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda path: pl.load(path.with_name("absent")), "no such file"),
        (lambda path: pl.load(3), "path must be"),
        (lambda path: pl.load(path, "mpm"), "no name"),
        (lambda path: pl.read_rds(path, max_bytes=20), "max_bytes"),
        (lambda path: pl.read_rds(path, max_depth=1), "max_depth"),
        (lambda path: pl.load(path, max_bytes=20), "max_bytes"),
        (lambda path: pl.load(path, max_depth=1), "max_depth"),
        (lambda path: pl.write_rds(path, MATRIX), "object comes first"),
        (lambda path: pl.write_rds(1, path, compress="zip"), "compress must be"),
        (lambda path: pl.write_rds(1, path, version=1), "2 or 3"),
        (lambda path: pl.write_rds(1, path.parent / "absent" / "x.rds"), "does not exist"),
        (lambda path: pl.write_rdata([1], path), "must be a dict"),
        (lambda path: pl.write_rdata({1: 1}, path), "must be text"),
    ],
)
def test_bad_arguments(call, message, path):
    pl.write_rds([[MATRIX]], path)
    with pytest.raises(pl.InputError, match=message):
        call(path)

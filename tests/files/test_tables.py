"""Tables as people save them give the clean result."""

import csv
import datetime
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import pylefko as pl
from pylefko.cli.main import main
from support import shared

STAGES = ["seed", "2-10", ">20"]
WET = np.array([[0, 0.5, 4.5], [0.3, 0.4, 0], [0, 0.25, 0.9]])
DRY = np.array([[0, 0.2, 2.5], [0.1, 0.5, 0.05], [0, 0.125, 0.8]])
BOTH = {"wet": WET, "dry": DRY}
WIDE = [f"a{row}{col}" for row in "123" for col in "123"]


def long_rows(matrices=BOTH, zeros=True):
    return [["site", "from", "to", "rate"]] + [
        [site, STAGES[col], STAGES[row], float(matrix[row, col])]
        for site, matrix in matrices.items()
        for col in range(3)
        for row in range(3)
        if zeros or matrix[row, col]
    ]


def square_rows(matrix, names=STAGES, corner=""):
    return [[corner, *names], *([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))]


LAYOUTS = {
    "long": long_rows(),
    "long without zeros": long_rows(zeros=False),
    "stacked": [["wet"], *square_rows(WET), [], ["dry"], *square_rows(DRY)],
    "titles in corners": square_rows(WET, corner="wet") + square_rows(DRY, corner="dry"),
    "stacked without names": [["wet"], *WET.tolist(), ["dry"], *DRY.tolist()],
    "one header": [["site", "stage", *STAGES]]
    + [[site, *row] for site, matrix in BOTH.items() for row in square_rows(matrix)[1:]],
    "a header each": [
        row
        for site, matrix in BOTH.items()
        for row in [
            ["site", "year", "stage", *STAGES],
            *([site, 2019, *row] for row in square_rows(matrix)[1:]),
        ]
    ],
    "wide": [["site", *WIDE], *([site, *matrix.ravel().tolist()] for site, matrix in BOTH.items())],
}


def as_text(rows, separator=",", decimal="."):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [repr(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def workbook(path, sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    change(book)
    book.save(path)
    return path


def loaded(path, **options):
    """The model, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = pl.load(path, **options)
    return model, " ".join(str(warning.message) for warning in caught)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        content = as_text(content) if isinstance(content, list) else content
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return loaded(tmp_path / "t.csv", **options)

    return read


def check(model, patches=("wet", "dry"), matrices=(WET, DRY)):
    np.testing.assert_array_equal(model.A, matrices)
    assert model.labels["patch"].tolist() == list(patches)


def stages_of(model):
    return model.ahstages["stage"].tolist()


@pytest.mark.parametrize("name", ["anthyllis", "andropogon", "killer_whales", "three_stage_plant"])
@pytest.mark.parametrize("zeros", [True, False])
def test_published_tables_give_the_examples(name, zeros, read):
    table = pd.read_csv(shared("published", f"{name}.csv"), dtype=str)
    model, said = read(table[zeros | (table["value"].astype(float) > 0)].to_csv(index=False))
    expected = pl.example(name)
    for part in "AUF":
        np.testing.assert_allclose(model[part], expected[part], rtol=1e-14)
    pd.testing.assert_frame_equal(model.labels, expected.labels, check_dtype=False)
    assert stages_of(model) == stages_of(expected)
    assert "transposed" not in said


SAVINGS = {
    "plain": as_text,
    "semicolons": lambda rows: as_text(rows, ";", ","),
    "quoted decimal commas": lambda rows: as_text(rows, ",", ","),
    "UTF-16": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: as_text(rows, "\t").encode("utf-16-le"),
    "mark and sep": lambda rows: ("sep=|\r\n" + as_text(rows, "|")).encode("utf-8-sig"),
    "title": lambda rows: "Table 2; rates, by site\n\n" + as_text(rows),
    "empty rows": lambda rows: as_text(rows).replace("\r\n", "\r,,\r"),
    "spaces": lambda rows: as_text([[f"\xa0{cell} " for cell in row] for row in rows]),
    "margin": lambda rows: as_text([["", *row, ""] for row in rows]),
    "footnote": lambda rows: as_text(rows) + "Source: our census\n",
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_however_it_is_saved(layout, saving, read):
    model, _ = read(SAVINGS[saving](LAYOUTS[layout]))
    check(model)
    assert stages_of(model) == (["1", "2", "3"] if layout in ("wide", "stacked without names") else STAGES)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_in_excel(layout, tmp_path):
    check(loaded(workbook(tmp_path / "t.xlsx", {"Sheet1": LAYOUTS[layout], "About": [["By us"]]}))[0])


@pytest.mark.parametrize("corner", [[""], []])
@pytest.mark.parametrize("layout", ["long", "wide"])
def test_row_numbers_of_r(layout, corner, read):
    header, *body = LAYOUTS[layout]
    check(
        read([corner + [cell.upper() for cell in header], *([n, *row] for n, row in enumerate(body, 1))])[0]
    )


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        (WET.tolist(), "123"),
        ([STAGES, *WET.tolist()], STAGES),
        (square_rows(WET)[1:], STAGES),
        ([STAGES, *square_rows(WET)[1:]], STAGES),
        ([[0, 1, 2], *WET.tolist()], "123"),
        (square_rows(WET, ["0", "1", "2"]), "012"),
        (square_rows(WET, ["007", "7", "NA"], "stage"), ["007", "7", "NA"]),
        (
            square_rows(WET, ["Seed", "Immature", "Reproductive"], "stage"),
            ["Seed", "Immature", "Reproductive"],
        ),
        ([["", "V1", "V2", "V3"], *square_rows(WET, "123")[1:]], "123"),
        ([["", *STAGES], *square_rows(WET, "123")[1:]], STAGES),
        ([["", "seed", "X2.10", "X.20"], *square_rows(WET)[1:]], STAGES),
        ([square_rows(WET)[index] for index in (0, 3, 1, 2)], STAGES),
        ([row[::-1] for row in square_rows(WET[::-1, ::-1], STAGES[::-1], "stage")], STAGES),
        ([[*row, "checked"] for row in square_rows(WET)], STAGES),
        (square_rows(WET.T, corner="from\\to"), STAGES),
    ],
)
def test_one_square_matrix(rows, names, read):
    model, _ = read(rows)
    np.testing.assert_array_equal(model.A, [WET])
    assert stages_of(model) == list(names)


def test_titles_sheets_and_files_give_patch_and_year(tmp_path, read):
    named = {"plot2_2003": WET, "plot2_2004": DRY, "plot10_2003": DRY}
    (folder := tmp_path / "plots").mkdir()
    for name, matrix in named.items():
        (folder / f"{name}.csv").write_text(as_text(square_rows(matrix)), encoding="utf-8")
    book = workbook(tmp_path / "t.xlsx", {name: square_rows(matrix) for name, matrix in named.items()})
    nested = [["plot2"], [2003], *WET.tolist(), [2004], *DRY.tolist(), ["plot10"], [2003], *DRY.tolist()]
    for model, said in (loaded(folder), loaded(book), read(nested)):
        check(model, ["plot2", "plot2", "plot10"], list(named.values()))
        assert model.labels["year2"].tolist() == [2003, 2004, 2003]
        assert "patch plot2, year 2003" in said
    np.testing.assert_array_equal(loaded(book, name="plot2_2004")[0].A, [DRY])


def test_a_remark_under_the_first_title_is_no_label(read):
    model, _ = read([["wet 2003"], ["Values"], *square_rows(WET), ["dry 2003"], *square_rows(DRY)])
    check(model)


def test_years_that_were_saved_as_decimals(read):
    model, _ = read([["year", *WIDE], [2003.0, *WET.ravel().tolist()]])
    assert model.labels["year2"].tolist() == [2003]


@pytest.mark.parametrize("title", [lambda site: [site, 2003], lambda site: ["Site:", site]])
def test_titles_in_several_cells(title, read):
    check(read([title("NA"), *WET.tolist(), title("007"), *DRY.tolist()])[0], ["NA", "007"])


def test_patches_get_their_years_in_one_order(read):
    given = [("a", 2004, WET), ("b", 2003, WET), ("a", 2003, DRY), ("b", 2004, DRY)]
    model, _ = read(
        [["site", "year", *WIDE], *([*label, *matrix.ravel().tolist()] for *label, matrix in given)]
    )
    check(model, "aabb", [DRY, WET, WET, DRY])
    assert model.labels["year2"].tolist() == [2003, 2004] * 2


def test_names_stay_text(read):
    header, *body = long_rows({"NA": WET, "007": DRY, "7": WET, "'=1+2": DRY})
    model, _ = read([["Year", *header], *(["2003-2004", *row] for row in body)])
    check(model, ["NA", "007", "7", "=1+2"], [WET, DRY, WET, DRY])
    assert set(model.labels["year2"]) == {"2003-2004"}


def test_site_and_treatment_together(read):
    header, *body = long_rows()
    model, said = read([[*header, "Treatment"], *([*row, what] for what in ("cut", "left") for row in body)])
    check(model, ["cut", "cut", "left", "left"], [WET, DRY] * 2)
    assert model.labels["pop"].tolist() == ["wet", "dry"] * 2
    assert "site is taken as the population" in said


@pytest.mark.parametrize(
    "text",
    [
        "from,to,U,F\na,b,0.5,0\nb,a,0.1,2\nb,b,0.7,0\n",
        "part,to,from,rate\nU,b,a,0.5\nU,a,b,0.1\nU,b,b,0.7\nF,a,b,2\n",
        "u12,u21,u22,f12\n0.1,0.5,0.7,2\n",
        "U\n0,0.1\n0.5,0.7\nF\n0,2\n0,0\n",
    ],
)
def test_survival_and_fecundity_apart(text, read):
    model, _ = read(text)
    np.testing.assert_array_equal(model.U, [[[0, 0.1], [0.5, 0.7]]])
    np.testing.assert_array_equal(model.F, [[[0, 2], [0, 0]]])
    np.testing.assert_array_equal(model.A, [[[0, 2.1], [0.5, 0.7]]])


@pytest.mark.parametrize("joint", ["_", ".", ""])
def test_wide_with_ten_stages(joint, read):
    matrix = np.arange(100).reshape(10, 10) / 1000
    header = [f"a{row}{joint}{col}" for col in range(1, 11) for row in range(1, 11)]
    model, said = read([header, matrix.T.ravel().tolist()])
    np.testing.assert_array_equal(model.A, [matrix])
    assert "first number is the row" in said


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.permutations("abcde"), st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4))), st.booleans())
def test_stage_order_survives_left_out_zeros(tmp_path_factory, names, extra, by_row):
    matrix = np.diag([0.1] * 4, -1)
    matrix[0, 4] = 3
    for step in extra:
        matrix[step] += 0.1
    steps = np.argwhere(matrix) if by_row else np.argwhere(matrix.T)[:, ::-1]
    rows = [[names[col], names[row], float(matrix[row, col])] for row, col in steps]
    path = tmp_path_factory.mktemp("order") / "t.csv"
    path.write_text(as_text([["from", "to", "rate"], *rows]), encoding="utf-8")
    model, _ = loaded(path)
    assert stages_of(model) == names
    np.testing.assert_array_equal(model.A, [matrix])


def changed(rows, row, column, cell):
    rows = [list(line) for line in rows]
    rows[row - 1][column] = cell
    return rows


LONG, SPARSE = LAYOUTS["long"], LAYOUTS["long without zeros"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [*LONG, LONG[2]],
            r"row 20: the transition from 'seed' to '2-10' \(site wet\) is given twice.*row 3",
        ),
        (changed(LONG, 3, 2, "10-Feb"), "row 3: the stage '10-Feb' is a date"),
        (changed(square_rows(WET), 1, 2, "Feb-10"), "row 1: the stage 'Feb-10' is a date"),
        (changed(LONG, 3, 1, "egg"), "row 3: the stage 'egg' looks like 'seed', misspelt"),
        (changed(SPARSE, 2, 1, "sead"), "row 2: the stage 'sead' looks like 'seed', misspelt"),
        (changed(LONG, 3, 0, "wte"), "row 3: the site 'wte' .* misspelt"),
        (changed(square_rows(WET), 2, 0, "sead"), "row 2: the stage 'sead' is misspelt"),
        (changed(LONG, 3, 3, ""), "row 3: the rate in column 4 is empty"),
        (changed(LONG, 3, 3, "NA"), "row 3: the rate in column 4 is missing"),
        (changed(square_rows(WET), 3, 3, ""), "row 3: the rate in column 4 is empty"),
        (changed(LONG, 3, 3, "1,234"), "row 3: .* could be 1234 or 1.2340"),
        (changed(LONG, 3, 3, "-0.1"), "row 3: .* is negative"),
        (changed(LONG, 3, 0, ""), "row 3: the site is empty"),
        (changed(LONG, 1, 0, "soil"), "row 11: .* The column 'soil' tells the two apart"),
        (changed(LAYOUTS["wide"], 1, 0, "soil"), "row 3: .* The column 'soil' tells the two apart"),
        ("from,to,rate\na,b,0,5\nb,a,2\n", "row 2: .* decimal comma"),
        (changed(LONG, 2, 0, "wet."), "row 2: the site 'wet.' .* misspelt"),
        ([*LAYOUTS["wide"], ["Total", *(WET + DRY).ravel().tolist()]], "row 4: 'Total' is the sum"),
        (
            [["de", "vers", "taux"], *([i, j, 0.5] for i in (1, 2, 3) for j in (1, 2, 3))],
            "9 by 3",
        ),
        (as_text(long_rows({"é": WET})).encode() + b"\xff", "row 11: the text is not utf-8"),
        (",s,Total\ns,0.5,0.5\nTotal,0.5,0.5\n", "row 3: 'Total' is the sum"),
        ("from,to,rate\n1,45332,0.5\n45332,1,2\n", "row 2: the stage '45332' is a date"),
        ('from,to,rate\n"s,t,0.5\nt,s,2\n', "row 2: .* closing quote"),
        (
            changed(long_rows(BOTH | {"cut": WET}, False), 2, 1, "xx"),
            "row 2: the stage 'xx' is in this row alone",
        ),
        (WET.tolist()[:2], "row 1: .* 2 by 3"),
        ([["wet"], *WET.tolist(), ["wet"], *DRY.tolist(), ["dry"], *DRY.tolist()], "row 6: .* given twice"),
        ("<!DOCTYPE html>\n<p>a,b\nc,d", "a web page"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"\xd0\xcf\x11\xe0" + bytes(40), "Save it as .xlsx"),
        (b"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet", "Save it as .xlsx"),
        (b"PK\x03\x04xl/cut short", "damaged"),
    ],
)
def test_what_is_ambiguous_is_refused(rows, message, read):
    with pytest.raises(pl.InputError, match=message):
        read(rows)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [(2, datetime.date(2024, 2, 10), "is a date"), (3, "=1/4", "no saved value"), (3, "#DIV/0!", "an error")],
)
def test_cells_that_excel_spoilt(column, cell, message, tmp_path):
    with pytest.raises(pl.InputError, match=f"sheet 'data', row 3: .*{message}"):
        pl.load(workbook(tmp_path / "t.xlsx", {"data": changed(LONG, 3, column, cell)}))


def test_merged_cells_name_each_of_their_rows(tmp_path):
    def merge(book):
        book["data"].merge_cells("A2:A10")
        book["data"].merge_cells("A11:A19")

    check(loaded(workbook(tmp_path / "t.xlsx", {"data": LONG}, merge))[0])


def test_letter_case_is_evened_out_unless_it_tells_names_apart(read):
    model, said = read(changed(changed(LONG, 3, 1, "SEED"), 4, 0, "Wet"))
    check(model)
    assert "'SEED' as 'seed'" in said
    check(read(long_rows({"c": WET, "C": DRY}))[0], "cC")


def test_a_code_page_is_never_guessed_in_silence(read):
    data = as_text(long_rows({"Třeboň": WET})).encode("cp1250")
    assert "read as Windows-1252" in read(data)[1]
    model, said = read(data, encoding="cp1250")
    check(model, ["Třeboň"], [WET])
    assert "1252" not in said


def test_a_transposed_matrix_gets_a_warning(read):
    assert "matrix 2 (patch dry) looks transposed" in read(long_rows({"wet": WET, "dry": DRY.T}))[1]
    whale = np.array(pl.example("killer_whales").A[0])
    assert "transposed" in read(whale.T.tolist())[1]


def test_what_was_assumed_is_one_warning(tmp_path):
    path = workbook(tmp_path / "t.xlsx", {"data": LONG})
    with pytest.warns(pl.AssumptionWarning, match="enter seed. Taken as reproductive: 2-10, >20") as caught:
        pl.load(path)
    assert len(caught) == 1


def test_a_table_of_stages_decides_order_and_fecundity(tmp_path, read):
    rows = [
        ["Stage", "Size", "Reproductive", "Entry"],
        ["seed", 0, "no", 1],
        ["2-10", 6, "no", 0],
        [">20", 30, "yes", 0],
    ]
    backwards = [LONG[0], *LONG[9:0:-1], *LONG[:9:-1]]
    (tmp_path / "s.csv").write_text(as_text(rows, ";"), encoding="utf-8")
    for model, said in (
        read(backwards, stages=tmp_path / "s.csv"),
        read(LAYOUTS["wide"], stages=pd.DataFrame(rows[1:], columns=rows[0])),
        loaded(workbook(tmp_path / "t.xlsx", {"stages": rows, "rates": backwards})),
    ):
        check(model)
        assert stages_of(model) == STAGES
        assert model.ahstages["original_size"].tolist() == [0, 6, 30]
        np.testing.assert_array_equal(model.F[0], [[0, 0, 4.5], [0, 0, 0], [0, 0, 0]])
        assert "taken" not in said.lower()
    with pytest.raises(pl.InputError, match="row 2: the stage 'egg' is not in the table of stages"):
        read(changed(SPARSE, 2, 1, "egg"), stages=tmp_path / "s.csv")
    assert "a row for each stage" in CliRunner().invoke(main, ["show", str(tmp_path / "s.csv")]).output


def test_show_describes_a_table(tmp_path):
    (tmp_path / "t.csv").write_text(as_text(LONG, ";", ","), encoding="utf-8")
    output = CliRunner().invoke(main, ["show", str(tmp_path / "t.csv")]).output
    for text in (
        "semicolons, with a row for each transition",
        "3: seed, 2-10, >20",
        "2: wet, dry",
        "2: 2-10, >20",
    ):
        assert text in output


@pytest.mark.parametrize(("stages", "is_noted"), [("ab", False), ("abc", True)])
def test_one_missing_rate_is_noted_only_where_it_is_unusual(stages, is_noted, tmp_path):
    rows = [f"{start},{end},0.2" for start in stages for end in stages][1:]
    (tmp_path / "long.csv").write_text("\n".join(["from,to,rate", *rows]), encoding="utf-8")
    with pytest.warns(pl.AssumptionWarning) as caught:
        pl.load(tmp_path / "long.csv")
    assert any("no rate from 'a' to 'a'" in str(each.message) for each in caught) == is_noted

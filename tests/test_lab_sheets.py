"""Every part of a heading or a cell is read as it is shown, or draws a question or a warning."""

import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from pytest import approx

from saftp import ModelError, ModelWarning, read_binodal

pytestmark = pytest.mark.filterwarnings("error::saftp.ModelWarning")
HEAD = ["T (K)", "dilute (mM)", "dense (mM)"]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "data.csv").write_text(text.replace(" // ", "\n") + "\n", "utf-8")
        return read_binodal(tmp_path / "data.csv", **options)

    return read


def save(path, rows, formats=(), merged=(), hidden=()):
    """A workbook in the format of the path's suffix. Places count from 0."""
    formats = dict(formats)
    if path.suffix == ".xls":
        sheet = (book := xlwt.Workbook()).add_sheet("data", cell_overwrite_ok=True)
        for top, bottom, left, right in merged:
            sheet.merge(top, bottom, left, right)
        for i, row in enumerate(rows):
            sheet.row(i).hidden = i in hidden
            for j, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(i).set_cell_error(j, cell)
                elif cell is not None:
                    sheet.write(i, j, cell, xlwt.easyxf(num_format_str=formats.get(j, "General")))
    else:
        sheet = (book := openpyxl.Workbook()).active
        for i, row in enumerate(rows):
            sheet.row_dimensions[i + 1].hidden = i in hidden
            for j, cell in enumerate(row):
                sheet.cell(i + 1, j + 1, cell).number_format = formats.get(j, "General")
        for top, bottom, left, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)
    return path


@pytest.fixture(params=["book.xlsx", "book.xls"])
def book(request, tmp_path):
    return tmp_path / request.param


def points(data):
    return [
        (round(t, 9), approx(c), b)
        for t, c, b in zip(data.temperature, data.concentration, data.branch, strict=True)
    ]


BOTH = [(280, 1.2, "dilute"), (280, 21, "dense")]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize(
    "header", ["T(K) dilute(mM) dense(mM)", "Run 3\nT (K), dilute (mM), dense (mM)"]
)
def test_a_header_that_numpy_wrote(tmp_path, delimiter, header):
    np.savetxt(path := tmp_path / "a.txt", [[280, 1.2, 21]], header=header, delimiter=delimiter)
    assert points(read_binodal(path)) == BOTH


@pytest.mark.parametrize(
    "text",
    [
        "# T(K) dilute(mM) dense(mM) // 1 280 1.2 21",
        "T (K),dilute (mM),dense (mM) // 280\t1.2\t21",
        "T (K)\tdilute (mM)\tdense (mM) // 280;1,2;21",
        ",Concentration (mg/mL), // T (K),dilute,dense // 280,1.2,21",
        "T (K),Concentration (mg/mL), // ,dilute,dense // 280,1.2,21",
        "Csat,, // T (K),dilute (mM),dense (mM) // 280,1.2,21",
        "T (K),pH at Room Temp,dilute (mM),dense (mM) // 280,7.4,1.2,21",
        "4°C,, // T (K),dilute (mM),dense (mM) // 280,1.2,21",
        "T (K),dilute (mM),dense (mM),,4°C // 280,1.2,21,,",
        "T (K),dilute (mM),,T (K),dense (mM) // 280,1.2,,280,21",
        "Dilute,,Dense, // T (K),c (mM),T (K),c (mM) // 280,1.2,280,21",
        "Dilute phase // T (K),c (mM) // 280,1.2 // Dense phase // T (K),c (mM) // 280,21",
        "tube,T (K),dilute (mM),dense (mM) // #1,280,1.2,21 // # 2,290,2,20",
        'T (K),"dilute\n(mM)",dense (mM),notes // 280,1.2,21,"two\nlines"',
        "T (K)\tdilute (mM)\tdense (mM) // 280.000\t1.200\t21.000",
        "T (K),heat of mixing,dilute (mM),dense (mM) // 280,7,1.2,21",
        "   T (K)  dilute (mM)  dense (mM) // 0    280          1.2          21",
        "T (K),c low (mM),c high (mM) // 280,1.2,21",
    ],
)
def test_layouts(read, text):
    assert points(read(text)) == BOTH


@pytest.mark.parametrize(
    "heading, cell, value, error, unit",
    [
        ("dense (wt %)", "45.0%", 0.45, 0, "mass fraction"),
        ("dense (mass fraction)", "45 %", 0.45, 0, "mass fraction"),
        ("dense volume fraction (%)", "0.1", 0.001, 0, "volume fraction"),
        ("dense v/v %", "0.1", 0.001, 0, "volume fraction"),
        ("dense (% mol/mol)", "0.1", 0.001, 0, "mole fraction"),
        ("φ dense [%]", "12 ± 1%", 0.12, 0.01, "volume fraction"),
        ("dilute (10⁻³ mol/L)", "0.1", 1e-4, 0, "M"),
        ("dilute (×10^-6 M)", "2 ± 1", 2e-6, 1e-6, "M"),
        ("dilute / 1e-3 M", "0.1", 1e-4, 0, "M"),
        ("dense (10⁻³ m³/kg)", "2", 500, 0, "kg/m³"),
        ("dilute (µM)", "10⁴", 1e4, 0, "µM"),
        ("dilute (µM)", "2.5·10⁻²", 0.025, 0, "µM"),
        ("dilute (µM)", "(1.2 ± 0.3) × 10⁻²", 0.012, 0.003, "µM"),
        ("dilute (µM)", "1.2e-2 ± 3e-3", 0.012, 0.003, "µM"),
        ("dilute (µM)", "20 ± 5%", 20, 1, "µM"),
        ("dilute (mM)", "2 mM ± 50 µM", 2, 0.05, "mM"),
        ("dilute (mg/dL)", "50", 0.5, 0, "mg/mL"),
        ("dilute (mg mL⁻¹)", "50", 50, 0, "mg/mL"),
        ("Csat at 150 mM NaCl (µM)", "12", 12, 0, "µM"),
        ("csat_150mM_NaCl_uM", "12", 12, 0, "µM"),
        ("Csat (µM) in 1 M KCl, pH 7.4", "12", 12, 0, "µM"),
        ("Csat with 10% PEG (µM)", "12", 12, 0, "µM"),
        ("Csat (µM);error (95% CI)", "12;0.2", 12, 0.2 / 1.959964, "µM"),
        ("Csat (10-5 M)", "5", 5e-5, 0, "M"),
        ("Csat (mM) ± SD", "0.5 ± 0.1", 0.5, 0.1, "mM"),
        ("Csat (mM, mean ± 95% CI)", "0.5 ± 0.2", 0.5, 0.2 / 1.959964, "mM"),
        ("Csat (µM);%CV", "50;10", 50, 5, "µM"),
        ("Csat;unit", "2;mM", 2, 0, "mM"),
        ("c;phase", "2;dense (mM)", 2, 0, "mM"),
        ("Csat (µM);Csat (µM) count", "2;3", 2, 0, "µM"),
        ("Csat (µM);2σ", "12;0.2", 12, 0.1, "µM"),
        ("Csat (µM);CV (%)", "12;5", 12, 0.6, "µM"),
        ("Csat (µM);relative error", "12;0.05", 12, 0.6, "µM"),
        ("Csat (µM);SD", "12;5%", 12, 0.6, "µM"),
        ("Csat (µM);SD (nM)", "12;300", 12, 0.3, "µM"),
        ("Csat (µM);CI low;CI high", "12;10;14", 12, 2 / 1.959964, "µM"),
        ("Csat (µM);lower 68% CI;upper 68% CI", "12;10;14", 12, 2 / 0.994458, "µM"),
    ],
)
def test_a_heading_and_its_cell(read, heading, cell, value, error, unit):
    data = read(f"T (K);{heading} // 280;{cell}")
    assert ([*data.concentration], [*data.error], data.unit) == (
        [approx(value)],
        [approx(error)],
        unit,
    )


@pytest.mark.parametrize(
    "text, message",
    [
        ("T (K),dilute (M) // 280,1.2 ± 0.3 × 10⁻²", "row 2.*hold for both"),
        ("T (°C);dilute (µM);dense (µM) // 5;12;21.400", "21.4 or 21400: give decimal="),
        ("T (K),dilute × 10³ (M) // 280,1.2", "a multiple"),
        ("T (K),Csat (µM) 1:10 // 280,5", "a multiple"),
        ("T (K),Csat (µM),CV // 280,50,10", "in per cent"),
        ("T (K),Csat,unit // 280,50,OD", "no unit that we know"),
        (",T (K),Csat (µM) // WT,280,5 // Y2F,280,20", "samples 'WT', 'Y2F'"),
        ("T (K),rho_v (kg/m3),rho_l (kg/m3) // 280,5,20", "is dense.*'dilute': 1"),
        ("T (K),dense (%) // 280,12", "per cent of what"),
        ("T (K),dense (mg/mL) // 280,12%", "different units"),
        ("T (K),dense (wt %),error (%) // 280,12,1", "per cent of its value"),
        ("T (K),dilute (mM),dense (a.u.) // 280,1,30", "no unit that we know"),
        ("T (K),dilute (mM) (mg/mL) // 280,1", "different units"),
        ("T(K) dilute(mM) dense(mM) // 280 1.2 21 // 290 19", "row 3 has fewer cells"),
        ("T (K),Csat (µM),CI high // 280,12,14", "cannot be the error"),
        ("T (K),c (mM),phase // 280,12,not dense", "the branch 'not dense'"),
        ("4°C,, // dilute (mM),dense (mM),pH at Room Temp // 1,30,7", "no column of temperature"),
    ],
)
def test_what_could_mean_two_things_is_asked(read, text, message):
    with pytest.raises(ModelError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text, message",
    [
        ("T (K),dilute (mM) // 280,1.2 // #DIV/0!,2", "row 3: '#DIV/0!'"),
        ("T (K),dilute (mM) // 280,1.2 // 290,#N/A", "row 3: '#N/A'"),
        ("T (K),dilute (mM) // 280,1.2 // 290,1.3²", "row 3: '1.3²'"),
        ("T (K),dilute (mM) // 280,1.2 // 290 mM,1.3", "row 3: '290 mM'"),
        ("T (K),dilute droplet radius (µm),dilute radius (µm) // 280,1,1.2", "'radius' is not"),
        ("T (K),dilute (mM),min,max // 280,1.2,1,1.4", "ends of an interval"),
    ],
)
def test_what_is_not_understood_is_warned_of(read, text, message):
    with pytest.warns(ModelWarning, match=message):
        assert points(read(text)) == BOTH[:1]


@pytest.mark.parametrize("align", "<>^")
def test_a_blank_among_aligned_columns(read, align):
    rows = [HEAD, [280, 1.2, 21], [290, "", 19], [300, 2.5, ""]]
    data = read(" // ".join("".join(f"{cell:{align}13}" for cell in row) for row in rows))
    assert points(data) == [*BOTH, (290, 19, "dense"), (300, 2.5, "dilute")]


@pytest.mark.parametrize("last", ["", '7"', '"new'])
def test_a_stray_quote_swallows_no_row(read, last):
    data = read(f'T (K),dilute (mM),notes // 280,1,"5 tube // 290,2, // 300,3,{last} // 310,4,')
    assert data.concentration.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "heading, one, other",
    [
        ("MgCl2 (mM)", "0", "5"),
        ("RNA (µM)", "0.5", "2"),
        ("crowder (%)", "0", "10"),
        ("pressure (bar)", "1", "500"),
        ("solvent", "H2O", "D2O"),
        ("sample", "1000001", "1000002"),
    ],
)
def test_any_condition_that_varies_parts_the_samples(read, heading, one, other):
    text = (
        f"T (K),{heading},Csat (µM) // 280,{one},1 // 290,{one},2 // 285,{other},5 // 295,{other},6"
    )
    with pytest.raises(ModelError, match=f"'{one}', '{other}'.*sample="):
        read(text)
    assert read(text, sample=other).concentration.tolist() == [5, 6]
    assert (
        len(read(text, columns={"sample": None}))
        == len(read(text.replace(f",{other},", f",{one},")))
        == 4
    )


def test_spaces_between_columns_are_no_thousands_separators(read):
    assert read("T(K) dilute(mM) dense(mM) // 280 100 300").concentration.tolist() == [100, 300]


def test_spaces_with_numbers_in_a_title_and_a_remark_in_a_row(read):
    data = read("Run 3 2024 // T(K) dilute(mM) dense(mM) // 280 1 30 very turbid // 290 2 28")
    assert data.concentration.tolist() == [1, 30, 2, 28]


def test_an_error_left_of_the_only_concentration_is_its_own(read):
    assert read("phase,SD,c (mM),T (K) // dilute,0.1,2,280").error.tolist() == [0.1]


@pytest.mark.parametrize(
    "text, message",
    [
        ("T (K),Csat (mM) // 280,5 // # 150 mM NaCl // 280,20", "may start another sample"),
        ("T (K),dilute at pH 7 (mM),dense at pH 5 (mM) // 280,1,30", "different conditions"),
        ("All concentrations x 1000 // T (K),Csat (mM) // 280,1 // 290,2", "may scale"),
        ("T (K),dilute (mM),dense (mM) // 280,1,30 // 290,25,2 // 300,3,20", "row 3: the dilute"),
    ],
)
def test_a_table_that_may_mean_more_than_it_says_is_warned_of(read, text, message):
    with pytest.warns(ModelWarning, match=message):
        read(text)


def test_replicates_under_one_heading_share_its_unit(read):
    text = "T (K),dilute (µM),,dense (mM), // 280,40,50,29,30"
    data = read(text, columns={"dilute": [1, 2], "dense": [3, 4]})
    assert data.concentration == approx([40, 50, 29_000, 30_000])


def test_raised_text_is_a_power(book):
    if book.suffix == ".xls":
        sheet = (file := xlwt.Workbook()).add_sheet("data")
        for k, cell in enumerate(["T (K)", "Csat (µM)", 280]):
            sheet.write(k // 2, k % 2, cell)
        sheet.write_rich_text(1, 1, ["10", ("4", xlwt.easyfont("escapement superscript"))])
        file.save(book)
    else:
        power = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "4"))
        save(book, [["T (K)", "Csat (µM)"], [280, power]])
    assert read_binodal(book).concentration.tolist() == [10_000]


def test_the_mean_of_replicates_is_not_one_more(read):
    data = read("T (K),Csat 1 (mM),Csat 2 (mM),Csat mean (mM) // 280,1,3,2")
    assert data.concentration.tolist() == [1, 3]


def test_results_and_records_are_no_conditions(read):
    data = read(
        "T (K),psat,date,Csat (µM),total (µM) // 280,1,May,1,9 // 290,2,May,2,9"
        " // 300,3,June,3,20 // 310,4,June,4,20"
    )
    assert len(data) == 4 and "'psat', 'date', 'total (µM)'" in data.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "WT,,,,+RNA,, // T (K),dilute (mM),dense (mM),,T (K),dilute (mM),dense (mM)"
        " // 285,2,30,,280,1.2,21",
        "WT,,,+RNA,, // 1 May,,,2 May,,"
        " // dilute (mM),dense (mM),T (K),dilute (mM),dense (mM),T (K) // 2,30,285,1.2,21,280",
        ",WT,,+RNA, // T (K),dilute (mM),dense (mM),dilute (mM),dense (mM) // 280,2,30,1.2,21",
        "WT // T (K),dilute (mM),dense (mM) // 285,2,30 //  // +RNA"
        " // T (K),dense (mM),dilute (mM) // 280,21,1.2",
        "T (K),dilute (mM),dense (mM) // WT // 285,2,30 // +RNA // 280,1.2,21",
        "T (K),Csat WT (mM),dense WT (mM),Csat +RNA (mM),dense +RNA (mM) // 280,2,30,1.2,21",
    ],
)
def test_a_sample_is_found_by_its_name(read, text):
    with pytest.raises(ModelError, match=r"(?i)'WT', '\+RNA'.*sample="):
        read(text)
    assert points(read(text, sample="+rna")) == BOTH


@pytest.mark.parametrize("name", ["+RNA", "-12F+12Y", "=a;-b", "@x", "#3", "150"])
def test_a_name_comes_back_from_our_own_csv(tmp_path, name):
    frame = pd.DataFrame({"T (K)": 280, "Csat (mM)": [1, 2], "sample": [name, "other"]})
    read_binodal(frame, sample=name).to_csv(tmp_path / "out.csv")
    assert read_binodal(tmp_path / "out.csv", sample=name).concentration.tolist() == [1]


def test_number_formats(book):
    rows = [["T", "dilute", "dense (wt %)"], [7, 2, 0.45]]
    data = read_binodal(save(book, rows, {0: '0" °C"', 1: '0.0" wt%"', 2: "0.0%"}))
    assert points(data) == [(280.15, 0.02, "dilute"), (280.15, 0.45, "dense")]


def test_merged_cells(book):
    rows = [["sample", "T (K)", "Concentration (mM)"], [None, None, "dilute", "dense"]]
    rows += [["WT", 280, 1, 30], [None, None, 2], [None, 290, 3, 28], ["mutant", 280, 5, 20]]
    merged = [(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 2, 3), (2, 4, 0, 0), (2, 3, 1, 1), (2, 3, 3, 3)]
    data = read_binodal(save(book, rows, merged=merged), sample="WT")
    assert data.concentration.tolist() == [1, 30, 2, 3, 28]
    assert data.temperature.tolist() == [280, 280, 280, 290, 290]


def test_a_merged_name_in_a_csv_holds_for_its_rows(read):
    with pytest.warns(ModelWarning, match="repeat the one above"):
        data = read(
            "sample,T (K),Csat (mM) // WT,280,1 // ,290,2 // mut,280,5 // ,290,6", sample="WT"
        )
    assert data.concentration.tolist() == [1, 2]


def test_errors_and_hidden_rows(book):
    with pytest.warns(ModelWarning, match="row 3: '#DIV/0!'"):
        data = read_binodal(save(book, [HEAD, [280, 1.2, 21], [290, 2, "#DIV/0!"]], hidden=[2]))
    assert len(data) == 3 and "hidden rows are read too: 3" in data.notes


def test_formulas_with_no_saved_value(book):
    formula = xlwt.Formula("B2*20") if book.suffix == ".xls" else "=B2*20"
    with pytest.warns(ModelWarning, match="row 2: 'a formula with no saved value' under 'dense"):
        read_binodal(save(book, [HEAD, [280, 1.2, formula]]))


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        files = {each: archive.read(each) for each in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for each, content in (files | {name: change(files[name].decode()).encode()}).items():
            archive.writestr(each, content)
    return path


def test_only_the_sheet_that_is_asked_for_is_read(tmp_path):
    book = openpyxl.load_workbook(path := save(tmp_path / "a.xlsx", [HEAD, [280, 1.2, 21]]))
    book.create_sheet("trace").append([1, 2])
    for k in range(12):
        book.create_sheet(f"notes {k}")["T99000"] = "a note"
    book.save(path)
    rows = "".join(f'<row r="{k}"><c r="A{k}"><v>1</v></c></row>' for k in range(2, 150_000))
    rewritten(
        path,
        "xl/worksheets/sheet2.xml",
        lambda xml: xml.replace("</sheetData>", rows + "</sheetData>"),
    )
    assert points(read_binodal(path)) == points(read_binodal(path, sheet=0)) == BOTH
    with pytest.raises(ModelError, match="number of rows"):
        read_binodal(path, sheet="trace")


def test_a_stray_cell_is_named_whatever_its_prefix(tmp_path):
    def prefixed(xml):
        return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")

    path = save(tmp_path / "a.xlsx", [HEAD, [280, 1.2, 21]])
    assert points(read_binodal(rewritten(path, "xl/worksheets/sheet1.xml", prefixed))) == BOTH
    book = openpyxl.load_workbook(path)
    book.active["Z1048576"] = 1
    book.save(path)
    with pytest.raises(ModelError, match="reaches the cell Z1048576"):
        read_binodal(rewritten(path, "xl/worksheets/sheet1.xml", prefixed))


def test_a_frame_with_two_rows_of_headings():
    columns = pd.MultiIndex.from_product([["WT", "mutant"], HEAD])
    frame = pd.DataFrame([[285, 2, 30, 280, 1.2, 21]], columns=columns)
    with warnings.catch_warnings(action="error"):
        assert points(read_binodal(frame, sample="mutant")) == BOTH


def test_a_table_titled_none_is_not_chosen_by_default(read):
    text = "T (K),Csat (mM) // None // 280,1 // RNA // 280,5"
    with pytest.raises(ModelError, match="'None', 'RNA'"):
        read(text)
    assert read(text, sample="None").concentration.tolist() == [1]

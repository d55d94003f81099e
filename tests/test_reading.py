"""Tables as people save them give the same points as a clean one, or an error that says why not."""

import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import saftp
from saftp import FileFormatError, ModelError, ModelWarning, read_binodal

CLEAN = "T (°C),dilute (µM),dense (µM)\n4.5,0.18,1392.7\n10,0.36,\n20,1.34,1341\n"
POINTS = [
    (277.65, 0.18, "dilute"),
    (277.65, 1392.7, "dense"),
    (283.15, 0.36, "dilute"),
    (293.15, 1.34, "dilute"),
    (293.15, 1341, "dense"),
]
ROWS = [["T (°C)", "dilute (µM)", "dense (µM)"], [4.5, 0.18, 1392.7], [10, 0.36], [20, 1.34, 1341]]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        return read_binodal(tmp_path / "data.csv", **options)

    return read


def assert_clean(data):
    found = zip(data.temperature.round(9), data.concentration.round(9), data.branch, strict=True)
    assert sorted(found) == sorted(POINTS) and data.unit == "µM"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman", "cp850"]
)
def test_encodings(read, encoding):
    assert_clean(read(CLEAN, encoding))


SAVED = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("1392.7", '"1,392.7"').replace("1341", '"1,341"'),
    "capitals": CLEAN.upper(),
    "old line ends": CLEAN.replace("\n", "\r"),
    "titles": "Temperature scan, 3 March\npH,7,NaCl,150\n\n" + CLEAN.replace("\n", "\r\n,,\r\n"),
    "minus one": CLEAN.replace(",\n", ",-1\n"),
    "not determined": CLEAN.replace(",\n", ",n.d.\n"),
    "dense first": "Temp [℃],c_dense_uM,csat_uM\n4.5,1392.7,0.18\n10,,0.36\n20,1341,1.34\n",
    "a row of units": CLEAN.replace(CLEAN.split("\n")[0], "T,light,heavy\n°C,µM,µM"),
    "units in cells": "T,dilute,dense\n4.5 °C,0.18 µM,1392.7 µM\n10°C,0.36µM,\n20C,1.34uM,1341 uM",
    "two molar units": CLEAN.replace("dense (µM)", "dense (mM)")
    .replace("1392.7", "1.3927")
    .replace("1341", "1.341"),
    "merged headings": "T,Dilute,,Dense,\n°C,mean (µM),SD,mean (µM),SD\n4.5,0.18,0,1392.7,0\n"
    "10,0.36,0,,\n20,1.34,0,1341,0",
    "long": "Phase,T / K,c (µM)\n" + "".join(f"{b.title()},{t},{c}\n" for t, c, b in POINTS),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it(read, name):
    with warnings.catch_warnings(action="error"):
        assert_clean(read(SAVED[name]))


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes only"])
    sheet = book.create_sheet("WT")
    for row in [["A title"], [], *ROWS]:
        sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert_clean(read_binodal(path))
    book.copy_worksheet(sheet).title = "mutant"
    book.save(path)
    with pytest.raises(ModelError, match=r"'WT', 'mutant'.*sheet="):
        read_binodal(path)
    assert read_binodal(path, sheet="Mutant").name == read_binodal(path, sheet=2).name == "mutant"
    old = xlwt.Workbook()
    sheet = old.add_sheet("WT")
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    old.save(tmp_path / "book.xls")
    assert_clean(read_binodal(tmp_path / "book.xls"))


def test_errors_replicates_and_specific_volumes(read):
    data = read("T (K),dilute 1 (mM),SD,dilute 2 (mM),SD,dense (mM)\n280,1,0.1,2,0.0,30 ± 3\n")
    assert data.concentration.tolist() == [1, 2, 30] and data.error.tolist() == [0.1, 0, 3]
    data = read("T (K),liquid (m^3/kg),error (%),vapor (m^3/kg),U liquid (J/g)\n400,0.001,2,0.5,9")
    assert data.concentration == approx([2, 1000]) and data.error == approx([0, 20])
    data = read("cloud point (°F),±,c (vol%)\n68,0.9,12\n")
    assert [*data.temperature, *data.temperature_error] == approx([293.15, 0.5])
    assert (*data.branch, *data.concentration) == ("cloud", 0.12)


@pytest.mark.parametrize(
    "text, message, options",
    [
        ("T,dilute (M),dense (M)\n20,1,3", "is 20 in °C or K", {"temperature_unit": "C"}),
        ("T (K),dilute,dense\n20,1,3", "no unit. Give unit=", {"unit": "mg/ml"}),
        ("T (K),c1 (M),c2 (M)\n20,1,3", "is dense", {"columns": {"dilute": "c1", "dense": 2}}),
        ("T (K),dense (M),dilute (M)\n20,1,3", "higher", {"columns": {"dilute": 1, "dense": 2}}),
        ("T (K);dilute (M);dense (M)\n20;1,000;3,000", "decimal=", {"decimal": ","}),
        ("T (K),c (M)\n20,1\n20,3", "branch=", {"branch": "cloud"}),
        ("T (K),dilute (M),dense (M),protein\n20,1,3,a\n20,2,4,b", "sample=", {"sample": "A"}),
        (
            "T (K),dilute (M),dense (M),T (K),dilute (M),dense (M)\n9,2,4,20,1,3",
            "several columns",
            {"columns": {"temperature": 3, "dilute": 4, "dense": 5}},
        ),
        (
            "20,1,3",
            "no column of temperature",
            {
                "columns": {"temperature": 0, "dilute": 1, "dense": 2},
                "temperature_unit": "K",
                "unit": "M",
            },
        ),
    ],
)
def test_the_argument_that_an_error_names_settles_it(read, text, message, options):
    with pytest.raises(ModelError, match=message):
        read(text)
    assert read(text, **options).concentration.tolist() == [1, 3]


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("", {}, "empty"),
        ("T (K),Csat (mM)\n", {}, "no row has"),
        ("T (K),log10 Csat (uM)\n277,1.08", {}, "a logarithm"),
        ("1000/T,Csat (uM)\n3.6,12", {"temperature_unit": "K"}, "an inverse"),
        ("T (C),Csat R10 (uM),Csat R20 (uM)\n4,12,50", {}, "several columns"),
        ("T (C),NaCl (mM),Csat (uM)\n4,150,12\n4,300,5", {}, "samples '150', '300'"),
        (CLEAN, {"unit": "mM"}, "different units"),
        (CLEAN, {"unit": "furlongs"}, "unit must be one of"),
        (CLEAN, {"columns": {"dense": "nothing"}}, "fits 0 columns"),
        (CLEAN, {"sheet": "WT"}, "only a workbook"),
        (CLEAN.replace(".", ","), {}, "more numbers than the header"),
        (CLEAN.replace("°C", "K").replace("4.5", "-4"), {}, "row 2 is not above absolute zero"),
        (CLEAN.replace("µM", "mole fraction"), {}, "not below 1"),
        ("T (K),c (M),phase\n20,1,top", {}, "the branch 'top'"),
    ],
)
def test_bad_input_is_named(read, text, options, message):
    with pytest.raises(ModelError, match=message):
        read(text, **options)


def test_no_row_is_dropped_in_silence(read):
    with pytest.warns(ModelWarning, match="row 5: 'aggregated'.*row 6: it has no temperature"):
        data = read(CLEAN + "25,aggregated,\n,2,300\n30,,\n")
    assert_clean(data)
    assert [note[:5] for note in data.notes] == ["row 5", "row 6", "row 7"]
    assert "row 7: no concentration" in repr(data)


def test_a_column_without_a_heading_is_named(read):
    with pytest.warns(ModelWarning, match="column 2 has no heading"):
        read(text := "T (C),Csat (uM),\n4,11,12\n")
    assert len(read(text, columns={"dilute": [1, 2]}, unit="µM")) == 2


def test_size_limits_and_foreign_files(read, tmp_path):
    for text, what in (("1" * (10**7 + 1), "bytes"), ("1,2\n" * 100_001, "rows")):
        with pytest.raises(ModelError, match=f"{what}.*keep only"):
            read(text)
    book = openpyxl.Workbook()
    book.active["XFD90000"] = 1
    book.save(path := tmp_path / "vast.xlsx")
    with pytest.raises(ModelError, match="number of cells"):
        read_binodal(path)
    zipfile.ZipFile(path, "w").close()
    for content in (b"PK\3\4 half a workbook", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"\xff" * 40):
        path.write_bytes(content)
        with pytest.raises(FileFormatError, match="as a table"):
            read_binodal(path)


def test_names_stay_text(read, tmp_path):
    name = r"=cmd($\bad$)"
    data = read(f"T (K),dilute (M),sample\n280,1,{name}\n290,2,{name}\n", sample=name)
    data.to_csv(tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv")["sample"][0] == f"'{name}"
    example = saftp.fitting.example_data()
    ax = saftp.fit({name: example, "_b": example}, saftp.SAFT(saftp.stick())).plot()
    ax.figure.canvas.draw()
    assert len(ax.get_legend().get_texts()) == 2


@given(
    st.lists(st.tuples(st.floats(1, 999), st.floats(1e-12, 1e9)), min_size=1, max_size=6),
    st.sampled_from(["mg/mL", "nM", "M", "reduced"]),
)
def test_a_table_reads_its_own_export(tmp_path_factory, rows, unit):
    data = read_binodal(pd.DataFrame(rows, columns=["T (K)", "cloud"]), unit=unit)
    data.to_csv(path := tmp_path_factory.mktemp("table") / "out.csv")
    for again in (read_binodal(path), read_binodal(data.to_frame())):
        assert np.array_equal(np.c_[again.temperature, again.concentration], rows)
        assert again.unit == unit and set(again.branch) == {"cloud"}

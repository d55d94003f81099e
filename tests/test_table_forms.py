"""One table, written in many forms at once, is read the same or refused with the cause."""

import warnings
from dataclasses import dataclass

import numpy as np
import openpyxl
from hypothesis import event, given, settings
from hypothesis import strategies as st

from saftp import ModelError, read_binodal

# Each unit, with the volume fraction or the molarity that 1 in it stands for.
FRACTIONS = {"volume fraction": 1, "v/v": 1, "vol %": 0.01, "v/v %": 0.01, "% v/v": 0.01}
MOLARITIES = {"M": 1, "mM": 1e-3, "µM": 1e-6, "10⁻³ mol/L": 1e-3, "×10^-6 M": 1e-6}
DEGREES = {"K": 0, "°C": 273.15, "℃": 273.15, "deg C": 273.15}
ARMS = [("dilute", "dense"), ("Csat", "Cdense"), ("light phase", "heavy phase")]
QUESTIONS = ("give decimal=", "spaces do not show which is empty")


@dataclass
class Form:
    unit: str
    degrees: str
    arms: tuple[str, str]
    order: list[int]
    bracket: str
    condition: str
    header: str
    separator: str
    has_comma: bool
    notation: str
    blank: str
    title: str
    note: str


forms = st.builds(
    Form,
    st.sampled_from([*FRACTIONS, *MOLARITIES]),
    st.sampled_from([*DEGREES]),
    st.sampled_from(ARMS),
    st.permutations(range(3)),
    st.sampled_from(["{} ({})", "{} [{}]", "{}({})"]),
    st.sampled_from(["", " at 150 mM NaCl", " pH 7.4"]),
    st.sampled_from(["plain", "units below", "merged above", "comment", "commas"]),
    st.sampled_from([",", ";", "\t", "|", "aligned", "xlsx"]),
    st.booleans(),
    st.sampled_from(["plain", "exponent", "superscript", "unit"]),
    st.sampled_from(["", "NA", "n.d.", "-"]),
    st.sampled_from(["", "Run of 3 March", "4°C", "Temperature scan"]),
    st.sampled_from(["", '"5 tube', "turbid, 2 h"]),
)
tables = st.lists(
    st.tuples(
        st.integers(2750, 3500), st.integers(1, 999), st.none() | st.integers(10_000, 99_999)
    ),
    min_size=2,
    max_size=6,
    unique_by=lambda row: row[0],
)


def written(value, form, unit):
    if form.separator == "xlsx" and form.notation != "superscript":
        return value
    digits, power = f"{value:.6e}".split("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    text = {"exponent": f"{value:.6e}", "superscript": f"{digits} × 10{raised}"}.get(
        form.notation, f"{value:.10g}"
    )
    text += "%" * (form.notation == "unit" and "%" in unit)
    return text.replace(".", ",") if form.has_comma and form.separator != "," else text


def rows_of(table, form):
    names = ["T", *(arm + form.condition for arm in form.arms)]
    units, size = [form.degrees, form.unit, form.unit], (FRACTIONS | MOLARITIES)[form.unit]
    header = [[*map(form.bracket.format, names, units)]]
    if form.header == "units below":
        header = [names, units]
    if form.header == "merged above":
        header = [["", *[f"Concentration ({form.unit})"] * 2], [header[0][0], *names[1:]]]
    body = [
        [
            written(round(t / 10 - DEGREES[form.degrees], 2), form, ""),
            *(written(c * 1e-6 / size, form, form.unit) if c else form.blank for c in arms),
        ]
        for t, *arms in table
    ]
    rows = [[row[k] for k in form.order] for row in header + body]
    if form.note and form.separator not in (",", "aligned"):
        rows[len(header) - 1].append("notes")
        rows[len(header)].append(form.note)
    return rows, len(header)


def save(path, table, form):
    rows, depth = rows_of(table, form)
    if form.separator == "xlsx":
        sheet = (book := openpyxl.Workbook()).active
        for row in [[form.title], *rows]:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, float)):
            if "%" in form.unit and form.order[cell.column - 1]:
                cell.value, cell.number_format = cell.value / 100, "0.0%"
        return book.save(path)
    if form.separator == "aligned":
        lines = ["".join(f"{cell:>50}" for cell in row) for row in rows]
    else:
        lines = [form.separator.join(row) for row in rows]
    if form.header == "comment":
        lines[0] = "# " + lines[0].removeprefix("  ")
    if form.header == "commas" and form.separator != "aligned":
        lines[:depth] = [",".join(row) for row in rows[:depth]]
    path.write_text("\n".join([form.title, *lines]), "utf-8")


@settings(max_examples=400)
@given(tables, forms)
def test_every_form_is_read_the_same_or_refused(tmp_path_factory, table, form):
    save(path := tmp_path_factory.getbasetemp() / "form", table, form)
    try:
        with warnings.catch_warnings(action="error"):
            data = read_binodal(path)
    except ModelError as error:
        event("refused")
        assert any(question in str(error) for question in QUESTIONS)
        return
    size = {"volume fraction": 1, **MOLARITIES}[data.unit]
    expected = [(t / 10, c * 1e-6, k) for t, *arms in table for k, c in enumerate(arms) if c]
    found = np.c_[data.temperature, data.concentration * size, data.branch == "dense"]
    assert (data.unit == "volume fraction") == (form.unit in FRACTIONS)
    assert found.shape == np.shape(expected) and np.allclose(found, expected, rtol=1e-6, atol=0)

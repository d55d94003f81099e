"""Bad input is named, good input comes in many forms, and names stay text."""

import csv
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

import saftp
from saftp import SAFT, SAFTP, Kikuchi, Mixture, ModelError

ROD = {"rod": "A.A."}
STICKS, ISOMERS = SAFTP(saftp.stick()), SAFTP(saftp.isomers())


def many(count):
    return Mixture({f"p{i}": "AB.." for i in range(count)})


BAD = [
    (lambda: Mixture({"rod": "A.A"}), "four faces"),
    (lambda: Mixture({"rod": ("A", ".", "A", ".", ".")}), "four faces"),
    (lambda: Mixture({"rod": 4}), "four faces"),
    (lambda: Mixture({"rod": "A A "}), "without spaces"),
    (lambda: Mixture({}), "particles must map"),
    (lambda: Mixture("A.A."), "particles must map"),
    (lambda: Mixture(ROD, {"A-B": 1}), r"'A-B'.*patches are \['A'\]"),
    (lambda: Mixture(ROD, {"A-.": 1}), "must join two patches"),
    (lambda: Mixture(ROD, {"AA": 1}), "with a hyphen"),
    (lambda: Mixture(ROD, ["A-A"]), "must map pairs"),
    (lambda: Mixture({"p": "AB.."}, {"A-B": 1, ("B", "A"): 2}), "given twice"),
    (lambda: Mixture({"p": ("a", "a-b", "b-c", "c")}, {"a-b-c": 1}), "ambiguous"),
    (lambda: Mixture(ROD, {"A-A": np.nan}), "bond 'A-A' must be finite"),
    (lambda: Mixture(ROD, contact=np.inf), "contact must be finite"),
    (lambda: Mixture(ROD, contact="1"), "contact must be numeric"),
    (lambda: Mixture(ROD, contact={"rod-bar": 1}), "particles are"),
    (lambda: Mixture(ROD, temperature=0), "temperature must be positive"),
    (lambda: saftp.stick().replace(temperature=-1), "temperature must be positive"),
    (lambda: saftp.isomers().replace({"A-C": 1, "C-A": 2}), "given twice"),
    (lambda: STICKS.state(np.nan), "NaN"),
    (lambda: STICKS.state(-0.1), "negative"),
    (lambda: STICKS.state(1.001), "sum past 1"),
    (lambda: STICKS.state([[0.1, 0.2]]), "one number for each"),
    (lambda: saftp.flash(STICKS, [0.1, 0.2]), "one number for each"),
    (lambda: ISOMERS.state([0.6, 0.5]), "sum past 1"),
    (lambda: saftp.flash(ISOMERS, 0.3), "one number for each"),
    (lambda: SAFTP(saftp.stick(), weights="mean"), "'free_energy', 'mean_energy'"),
    (lambda: SAFTP(STICKS), "expected a Mixture"),
    (lambda: saftp.spinodal(saftp.stick()), "expected a theory"),
    (lambda: saftp.binodal(STICKS, solvent=0.5), "two types and solvent"),
    (lambda: saftp.binodal(ISOMERS, solvent=1), "below 1"),
    (lambda: saftp.critical_point(ISOMERS, solvent=0.5, ratio=1), "no solvent="),
    (lambda: saftp.critical_point(STICKS, "contat"), r"\['A-A', 'contact', 'temperature'\]"),
    (lambda: saftp.critical_point(STICKS, "contact", bounds=(2, 1)), r"\(low, high\)"),
    (lambda: saftp.critical_line(STICKS, "contact", "A-a", [1]), "no coupling 'A-a'"),
    (lambda: saftp.critical_line(STICKS, "contact", "contact", [1]), "different"),
    (lambda: saftp.critical_line(STICKS, "contact", "A-A", []), "non-empty"),
    (lambda: saftp.critical_line(STICKS, "contact", "temperature", [1, 0]), "positive"),
    (lambda: saftp.phase_diagram(STICKS, "temp"), "no coupling 'temp'"),
    (lambda: saftp.phase_diagram(STICKS, values=[1, np.nan]), "NaN"),
    (lambda: saftp.ternary_diagram(STICKS), "two particle types"),
    (lambda: SAFTP(many(11), "mean_energy"), r"limit of 41.*SAFTP\(mixture\)"),
    (lambda: SAFTP(many(65)), "limit of 64"),
    (lambda: SAFTP(Mixture({f"p{i}": (f"x{i}", ".", ".", ".") for i in range(23)})), "limit of 24"),
    (lambda: Kikuchi(many(50)), "limit of 200.*SAFTP"),
    (lambda: SAFT(saftp.stick(500)).state(0.3), "limit of 120"),
    (lambda: SAFT(saftp.stick()).state(0.3).plaquettes(), "only SAFTP and Kikuchi"),
]


@pytest.mark.parametrize("call, message", BAD)
def test_bad_input_is_named(call, message):
    with pytest.raises(ModelError, match=message):
        call()


def test_numbers_come_in_many_forms():
    expected = SAFTP(saftp.stick(2.0, 1.0)).state(0.25).f
    mixture = Mixture({"rod": np.array(list("A.A."))}, {("A", "A"): np.int64(2)}, np.array(1), 1)
    for phi in (0.25, [0.25], (0.25,), np.array([0.25]), np.array(0.25), np.float32(0.25)):
        assert SAFTP(mixture).state(phi).f == expected
    lines = [
        saftp.critical_line(STICKS, "contact", "A-A", v).value
        for v in ([0, 1], (0.0, 1.0), np.arange(2), range(2))
    ]
    assert all((line == lines[0]).all() for line in lines)


def test_line_keeps_the_order_asked_for():
    line = saftp.critical_line(STICKS, "contact", "A-A", [2, 0, 1, 2])
    assert (
        line.at.tolist() == [2, 0, 1, 2]
        and line.value[1] > line.value[2] > line.value[0] == line.value[3]
    )


def test_one_bond_has_two_spellings():
    assert Mixture({"p": "AB.."}, {"B-A": 1, "A-B": 1}) == Mixture({"p": "AB.."}, {"A-B": 1})
    assert Mixture({"p": ("SH-3", "PRM", ".", ".")}, {"SH-3-PRM": 1}).bonds == {"PRM-SH-3": 1}


def test_mixtures_and_results_are_frozen_and_portable():
    bonds = {"A-A": 1}
    mixture = Mixture(ROD, bonds)
    bonds["A-A"] = 5
    assert mixture.bonds["A-A"] == 1 and eval(repr(mixture)) == mixture
    assert {mixture: 1}[pickle.loads(pickle.dumps(mixture))] == 1
    state = pickle.loads(pickle.dumps(SAFTP(mixture))).state(0.3)
    with pytest.raises(FrozenInstanceError):
        mixture.contact = 2
    with pytest.raises(TypeError):
        mixture.bonds["A-A"] = 2
    with pytest.raises(ValueError, match="read-only"):
        state.mu[0] = 0


def test_names_stay_text(tmp_path):
    name, patch = r"_$\oops{$ <b>", r"=$\x$"
    mixture = Mixture({name: (patch, ".", patch, ".")}, {(patch, patch): 1}, 2.2)
    theory, bond = SAFTP(mixture), f"{patch}-{patch}"
    state, split = theory.state(0.3), saftp.flash(theory, 0.3)
    tables = [
        state.bonding,
        state.plaquettes(),
        split,
        saftp.microstates(mixture),
        saftp.plaquette_classes(mixture),
        saftp.binodal(theory),
        saftp.spinodal(theory),
        saftp.critical_line(theory, "contact", bond, [0, 1]),
        saftp.phase_diagram(theory, bond, points=2),
    ]
    assert mixture._repr_png_().startswith(b"\x89PNG")
    assert "oops" in split.plot().get_legend().texts[0].get_text()
    for table in tables:
        table.plot().figure.canvas.draw()  # matplotlib would choke on the maths
        assert "<b>" not in table.to_frame()._repr_html_()
        table.to_csv(tmp_path / "table.csv")
        rows = list(csv.reader((tmp_path / "table.csv").open(encoding="utf-8")))
        assert not any(cell.startswith("=") for row in rows for cell in row)

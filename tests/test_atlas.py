"""The stored atlas: against its entries, exact points and fresh runs."""

import diagrams
import numpy as np
import pandas as pd
import pytest
from helpers import slow_after
from matplotlib.figure import Figure
from pytest import approx

import saftp
from saftp import ModelError
from saftp.studies import _atlas_files as files
from saftp.studies import atlas, atlas_entry

FRESH = [
    ("AAA.", "square", 0.5),
    ("A.A.", "square", 0.5),
    ("AA.", "honeycomb", 0.5),
    ("A.A.A.", "triangular", 0.5),
    ("AAAAAA", "cubic", 0),
]


def test_it_holds_every_particle_and_nothing_else():
    names = [files.name_of(mixture) for mixture in files.particles()]
    assert {path.stem for path in files.FOLDER.glob("*.saftp")} == set(names)
    table = atlas()
    rows = zip(table.layout, table.lattice, table.contact, strict=True)
    assert [files.name_of(files.particle(*row)) for row in rows] == names
    assert table.coverage.min() > 0.99


@pytest.mark.slow
def test_the_table_is_that_of_the_entries():
    table = atlas()
    entries = map(atlas_entry, table.layout, table.lattice, table.contact)
    rows = pd.DataFrame(map(files.row_of, entries), columns=table.columns)
    pd.testing.assert_frame_equal(rows, table, check_dtype=False)


@pytest.mark.slow
@pytest.mark.parametrize("layout, contact", [("A.....", 0.5), ("AAA.A.", 0), ("AAAA..", 0.5)])
def test_a_cubic_diagram_meets_its_tolerance(layout, contact):
    """Only a weak jump into a dense nematic may miss it, and is then flagged at that value."""
    fresh = saftp.phase_diagram(files.particle(layout, "cubic", contact), tolerance=2e-3)
    assert fresh.critical.error < 2e-3 * fresh.critical.value and not fresh.critical.flags
    for line in fresh.binodals:
        for value in line.values[np.isin(line.values, fresh.values) & (line.error >= 2e-3)]:
            assert line.orders == ("fluid", "nematic") and line.phi.min() > 0.9
            assert any(f"= {value:.7g}, not converged" in flag for flag in fresh.flags)
    assert diagrams.disagreements(fresh, 2) == []


@pytest.mark.slow
@pytest.mark.parametrize("mixture", [*files.particles()], ids=files.name_of)
def test_a_fresh_diagram_is_whole_and_meets_its_entry(mixture):
    stored = saftp.load(files.FOLDER / f"{files.name_of(mixture)}.saftp").truth
    fresh = saftp.phase_diagram(mixture)
    assert fresh.coverage > 0.99 and len(fresh.flags) <= len(stored.flags)
    assert diagrams.differences(stored, fresh) == []


def test_the_stored_cubic_binodals_are_sharp():
    """The end of one, where its jump is too small to tell, has a bound of its own."""
    table = atlas().query("lattice == 'cubic'")
    assert (table.critical_error / table.critical_temperature).max() < 1.3e-3
    for layout, contact in zip(table.layout, table.contact, strict=True):
        truth = atlas_entry(layout, "cubic", contact).truth
        for line in truth.binodals:
            bound = np.where(np.ptp(line.phi, axis=1) > 0, 1.3e-3, 0.015)
            assert (line.error < bound)[np.isin(line.values, truth.values)].all()


def test_a_particle_that_is_all_patches_is_the_lattice_gas():
    table = atlas()[lambda rows: ~rows.layout.str.contains(".", regex=False)]
    couplings = {
        "square": np.log(1 + 2**0.5) / 2,
        "honeycomb": np.log(2 + 3**0.5) / 2,
        "triangular": np.log(3) / 4,
        "cubic": 0.221654626,
    }
    true = (2 + table.contact) / (4 * table.lattice.map(couplings))
    assert (
        len(table) == 8 and ((table.critical_temperature - true).abs() < table.critical_error).all()
    )


@pytest.mark.parametrize("particle", slow_after(1, FRESH), ids=str)
def test_an_entry_meets_a_fresh_run_of_its_own_code(particle, monkeypatch):
    entry, page = atlas_entry(*particle), {}
    monkeypatch.setattr(
        saftp.exact.diagram.PhaseDiagram, "plot", lambda self, **_: page.update(new=self)
    )
    exec(entry.code, page)
    assert page["mix"] == entry.mixture
    for old, new in zip(entry.truth.special_points, page["new"].special_points, strict=True):
        assert old.kind == new.kind and abs(old.value - new.value) < old.error + new.error
    fresh = saftp.critical_point(saftp.SAFT(entry.mixture))
    assert entry.theories["SAFT"].critical.value == approx(fresh.value)


def test_any_rotation_finds_an_entry():
    assert (
        atlas_entry(tuple(".A.A"), contact=-0.0).mixture == atlas_entry("A.A.", contact=0).mixture
    )


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["AB.."], "layouts of 'A' and '.'"),
        (["...."], "at least one patch"),
        (["AA..", "square", 1], "contacts 0 and 0.5"),
        (["AA..", "cubic"], "has 6 faces"),
        (["AA..", "kagome"], "lattice"),
    ],
)
def test_a_particle_that_it_lacks_is_named(arguments, message):
    with pytest.raises(ModelError, match=message):
        atlas_entry(*arguments)


@pytest.mark.parametrize("lattice", ["square", "cubic"])
def test_the_pictures_beside_an_entry_fit_the_figure(lattice):
    figure = Figure(figsize=(7.2, 3.9), layout="constrained")
    ax = atlas_entry("AAA..."[: 4 if lattice == "square" else 6], lattice, 0.5).plot(figure.gca())
    figure.draw_without_rendering()
    assert all(inset.get_window_extent().x1 <= figure.bbox.x1 for inset in ax.child_axes)

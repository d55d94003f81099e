"""Every method's result for a thing has the same class, first columns and axes."""

import itertools

import numpy as np
import pytest
from helpers import DATA
from matplotlib import pyplot
from pytest import approx

import saftp
from saftp import SAFT, Mixture, ModelError, exact, mc, results

GAS = Mixture({"ball": "...."}, contact=2.5)
PAIR = ["phi1_ball", "phi2_ball", "mu_ball"]
POINT = ["temperature", "phi_ball", "mu_ball", "kind", "error_temperature", "error_phi", "error_mu"]
COLUMNS = {
    results.TieLine: ["temperature", *PAIR, "error_phi", "error_mu"],
    results.Binodal: ["temperature", *PAIR, "error_phi", "error_mu"],
    results.Flash: ["temperature", "phi_ball", "mu_ball", "fraction", "error_phi", "error_mu"],
    results.CriticalPoint: POINT,
    results.CriticalLine: ["contact", *POINT],
    results.PhaseDiagram: ["temperature", *PAIR, "kind", "error_temperature", "error_phi"],
    results.GelPoint: ["temperature", "phi_ball", "error_phi"],
    results.GelLine: ["temperature", "phi_ball", "error_phi"],
}
pytestmark = pytest.mark.xdist_group("results")


@pytest.fixture(scope="module")
def found():
    """The lattice gas against temperature, by every method."""
    theory, small = SAFT(GAS), {"size": 4, "sweeps": 5000}
    binodals = [saftp.binodal(theory), exact.binodal(GAS), mc.binodal(GAS, **small)]
    simulated = mc.critical_line(GAS, "temperature", "contact", [2.5], **small)
    diagram = exact.phase_diagram(GAS, values=[1.3, 1.5], tolerance=1e-3)
    return [
        *binodals,
        *(binodal[0] for binodal in binodals),
        saftp.flash(theory, 0.4),
        exact.flash(GAS, 0.4),
        saftp.critical_point(theory),
        exact.critical_point(GAS, width=6),
        diagram.critical,
        simulated[0],
        saftp.critical_line(theory, "temperature", "contact", [2, 2.5]),
        simulated,
        saftp.phase_diagram(theory, points=2),
        diagram,
        exact.phase_diagram(GAS, values=[3, 4]),
        saftp.gel_point(theory, link="contact"),
        saftp.gel_line(theory, values=[2, 3], link="contact"),
    ]


def test_tables_start_alike(found):
    for result in found:
        (kind,) = [kind for kind in COLUMNS if isinstance(result, kind)]
        frame = result.to_frame()
        assert list(frame)[: len(COLUMNS[kind]) + 1] == [*COLUMNS[kind], "method"]
        assert list(frame)[-1] == "status" and set(frame.method) == {result.method}
        assert result.mixture.names == ("ball",)


def test_tables_hold_the_answer_and_its_error(found):
    for point in (result for result in found if isinstance(result, results.CriticalPoint)):
        row = point.to_frame().set_index("kind").loc["critical"]
        assert (row.temperature, row.error_temperature) == (point.value, point.error)
        assert (row.phi_ball, point.mixture.temperature) == approx((point.phi[0], point.value))
    for tie in (result for result in found if isinstance(result, results.TieLine)):
        assert tie.phi_error.shape == tie.phi.shape
        assert tie.to_frame().error_mu[0] == tie.mu_error


def test_a_true_diagram_has_one_set_of_columns(found):
    dome, empty = (r for r in found if isinstance(r, exact.diagram.PhaseDiagram))
    table = dome.to_frame()
    assert list(table) == list(empty.to_frame())
    top = table[table.kind == "critical"].iloc[0]
    assert (top.error_temperature, top.error_phi) == (dome.critical.error, dome.critical.phi_error)
    assert table[table.kind == "binodal"].error_temperature.isna().all()


def test_any_two_overlay(found):
    ax = pyplot.subplot()
    for first, second in itertools.pairwise([*found, *found[::3], *found[::-4]]):
        ax.clear()
        second.plot(first.plot(ax))
        if not (first._detail and first._detail == second._detail):
            assert "temperature" in ax.get_xlabel() + ax.get_ylabel(), (first, second)


def test_an_overlay_puts_points_where_they_belong(found):
    binodal, point = found[0], found[9]
    ax = point.plot(binodal.plot())  # alone, each would show how it was found
    drawn = np.vstack([line.get_xydata() for line in ax.lines]).astype(float)
    for place in ((binodal[0].phi[1, 0], 1), (point.phi[0], point.value)):
        assert np.abs(drawn - place).sum(axis=1).min() < 1e-12


def test_different_couplings_do_not_overlay(found):
    ax = saftp.phase_diagram(SAFT(GAS), "contact", points=2).plot()
    label, count = ax.get_ylabel(), len(ax.get_children())
    for result in found:
        if isinstance(result, results.PhaseDiagram | results.GelLine | results.CriticalPoint):
            with pytest.raises(ModelError, match="these axes show contact against phi"):
                result.plot(ax)
    assert (ax.get_ylabel(), len(ax.get_children())) == (label, count)
    ax.clear()
    assert "temperature" in found[-1].plot(ax).get_ylabel()


def test_ternary_tables_start_alike():
    for name in ("ternary", "true_ternary"):
        diagram = saftp.load(DATA / f"format-2/{name}.saftp")
        per_type = [f"{of}_{name}" for of in ("phi", "mu") for name in diagram.mixture.names]
        assert isinstance(diagram, results.TernaryDiagram)
        shared = ["temperature", *per_type, "kind", "index", "error_phi", "method"]
        assert list(diagram.to_frame())[:9] == shared


def test_two_results_of_one_method_can_be_told_apart():
    ax = saftp.phase_diagram(SAFT(GAS), points=2).plot()
    other = saftp.phase_diagram(SAFT(saftp.stick()), points=2)
    other.plot(ax, color="purple", label="$sticks")
    lines = {line.get_label(): line.get_color() for line in ax.lines}
    assert lines[r"\$sticks"] == "purple" != lines["SAFT"] and ax.get_xlabel() == r"$\phi$"


def test_two_flashes_are_not_drawn_as_one_set_of_bars(found):
    ax = found[7].plot(found[6].plot())
    assert not ax.patches and "temperature" in ax.get_ylabel()

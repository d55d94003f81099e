"""Whole true diagrams: no holes for ordinary particles, no invented points, and legible names."""

from dataclasses import replace
from functools import cache

import diagrams
import numpy as np
import pytest
from matplotlib.text import Text
from pytest import approx

import saftp
from saftp import Mixture, ModelError

pytestmark = pytest.mark.xdist_group("diagrams")
slow = pytest.mark.slow
ONSAGER = 2 * np.log(1 + np.sqrt(2))


@cache
def diagram_of(layout, bond, contact=0):
    return saftp.phase_diagram(Mixture({"p": layout}, {"A-A": bond}, contact))


def test_sticks_have_one_ordering_line_that_ends_where_the_full_lattice_orders():
    diagram = diagram_of("A.A.", 3)
    (line,) = diagram.lines
    assert line.kind == "ordering" and diagram.coverage == 1 and not diagram.flags
    assert line.values[-1] == approx(3 / ONSAGER, abs=2e-3) and line.phi[-1, 0] == approx(1)
    assert diagrams.disagreements(diagram, 4) == []


def test_bent_particles_never_order_and_the_plot_says_how_far_that_was_searched():
    diagram = diagram_of("AA..", 3)
    assert not diagram.lines and diagram.coverage == 1 and not diagram.flags
    assert diagram.at(0.999, 0.4).orders == ("fluid",)
    assert "down to T = 0.375" in diagram.plot().get_legend().get_texts()[0].get_text()


def test_three_patches_have_a_plain_binodal():
    diagram = diagram_of("AAA.", 2)
    assert [p.kind for p in diagram.special_points] == ["critical"] and not diagram.flags
    assert diagram.critical.value == approx(2 * 0.22802, abs=1e-4)
    assert diagrams.disagreements(diagram, 4) == []


def test_at_meets_yang_between_the_solved_values():
    diagram = saftp.phase_diagram(Mixture({"p": "...."}, contact=ONSAGER))
    for temperature in np.linspace(diagram.values.min(), 0.995, 40):
        liquid = (1 + (1 - np.sinh(ONSAGER / temperature / 2) ** -4) ** 0.125) / 2
        here = diagram.at(0.4, temperature)
        assert abs(here.phi[1, 0] - liquid) < here.error < 0.01
        assert here.fractions @ here.phi[:, 0] == approx(0.4)
    with pytest.raises(ModelError, match="lies outside the diagram"):
        diagram.at(0.4, 5)


def test_a_time_limit_returns_what_is_done():
    diagram = saftp.phase_diagram(saftp.stick(), values=[0.8, 0.9], time_limit=1e-9)
    assert diagram.flags[0].startswith("stopped early") and list(diagram.missing) == [0.8, 0.9]
    assert diagram.coverage == 0 and diagram.at(0.5, 0.85).orders == ("unknown",)


def test_names_lie_in_their_regions_and_off_the_curves():
    mixture = saftp.stick(1.8, 1.3)
    diagram = saftp.phase_diagram(mixture, tolerance=1e-3)
    ax = saftp.phase_diagram(saftp.SAFTP(mixture), points=8).plot(diagram.plot())
    ax.figure.canvas.draw()
    names = {text.get_text(): text for text in ax.texts}
    assert set(names) == {"fluid", "nematic", "fluid + fluid", "fluid + nematic"}
    for name, text in names.items():
        assert " + ".join(diagram.at(*text.xy).orders) == name
        box = Text.get_window_extent(text)  # without any leader line
        assert not box.overlaps(ax.get_legend().get_window_extent())
        curves = (line for line in ax.lines if len(line.get_xydata()))
        paths = (line.get_path().transformed(line.get_transform()) for line in curves)
        assert not any(path.intersects_bbox(box, filled=False) for path in paths)


def test_patterns_are_drawn_beside_the_ordered_regions():
    (inset,) = diagram_of("A.A.", 3).plot(patterns=True).child_axes
    assert inset.texts[0].get_text() == "nematic" and inset.collections + inset.patches


def test_a_stable_vapour_is_not_lost_at_a_small_chi():
    mixture = Mixture({"p": "AAB."}, {"A-B": 2}, 0.5, temperature=0.460485)
    (tie,) = saftp.binodal(mixture)
    vapour = saftp.exact.state(mixture, tie.mu - 3e-4)
    assert not vapour.flags and vapour.phi[0] == approx(tie.phi[0, 0], abs=1e-3)


def test_a_dilute_fluid_on_the_triangular_lattice_converges():
    mixture = Mixture({"p": "A.A.A."}, {"A-A": 2}, temperature=0.7486, lattice="triangular")
    fluid = saftp.exact.state(mixture, -3.984, tolerance=1e-4)
    run = saftp.mc.simulate(mixture, -3.984, 36, sweeps=2000, start="empty")
    assert not fluid.flags and abs(fluid.phi[0] - run.phi[0]) < 4 * run.phi_error[0] < 0.004


@slow
def test_a_weak_contact_beside_a_strong_bond_is_not_missed():
    diagram = diagram_of("A...", 8, 0.3)
    assert 0.18 < diagram.critical.value < diagram.values.max() and not diagram.flags


@slow
@pytest.mark.parametrize("vary, values", [("contact", [-2.5, -3]), ("temperature", None)])
def test_the_honeycomb_has_one_turning_point_where_it_should(vary, values):
    mixture = Mixture({"a": "..."}, contact=-1, lattice="honeycomb")
    (tip,) = saftp.phase_diagram(mixture, vary, values).special_points
    assert (
        abs(tip.value - (-2.633916 if values else 1 / 2.633916)) < tip.error < 1e-3 * abs(tip.value)
    )


@slow
def test_an_open_crystal_on_the_triangular_lattice():
    diagram = saftp.phase_diagram(Mixture({"p": "A.A.A."}, {"A-A": 2}, lattice="triangular"))
    assert diagram.coverage == 1 and not diagram.flags
    assert [p.kind for p in diagram.special_points] == ["tricritical", "turning point"]
    assert diagrams.disagreements(diagram, 4) == []


@slow
def test_repelling_particles_on_the_triangular_lattice_never_order_at_a_half():
    diagram = saftp.phase_diagram(Mixture({"p": "......"}, contact=-2, lattice="triangular"))
    assert diagram.coverage == 1 and not diagram.flags
    assert all(diagram.at(0.5, value).orders == ("fluid",) for value in diagram.values)
    one, other = diagram.special_points
    assert one.phi[0] + other.phi[0] == approx(1, abs=one.phi_error + other.phi_error)


@pytest.mark.parametrize("points", [3, 8])
def test_a_wide_jump_is_not_joined_to_the_ordering_of_the_full_lattice(points):
    diagram = saftp.phase_diagram(saftp.stick(1.8, 1.3), points=points, tolerance=1e-3)
    assert [point.kind for point in diagram.special_points] == ["end point", "critical"]
    assert diagram.at(0.5, 0.98).orders == ("fluid", "fluid") and not diagram.flags


def test_an_isotherm_is_read_as_a_flash_would_split():
    mixture = saftp.stick(2.6, 1.2)
    isotherm = saftp.exact.isotherm(mixture, points=5, tolerance=1e-4)
    for phi in (0.005, 0.4, 0.995):
        read, solved = isotherm.at(phi), saftp.flash(mixture, phi, tolerance=1e-4)
        assert read.orders == solved.orders and read.phi == approx(solved.phi, abs=2e-4)
        assert read.fractions == approx(solved.fractions, abs=3e-4)
    with pytest.raises(ModelError, match="lies outside the isotherm"):
        isotherm.at(1.5)


def test_a_patch_of_a_ternary_diagram_is_unknown_and_left_out_of_its_coverage():
    weak = saftp.ternary_diagram(Mixture({"a": "....", "b": "...."}, contact=0.5), cells=4)
    square = np.array([[[0.1, 0.1], [0.3, 0.1], [0.3, 0.3], [0.1, 0.3]]])
    holed = replace(weak, patches=square)
    assert weak.coverage == 1 and holed.coverage == approx(1 - 0.04 / 0.5, abs=2e-3)
    assert holed.at([0.2, 0.2]).orders == ("unknown",) and holed.at([0.2, 0.2]).flags
    assert holed.at([0.5, 0.2]).orders == ("fluid",)
    assert "not solved" in [text.get_text() for text in holed.plot().get_legend().get_texts()]


def test_at_allows_for_the_error_of_a_critical_point():
    diagram = saftp.phase_diagram(Mixture({"p": "...."}), "contact", [1.5, 2])
    for contact in ONSAGER + np.geomspace(1e-5, 0.1, 12):
        vapour = (1 - (1 - np.sinh(contact / 2) ** -4) ** 0.125) / 2
        here = diagram.at(0.5, contact)
        assert here.flags or abs(here.phi[0, 0] - vapour) < here.error
    assert not diagram.at(0.5, 1.77).flags


def test_one_value_can_be_read_and_one_that_fails_is_flagged():
    gas = Mixture({"p": "...."}, contact=2)
    assert 0 < saftp.phase_diagram(gas, values=0.8).at(0.5, 0.8).error < 1e-4
    assert "not solved" in saftp.phase_diagram(gas, values=1e-5).flags[0]


def test_just_above_the_end_of_an_ordering_line_all_is_fluid():
    diagram = saftp.phase_diagram(saftp.stick(3, 0), values=[1.69, 1.9], tolerance=1e-3)
    assert diagram.at(0.3, 1.72).orders == ("fluid",)


@slow
def test_an_ordering_line_runs_straight_into_its_tricritical_point():
    diagram = diagram_of("A.A.", 3, 0.8)
    (line,), (top,) = diagram.ordering_lines, diagram.special_points
    assert line.values[0] == top.value and line.error.max() < 0.025
    assert np.diff(line.phi[:2, 0]) > -top.phi_error and (np.diff(line.phi[1:, 0]) > 0).all()
    nearer = saftp.exact.critical_point(diagram.mixture, method="corners", tolerance=1e-4)
    assert abs(nearer.phi[0] - top.phi[0]) < top.phi_error < 0.03


def test_an_ordering_line_ends_at_its_own_composition():
    """The states on either side have 0.245 and 0.316, and a simulation gives 0.28 ± 0.02."""
    (line,) = saftp.phase_diagram(saftp.isomers(), offsets=[0, 0]).ordering_lines
    assert abs(line.compositions[-1, 0].min() - 0.28) < min(line.error[-1], 0.02)


CHAINS = Mixture({"p": "ABAB"}, {"A-A": 1, "A-B": 0.35})  # whose ends can rest on other chains


@pytest.mark.slow
def test_a_vapour_of_long_chains_condenses():
    """Chains of a thousand particles relax slowly. `ends` is from a flash that reached 4e-8."""
    cold, ends = CHAINS.replace(temperature=0.07), [0.0045670, 0.0653777]
    (tie,), found = saftp.binodal(cold, tolerance=1e-5), saftp.flash(cold, 0.02)
    assert tie.phi[:, 0] == approx(ends, abs=tie.error) and tie.error < tie.phi[0, 0]
    assert found.phi[:, 0] == approx(ends, abs=found.error + 1e-7)
    assert found.flags or found.error < 1e-4


@pytest.mark.slow
def test_a_transition_below_the_range_is_found_or_named():
    assert saftp.phase_diagram(CHAINS).flags[0].startswith("range too short: phases")
    assert 0.072 < saftp.critical_point(CHAINS).value < 0.078


@pytest.mark.slow
def test_critical_and_end_points_are_placed_to_a_thousandth():
    """Mirror images have one diagram, but break the symmetry of the corners' grid differently."""
    particles = dict(diagrams.ordinary())
    one, other = (
        saftp.phase_diagram(particles[f"triangular {layout} 0.5"]).special_points
        for layout in ("AA.A..", "AA..A.")
    )
    assert [point.kind for point in one] == ["end point", "critical"]
    for a, b in zip(one, other, strict=True):
        assert abs(a.value - b.value) < a.error + b.error
        assert max(a.error, b.error) < 1e-3 * a.value


@pytest.mark.slow
def test_an_isotherm_just_above_a_top_is_stepped_over():
    diagram = saftp.phase_diagram(dict(diagrams.ordinary())["triangular AAA... 0.5"])
    assert diagram.critical.method == "corner matrices" and not diagram.flags
    assert diagram.critical.error < 1e-3 * diagram.critical.value

"""Ground states in oblique cells, open networks, and the crystals that a user offers."""

import pickle

import diagrams
import numpy as np
import pytest
from helpers import enumerate_lattice, mixtures, slow_after
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import saftp
from saftp import Crystal, Mixture, ModelError, exact
from saftp.equilibrium import _ground_states as lines
from saftp.equilibrium._phases import Line
from saftp.model import _ground_states as search
from saftp.model._lattice import LATTICES
from saftp.model._sites import sites_of
from saftp.model._supercells import Supercell, normal_form

PINWHEEL = Mixture({"p": ".ABCDE"}, {"A-E": 4, "B-C": 4, "D-D": 4}, lattice="triangular")
BOND = 6


def network(shift, lattice, **options):
    """Particles that close every bond round holes at this shift and its rotations.

    There is one type for each orbit of the sites, and one bond for each orbit of the bonds.
    """
    grid = LATTICES[lattice]
    turn, steps = grid.matrices[1].astype(int), [*map(tuple, grid.steps)]
    cell = Supercell(grid, normal_form(repeat := [shift, tuple(shift @ turn)]))
    turned = cell.unit_cell_at(np.indices(tuple(cell.sides)).reshape(2, -1).T @ turn)
    labels, first = {}, []
    for site in (site for site in range(1, cell.size) if (site, 0) not in labels):
        first.append(site)
        for face in range(grid.faces):
            label, there, facing = f"s{site}f{face}" if cell.around[site, face] else ".", site, face
            for _ in steps:
                labels[there, facing] = label
                there, facing = turned[there], steps.index(tuple(steps[facing] @ turn))
    bonds = {
        tuple(sorted((label, labels[cell.around[site, face], grid.opposite[face]]))): BOND
        for (site, face), label in labels.items()
        if label != "."
    }
    particles = {f"t{site}": [labels[site, face] for face in range(grid.faces)] for site in first}
    return Mixture(particles, bonds, lattice=lattice, **options), cell.size, repeat


def hull(mixture):
    return lines.hull_of(sites_of(mixture), Line.filling(np.zeros(len(mixture.names))))


@given(mixtures(types=2), st.floats(-12, 0))
def test_the_ground_state_lies_between_enumeration_and_the_bound(case, mu):
    mixture, mu = case[0], np.full(len(case[0].names), mu)
    costs, bound = search.costs_at(sites := sites_of(mixture), mu)
    counts, gains = enumerate_lattice(mixture, 2, 2)
    slack = search._WORTH_A_CELL * np.abs(sites.gain).max() + 1e-5
    found = search.ground_state(sites, costs).pressure(mu)
    assert (gains + counts @ mu).max() / 4 - slack <= found <= bound + 1e-5


SMALL = [((2, 1), "square"), ((3, 2), "square"), ((4, 1), "square")]
SMALL += [((2, 1), "triangular"), ((3, 1), "triangular"), ((3, 2), "triangular")]


@pytest.mark.parametrize("contact", [0, 0.5])
@pytest.mark.parametrize("shift, lattice", SMALL)
def test_a_network_of_up_to_twenty_sites_is_found(shift, lattice, contact):
    mixture, size, _ = network(shift, lattice, contact=contact)
    found, bonds = hull(mixture), mixture.lattice.faces * (size - 2) / 2
    assert found.ground[1].x.sum() == approx(1 - 1 / size) and not found.suspected
    assert found.ground[1].gain == approx((BOND + contact) * bonds / size)


@pytest.mark.parametrize("shift, lattice", [((4, 3), "square"), ((5, 1), "triangular")])
def test_a_larger_one_is_suspected_until_it_is_offered(shift, lattice):
    mixture, size, repeat = network(shift, lattice)
    assert hull(mixture).suspected
    offered = hull(network(shift, lattice, crystals=[Crystal(repeat)])[0])
    assert offered.ground[1].x.sum() == approx(1 - 1 / size) and not offered.suspected


def test_a_sparse_net_is_suspected_until_it_is_offered():
    """Two nodes and six linkers on 27 sites have nine bonds of 8 − 1."""
    layouts, bonds = {"node": "A.A.A.", "linker": "B..C.."}, {"A-B": 8, "C-C": 8}
    net = Mixture(layouts, bonds, -1, lattice="triangular")
    offered = hull(net.replace(crystals=Crystal([(3, 3), (-3, 6)])))
    assert hull(net).suspected and not offered.suspected
    assert (offered.ground[1].x.sum(), offered.ground[1].gain) == approx((8 / 27, 63 / 27))


def test_a_kagome_net_is_not_flagged_for_a_start_that_fails():
    phase = exact.state(Mixture({"p": "AB.AB."}, {"A-B": 4}, lattice="triangular"), -7.5)
    assert phase.phi[0] == approx(3 / 4, abs=1e-3) and not phase.flags


def test_no_ordinary_particle_raises_a_suspicion():
    particles = dict(diagrams.ordinary()) | dict(diagrams.cubic())
    assert [name for name, mixture in particles.items() if hull(mixture).suspected] == []


def test_the_pinwheels_beat_their_vapour():
    for cell in (None, (7, 7)):
        phase = exact.state(PINWHEEL, -9.5, cell=cell)
        assert phase.order == "crystal" and phase.cell == (7, 7) and not phase.flags
        assert phase.phi[0] == approx(6 / 7, abs=1e-4) and 3 / 7 < phase.pressure < 3 / 7 + 1e-3
    for phi in (0.0004, 0.3):
        found = saftp.flash(PINWHEEL, phi)
        assert found.phi.ravel() == approx([0.000276, 6 / 7], rel=1e-3) and not found.flags


@pytest.mark.parametrize("shift", slow_after(1, [(2, 1), (3, 2)]), ids=str)
def test_both_engines_flash_into_the_same_network(shift):
    mixture, size, _ = network(shift, "square")
    feed = np.full(len(mixture.names), 0.1)
    solved, simulated = (
        saftp.flash(mixture, feed, **how) for how in ({}, dict(method="simulation", tolerance=5e-3))
    )
    assert solved.orders == simulated.orders == ("fluid", "crystal")
    assert solved.phi[1].sum() == approx(1 - 1 / size, abs=1e-3)
    assert np.abs(solved.mu - simulated.mu).max() < simulated.mu_error + solved.mu_error
    assert not solved.flags and not simulated.flags


@pytest.mark.slow
def test_stacked_networks_are_found_on_the_cubic_lattice():
    bonds = {"A-B": 6, "C-C": 6, "D-E": 3}
    found = saftp.flash(Mixture({"p": ".ABCDE"}, bonds, lattice="cubic"), 0.3, tolerance=1e-2)
    assert found.orders == ("fluid", "crystal") and found.mu[0] == approx(-12, abs=0.02)


@pytest.mark.slow
def test_the_diagram_of_the_pinwheels_is_whole():
    diagram = saftp.phase_diagram(PINWHEEL)
    assert not diagram.flags and diagram.binodals[0].orders == ("fluid", "crystal")
    assert diagrams.disagreements(diagram, 3) == []


@pytest.fixture
def small_cells_only(monkeypatch):
    cells = search.cells_of
    monkeypatch.setattr(search, "cells_of", lambda *a: [c for c in cells(*a) if c.size < 5])
    yield
    lines._hull.cache_clear()


@pytest.mark.parametrize("method", ["corners", "simulation"])
def test_a_crystal_beyond_the_search_is_flagged_or_offered(small_cells_only, method):
    bonds, options = {"A-B": 6, "C-C": 6.01}, {"method": method, "tolerance": 1e-2}
    missed = saftp.flash(Mixture({"p": ".ABC"}, bonds), 0.002, **options)
    assert missed.flags[0].startswith("no cell")
    offered = Mixture({"p": ".ABC"}, bonds, crystals=Crystal([(2, 1), (-1, 2)]))
    found = saftp.flash(offered, 0.002, **options)
    assert found.phi[1, 0] == approx(0.8, abs=1e-3) and not found.flags


WEAVE = Crystal([(1, 1), (1, -1)], {(0, 0): "stick", (0, 1): ("stick", ".A.A")})


def test_a_wrong_crystal_changes_nothing_and_is_saved_with_the_result(tmp_path):
    offered = Mixture({"stick": "A.A."}, {"A-A": 3}, crystals=[WEAVE, Crystal([(3, 0), (0, 1)])])
    found, plain = (exact.state(each, -2) for each in (offered, saftp.stick(3, 0)))
    assert found.order == plain.order and found.pressure == approx(plain.pressure, abs=1e-6)
    found.save(tmp_path / "state.saftp")
    assert saftp.load(tmp_path / "state.saftp").mixture == offered != plain.mixture
    assert eval(repr(offered)) == pickle.loads(pickle.dumps(offered)) == offered


@pytest.mark.parametrize(
    "repeat, particles, cause",
    [
        ([(1, 1), (2, 2)], None, "span a cell"),
        ([(1.5, 0), (0, 2)], None, "whole number"),
        (np.eye(3), None, "needs 2 shifts"),
        ([(9, 0), (0, 9)], None, "limit of 64"),
        ([(7, 2), (-2, 7)], None, "limit of 40"),
        (np.eye(2), {(0, 0): "rod"}, "'stick', not 'rod'"),
        (np.eye(2), {(0, 0): ("stick", "AA..")}, "no rotation"),
        (np.eye(2), {(0, 0, 0): "stick"}, "not a site"),
        (np.eye(2), {(0, 0): 3}, "type's name"),
        (np.eye(2), {(0, 0): "stick", (1, 0): ("stick", ".A.A")}, "earlier site"),
    ],
)
def test_a_bad_crystal_is_refused_with_its_cause(repeat, particles, cause):
    with pytest.raises(ModelError, match=cause):
        Mixture({"stick": "A.A."}, crystals=[Crystal(repeat, particles)])


@pytest.mark.slow
@pytest.mark.parametrize("temperature, vapour", [(1.7623416832, 0.05958), (1.9738226852, 0.14114)])
def test_a_flash_steps_round_a_chi_that_oscillates(temperature, vapour):
    net = saftp.design(saftp.Shape([(1, 0), (0, 1), (-1, 0), (0, -1)], repeat=[(2, 1), (-1, 2)]))
    found = saftp.flash(net.mixture.replace(temperature=temperature), 0.4)
    assert not found.flags and found.phi[0, 0] == approx(vapour, abs=1e-4)

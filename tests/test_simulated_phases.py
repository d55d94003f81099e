"""Simulated phases, pressures and transitions, against corner matrices and published values."""

from dataclasses import replace

import numpy as np
import pytest

import saftp
from saftp import Mixture, exact
from saftp.equilibrium._isotherms import isotherm
from saftp.equilibrium._phases import Line
from saftp.mc._engine.engine import SimulationEngine
from saftp.mc._phases.integration import Simulation

slow = pytest.mark.slow
STATES = [
    (Mixture({"p": "A.A."}, {"A-A": 3}, 0.6), -4.2),
    (Mixture({"p": "ABAB"}, {"A-B": 2}, 0.5), -4.0),
    (Mixture({"p": "AB.."}, {"A-B": 2, "A-A": -1}, 0.3), -2.5),
    (Mixture({"p": "..."}, contact=-4, lattice="honeycomb"), 6.0),
    (Mixture({"p": "A.A.A."}, {"A-A": 3}, lattice="triangular"), -3.5),
]


def simulation(mixture):
    return Simulation(mixture, np.random.default_rng(0))


def changes_of(mixture, tolerance, seed):
    line = Line.filling(np.zeros(1))
    engine = SimulationEngine(mixture=mixture, tolerance=tolerance, seed=seed, line=line)
    return isotherm(engine).changes


def test_stable_phases_and_their_pressures_meet_corner_matrices():
    z = []
    for mixture, mu in STATES:
        true, engine = (
            exact.state(mixture, mu, 1e-4),
            SimulationEngine(mixture=mixture, tolerance=1),
        )
        found = engine.survey([np.array([mu])], ())[0].phases[0]
        runs = engine.simulation.phases([(found.mu, found.occupancy)] * 16, 24, 2000)
        phi = np.array([run.x[0] for run in runs])
        z.append((phi.mean() - true.phi[0]) / (phi.std(ddof=1) / 4))
        assert found.group.name == true.order
        for _ in range(3):
            pressure = engine.simulation.pressure(found, 24, 800)
            z.append((pressure.value - true.pressure) / pressure.error)
    assert np.abs(z).max() < 4.5 and 0.4 < np.sqrt(np.mean(np.square(z))) < 1.8


@pytest.mark.parametrize(
    "layout", ["A.A.", pytest.param("AB.C..", marks=pytest.mark.slow)], ids=["tallied", "weighed"]
)
def test_control_variates_keep_the_pressure_and_take_its_noise(layout):
    bonds = {"A-A": 2} if len(layout) == 4 else {"A-B": 2, "C-C": 1}
    lattice = "square" if len(layout) == 4 else "triangular"
    runs = simulation(Mixture({"p": layout}, bonds, 0.3, lattice=lattice))
    start = np.full((1, len(runs.sites.faces)), 1 / len(runs.sites.faces))
    (phase,) = runs.phases([(np.array([-3.5]), start)], 24, 400)
    plain, precise = (runs.pressure(phase, 24, 600, precise=flag) for flag in (False, True))
    assert abs(plain.value - precise.value) < 4 * plain.error and precise.error < plain.error / 3


@pytest.mark.parametrize("bond", [4, 6])
def test_head_to_tail_chains_are_nematic_and_have_the_pressure_of_endless_ones(bond):
    """Nearly full, each line is an Ising chain, with sticks across it as rare defects."""
    sticks = Mixture({"p": "A.B..."}, {"A-B": bond}, lattice="cubic")
    runs = simulation(sticks)
    (phase,) = runs.phases([(np.array([20.0]), np.eye(7)[[0]])], 12, 400)
    pressure = runs.pressure(phase, 12, 1200)
    line = np.linalg.eigvalsh([[np.exp(bond) + 1, 8**0.5], [8**0.5, 4]])[-1]
    assert phase.group.name == "nematic"
    assert abs(pressure.value - 20 - np.log(line)) < 4 * pressure.error < 0.01


@slow
@pytest.mark.parametrize("seed", range(4))
def test_a_jump_beside_an_end_point_is_found(seed):
    rods = saftp.stick(1.8, 1.3).replace(temperature=0.952)
    first = changes_of(rods, 3e-3, seed)[0]
    assert first.tie and np.abs(first.x[:, 0] - [0.0725, 0.9299]).max() < 0.02


@slow
def test_a_liquid_in_a_narrow_range_of_mu_is_not_missed():
    plates = Mixture({"p": "AAAA.."}, {"A-A": 2}, 0, 0.779, lattice="cubic")
    for seed in range(3):
        changes = changes_of(plates, 5e-3, seed)
        assert [c.groups[1].name for c in changes] == ["fluid", "nematic"]


@slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "mixture",
    [
        saftp.stick(2.6, 1.2),
        saftp.bent(1.8, 1.7),
        saftp.stick(3, 0),
        Mixture({"p": "...."}, contact=-3),
    ],
)
def test_a_simulated_isotherm_meets_corner_matrices(mixture, seed):
    true = exact.isotherm(mixture, points=2, tolerance=1e-4).transitions
    found = changes_of(mixture, 2e-3, seed)
    assert [tuple(g.name for g in c.groups) for c in found] == [t.orders for t in true]
    for ours, theirs in zip(found, true, strict=True):
        assert ours.kind in (theirs.kind, "undetermined") and (ours.tie or not ours.flags)
        assert abs(ours.shift - theirs.mu[0]) < ours.error + theirs.mu_error
        assert np.abs(ours.x[:, :1] - theirs.phi).max() < ours.x_error + theirs.error < 0.08


@slow
def test_a_tie_line_that_several_searches_reach_counts_once():
    janus = Mixture({"p": "AAABBB"}, {"A-B": 2}, 0, 1.02989, lattice="cubic")
    for seed in range(3):
        assert len(changes_of(janus, 5e-3, seed)) == 1


def test_a_large_change_with_the_size_does_not_hide_the_next():
    runs = simulation(Mixture({"p": "......"}, contact=1.1, lattice="cubic"))
    (run,) = runs.phases([(np.array([-3.3]), np.array([[0.1, 0.9]]))], 12, 100)
    first, second, third = (
        replace(run, x=np.array([phi, 1 - phi]), noise=np.full(2, 1e-4))
        for phi in (0.15, 0.08, 0.07)
    )
    assert third.after(second.after(first)).error == pytest.approx(0.01, rel=0.02)


def test_a_perfect_crystal_has_the_pressure_of_its_ground_state():
    squares = Mixture({"p": "...."}, contact=-10)
    (found,) = SimulationEngine(mixture=squares, tolerance=1).survey([np.array([20.0])], ())
    assert found.phases[0].group.name == "checkerboard" and not found.flags
    assert found.phases[0].pressure == pytest.approx(10, abs=1e-3)


@slow
@pytest.mark.parametrize("seed", range(3))
def test_a_condensation_just_beside_a_weak_jump_is_not_missed(seed):
    """At 1.3% below the critical temperature, the two lie 0.03 kT apart."""
    sticks = Mixture({"p": "A.A..."}, {"A-A": 2}, 0.5, 0.823, lattice="cubic")
    assert [c.groups[1].name for c in changes_of(sticks, 3e-3, seed)] == ["fluid", "nematic"]

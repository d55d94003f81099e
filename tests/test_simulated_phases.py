"""Simulated phases, pressures and transitions, against corner matrices and published values."""

from types import SimpleNamespace

import numpy as np
import pytest

import saftp
from saftp import Mixture, exact
from saftp.mc._phases import equal_pressures
from saftp.mc._phases.integration import Pressure, Simulation
from saftp.mc._phases.isotherm import SimulatedSweep
from saftp.mc._phases.stable_phases import StablePhases, stablest

slow = pytest.mark.slow
STATES = [
    (Mixture({"p": "A.A."}, {"A-A": 3}, 0.6), -4.2),
    (Mixture({"p": "ABAB"}, {"A-B": 2}, 0.5), -4.0),
    (Mixture({"p": "AB.."}, {"A-B": 2, "A-A": -1}, 0.3), -2.5),
    (Mixture({"p": "..."}, contact=-4, lattice="honeycomb"), 6.0),
    (Mixture({"p": "A.A.A."}, {"A-A": 3}, lattice="triangular"), -3.5),
]


def simulation(mixture, mu=0.0, seed=0):
    return Simulation(mixture, np.array([mu]), np.random.default_rng(seed))


def test_stable_phases_and_their_pressures_meet_corner_matrices():
    z = []
    for mixture, mu in STATES:
        true, phases = exact.state(mixture, mu, 1e-4), StablePhases(simulation(mixture, mu))
        phases.add([0.0])
        found = phases.point(0.0).phase
        runs = phases.simulation.phases([(0.0, found.occupancy)] * 16, 24, 2000)
        phi = np.array([run.x[0] for run in runs])
        z.append((phi.mean() - true.phi[0]) / (phi.std(ddof=1) / 4))
        assert found.group.name == true.order
        for _ in range(3):
            pressure = phases.simulation.pressure(found, 24, 800)
            z.append((pressure.value - true.pressure) / pressure.error)
    assert np.abs(z).max() < 4.5 and 0.4 < np.sqrt(np.mean(np.square(z))) < 1.8


@pytest.mark.parametrize("layout", ["A.A.", "AB.C.."], ids=["tallied", "weighed"])
def test_control_variates_keep_the_pressure_and_take_its_noise(layout):
    bonds = {"A-A": 2} if len(layout) == 4 else {"A-B": 2, "C-C": 1}
    lattice = "square" if len(layout) == 4 else "triangular"
    runs = simulation(Mixture({"p": layout}, bonds, 0.3, lattice=lattice), -3.5)
    start = np.full((1, len(runs.sites.faces)), 1 / len(runs.sites.faces))
    (phase,) = runs.phases([(0.0, start)], 24, 400)
    plain, precise = (runs.pressure(phase, 24, 600, precise=flag) for flag in (False, True))
    assert abs(plain.value - precise.value) < 4 * plain.error and precise.error < plain.error / 3


@pytest.mark.parametrize("bond", [4, 6])
def test_head_to_tail_chains_are_nematic_and_have_the_pressure_of_endless_ones(bond):
    """Nearly full, each line is an Ising chain, with sticks across it as rare defects."""
    sticks = Mixture({"p": "A.B..."}, {"A-B": bond}, lattice="cubic")
    runs = simulation(sticks, 20.0)
    (phase,) = runs.phases([(0.0, np.eye(7)[[0]])], 12, 400)
    pressure = runs.pressure(phase, 12, 1200)
    line = np.linalg.eigvalsh([[np.exp(bond) + 1, 8**0.5], [8**0.5, 4]])[-1]
    assert phase.group.name == "nematic"
    assert abs(pressure.value - 20 - np.log(line)) < 4 * pressure.error < 0.01


@slow
@pytest.mark.parametrize("seed", range(4))
def test_a_jump_beside_an_end_point_is_found_or_flagged(seed):
    rods = saftp.stick(1.8, 1.3).replace(temperature=0.952)
    first = SimulatedSweep(simulation(rods, seed=seed), 3e-3).changes[0]
    assert first.flags or np.abs(first.x[:, 0] - [0.0725, 0.9299]).max() < 0.02


@slow
def test_a_liquid_in_a_narrow_range_of_mu_is_not_missed():
    plates = Mixture({"p": "AAAA.."}, {"A-A": 2}, 0, 0.779, lattice="cubic")
    for seed in range(3):
        changes = SimulatedSweep(simulation(plates, seed=seed), 5e-3).changes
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
    found = SimulatedSweep(simulation(mixture, seed=seed), 2e-3).changes
    assert [tuple(g.name for g in c.groups) for c in found] == [t.orders for t in true]
    for ours, theirs in zip(found, true, strict=True):
        assert ours.kind in (theirs.kind, "undetermined") and not ours.flags
        assert abs(ours.shift - theirs.mu[0]) < ours.error + theirs.mu_error
        assert np.abs(ours.x[:, :1] - theirs.phi).max() < ours.x_error + theirs.error < 0.08


@slow
def test_a_tie_line_that_several_searches_reach_counts_once():
    janus = Mixture({"p": "AAABBB"}, {"A-B": 2}, 0, 1.02989, lattice="cubic")
    for seed in range(3):
        assert len(SimulatedSweep(simulation(janus, seed=seed), 5e-3).changes) == 1


def test_a_large_change_with_the_size_does_not_hide_the_next(monkeypatch):
    runs = simulation(Mixture({"p": "......"}, contact=1.1, lattice="cubic"))
    pair = runs.phases([(-3.3, np.array([[phi, 1 - phi]])) for phi in (0.1, 0.9)], 12, 100)
    vapours = {12: 0.15, 18: 0.08, 28: 0.07}

    def answer(simulation, both, ends, effort):
        x = np.array([vapours[effort.size], 1 - vapours[effort.size]])
        phases = [p._replace(errors=np.full(2, 1e-4)) for p in (pair[0]._replace(x=x), pair[1])]
        return equal_pressures.Balance(phases, 0, Pressure(0, 0), effort.size, 1, np.zeros((2, 2)))

    monkeypatch.setattr(equal_pressures, "_newton", answer)
    monkeypatch.setattr(equal_pressures, "_MOST_EFFORTS", 3)
    found = equal_pressures.coexistence(runs, pair, -3.3, (-4, -3), 1e-3)
    assert found.tie.size == 28 and found.x_error == pytest.approx(0.01, rel=0.02)


def test_a_perfect_crystal_whose_occupancy_rounds_past_one_is_stable():
    crystal = SimpleNamespace(log_w=1.0, occupancy=np.array([[1 + 2**-52, 0]]), memory=0)
    crystal.group, crystal.is_frozen = SimpleNamespace(copies=2), False
    assert stablest([crystal], None, 2) == (crystal, False)

"""Weak first-order transitions in three dimensions, against the Potts model and each other."""

from dataclasses import replace

import numpy as np
import pytest

import saftp
from saftp import Mixture
from saftp.equilibrium._phases import Line, Tie
from saftp.mc._engine.engine import SimulationEngine
from saftp.mc._engine.weak_jumps import weak_tie_line
from saftp.mc._phases.integration import Simulation

pytestmark = pytest.mark.slow
POTTS, POTTS_ERROR = 0.550565, 1e-5  # Janke and Villanova, Nucl. Phys. B 489, 679 (1997)
STICKS = Mixture({"p": "A.A..."}, {"A-A": 2}, temperature=0.65, lattice="cubic")


def test_the_potts_model_is_ordered_and_disordered_at_its_coupling():
    """The solvent is the third state, and μ = −6K favours none. Runs start a little off it."""
    bonds = {"A-A": POTTS, "B-B": POTTS}
    potts = Mixture({"a": "AAAAAA", "b": "BBBBBB"}, bonds, POTTS, lattice="cubic")
    runs, mu = Simulation(potts, np.random.default_rng(0)), np.full(2, -6 * POTTS)
    starts = [(mu + 2e-4, np.array([x])) for x in ([0.2, 0.2, 0.6], [1 / 3] * 3)]
    pair = [
        replace(phase, occupancy=start, x=start[0])
        for phase, (_, start) in zip(runs.phases(starts, 28, 600), starts, strict=True)
    ]
    tie = weak_tie_line(runs, Tie(tuple(pair), 2e-4, ()), 3e-3)
    # The latent heat and the jump are both about 0.2, so a coupling's error is about μ's.
    assert np.abs(tie.mu - mu).max() < tie.mu_error + 3 * POTTS_ERROR < 3e-4
    assert (np.abs(tie.x[1] - 1 / 3) < tie.phases[1].errors).all()


def test_a_binodal_and_a_flash_find_the_same_weak_jump():
    (tie,) = saftp.binodal(STICKS, tolerance=3e-3)
    split = saftp.flash(STICKS, 0.72, tolerance=3e-3)
    assert tie.orders == split.orders == ("fluid", "nematic") and not tie.flags + split.flags
    assert (np.abs(tie.phi - split.phi) < np.hypot(tie.phi_error, split.phi_error)).all()
    assert abs(tie.mu[0] - split.mu[0]) < np.hypot(tie.mu_error, split.mu_error)
    assert max(tie.error, split.error) < 4e-3


@pytest.mark.parametrize("phi, order", [(0.68, "fluid"), (0.77, "nematic")])
def test_a_feed_beside_a_weak_jump_is_one_phase(phi, order):
    found = saftp.flash(STICKS, phi, tolerance=3e-3)
    assert found.orders == (order,) and not found.flags


def test_a_nearly_full_liquid_that_orders_slowly_has_no_tie_line():
    """Just above its end point, both phases survive over a wide range of μ at one density."""
    sticks = Mixture({"p": "A.A..."}, {"A-A": 1.5}, 0.9, lattice="cubic")
    diagram = saftp.phase_diagram(sticks)
    assert [point.kind for point in diagram.special_points] == ["end point", "critical"]
    assert [line.orders for line in diagram.binodals].count(("fluid", "nematic")) == 1
    assert not diagram.flags


def test_a_trace_of_ideal_client_follows_the_solvent_across_a_weak_jump():
    both = Mixture({"p": "A.A...", "client": "......"}, {"A-A": 2}, 0, 0.65, lattice="cubic")
    split = saftp.flash(both, [0.72, 1e-9], tolerance=5e-3)
    assert split.orders == ("fluid", "nematic") and not split.flags
    ratios = split.phi[:, 1] / split.solvent
    assert ratios[0] == pytest.approx(ratios[1], rel=0.01)
    assert split.fractions @ split.phi[:, 1] == pytest.approx(1e-9, rel=1e-3, abs=0)


@pytest.mark.slow
def test_crossed_layers_in_a_small_cell_are_no_crystal():
    """Beside the sticks' jump, one survey in a hundred has a run that locks into them."""
    sticks = Mixture({"p": "A.A..."}, {"A-A": 2}, temperature=0.6887, lattice="cubic")
    mus, line = np.array([[-2.21], [-2.16], [-2.11]]), Line.filling(np.zeros(1))
    engines = (
        SimulationEngine(mixture=sticks, tolerance=1e-2, seed=seed, line=line)
        for seed in range(200)
    )
    found = [each.phases for engine in engines for each in engine.survey([*mus], ())]
    assert max(phase.group.period for phases in found for phase in phases[1:]) > 1
    assert max(phases[0].group.period for phases in found) == 1

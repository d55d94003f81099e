"""The code of the longest chapters, on small problems. The other chapters test their own."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.special import softmax

import saftp
from saftp.textbook import critical_lines, fitting, isomers
from saftp.textbook.coexistence import Critical, spinodal
from saftp.textbook.ising import ising_reference
from saftp.textbook.matching import match
from saftp.textbook.model import counts, fields, model_of
from saftp.textbook.monte_carlo import average, simulate
from saftp.textbook.plaquettes import microstates
from saftp.textbook.reweighting import sample, weights
from saftp.textbook.saft import saft


def test_trace_follows_the_fast_line():
    def fluid_at(bond, contact):
        return partial(saft, model_of(saftp.stick(bond, contact)))

    points = critical_lines.trace(fluid_at, [0, 1], Critical(0.25, 1.8))
    line = saftp.critical_line(saftp.SAFT(saftp.stick()), "contact", "A-A", [0, 1])
    assert np.allclose([point.value for point in points], line.value, rtol=0, atol=1e-4)


def test_tracking_starts_at_onsagers_point_with_a_slope_of_a_quarter():
    first, second = critical_lines.track(saftp.bent(), [0, 0.3], ising_reference(10))
    noise = 4 * 0.003
    assert abs(first.theta[1] - 1.7627) < noise and abs(second.theta[1] - 1.7627 + 0.3 / 4) < noise


def test_soft_mode_is_the_fast_codes():
    point = saftp.critical_point(saftp.SAFTP(saftp.stick()), "contact")
    listed = microstates(model_of(saftp.stick(eps_nd=point.value)))
    rates = np.sort(critical_lines.soft_mode(listed, point.phi[0]))[::-1]
    assert np.allclose(rates, saftp.studies.soft_mode(saftp.SAFTP(saftp.stick())).rate, atol=1e-5)


def test_widest_gap_of_a_double_well():
    gap = isomers.widest_gap(lambda phi: ((2 * (phi[0] - phi[1])) ** 2 - 0.25) ** 2 + phi[0])
    assert np.allclose(gap, [-0.5, 0.5], atol=0.02)


def test_fixed_solvent_against_enumeration():
    """Two particles of two types on 4×4. They must be able to leave their first row."""
    model = model_of(saftp.Mixture({"a": "A.A.", "b": "...."}, {"A-A": 1.5}, contact=0.7))
    every = []
    for i, j, a, b in product(range(16), range(16), range(3), range(3)):
        if i < j:
            every.append(np.full(16, 3))
            every[-1][[i, j]] = a, b
    every = np.reshape(every, (-1, 4, 4))
    exact = softmax(counts(model, every) @ fields(model, [0.3, 0])) @ counts(model, every)
    run = simulate(model, [0.3, 0], np.tile(every[0], (200, 1, 1)), 600, move=isomers.fixed_solvent)
    for column, true in enumerate(exact):
        found = average(run.counts[..., column], burn_in=200)
        assert abs(found.value - true) < 4 * found.error < 0.25 * true


def test_critical_cooling_finds_the_ising_point_of_a_full_lattice():
    """Two types that fill the lattice and bond with their own kind are the Ising model."""
    spins = saftp.Mixture({"up": "AAAA", "down": "BBBB"}, {"A-A": 0.85, "B-B": 0.85})
    samples = sample(spins, [20, 20], sweeps=30_000)
    cooling = isomers.critical_cooling(samples, ising_reference(10))
    assert abs(0.85 * cooling - np.log(1 + np.sqrt(2))) < 0.01


def test_fit_arms_recovers_its_parameters():
    cooling = np.linspace(1.05, 3, 30)
    arms = CubicSpline(cooling, np.column_stack([-4 * cooling, -1 / cooling**3]))
    T, arm = np.tile(np.linspace(280, 305, 8), 2), np.repeat([0, 1], 8)
    clean = 400 * np.exp(np.choose(arm, arms(1 + 9 * (320 / T - 1)).T))
    noisy = clean * np.exp(1e-4 * np.random.default_rng(0).standard_normal(16))
    found = fitting.fit_arms(fitting.Measured(T, noisy, arm), arms, np.array([315, 8, 450]))
    assert np.allclose(found, [320, 9, 400], rtol=2e-3)


def test_what_the_textbook_cannot_do_is_refused():
    with pytest.raises(saftp.ModelError, match="square lattice"):
        model_of(saftp.Mixture({"ball": "......"}, lattice="cubic"))
    with pytest.raises(saftp.ModelError, match="one contact"):
        model_of(saftp.Mixture({"ball": "...."}, contact={"ball-ball": 1}))
    with pytest.raises(saftp.ModelError, match="even number"):
        simulate(model_of(saftp.stick()), -4, np.zeros((1, 5, 5), int), 1)
    with pytest.raises(saftp.ModelError, match="less than 1"):
        saft(model_of(saftp.stick()), 1)
    with pytest.raises(saftp.ModelError, match="cannot start"):
        critical_lines.track(saftp.stick(), [1.8], np.ones(321))


def test_a_run_that_never_leaves_the_liquid_gives_no_critical_point():
    liquid = sample(saftp.stick(1.8, 1.3), -4.0, sweeps=5000)
    with pytest.raises((saftp.SamplingError, saftp.NoCriticalPoint)):
        match(liquid, liquid.theta, ising_reference(6))
    with pytest.raises(saftp.ModelError, match="all fields"):
        weights(liquid, -4.4)


def test_a_narrow_spinodal_is_found():
    mixture = saftp.stick(1.8, 1.73)
    edges = spinodal(partial(saft, model_of(mixture)))
    assert np.allclose(edges, saftp.spinodal(saftp.SAFT(mixture)).phi.ravel(), atol=1e-5)

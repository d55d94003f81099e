"""Simulated critical points and binodals against exact and independent values."""

import numpy as np
import pytest
from helpers import preset, reference, slow_after
from pytest import approx

import saftp
from saftp import Mixture, mc

ISING = 2 * np.log(1 + np.sqrt(2))


@pytest.mark.parametrize("size, exact", [(4, 1.1484020), (6, 1.1569313), (8, 1.1608638)])
def test_wolff_moment_ratio(size, exact):
    value, error = mc.ising_reference(size, 1_000_000).moment_ratio
    assert abs(value - exact) < 4 * error < 0.004


@pytest.mark.slow
def test_ising_reference_is_standardised_and_approaches_the_limit():
    # Several seeds, because an error bar from sixteen chains is itself uncertain by a fifth.
    references = [mc.ising_reference(33, 60_000, seed) for seed in range(6)]
    values, errors = np.array([ising.moment_ratio for ising in references]).T
    assert abs(values.mean() - 1.1679229) < 4 * np.linalg.norm(errors) / len(errors)
    ising = references[0]
    moments = [np.sum(ising.density * ising.x**k) * np.diff(ising.x)[0] for k in range(3)]
    assert moments == approx([1, 0, 1 + 0.15**2], abs=1e-3)


@pytest.mark.parametrize(
    "size, tolerance", [(10, 0.02), pytest.param(20, 0.01, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("row", slow_after(1, reference("simulation", "critical_points")[::-1]))
def test_critical_point(row, size, tolerance):
    point = mc.critical_point(preset(row, eps_nd=0), "contact", size)
    assert point.value == approx(row["eps_nd"], abs=tolerance) and point.error < 0.003
    assert point.mu[0] == approx(row["mu"], abs=2 * tolerance)
    assert not point.flagged


@pytest.mark.slow  # the chapter on critical points has a shorter run
@pytest.mark.parametrize("size", [10, 20])
def test_nematic_sticks_are_flagged(size):
    point = mc.critical_point(saftp.stick(2.6), "contact", size)
    assert any("not Ising-like" in flag for flag in point.flags)
    assert "flagged" in point.plot().get_legend().texts[1].get_text()


def test_short_run_is_flagged():
    point = mc.critical_point(saftp.stick(0), "contact", 16, sweeps=3000)
    assert any("not ergodic" in flag for flag in point.flags)


@pytest.mark.slow
def test_critical_error_bars_are_true():
    points = [mc.critical_point(saftp.stick(0), "contact", 6, seed, 20_000) for seed in range(40)]
    z = np.array([(point.value - ISING) / point.error for point in points])
    assert 0.7 < z.std() < 1.45 and abs(z.mean()) < 0.6


def test_two_types_and_temperature():
    twins = Mixture({"a": "....", "b": "A..."}, contact=2.0, temperature=50)
    point = mc.critical_point(twins, "temperature", 8, sweeps=100_000, offsets=[np.log(4), 0])
    assert abs(point.value - 2 / ISING) < 4 * point.error
    assert point.phi == approx([0.25, 0.25], abs=0.01)


@pytest.mark.parametrize(
    "vary, along", [("temperature", "contact"), ("contact", "temperature"), ("contact", "A-A")]
)
def test_line_of_the_lattice_gas(vary, along):
    gas = Mixture({"ball": "AAAA"}, {"A-A": 0.3}, contact=1.5)
    line = mc.critical_line(gas, vary, along, [1.2, 1.0], size=6, sweeps=50_000)
    assert len(line) == 2 and line.direction[0] != 0
    for point in line:
        found = point.mixture.couplings
        assert (found["contact"] + found["A-A"]) / found["temperature"] == approx(ISING, abs=0.015)


def test_no_critical_point():
    with pytest.raises(saftp.NoCriticalPoint):
        mc.critical_point(Mixture({"inert": "...."}), "temperature")


@pytest.mark.slow
def test_isomers():
    row = reference("simulation", "isomers")
    (tie,) = mc.binodal(saftp.isomers(row["temperature"]), row["solvent"], row["size"], seed=0)
    assert tie.excess == approx(row["excess_peaks"], abs=0.06)
    assert tie.mu[0] - tie.mu[1] == approx(row["mu_first"], abs=0.01)
    assert not tie.flags


def test_zero_field_and_plain_sampling_on_a_symmetric_mixture():
    mixture, found = Mixture({"a": "....", "b": "...."}, contact={"a-a": 1.3, "b-b": 1.3}), []
    for options in ({}, {"field": "zero"}, {"flat_histogram": False}):
        (tie,) = mc.binodal(mixture, 0.1, 8, sweeps=20_000, **options)
        assert abs(tie.mu[0]) <= 4 * tie.mu_error
        found.append(tie.excess)
    assert np.array(found) == approx(np.tile(found[0][::-1] * -1, (3, 1)), abs=0.03)


def test_warm_fluid_has_no_tie_line():
    assert mc.binodal(saftp.isomers(1.0), 0.5, 8, sweeps=5000).missing == {1.0: "one phase"}
    assert not mc.binodal(saftp.stick(0, 0.5), size=8, sweeps=5000)

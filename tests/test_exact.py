"""The transfer matrix against enumeration and closed forms."""

import numpy as np
import pytest
from helpers import CHIRAL, enumerate_lattice, preset, reference, slow_after
from pytest import approx
from scipy.special import logsumexp

import saftp
from saftp import Mixture, ModelError, exact
from saftp.exact._transfer.matrix import TransferMatrix

HOOK = Mixture({"hook": "AB.."}, {"A-B": 1.4, "A-A": -0.5}, contact=0.3)


@pytest.mark.parametrize(
    "mixture, mu, width, rows",
    [(CHIRAL, [-1.0, -0.5], 3, 2), (CHIRAL, [-1.0, -0.5], 2, 3), (HOOK, [-1.5], 3, 3)],
)
def test_trace_equals_enumeration_of_a_torus(mixture, mu, width, rows):
    transfer = TransferMatrix(mixture, np.array(mu), width)
    matrix = np.array(
        [transfer.add_row(v, [transfer.site] * width) for v in np.eye(transfer.kinds**width)]
    )
    log_z = np.log(np.trace(np.linalg.matrix_power(matrix, rows))) + transfer.scale * width * rows
    counts, gain = enumerate_lattice(mixture, rows, width)
    assert log_z == approx(logsumexp(gain + counts @ mu), abs=1e-11)
    first, second = np.sort(np.abs(np.linalg.eigvals(matrix)))[:-3:-1]
    strip = exact.strip(mixture, mu, width)
    assert strip.pressure == approx(np.log(first) / width + transfer.scale, abs=1e-11)
    assert strip.correlation_length == approx(1 / np.log(first / second), rel=1e-7)


def test_densities_are_derivatives_of_the_pressure():
    mu = np.array([-2.0, -1.5])
    for i, step in enumerate(1e-4 * np.eye(2)):
        up, down = (exact.strip(CHIRAL, mu + sign * step, 4).pressure for sign in (1, -1))
        assert exact.strip(CHIRAL, mu, 4).phi[i] == approx((up - down) / 2e-4, abs=1e-7)


@pytest.mark.parametrize("width", [5, 8])
@pytest.mark.parametrize("bond", [1.0, 1.762747, 30.0])
def test_full_lattice_of_sticks_is_an_ising_model(bond, width):
    K, k = bond / 4, np.pi * np.arange(1, 2 * width, 2) / width
    modes = np.arccosh(np.cosh(2 * K) / np.tanh(2 * K) - np.cos(k))  # Kaufman's solution
    ising = np.log(2 * np.sinh(2 * K)) / 2 + modes.mean() / 2
    assert exact.strip(saftp.stick(bond, 0.5), 300, width).pressure == approx(
        301 + 2 * K + ising, abs=1e-9
    )


@pytest.mark.parametrize("bond", [1.8, 50])
def test_full_lattice_of_bent_particles_is_chains(bond):
    along, odd = 1 + np.exp(bond / 2), 1 - np.exp(bond / 2)
    expected = 200 + 2.6 + np.log(along) + np.log(along**6 + odd**6) / 6
    strip = exact.strip(saftp.bent(bond, 1.3), 200, 6)
    assert (strip.pressure, strip.phi[0]) == approx((expected, 1), abs=1e-9)


@pytest.mark.parametrize("row", slow_after(2, reference("simulation", "critical_points")))
def test_critical_point(row):
    point = exact.critical_point(preset(row, eps_nd=0), "contact")
    tolerance, theirs = (0.002, 0) if row["source"] == "exact" else (0.01, 0.003)
    assert abs(point.value - row["eps_nd"]) < min(tolerance, point.error + theirs)
    assert point.mu[0] == approx(row["mu"], abs=2 * tolerance) and not point.flags


def test_critical_temperature_and_bond():
    gas = Mixture({"ball": "AAAA"}, {"A-A": 0.5}, contact=1.0)
    ising = 2 * np.log(1 + np.sqrt(2))
    for vary, truth in (("temperature", 1.5 / ising), ("A-A", ising - 1)):
        point = exact.critical_point(gas, vary, width=10)
        assert abs(point.value - truth) < point.error < 0.005


@pytest.mark.slow
def test_ordered_liquid_is_not_given_a_critical_point():
    with pytest.raises(saftp.NoCriticalPoint, match="ordered"):
        exact.critical_point(saftp.stick(2.6), "contact", method="strips")
    assert exact.critical_point(saftp.stick(2.6), "contact").kind == "tricritical"


def test_refusals():
    with pytest.raises(ModelError, match="past the limit"):
        exact.strip(saftp.isomers(), 0, width=12)
    with pytest.raises(ModelError, match="past the limit"):
        exact.critical_point(saftp.stick(), width=30)
    with pytest.raises(ModelError, match="even"):
        exact.critical_point(saftp.stick(), width=7)
    with pytest.raises(ModelError, match="one particle type"):
        exact.critical_point(saftp.isomers())


@pytest.mark.slow
def test_comparison_keeps_the_rows_of_methods_that_fail():
    table = saftp.compare(saftp.stick(2.6), "contact", size=8)
    frame = table.to_frame().set_index("method")
    assert "ordered" in frame.status["transfer matrix"] and frame.status["SAFT"] == "ok"
    assert frame.deviation.isna().all() and "nan" not in repr(table).lower()
    assert "failed" in table.plot().get_yticklabels()[-1].get_text()


@pytest.mark.parametrize("width", [4, 8])
@pytest.mark.parametrize("contact", [3, 5, 7, 9, 12, 30, 120])
def test_cold_lattice_gas_is_half_full_at_coexistence(contact, width):
    gas = Mixture({"ball": "...."}, contact=contact)
    strip = exact.strip(gas, -2 * contact, width)
    assert strip.phi[0] == approx(0.5, abs=1e-3 if strip.flags else 1e-7)
    assert bool(strip.flags) == (contact * width > 33)
    # Onsager's gap, as the cost of one interface across the strip.
    K, k = contact / 4, np.pi * np.arange(2 * width) / width
    modes = np.arccosh(np.cosh(2 * K) / np.tanh(2 * K) - np.cos(k))
    gap = (modes[1::2].sum() - modes[::2].sum()) / 2
    assert strip.flags or 1 / strip.correlation_length == approx(gap, rel=1e-5)


@pytest.mark.parametrize("shift", [-1e-3, 1e-3])
def test_cold_strip_beside_coexistence(shift):
    strip = exact.strip(Mixture({"ball": "...."}, contact=12), -24 + shift, 8)
    rare = strip.phi[0] if shift < 0 else 1 - strip.phi[0]
    assert rare == approx(np.exp(-24 - 1e-3), rel=1e-4) and not strip.flags
    assert strip.correlation_length == approx(1 / (8 * 1e-3), rel=1e-6)


@pytest.mark.parametrize(
    "mixture, mu, width, phi",
    [
        (Mixture({"ball": "...."}, contact=-8), 16, 10, 0.5),
        (Mixture({"ball": "...."}, contact=-40), 80, 6, 0.5),
        (saftp.stick(30, 1), 0, 6, 1),
        (Mixture({"cross": "ABAB"}, {"A-B": 20}), -10, 6, 1),
    ],
)
def test_cold_crystals(mixture, mu, width, phi):
    strip = exact.strip(mixture, mu, width)
    assert strip.phi[0] == approx(phi, abs=1e-7) and strip.correlation_length > 1e9
    assert [flag.partition(":")[0] for flag in strip.flags] == ["ordered"]


def test_many_kinds_of_face():
    particles = {f"p{i}": [f"{c}{i}" for c in "abcd"] for i in range(3)}
    labels = [face for faces in particles.values() for face in faces]
    mixture = Mixture(particles, {(a, labels[(5 * k + 2) % 12]): 1 for k, a in enumerate(labels)})
    mixture = mixture.replace({(a, a): 0.1 * k for k, a in enumerate(labels)})
    strip, step = exact.strip(mixture, -1, 2), np.array([1e-4, 0, 0])
    up, down = (exact.strip(mixture, -1 + sign * step, 2).pressure for sign in (1, -1))
    assert strip.phi[0] == approx((up - down) / 2e-4, abs=1e-8)
    transfer = TransferMatrix(mixture, np.full(3, -1.0), 2)
    matrix = np.array([transfer.add_row(v, [transfer.site] * 2) for v in np.eye(13**2)])
    counts, gain = enumerate_lattice(mixture, 2, 2)
    log_z = np.log(np.trace(matrix @ matrix)) + 4 * transfer.scale
    assert log_z == approx(logsumexp(gain - counts.sum(axis=1)), abs=1e-11)

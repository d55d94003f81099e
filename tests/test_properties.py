"""Identities and symmetries that hold for every mixture."""

import numpy as np
import pytest
from helpers import THEORIES, mixtures
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import saftp
from saftp import SAFTP, Mixture, ModelError

every_theory = pytest.mark.parametrize("name", THEORIES)


def has_distinct_classes(case):
    """`mean_energy` refuses types that show the same faces, at all but special compositions."""
    try:
        return SAFTP(case[0], weights="mean_energy").state(case[1] * [0.999, 1][: len(case[1])])
    except ModelError:
        return False


# Weak enough that Kikuchi's fluid does not order.
mild = mixtures(types=2, energy=1.5).filter(has_distinct_classes)


def assert_same(a, b, order=slice(None)):
    assert_allclose(a.f, b.f, atol=1e-12)
    assert_allclose(a.mu[order], b.mu, atol=1e-10)
    assert_allclose(a.hessian[order][:, order], b.hessian, rtol=1e-9, atol=1e-9)


@given(mixtures())
def test_ring_trace_equals_enumeration(case):
    mixture, phi = case
    ring, listed = (SAFTP(mixture, enumeration=flag).state(phi) for flag in (False, True))
    assert_same(ring, listed)
    assert_allclose(ring.bonding.probability, listed.bonding.probability, atol=1e-10)
    assert_allclose(ring.plaquettes(10).fraction, listed.plaquettes(10).fraction, atol=1e-10)


@every_theory
@given(mild)
def test_derivatives_equal_finite_differences(name, case):
    theory, phi = THEORIES[name](case[0]), case[1]
    state = theory.state(phi)
    for i, step in enumerate(1e-6 * np.eye(len(phi))):
        up, down = theory.state(phi + step), theory.state(phi - step)
        assert_allclose((up.f - down.f) / 2e-6, state.mu[i], atol=1e-7)
        assert_allclose((up.mu - down.mu) / 2e-6, state.hessian[i], atol=1e-6, rtol=1e-6)


@pytest.mark.parametrize("name", ["saft", "saftp", "kikuchi"])
@given(mild)
def test_bond_counts_are_derivatives_of_f(name, case):
    theory, phi = THEORIES[name](case[0]), case[1]
    for coupling, count in theory.state(phi).bonding.per_site.items():
        value = theory.mixture.couplings[coupling]
        up, down = (theory.replace({coupling: value + h}).state(phi).f for h in (1e-5, -1e-5))
        assert_allclose((down - up) / 2e-5, count, atol=1e-8)


@pytest.mark.parametrize("name", ["saftp", "saftp_mean_energy", "kikuchi"])
def test_plaquette_response_equals_finite_differences(name):
    theory, phi = (
        THEORIES[name](Mixture({"a": "AB..", "b": "A.A."}, {"A-B": 1.5}, 0.4)),
        np.array([0.2, 0.3]),
    )

    def leading(phi):
        return theory.state(phi).plaquettes(1)

    for i, step in enumerate(1e-6 * np.eye(2)):
        difference = (leading(phi + step).fraction - leading(phi - step).fraction) / 2e-6
        assert_allclose(leading(phi).response[:, i], difference, atol=1e-7)


@every_theory
@given(mild)
def test_symmetries_change_nothing(name, case):
    mixture, phi = case
    state = THEORIES[name](mixture).state(phi)
    layouts = {n: "".join(faces) for n, faces in mixture.particles.items()}
    rename = str.maketrans("ABC", "ZXY")

    def variant(particles, bonds=mixture.bonds, phi=phi):
        return THEORIES[name](Mixture(particles, bonds, mixture.contact)).state(phi)

    assert_same(state, variant(layouts | {"p0": layouts["p0"][1:] + layouts["p0"][0]}))
    assert_same(state, variant({n: faces[::-1] for n, faces in layouts.items()}))
    renamed = {bond.translate(rename): energy for bond, energy in mixture.bonds.items()}
    assert_same(
        state, variant({n: faces.translate(rename) for n, faces in layouts.items()}, renamed)
    )
    assert_same(
        state, variant(dict(reversed(layouts.items())), phi=phi[::-1]), slice(None, None, -1)
    )


@pytest.mark.parametrize("name", ["saft", "saftp", "kikuchi"])
@given(mixtures(energy=0.0))
def test_ideal_without_interactions(name, case):
    mixture, phi = case
    g, solvent = np.array([len(s) for s in mixture.states.values()]), 1 - phi.sum()
    state = THEORIES[name](mixture).state(phi)
    assert_allclose(state.f, phi @ np.log(phi / g) + solvent * np.log(solvent), atol=1e-13)
    assert_allclose(state.hessian, np.diag(1 / phi) + 1 / solvent, rtol=1e-10)


def test_results_do_not_depend_on_history():
    fresh = SAFTP(saftp.isomers(0.4)).state([0.15, 0.35])
    used = SAFTP(saftp.isomers(0.4))
    used.state([0.45, 0.05])
    saftp.binodal(used, solvent=0.5)
    again = used.replace(temperature=0.3).replace(temperature=0.4).state([0.15, 0.35])
    for state in (used.state([0.15, 0.35]), again):
        assert state.f == fresh.f
        assert_array_equal(state.hessian, fresh.hessian)


def test_equal_contacts_per_pair_are_one_contact():
    particles, pairs = {"a": "AB..", "b": "A.A."}, {"a-a": 0.7, ("b", "a"): 0.7, "b-b": 0.7}
    for theory in THEORIES.values():
        assert_same(
            *(theory(Mixture(particles, {"A-B": 1}, c)).state([0.2, 0.3]) for c in (0.7, pairs))
        )

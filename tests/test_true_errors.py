"""The true numbers are right within their errors: a slice of true_errors.py, and known cases."""

import numpy as np
import pytest
import true_errors as hunt
from pytest import approx
from true_errors import FACES, Ising, plain

import saftp
from saftp import Mixture, NoCriticalPoint, exact
from saftp.exact._transfer.crossings import least_gap

QUICK = [
    (hunt.one_phase, ("square", 1.6746, 1e-6)),  # new states take effect slowly
    (hunt.one_phase, ("triangular", 1.0766, 1e-5)),
    (hunt.one_phase, ("triangular", 0.5493, 1e-9)),
    *((hunt.two_phases, ("triangular", contact, 1e-3)) for contact in (1.2085, 1.5381)),
    (hunt.one_phase, ("triangular", 1.0437, 1e-3)),
    (hunt.one_phase, ("honeycomb", -7, 1e-6)),
    *((hunt.one_phase, (lattice, 1e-4, 1e-6)) for lattice in FACES),
    *((hunt.two_phases, (lattice, contact, 1e-6)) for lattice in FACES for contact in (10, 30)),
    (hunt.two_phases, ("honeycomb", 2.8973, 1e-6)),
    (hunt.holes, ("triangular", -12, 23.3)),  # a crystal whose second state is only rounding
    (hunt.half_full, ("square", 30, 2**-40)),
    (hunt.half_full, ("honeycomb", 30, 0)),
    (hunt.thirds, (11.5,)),
    (hunt.compound, ("square", "A", 60, 0.1)),
    (hunt.compound, ("square", "AAAA", 12, 0.2)),
    (hunt.cold_rods, ("square", 12, 4)),
    (hunt.cold_rods, ("triangular", 12, 4)),
    (hunt.chains, (1e-6,)),
    (hunt.chains, (8,)),
    (hunt.dilute, ("square", 1, -200)),
    (hunt.dilute, ("triangular", 1, -50)),
]


def named(value):
    return getattr(value, "__name__", None) or "-".join(map(str, value))


@pytest.mark.parametrize(("family", "case"), QUICK, ids=named)
def test_right_within_the_error_and_not_flagged(family, case):
    checks = hunt.run((family, case))
    assert checks and not hunt.wrong(checks) and not any(each.flagged for each in checks)


@pytest.mark.slow
@pytest.mark.parametrize("family", hunt.CASES, ids=named)
def test_the_whole_hunt(family):
    wrong = {case: hunt.wrong(hunt.run((family, case))) for case in hunt.CASES[family]}
    assert not {case: checks for case, checks in wrong.items() if checks}


@pytest.mark.parametrize("flash", [exact.flash, saftp.flash])
def test_mu_on_a_plateau(flash):
    found = flash(plain("square", -12), 0.5)
    assert [found.mu[0], found.pressure] == approx([24, 12], abs=1e-6)
    assert found.mu_error < 1e-5 and not found.flags


def test_mu_beside_a_plateau():
    found = exact.flash(plain("square", -30), 0.5 + 2**-30)
    assert found.mu[0] == approx(120 + np.log(2**-29), abs=1e-6) and not found.flags


def test_a_plateau_that_ends_in_a_second_phase():
    # With a billionth too little of both types, the rest is a speck of vapour.
    salt = Mixture({"a": "AAAA", "b": "BBBB"}, {"A-B": 12})
    found = exact.flash(salt, [0.5 - 5e-10] * 2)
    assert found.orders == ("fluid", "checkerboard") and not found.flags
    assert found.mu == approx([-24, -24], abs=1e-5)
    assert found.fractions[0] == approx(1e-9 - np.exp(-24), rel=1e-3)


@pytest.mark.parametrize(
    ("lattice", "repulsion", "phi", "mu"),
    [
        pytest.param("honeycomb", 4, 0.5, 6, marks=pytest.mark.slow),  # past a critical point
        ("triangular", 30, 2 / 3, 135 + np.log(2) / 2),  # past another plateau
    ],
)
def test_a_flash_gets_to_its_plateau(lattice, repulsion, phi, mu):
    found = exact.flash(plain(lattice, -repulsion), phi)
    assert found.mu[0] == approx(mu, abs=1e-5) and not found.flags


def test_a_cold_tension():
    (tie,) = exact.binodal(plain("square", 10))
    assert abs(tie.tension - 4.9865239) < tie.tension_error < 1e-5
    assert Ising("square", 10).tension == approx(4.9865239, abs=1e-7)


def test_a_tension_that_is_all_entropy():
    # Every patch is bound, so a site at the surface has one state where others have a choice.
    (tie,) = exact.binodal(Mixture({"a": "AAA."}, {"A-A": 30}))
    assert tie.tension == approx(np.log(3) / 2, abs=1e-5)


def test_tension_against_the_tunnelling_of_strips():
    mixture = saftp.bent(1.8, 1.3).replace(temperature=0.7)
    (tie,) = exact.binodal(mixture)
    # The two phases' eigenvalues are split by exp(−σW)/√W, with corrections that fade as 1/W².
    splits = [least_gap(mixture, tie.mu[0], width)[0] / width**0.5 for width in (4, 6, 8)]
    narrow, wide = -np.diff(np.log(splits)) / 2
    limit = (49 * wide - 25 * narrow) / 24
    assert abs(tie.tension - limit) < (wide - limit) / 2 < 0.01


@pytest.mark.parametrize("lattice", FACES)
def test_independent_sites_have_no_correlation_length(lattice):
    for layout, mu in (("", 0), ("AB", -3), ("A", 40)):
        ideal = Mixture({"b": layout.ljust(FACES[lattice], ".")}, lattice=lattice)
        assert exact.state(ideal, mu).correlation_length == 0
        assert lattice != "square" or exact.strip(ideal, mu).correlation_length == 0


def test_neighbours_that_gain_the_same_from_any_partner_are_independent():
    contact = {"a-a": 2, "a-b": 1.1, "b-b": 0.2}
    full = exact.flash(Mixture({"a": "....", "b": "...."}, contact=contact), [0.3, 0.7])
    assert full.phases[0].correlation_length == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "contact", "kind", "value"),
    [
        ("AAA.", 0, "critical", 0.22802),
        ("AA..", 0.25, "critical", 0.22120),
        ("A.A.", 0.25, "tricritical", 0.3467),
    ],
)
def test_corners_go_on_where_strips_find_nothing(layout, contact, kind, value):
    point = exact.critical_point(Mixture({"a": layout}, {"A-A": 1}, contact))
    assert (point.method, point.kind) == ("corner matrices", kind) and not point.flags
    assert abs(point.value - value) < point.error + 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("asked", [{"method": "strips"}, {"width": 6}])
def test_strips_that_were_asked_for_do_not_hand_over(asked):
    with pytest.raises(NoCriticalPoint, match='method="corners"'):
        exact.critical_point(Mixture({"a": "AAA."}, {"A-A": 1}), **asked)


@pytest.mark.slow
def test_a_flash_just_above_the_critical_point():
    """Half a per cent above it, φ rises by 0.1 within 2e-5 kT."""
    mixture = Mixture({"b": "BA.."}, {"B-B": 5, "A-B": -2}, 1.5)
    found = saftp.flash(mixture, 0.5)
    assert found.orders == ("fluid",) and found.error < 1e-5 and not found.flags
    below, above = (exact.state(mixture, found.mu + step, 1e-3) for step in (-2e-5, 2e-5))
    assert below.phi[0] + 0.02 < 0.5 < above.phi[0] - 0.02

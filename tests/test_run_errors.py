"""A run's numbers are right within their errors or flagged, and a sound run has no flag."""

import inspect

import numpy as np
import pytest
import run_errors
from pytest import approx
from run_errors import FACES, Listing, hunt, simulate
from scipy.special import logsumexp, softmax

import saftp
from saftp import Mixture, ModelError, mc
from saftp.mc._samplers.best_crystal import best_crystal, log_weight
from saftp.mc._samplers.ensemble import checked_system, with_numbers

slow = pytest.mark.slow
TILE = Mixture({"p": "B.AB"}, {"A-A": 3, "B-B": 6}, 0.5)
CORNER = Mixture({"p": "AA.."}, {"A-A": 3}, temperature=0.32)
ROD = Mixture({"p": "A.A."}, {"A-A": 7})


def halves(lattice, bond):
    return Mixture({"a": "A".ljust(FACES[lattice], ".")}, {"A-A": bond}, lattice=lattice)


def agrees(estimate, truth, within=np.inf):
    value, error = estimate
    return abs(value - truth) < 4 * error < within


@pytest.mark.parametrize(
    "kind, seeds",
    [
        (run_errors.given_mu, range(10, 13)),
        (run_errors.fixed_phi, range(9, 13)),
        (run_errors.reweighted, range(8)),
        (run_errors.given_mu, (141, 161, 169, 194, 210)),  # states that are rare, but last long
        (run_errors.reweighted, (122,)),
        *(pytest.param(kind, range(36), marks=slow) for kind in run_errors.KINDS),
    ],
)
def test_no_number_is_wrong_and_silent(kind, seeds):
    verdicts, _, wrong = hunt(kind, seeds)
    assert not wrong and verdicts["right"] >= len(seeds) / 3


@pytest.mark.parametrize("cases", [6, pytest.param(72, marks=slow)])
def test_a_warm_fluid_has_no_flag_and_no_long_range_order(cases):
    assert hunt(run_errors.ordinary, range(cases))[0] == {"right": cases}


@pytest.mark.parametrize("seed", range(3))
def test_mu_beside_a_dimer_that_hardly_opens(seed):
    run = simulate(halves("square", 14), phi=0.02, seed=seed, sweeps=3000)
    assert agrees((run.mu[0], run.mu_error[0]), -5.9710, 0.05)


@pytest.mark.parametrize("lattice, size", [("triangular", 3), ("honeycomb", 3), ("square", 4)])
@pytest.mark.parametrize("count", [1, 2])
def test_mu_with_strong_bonds_against_enumeration(lattice, size, count):
    mixture = halves(lattice, 12)
    few, more = (Listing(mixture, size, [n]).gains(mixture) for n in (count, count + 1))
    run = simulate(mixture, phi=count / mixture.lattice.sites(size), size=size)
    assert agrees((run.mu[0], run.mu_error[0]), logsumexp(few) - logsumexp(more), 0.2)


def test_what_was_never_seen_has_an_error():
    mixture = halves("square", 18)
    listing = Listing(mixture, 4, [2])
    p = softmax(listing.gains(mixture))
    truth = listing.averages(mixture, p) | listing.structure(p)
    found = run_errors.reported(simulate(mixture, phi=2 / 16, size=4))
    for name in ("energy", "heat capacity", "largest", "mean size", "yield 2", "order nematic"):
        assert agrees(found[name][:2], truth[name], 0.05), name


def test_an_unseen_type_that_reweighting_makes_likelier():
    run = simulate(Mixture({"a": "....", "b": "...."}), [0, -17], 4)
    there = mc.Reweighting(run).at([0, -10])
    assert there.phi[1] == 0 and agrees(there.averages["phi_b"], softmax([0, -10, 0])[1], 0.01)


def test_frames_without_a_particle_are_flagged():
    run = simulate(saftp.stick(), -14, 4)
    assert not run.flags
    for result in (run.clusters(), run.order()["nematic"], run.structure_factor()):
        assert result.flags[0].startswith("no particles")


@pytest.mark.parametrize("ensemble", [{"mu": 2.9}, {"solvent": 0}, {"phi": 1}])
def test_a_crystal_with_defects_is_flagged_and_a_perfect_one_right(ensemble):
    assert simulate(TILE, size=12, sweeps=1000, **ensemble).flags
    run = simulate(TILE, size=12, sweeps=1000, start="crystal", **ensemble)
    assert agrees(run.averages["energy"], -8.49631, 0.001) and not run.flags


@slow
def test_replicas_that_all_hold_the_same_defect():
    assert "best crystal" in simulate(TILE, 2.9, 20, sweeps=10_000).flags[0]


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(s, marks=slow) for s in range(4, 60))])
def test_the_best_crystal_against_enumeration(seed):
    rng, lattice, _ = run_errors.case(seed)
    mixture, size = run_errors.listable(rng, lattice, 10)
    listing = Listing(mixture, size)
    mu, gains = run_errors.random_mu(rng, listing), listing.gains(mixture)
    system = checked_system(mixture, mu, size)
    assert log_weight(system, best_crystal(system)) == approx((gains + listing.numbers @ mu).max())
    numbers = listing.numbers[rng.integers(len(gains) - 1)]
    system = with_numbers(checked_system(mixture, 0, size), numbers / system.volume)
    best = gains[(listing.numbers == numbers).all(axis=1)].max()
    assert log_weight(system, best_crystal(system)) == approx(best)


@pytest.mark.parametrize(
    "mixture, mu, size",
    [
        (CORNER, -6.397, 10),  # 0.9999, and the truth is 0.9871
        (ROD, -7.2, 12),  # 0.11 for 0.036
        (Mixture({"p": "......"}, contact=-8, lattice="triangular"), 4, 10),  # a period of 3
        pytest.param(CORNER, -6.397, 24, marks=slow),
        pytest.param(CORNER, -6.397, 48, marks=slow),
        pytest.param(Mixture({"p": "A.A..."}, {"A-A": 7}, lattice="cubic"), -7.3, 8, marks=slow),
    ],
)
def test_a_cell_that_is_too_small_is_flagged(mixture, mu, size):
    assert simulate(mixture, mu, size, sweeps=10_000).flags[0].startswith("cell too small")


@pytest.mark.parametrize(
    "mixture, mu, size",
    [
        (CORNER, -6.397, 4),  # meant as it is
        (saftp.stick(), -4.444, 10),  # critical
        (saftp.stick(), -4.2, 10),  # a liquid
        (saftp.stick(2.6, 1.0), -4.3, 20),  # a nematic
        (Mixture({"p": "...."}, contact=-3), 3, 12),  # a checkerboard
    ],
)
def test_other_correlations_across_the_cell_are_not(mixture, mu, size):
    assert not simulate(mixture, mu, size, sweeps=6000).flags


@pytest.mark.parametrize("mu", [0, 0.0, -1, [0], {"stick": 0}])
def test_mu_beside_phi_is_refused(mu):
    assert repr(inspect.signature(mc.simulate).parameters["mu"].default) == "0.0"
    with pytest.raises(ModelError, match="takes no mu"):
        mc.simulate(saftp.stick(), mu, phi=0.3)


def test_thirty_ideal_particles_have_no_long_range_order():
    run = simulate(Mixture({"p": "AB.."}), phi=0.3, frames=100)
    assert run.order()["crystal"].value > 0.3
    assert all(agrees(order, 0, 0.02) for order in run.long_range_order().values())
    with pytest.raises(ModelError, match="at least 4"):
        simulate(saftp.stick(), -4, 3).long_range_order()


@pytest.mark.parametrize("size, phi", [(12, 0.3), (12, 0.5), (16, 0.3), (16, 0.5), (18, 0.5)])
def test_a_droplet_or_a_slab_of_liquid_is_no_crystal(size, phi):
    run = simulate(Mixture({"b": "...."}, contact=3), phi=phi, size=size, sweeps=1000)
    assert all(abs(value) < 2 * error for value, error in run.long_range_order().values())


@pytest.mark.parametrize(
    "lattice, order",
    [
        ("square", "checkerboard"),
        ("triangular", "crystal"),
        ("honeycomb", "checkerboard"),
        ("cubic", "checkerboard"),
    ],
)
def test_a_perfect_crystal_has_a_long_range_order_of_one(lattice, order):
    mixture = Mixture({"p": "." * FACES[lattice]}, contact=-9, lattice=lattice)
    found = simulate(mixture, 8, 6, sweeps=100, start="crystal").long_range_order()
    assert {name: mean.value for name, mean in found.items()} == approx(
        dict.fromkeys(found, 0) | {order: 1}, abs=0.01
    )


def test_long_range_order_is_the_square_of_an_orientation():
    run = simulate(saftp.stick(2.6, 1.0), -4.3, 12, start="crystal", frames=20)
    square = run.order()["nematic"].value ** 2
    assert run.long_range_order()["nematic"].value == approx(square, abs=0.01) and square > 0.8

"""Every method on the triangular, honeycomb and cubic lattices, and SAFT-P's larger clusters."""

import itertools
import pickle
from functools import partial

import numpy as np
import phases
import pytest
from helpers import THEORIES, reference
from pytest import approx
from scipy.spatial.transform import Rotation
from scipy.special import softmax

import saftp
from saftp import SAFTP, Kikuchi, Mixture, ModelError, exact, mc

slow = pytest.mark.slow
METHODS = THEORIES | {"saftp_3x3": partial(SAFTP, cluster=3)}
CHIRAL = {"triangular": "AB.A..", "honeycomb": "AB.", "cubic": "AB..C."}
PLAIN = {"triangular": np.log(3), "honeycomb": 4 * np.arctanh(3**-0.5), "cubic": 4 * 0.221654626}
CRITICAL = reference("lattices", "critical_contact")


def chiral(lattice, layout=None):
    return Mixture(
        {"hook": layout or CHIRAL[lattice]}, {"A-B": 1.6, "A-A": -0.4}, 0.3, lattice=lattice
    )


def plain(lattice, contact=1.0):
    return Mixture({"ball": "." * len(CHIRAL[lattice])}, contact=contact, lattice=lattice)


def particle(row):
    bonds = {"A-A": row["bond"]} if row["bond"] else {}
    return Mixture({"p": row["layout"]}, bonds, 1.0, lattice=row["lattice"])


@pytest.mark.parametrize("row", reference("lattices", "states"), ids=lambda row: row["lattice"])
def test_reference_states(row):
    mixture = Mixture(
        {"p": row["layouts"][0]}, row["bonds"], row["contact"], lattice=row["lattice"]
    )
    for name in METHODS.keys() & row.keys():
        state = METHODS[name](mixture).state(row["phi"])
        assert (state.f, state.mu[0]) == approx((row[name]["f"], row[name]["mu"]), abs=1e-8)


@pytest.mark.parametrize(
    "row",
    [pytest.param(row, marks=[slow] * (row["layout"] == "AAA...")) for row in CRITICAL],
    ids=lambda row: row["lattice"] + row["layout"],
)
def test_reference_critical_contacts(row):
    for name in METHODS.keys() & row.keys():
        found = saftp.critical_point(METHODS[name](particle(row)), "contact").value
        assert found == approx(row[name], abs=1e-4 if name == "kikuchi" else 1e-5)


@slow
@pytest.mark.parametrize("row", CRITICAL, ids=lambda row: row["lattice"] + row["layout"])
def test_true_critical_contacts(row):
    if row["lattice"] == "cubic":
        point = mc.critical_point(particle(row), "contact")
    else:
        point = exact.critical_point(particle(row), "contact", method="corners", tolerance=3e-4)
    assert abs(point.value - row["true"]) < 0.004 + point.error and not point.flags


def geometry(lattice):
    """The rotated layouts and the bonds of a tiny periodic cell, from coordinates alone."""
    layout = CHIRAL[lattice]
    if lattice == "cubic":
        normals = np.array([[0, 1, 0], [1, 0, 0], [0, -1, 0], [-1, 0, 0], [0, 0, 1], [0, 0, -1]])
        turns = [(g.apply(normals) @ normals.T).argmax(axis=1) for g in Rotation.create_group("O")]
        cells = list(np.ndindex(2, 2, 2))
        bonds = [
            (k, face, cells.index(tuple((cell + normals[face]) % 2)), back)
            for k, cell in enumerate(cells)
            for face, back in ((0, 2), (1, 3), (4, 5))
        ]
        return ["".join(layout[d] for d in turn) for turn in turns], bonds
    states = [layout[k:] + layout[:k] for k in range(len(layout))]
    if lattice == "triangular":  # on the 2×2 torus, each direction pairs the sites off
        return states, [(k, face, k ^ (face + 1), face + 3) for k in range(4) for face in range(3)]
    return states, [(k, face, 4 + (k ^ face), face) for k in range(4) for face in range(3)]


def enumerated(lattice, mu):
    """The exact density and energy of that cell, by contracting all its bonds."""
    states, bonds = geometry(lattice)
    energy = {"AB": 1.9, "BA": 1.9, "AA": -0.1}

    def log_z(mu, beta):
        sites = 1 + max(bond[2] for bond in bonds)
        terms = [
            x for k in range(sites) for x in (np.append(np.full(len(states), np.exp(mu)), 1), [k])
        ]
        joined = {}
        for one, face, other, back in bonds:
            gain = np.pad(
                [[energy.get(a[face] + b[back], 0.3) for b in states] for a in states], (0, 1)
            )
            key, gain = ((one, other), gain) if one < other else ((other, one), gain.T)
            joined[key] = joined.get(key, 0) + gain
        terms += [x for key, gain in joined.items() for x in (np.exp(beta * gain), list(key))]
        return np.log(np.einsum(*terms, [], optimize=("greedy", 10**7))) / sites

    h = 1e-5
    return (log_z(mu + h, 1) - log_z(mu - h, 1)) / (2 * h), (
        log_z(mu, 1 - h) - log_z(mu, 1 + h)
    ) / (2 * h)


@pytest.mark.parametrize("lattice", CHIRAL)
def test_samplers_agree_with_enumeration(lattice):
    mu = {"triangular": -3.5, "honeycomb": -2.0, "cubic": -4.5}[lattice]
    truth = dict(zip(("phi_hook", "energy"), enumerated(lattice, mu), strict=True))
    for sampler in ("heat_bath", "metropolis"):
        run = mc.simulate(chiral(lattice), mu, 2, 40_000, sampler=sampler)
        assert run.sampler == sampler and run.snapshot().has_data()
        for name, value in truth.items():
            assert abs(run.averages[name].value - value) < 4 * run.averages[name].error < 0.02


@pytest.mark.parametrize("lattice", CHIRAL)
def test_turning_a_layout_changes_nothing(lattice):
    layouts = sorted(set(geometry(lattice)[0]))
    assert sorted("".join(state) for state in chiral(lattice).states["hook"]) == layouts
    solvers = [lambda m, theory=theory: theory(m).state(0.3).f for theory in (saftp.SAFT, Kikuchi)]
    solvers += [lambda m: SAFTP(m).state(0.3).f] * (lattice == "triangular")
    solvers += [lambda m: exact.state(m, -3, 1e-8).pressure] * (lattice != "cubic")
    for solve in solvers:
        assert (
            np.ptp([solve(chiral(lattice, layout)) for layout in layouts[::5] + layouts[1:2]])
            < 1e-8
        )


@pytest.mark.parametrize("lattice", PLAIN)
def test_simulated_critical_point_of_plain_particles(lattice):
    point = mc.critical_point(plain(lattice), "contact", size=6, sweeps=20_000)
    assert abs(point.value - PLAIN[lattice]) < 4 * point.error < 0.03 and not point.flags


@pytest.mark.parametrize("lattice", ["triangular", "honeycomb"])
def test_exact_critical_point_of_plain_particles(lattice):
    point = exact.critical_point(plain(lattice), "contact")
    assert abs(point.value - PLAIN[lattice]) < point.error < 1e-4


def test_hard_hexagons():
    hexagons = plain("triangular", -60)
    assert np.exp(exact.state(hexagons, 0, 1e-9).pressure) == approx(1.395485972, abs=1e-9)
    (onset,) = exact.isotherm(hexagons, [0, 5]).transitions
    assert abs(onset.mu[0] - np.log((11 + 5 * 5**0.5) / 2)) < onset.mu_error < 1e-3
    assert exact.state(hexagons, 3).cell == (3, 3) and onset.orders == ("fluid", "crystal")


@pytest.mark.parametrize("lattice", ["triangular", "honeycomb"])
def test_true_states_against_simulation(lattice):
    phase = exact.state(chiral(lattice), -3)
    assert phases.distance(phase, phases.simulated(phase, "both", 1000)) < 5
    bonds = phase.bonding.per_site
    assert phase.energy == approx(-1.6 * bonds["A-B"] + 0.4 * bonds["A-A"] - 0.3 * bonds["contact"])


def test_tension_and_length_do_not_depend_on_the_axis_of_a_nematic():
    rods = [
        Mixture({"p": layout}, {"A-A": 3}, 0.8, lattice="triangular")
        for layout in ("A..A..", ".A..A.")
    ]
    (a,), (b,) = (exact.binodal(mixture, tolerance=1e-4) for mixture in rods)
    assert a.orders == ("fluid", "nematic") and a.tension == approx(b.tension, rel=0.02)
    assert a.phases[1].correlation_length == approx(b.phases[1].correlation_length, rel=0.1)


def talapov_bloete(contact):
    t = 1 - 0.2216544 / (contact / 4)
    return (1 + t**0.32694109 * (1.6919045 - 0.34357731 * t**0.50842026 - 0.42572366 * t)) / 2


def test_cubic_binodal():
    (tie,) = mc.binodal(plain("cubic", 1.1), sweeps=8000)
    assert abs(tie.phi[1, 0] - talapov_bloete(1.1)) < 4 * tie.phi_error[1, 0] + 0.001  # finite size


def test_kikuchi_keeps_off_its_false_sheet():
    for contact in np.linspace(0.95, 1.15, 9):
        (tie,) = saftp.binodal(Kikuchi(plain("cubic", contact)))
        assert tie.phi.sum() == approx(1) and tie.phi[1, 0] == approx(
            talapov_bloete(contact), abs=0.02
        )


def test_kikuchi_with_a_hundred_states():
    layouts = {"a": "AB..C.", "b": "ABCA.B", "c": "CA.B..", "d": "AAB.C.", "e": "A.A..."}
    theory = Kikuchi(Mixture(layouts, {"A-B": 2, "C-C": 1.5}, 0.3, lattice="cubic"))
    phi, step = np.full(5, 0.08), 1e-5 * np.array([1, -2, 0.5, 1, 3])
    low, state, high = (theory.state(phi + k * step) for k in (-1, 0, 1))
    assert (high.f - low.f) / 2 == approx(state.mu @ step, rel=1e-7)
    assert (high.mu - low.mu) / 2 == approx(state.hessian @ step, rel=1e-6)
    run = mc.simulate(theory.mixture, state.mu, 6, 500, replicas=16)
    assert run.phi == approx(phi, abs=0.002)


CLUSTERS = [
    (Mixture({"p": "AB.."}, {"A-B": 1.6}, 0.3), {"cluster": 3}),
    (chiral("triangular", "AB.AB."), {}),
    (Mixture({"p": "AAAAAA", "q": "BBBBBB"}, {"A-B": 1.6}, 0.3, lattice="cubic"), {}),
]


@pytest.mark.parametrize(("mixture", "options"), CLUSTERS, ids=["3×3", "hexagon", "cube"])
def test_larger_clusters_give_their_bonds_and_populations(mixture, options, tmp_path):
    phi, h = np.full(len(mixture.names), 0.3), 1e-5
    theory = SAFTP(mixture, **options)
    state, (up, down) = (
        theory.state(phi),
        (theory.replace({"A-B": 1.6 + s}).state(phi) for s in (h, -h)),
    )
    assert state.bonding.per_site["A-B"] == approx((down.f - up.f) / (2 * h), abs=1e-8)
    for weights in ("free_energy", "mean_energy"):
        weighed = SAFTP(mixture, weights, **options)
        nudges = (phi + s * np.eye(len(phi))[0] for s in (-h, 0, h))
        less, top, more = (weighed.state(nudged).plaquettes(1) for nudged in nudges)
        slope = (more.fraction - less.fraction) / (2 * h)
        assert slope == approx(top.response[:, 0], rel=1e-4, abs=1e-7)
    state.save(tmp_path / "state")
    assert (
        saftp.load(tmp_path / "state")
        .plaquettes(3)
        .to_frame()
        .equals(state.plaquettes(3).to_frame())
    )


def test_all_clusters_add_up_to_the_composition():
    for theory in (SAFTP(saftp.stick(), cluster=3), SAFTP(plain("cubic"))):
        every = theory.state(0.3).plaquettes(None)
        assert every.fraction.sum() == approx(1)
        assert every.fraction @ every.n / every.n.max() == approx(0.3)


def test_mean_energy_of_a_cube_against_a_plain_listing():
    """Without energies, each class of boundaries counts once: the 23 colourings of 8 corners."""
    classes = np.array([1, 1, 3, 3, 7, 3, 3, 1, 1])
    state = SAFTP(plain("cubic", 0.0), "mean_energy").state(0.3)
    shares = softmax(np.log(classes) + state.mu[0] * np.arange(9))
    assert shares @ np.arange(9) / 8 == approx(0.3)


@slow
@pytest.mark.parametrize("weights", ["free_energy", "mean_energy"])
def test_the_cube_takes_every_particle_with_one_kind_of_patch(weights):
    lattice = plain("cubic").lattice
    for layout in {max(lattice.rotations(faces)) for faces in itertools.product("A.", repeat=6)}:
        mixture = Mixture(
            {"p": layout}, {"A-A": 1.5} if "A" in layout else {}, 0.5, lattice="cubic"
        )
        assert SAFTP(mixture, weights).state(0.3).residual < 1e-10


def test_refusals_name_the_reason():
    for call, reason in (
        (lambda: SAFTP(chiral("honeycomb")), "no cluster for the honeycomb"),
        (lambda: SAFTP(chiral("cubic")), "states on a site of a 2×2×2 cluster"),
        (lambda: SAFTP(plain("cubic"), cluster=3), "cluster must be"),
        (lambda: exact.state(plain("cubic"), 0), "needs a lattice in the plane"),
        (lambda: exact.critical_point(plain("cubic")), "needs a lattice in the plane"),
        (lambda: exact.strip(plain("triangular"), 0), "needs the square lattice"),
        (lambda: saftp.microstates(plain("triangular")), "needs the square lattice"),
        (lambda: mc.simulate(plain("cubic"), size=65), "from 2 to 64"),
        (lambda: Mixture({"rod": "A.A."}, lattice="cubic"), "would fit lattice='square'"),
        (lambda: Mixture({"rod": "A.A."}, lattice="hexagonal"), "lattice must be one of"),
    ):
        with pytest.raises(ModelError, match=reason):
            call()


@pytest.mark.parametrize("lattice", CHIRAL)
def test_a_mixture_keeps_its_lattice(lattice, tmp_path):
    mixture = chiral(lattice)
    mc.simulate(mixture, -3, 3, 100, replicas=16).save(tmp_path / "run")
    saved = saftp.load(tmp_path / "run").mixture
    for copy in (
        mixture.replace(),
        pickle.loads(pickle.dumps(mixture)),
        eval(repr(mixture)),
        saved,
    ):
        assert copy == mixture and copy.lattice is mixture.lattice


def test_ranking_on_other_lattices():
    for faces, lattice, count in (
        ("AA....", "triangular", 3),
        ("AA....", "cubic", 2),
        ("AB.", "honeycomb", 2),
    ):
        ranking = saftp.studies.rank_layouts(faces, {"A-A": 1}, 1, saftp.SAFT, lattice)
        assert len(ranking.layouts) == count and ranking.plot().has_data()


@slow
@pytest.mark.parametrize("lattice", PLAIN)
def test_comparison_on_other_lattices(lattice):
    comparison = saftp.compare(plain(lattice), "contact")
    assert comparison.truth.value == approx(PLAIN[lattice], abs=0.004)
    assert ("SAFT-P" in comparison.missing) == (lattice == "honeycomb")
    assert comparison.plot_binodals().has_data()


@slow
def test_extrapolation_and_lines_in_three_dimensions():
    rods = Mixture({"p": "A.A..."}, {"A-A": 1.5}, lattice="cubic")
    limit = mc.extrapolate([mc.critical_point(rods, "contact", size) for size in (6, 8, 12)])
    assert (
        limit.exponent == approx(2.42, abs=0.01) and abs(limit.value - 0.707) < 0.004 + limit.error
    )
    line = mc.critical_line(rods, "contact", "A-A", [0, 0.7, 1.5], size=8)
    assert line.value[[0, 2]] == approx([PLAIN["cubic"], 0.707], abs=0.006) and not line.flags


@pytest.mark.parametrize("name", ["saft", "saftp", "saftp_mean_energy", "kikuchi"])
def test_critical_point_at_a_fixed_ratio(name):
    mixture = Mixture({"a": "AAAA", "b": "BBBB"}, {"A-A": 1.0, "A-B": 0.8, "B-B": 0.5})
    theory = METHODS[name](mixture)
    point = saftp.critical_point(theory, ratio=2.0)
    assert point.phi[0] / point.phi[1] == approx(2)
    below, above = (
        saftp.flash(theory.replace(temperature=point.value * s), point.phi) for s in (0.999, 1.001)
    )
    assert (len(below), len(above)) == (2, 1)
    assert below.fractions == approx(
        [0.5, 0.5], abs=0.06
    )  # the lever is even only at a critical point


@pytest.mark.parametrize("theory", [saftp.SAFT, saftp.Kikuchi])
@pytest.mark.parametrize(
    ("lattice", "layout"), [("honeycomb", "AB."), ("triangular", "AB.A.."), ("cubic", "AB....")]
)
def test_bond_counts_are_derivatives_of_f(theory, lattice, layout):
    mixture = Mixture({"p": layout}, {"A-B": 1.5}, 0.2, lattice=lattice)
    up, down = (theory(mixture.replace({"A-B": 1.5 + h})).state(0.3).f for h in (1e-5, -1e-5))
    assert abs(theory(mixture).state(0.3).bonding.per_site["A-B"] + (up - down) / 2e-5) < 1e-8

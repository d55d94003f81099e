"""Fixed composition, clusters, order, gel points and export."""

import itertools
import warnings
from collections import Counter

import ase.io
import numpy as np
import pytest
from helpers import CHIRAL, THEORIES
from pytest import approx
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation
from scipy.special import logsumexp, softmax

import saftp
from saftp import Mixture, ModelError, NoGelPoint, SamplingWarning, exact, mc

slow = pytest.mark.slow
HOOKS = {"square": "AB..", "triangular": "AB.A..", "honeycomb": "AB.", "cubic": "AB..C."}
THRESHOLDS = {"square": 0.592746, "triangular": 0.5, "honeycomb": 0.6970, "cubic": 0.3116}


def hooks(lattice, bond=2.0):
    return Mixture({"hook": HOOKS[lattice]}, {"A-B": bond}, 0.3, lattice=lattice)


def sticky(lattice):
    return Mixture({"p": "A" * len(HOOKS[lattice])}, {"A-A": 1e-9}, lattice=lattice)


def listed(mixture, size, count):
    """The gain of every configuration of `count` particles of one type."""
    lattice, states = mixture.lattice, np.array(mixture.states["hook"])
    around, gains = lattice.neighbours(size), []
    for sites in itertools.combinations(range(len(around)), count):
        gain = np.zeros((len(states),) * count)
        for (i, one), (j, other) in itertools.combinations(enumerate(sites), 2):
            for face in np.flatnonzero(around[one] == other):
                labels = np.char.add(states[:, face, None], states[:, lattice.opposite[face]])
                shape = [len(states) if k in (i, j) else 1 for k in range(count)]
                gain += (0.3 + 2.0 * np.isin(labels, ["AB", "BA"])).reshape(shape)
        gains.append(gain.ravel())
    return np.concatenate(gains)


@pytest.mark.parametrize(
    ("lattice", "size", "count"),
    [("square", 3, 4), ("triangular", 4, 3), ("honeycomb", 2, 4), ("cubic", 3, 2)],
)
def test_fixed_numbers_against_enumeration(lattice, size, count):
    mixture, volume = hooks(lattice), hooks(lattice).lattice.sites(size)
    gains, more = listed(mixture, size, count), listed(mixture, size, count + (lattice != "cubic"))
    p = softmax(gains)
    for sampler in ("heat_bath", "metropolis"):
        run = mc.simulate(
            mixture, size=size, phi=count / volume, sweeps=20_000, sampler=sampler, frames=200
        )
        assert run.sampler == sampler and not run.flags
        energy, capacity = run.averages["energy"], run.heat_capacity
        assert abs(energy.value + p @ gains / volume) < 4 * energy.error < 0.01
        assert (
            abs(capacity.value - p @ (gains - p @ gains) ** 2 / volume) < 4 * capacity.error < 0.02
        )
        if lattice != "cubic":
            assert abs(run.mu[0] - logsumexp(gains) + logsumexp(more)) < 4 * run.mu_error[0] < 0.1


def test_two_types_and_their_error_bars():
    def measured(run):
        mu = (run.mu[0], run.mu_error[0])
        return run.averages["energy"], run.heat_capacity, mu, run.clusters(most=0).largest

    z, long = (
        [],
        mc.simulate(
            CHIRAL, phi=[0.25, 0.25], size=4, sweeps=30_000, sampler="metropolis", frames=500
        ),
    )
    truth = measured(long)
    for seed in range(40):
        run = mc.simulate(CHIRAL, phi=[0.25, 0.25], size=4, sweeps=1000, seed=seed + 1, replicas=32)
        z.append(
            [
                (a[0] - b[0]) / np.hypot(a[1], b[1])
                for a, b in zip(measured(run), truth, strict=True)
            ]
        )
    assert np.sqrt(np.mean(np.square(z), axis=0)) == approx(1, abs=0.35)


@pytest.mark.parametrize("lattice", HOOKS)
def test_fixed_numbers_agree_with_the_matching_mu(lattice):
    size = hooks(lattice).lattice.largest(20)
    fixed = mc.simulate(hooks(lattice, 1.0), phi=0.3, size=size, sweeps=1000, replicas=32)
    free = mc.simulate(fixed.mixture, fixed.mu, size, 1000, replicas=32)
    # Insertion measures the step to one more particle, and the two ensembles differ by as much.
    assert abs(free.phi[0] - fixed.phi[0]) < 1.5 / fixed.lattice.size + 4 * fixed.mu_error[0] / 3
    assert free.averages["energy"].value == approx(fixed.averages["energy"].value, rel=0.04)


@pytest.mark.parametrize("lattice", HOOKS)
def test_clusters_against_scipy_and_brute_force(lattice):
    mixture = hooks(lattice)
    run = mc.simulate(mixture, phi=0.3, size=6, sweeps=400, replicas=16)
    found, around = run.clusters(most=2), mixture.lattice.neighbours(6)
    faces, sizes = np.array([*mixture.states["hook"], [" "] * around.shape[1]]), Counter()
    for states in run.frames.reshape(-1, len(around)):
        labels = np.char.add(faces[states], faces[states[around], mixture.lattice.opposite])
        site, face = np.nonzero(np.isin(labels, ["AB", "BA"]))
        graph = coo_array((np.ones(len(site)), (site, around[site, face])), (len(around),) * 2)
        members = np.bincount(connected_components(graph)[1][states < len(faces) - 1])
        sizes.update(members[members > 0].tolist())
    shares = np.array([size * sizes[size] for size in sorted(sizes)])
    assert found.size.tolist() == sorted(sizes) and found.fraction == approx(shares / shares.sum())
    dimers = found.aggregates.size == 2
    assert dimers.sum() == {"triangular": 2, "cubic": 4}.get(
        lattice, 1
    )  # a cube can spin on its bond
    assert found.aggregates.fraction[dimers].sum() == approx(found.fraction[1])
    assert found.gallery().has_data() and run.snapshot(by="cluster").has_data()
    assert run.clusters("contact").largest.value > found.largest.value


@pytest.mark.parametrize(
    ("mixture", "mu", "order"),
    [
        (saftp.stick(3, 0), -2, "nematic"),
        (saftp.isomers(0.5), [-5.5, -7], "polar"),
        (Mixture({"p": "...."}, contact=-3), 5, "checkerboard"),
        (saftp.isomers(0.5), [-7, -5.5], "crystal"),
        (Mixture({"p": "......"}, contact=-60, lattice="triangular"), 4, "crystal"),
        (Mixture({"p": "..."}, contact=-60, lattice="honeycomb"), 4, "checkerboard"),
        (Mixture({"p": "ABABAB"}, {"A-B": 2}, lattice="triangular"), 0, "triatic"),
        (Mixture({"p": "A..A.."}, {"A-A": 4}, lattice="triangular"), 0, "nematic"),
    ],
)
def test_order_matches_the_true_phase(mixture, mu, order):
    phase = exact.state(mixture, mu, 1e-4)
    run = mc.simulate(mixture, mu, 24, 200, start=phase, replicas=16)
    assert phase.order == order and run.order()[order].value == approx(
        phase.order_parameter, abs=0.03
    )


def test_order_in_three_dimensions_and_in_a_fluid():
    rods = Mixture({"p": "A.A..."}, {"A-A": 2.5}, lattice="cubic")
    # Cold rods lie in layers, each along one of two axes. So half or more lie along the commoner.
    warm, *_, cold = mc.anneal(rods, 1.0, [3, 1.4, 1.1, 0.9], size=6, sweeps=1000)
    assert warm.order()["nematic"].value < 0.15 and cold.order()["nematic"].value > 0.5
    small, large = (
        mc.simulate(hooks("square", 0.5), phi=0.5, size=s, sweeps=400).order() for s in (12, 36)
    )
    assert all(large[name].value < 0.45 * small[name].value for name in small)


@pytest.mark.parametrize("lattice", HOOKS)
def test_structure_factor_against_a_direct_sum(lattice):
    run = mc.simulate(hooks(lattice), phi=0.3, size=6, sweeps=200, replicas=16)
    geometry, found = run.mixture.lattice, run.structure_factor()
    places = geometry.coordinates(6) + np.outer(geometry.signs(6) < 0, geometry.offset)
    waves = np.eye(geometry.dimension).tolist() + [[1, 1]] * (geometry.ring != 4)
    held = run.frames != len(run.mixture.states["hook"])
    power = np.abs(held @ np.exp(2j * np.pi * places @ np.transpose(waves) / 6)) ** 2
    assert found.value[0] == approx(power.mean() / run.numbers[0])


@pytest.mark.parametrize(
    ("lattice", "sizes"),
    [("honeycomb", [8, 16]), ("triangular", [10, 20]), ("cubic", [6, 10])]
    + [pytest.param(lattice, None, marks=slow) for lattice in HOOKS],
)
def test_site_percolation(lattice, sizes):
    point = mc.gel_point(sticky(lattice), sizes=sizes, sweeps=200)
    assert abs(point.phi[0] - THRESHOLDS[lattice]) < 3 * point.error < (0.02 if sizes else 0.01)
    assert not point.flags


@pytest.mark.parametrize("name", THEORIES)
def test_branching_of_random_particles(name):
    for lattice in ("square", "cubic"):
        point = saftp.gel_point(THEORIES[name](sticky(lattice)))
        ideal = 1 / (len(HOOKS[lattice]) - 1)
        assert point.phi[0] == approx(ideal, abs=0.15 if "mean" in name else 1e-8)


def test_what_cannot_gel_says_so():
    capped = Mixture({"hub": "AAAA", "cap": "B..."}, {"A-B": 3})
    for call in (
        lambda: mc.gel_point(saftp.stick()),
        lambda: mc.gel_point(capped, sizes=[8, 12]),
        lambda: saftp.gel_point(saftp.SAFT(capped)),
        lambda: saftp.gel_point(saftp.SAFT(capped), ratio={"hub": 0, "cap": 1}),
    ):
        with pytest.raises(NoGelPoint):
            call()


def test_a_gel_point_inside_the_binodal_is_flagged():
    cold = Mixture({"cross": "AAAA"}, {"A-A": 2.6})
    assert saftp.gel_point(saftp.SAFT(cold)).flags[0].startswith("not stable")
    assert mc.gel_point(cold, sizes=[8, 16], sweeps=300).flags


def test_cold_runs_that_freeze_are_flagged():
    for start in ("both", "empty"):
        with pytest.warns(SamplingWarning):
            run = mc.simulate(
                Mixture({"p": "AAB."}, {"A-B": 14, "A-A": 9}), phi=0.3, sweeps=1000, start=start
            )
        assert run.flags and run.clusters().flags and run.heat_capacity.flags


def test_rounding_and_refusals():
    run = mc.simulate(CHIRAL, phi={"rod": 0.335, "hook": 0.665}, size=5, sweeps=400)
    assert (
        run.numbers.tolist() == [17, 8]
        and np.isinf(run.mu).all()
        and "numbers=[17, 8]" in repr(run)
    )
    assert mc.simulate(CHIRAL, phi=[0.2, 0], sweeps=400).numbers.tolist() == [20, 0]
    for call, reason in (
        (lambda: mc.simulate(CHIRAL, phi=[0.2, 0.001]), "leaves no 'rod'"),
        (lambda: mc.simulate(CHIRAL, -1, phi=[0.2, 0.1]), "takes no mu"),
        (lambda: mc.simulate(CHIRAL, phi=[0.7, 0.7]), "sum"),
        (lambda: mc.anneal(CHIRAL, [0.1, 0.1], [1, 0]), "temperature must be positive"),
        (lambda: mc.Reweighting(run), "not at fixed phi"),
        (lambda: run.clusters("bonds"), "link must be one of"),
    ):
        with pytest.raises(ModelError, match=reason):
            call()


def test_memory_does_not_grow_with_the_length():
    short, long = (
        mc.simulate(saftp.stick(1, 0), phi=0.25, size=4, sweeps=n) for n in (8192, 81920)
    )
    assert long.counts.nbytes + long.frames.nbytes <= short.counts.nbytes + short.frames.nbytes


@pytest.mark.parametrize("lattice", HOOKS)
def test_ase_reads_positions_types_and_orientations(lattice, tmp_path):
    layout = HOOKS[lattice]
    mixture = Mixture(
        {"my hook=1": layout, "ball": "." * len(layout)}, {"A-B": 2.5}, lattice=lattice
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SamplingWarning)
        run = mc.simulate(mixture, phi=[0.4, 0.1], size=5, sweeps=600, replicas=16)
    run.to_xyz(tmp_path / "run.xyz", every=True)
    *earlier, atoms = ase.io.read(tmp_path / "run.xyz", ":")
    assert (
        len(earlier) == 2 and np.bincount(atoms.arrays["type"])[1:].tolist() == run.numbers.tolist()
    )
    assert set(atoms.arrays["name"]) == {"my%20hook%3D1", "ball"} and atoms.cell.volume > 0

    # Turn each layout by its quaternion, and count the bonds from the file alone.
    geometry = mixture.lattice
    normals = (geometry.steps + geometry.offset) @ geometry.vectors
    hooked = np.flatnonzero(atoms.arrays["type"] == 1)
    turns = Rotation.from_quat(atoms.arrays["orientation"][hooked]).as_matrix()
    locks, key = (turns @ normals[np.array([*layout]) == patch].T for patch in "AB")
    apart = atoms.get_all_distances(mic=True, vector=True)[np.ix_(hooked, hooked)]
    points_at = (np.abs(apart[..., None] - locks[:, None]).max(axis=2) < 1e-6).any(axis=2)
    bonded = points_at & (np.abs(apart + key[None, :, :, 0]).max(axis=2) < 1e-6)
    assert bonded.sum() == run.counts[-1, -1, run.columns.index("A-B")] > 0
    one, other = hooked[np.argwhere(bonded).T]
    assert (atoms.arrays["cluster"][one] == atoms.arrays["cluster"][other]).all()


def test_a_ratio_means_the_same_everywhere():
    theory = saftp.SAFT(Mixture({"a": "AAAA", "b": "B.B."}, {"A-A": 1, "A-B": 2}, 0.2))
    for solve in (saftp.gel_point, saftp.critical_point):
        for ratio in (2, [2, 1], {"b": 3, "a": 6}):
            first, second = solve(theory, ratio=ratio).phi
            assert first / second == approx(2)
        with pytest.raises(ModelError, match="not all 0"):
            solve(theory, ratio=[0, 0])


def test_an_absent_type_has_no_chemical_potential():
    present, absent = mc.simulate(CHIRAL, phi=[0.2, 0], sweeps=400).mu
    assert np.isfinite(present) and absent == -np.inf


def test_a_gel_line_keeps_to_its_own_coupling():
    theory = saftp.SAFT(Mixture({"cross": "AAAA"}, {"A-A": 1}))
    diagram = saftp.phase_diagram(theory, points=3)
    for gel, reason in ((saftp.gel_line(theory, "contact"), "axes show"), ("contact", "must be")):
        with pytest.raises(ModelError, match=reason):
            diagram.plot(gel=gel)


def tile(side, bond):
    """An addressable square, with a type for each of its sites."""
    particles, steps = {}, [(-1, 0), (0, 1), (1, 0), (0, -1)]
    for row, column in np.ndindex(side, side):
        inside = [0 <= row + down < side and 0 <= column + right < side for down, right in steps]
        particles[f"t{row}{column}"] = [f"{row}{column}{k}" if inside[k] else "." for k in range(4)]
    pairs = [(f"{r}{c}1", f"{r}{c + 1}3") for r, c in np.ndindex(side, side - 1)]
    pairs += [(f"{r}{c}2", f"{r + 1}{c}0") for r, c in np.ndindex(side - 1, side)]
    return Mixture(particles, dict.fromkeys(pairs, bond))


def test_few_copies_of_a_type_draw_a_warning():
    with pytest.warns(SamplingWarning, match="few copies: the cell holds only 2 of 't00'"):
        mc.simulate(tile(2, 5.5), phi=[0.005] * 4, size=20, sweeps=400)
    with pytest.warns(SamplingWarning, match="few copies"):
        mc.anneal(tile(2, 5.5), [0.005] * 4, size=20, sweeps=100, stages=2)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "few copies")
        mc.simulate(tile(2, 5.5), phi=[0.05] * 4, size=20, sweeps=100)


def test_the_gallery_shows_a_tile_of_nine_and_says_what_it_leaves_out():
    run = mc.simulate(tile(3, 6), phi=[0.025] * 9, size=20, sweeps=1500, replicas=16)
    found, small = run.clusters(), run.clusters(most=8)
    assert found.aggregates.size[0] == 9 and found.aggregates.n[0].tolist() == [1] * 9
    assert found.aggregates.fraction[0] == approx(found.fraction[found.size == 9][0])
    assert small.aggregates.left_out >= found.aggregates.fraction[0] > 0.3
    assert "larger clusters" in small.gallery().texts[-1].get_text()

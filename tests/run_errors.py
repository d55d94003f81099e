"""Test every number that a simulation reports with an error, and count the z-scores.

`make sweep` runs all cases; test_run_errors.py runs a slice. `python tests/run_errors.py KIND FROM
TO` runs some seeds of one kind.
"""

import sys
import warnings
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, combinations_with_replacement, product
from math import comb

import numpy as np
from scipy.special import logsumexp, softmax
from tqdm import tqdm

from saftp import Mixture, SamplingError, SamplingWarning, exact, mc
from saftp.mc._analysis.cluster_labelling import census, graph_of
from saftp.mc._analysis.order_parameters import _orders
from saftp.model._sites import sites_of

FACES = {"square": 4, "triangular": 6, "honeycomb": 3, "cubic": 6}
STRENGTHS = (0, 1, 2, 4, 6, 9, 14, 20, 30)  # of the strongest energy, in kT
MOST = 70_000  # configurations to list
WRONG = 5  # errors from the truth
SWEEPS = 2000


def random_mixture(rng, lattice, strongest, types=1):
    layouts = ["".join(rng.choice([*"AB.."], FACES[lattice])) for _ in range(types)]
    particles = dict(zip("pq", layouts, strict=False))
    pairs = list(combinations_with_replacement(Mixture(particles, lattice=lattice).patches, 2))
    energies = rng.uniform(0.2, 1, len(pairs) + 1) * (rng.random(len(pairs) + 1) < 0.7)
    energies[-1] *= rng.choice([0, 0, 0.3, -0.5]) if energies[:-1].any() else rng.choice([1, -1])
    energies *= strongest / (np.abs(energies).max() or 1)
    bonds = dict(zip(pairs, energies, strict=False))
    return Mixture(particles, bonds, float(energies[-1]), lattice=lattice)


class Listing:
    """Every configuration of a small torus: with these numbers of each type, or with any."""

    def __init__(self, mixture, size, numbers=None):
        self.mixture, self.size, self.sites = mixture, size, sites_of(mixture, merge=False)
        component, volume = self.sites.component, mixture.lattice.sites(size)
        if numbers is None:
            self.states = np.indices((len(component),) * volume, np.int16).reshape(volume, -1).T
        else:
            held = np.array(list(product(range(len(component) - 1), repeat=sum(numbers))))
            held = held[(component[held] == 0).sum(axis=1) == numbers[0]]
            places = list(combinations(range(volume), sum(numbers)))
            states = np.full((len(places), len(held), volume), len(component) - 1, np.int16)
            for block, where in zip(states, places, strict=True):
                block[:, where] = held
            self.states = states.reshape(-1, volume)
        types = range(len(mixture.names))
        self.numbers = np.column_stack([(component[self.states] == i).sum(axis=1) for i in types])
        self.counts = self._contacts()

    def _contacts(self):
        """The number of all contacts and of each bond, from the particles' layouts alone."""
        mixture, lattice = self.mixture, self.mixture.lattice
        layouts = [s for name in mixture.names for s in mixture.states[name]]
        faces, counts = np.array([*layouts, [" "] * lattice.faces]), Counter()
        for face, others in enumerate(lattice.neighbours(self.size).T):
            one, other = faces[:, face, None], faces[:, lattice.opposite[face]]
            tables = {"contact": (one != " ") & (other != " ")}
            for bond in mixture.bonds:
                a, b = bond.split("-")
                tables[bond] = (one == a) & (other == b) | (one == b) & (other == a)
            for name, table in tables.items():
                counts[name] += table[self.states, self.states[:, others]].sum(axis=1) / 2
        return counts

    def gains(self, mixture):
        energies = {"contact": mixture.contact, **mixture.bonds}
        return sum(energies[name] * n for name, n in self.counts.items()) / mixture.temperature

    def averages(self, mixture, p):
        volume, gains = self.states.shape[1], self.gains(mixture)
        found = {f"phi_{name}": n for name, n in zip(mixture.names, self.numbers.T, strict=True)}
        found |= {**self.counts, "energy": -mixture.temperature * gains}
        found["heat capacity"] = (gains - p @ gains) ** 2
        return {name: p @ values / volume for name, values in found.items()}

    def structure(self, p):
        """The order parameters, cluster statistics and S at the longest wave."""
        likely, lattice = p > 1e-12 * p.max(), self.mixture.lattice
        states, p = np.ascontiguousarray(self.states[likely]), p[likely]
        particles = p @ self.numbers[likely].sum(axis=1) + 1e-300
        sums = {f"order {k}": v for k, v in _orders(self.sites, self.size, states).items()}
        found = census(graph_of(self.sites, self.size, "bond"), states[:, None])
        sizes = np.arange(found.counts.shape[1])
        sums |= {f"yield {n}": n * found.counts[:, n] for n in sizes[1:]}
        sums |= {"largest": found.largest[:, 0], "mean size": found.counts @ sizes**2}
        if self.size > 3 or lattice.ring == 4:  # or else the first shell holds other waves too
            places = lattice.coordinates(self.size)
            places = places + np.outer(lattice.signs(self.size) < 0, lattice.offset)
            waves = np.exp(2j * np.pi * places[:, 0] / self.size)
            if lattice.ring != 4 or lattice.dimension == 2:
                sums["S(k)"] = np.abs((states < len(self.sites.faces) - 1) @ waves) ** 2
        means = {name: p @ values / particles for name, values in sums.items()}
        return means | {"wrapping": p @ (found.wraps[:, 0] > 0)}


def reported(run):
    """(value, error, flags) of everything that a run reports, by the names that `Listing` uses."""
    found = {**run.averages, "heat capacity": run.heat_capacity}
    if run.bias is not None:
        return {name: (*mean, mean.flags) for name, mean in found.items()}
    clusters, waves = run.clusters(most=0), run.structure_factor()
    found |= {f"order {name}": mean for name, mean in run.order().items()}
    found |= {"largest": clusters.largest, "mean size": clusters.mean_size}
    found = {k: (*v, v.flags) for k, v in (found | {"wrapping": clusters.wrapping}).items()}
    for n, *share in zip(clusters.size, clusters.fraction, clusters.error, strict=True):
        found[f"yield {n}"] = (*share, clusters.flags)
    if run.mu_error is not None and np.isfinite(run.mu[0]):
        found["mu"] = (run.mu[0], run.mu_error[0], run.flags)
    return found | {"S(k)": (waves.value[0], waves.error[0], waves.flags)}


def z_scores(found, truth):
    """Of each number that has no flag. Rounding is no error."""
    return {
        name: (value - truth[name]) / (error + 1e-6 * abs(truth[name]) + 1e-12)
        for name, (value, error, flags) in found.items()
        if name in truth and not flags
    }


def simulate(*args, **options):
    with warnings.catch_warnings(), ThreadPoolExecutor(1) as core:
        warnings.simplefilter("ignore", SamplingWarning)
        return mc.simulate(*args, **{"sweeps": SWEEPS, "executor": core} | options)


def case(seed):
    """A generator, a lattice and a strength. Any 36 seeds in a row meet every pair of the two."""
    return np.random.default_rng(seed), [*FACES][seed % 4], STRENGTHS[seed % 9]


def listable(rng, lattice, strongest):
    """A mixture, and the largest torus on which all of its configurations can be listed."""
    while True:
        mixture = random_mixture(rng, lattice, strongest, rng.choice([1, 1, 2]))
        states = len(sites_of(mixture).faces)
        sizes = [s for s in (2, 3, 4) if states ** mixture.lattice.sites(s) <= MOST]
        if sizes:
            return mixture, sizes[-1]


def random_mu(rng, listing):
    """From dilute to full: around where the best configuration beats the empty one."""
    per_particle = listing.gains(listing.mixture) / np.maximum(listing.numbers.sum(axis=1), 1)
    spread = rng.choice([1, 3, 8])
    return -per_particle.max() + rng.normal(0, spread) + rng.normal(0, 1, listing.numbers.shape[1])


def given_mu(seed):
    """At given mu, with a flat histogram or at fixed solvent, against enumeration."""
    rng, lattice, strongest = case(seed)
    mixture, size = listable(rng, lattice, strongest)
    listing, volume = Listing(mixture, size), mixture.lattice.sites(size)
    mu, particles = random_mu(rng, listing), rng.integers(1, volume + 1)
    options = [{}, {}, {}, {"solvent": 1 - particles / volume}, {"flat_histogram": True}][seed % 5]
    allowed = listing.numbers.sum(axis=1) == particles if "solvent" in options else True
    p = softmax(np.where(allowed, listing.gains(mixture) + listing.numbers @ mu, -np.inf))
    try:
        run = simulate(mixture, mu, size, seed=seed, frames=16, **options)
    except SamplingError:
        return ("refused",), {}
    return run.flags, z_scores(reported(run), listing.averages(mixture, p) | listing.structure(p))


def fixed_phi(seed):
    """A few particles on a torus as large as can be listed, quenched or annealed."""
    rng, lattice, strongest = case(seed)
    while True:
        mixture = random_mixture(rng, lattice, strongest, rng.choice([1, 1, 2]))
        numbers = [rng.integers(1, 7), 1][: len(mixture.names)]
        more, states = int(sum(numbers)) + 1, len(sites_of(mixture).faces) - 1
        volumes = {size: mixture.lattice.sites(size) for size in range(2, 11)}
        sizes = [s for s, v in volumes.items() if 0 < comb(v, more) * states**more * v <= 40 * MOST]
        if sizes:
            break
    size, phi = sizes[-1], np.divide(numbers, volumes[sizes[-1]])
    listing, after = (Listing(mixture, size, n) for n in (numbers, [numbers[0] + 1, *numbers[1:]]))
    p = softmax(gains := listing.gains(mixture))
    truth = listing.averages(mixture, p) | listing.structure(p)
    truth["mu"] = logsumexp(gains) - logsumexp(after.gains(mixture))
    options = {"size": size, "seed": seed, "sweeps": SWEEPS // 2, "replicas": 32}
    if seed % 5:
        run = simulate(mixture, phi=phi, **options)
    else:
        run = mc.anneal(mixture, phi, stages=3, **options)[-1]
    return run.flags, z_scores(reported(run), truth)


def reweighted(seed):
    """One run, weighted for another mu and temperature, against enumeration."""
    rng, lattice, strongest = case(seed)
    mixture, size = listable(rng, lattice, strongest)
    listing, reach = Listing(mixture, size), rng.choice([0.3, 1, 3])
    mu = random_mu(rng, listing)
    run = simulate(mixture, mu, size, seed=seed)
    changes = {"temperature": np.exp(rng.normal(0, reach / (4 + 4 * strongest)))}
    mu, there = mu + rng.normal(0, reach, len(mu)), mixture.replace(changes)
    try:
        result = mc.Reweighting(run).at(mu, changes)
    except SamplingError:
        return ("refused",), {}
    truth = listing.averages(there, softmax(listing.gains(there) + listing.numbers @ mu))
    return run.flags, z_scores({k: (*v, v.flags) for k, v in result.averages.items()}, truth)


def in_the_plane(seed):
    """A cell of 576 sites or so, against corner matrices. Its size may be a fault too."""
    rng = np.random.default_rng(seed)
    lattice, strongest = [*FACES][seed % 3], (2, 3, 4, 6, 9)[seed % 5]
    mixture = random_mixture(rng, lattice, strongest)
    mu = strongest * rng.uniform(-1.2, 0.5)
    phase = exact.state(mixture, mu, 1e-4)
    if phase.flags:
        return ("no truth",), {}
    run = simulate(mixture, mu, 12 if lattice == "honeycomb" else 24, seed=seed, replicas=32)
    found = {"phi_p": run.averages["phi_p"], "energy": run.averages["energy"]}
    found = {k: (v.value, v.error + phase.error, v.flags) for k, v in found.items()}
    return run.flags, z_scores(found, {"phi_p": phase.phi[0], "energy": phase.energy})


def ordinary(seed):
    """A warm fluid: any flag is a false alarm, and it has no long-range order."""
    rng, lattice, _ = case(seed)
    strongest = rng.uniform(0, 4.5 / FACES[lattice])
    mixture, size = random_mixture(rng, lattice, strongest, rng.integers(1, 3)), 12
    mixture = mixture.replace(contact=np.clip(mixture.contact, -0.3, 0.3))
    size, types = 8 if lattice == "cubic" else size, len(mixture.names)
    share = rng.uniform(0.03, 0.95)
    options = [
        {"mu": rng.uniform(-6, 0, types)},
        {"phi": np.full(types, share / types)},
        {"solvent": 1 - share},
    ][seed % 3]
    replicas = (16, 32, 64)[seed // 12 % 3]
    run = simulate(mixture, size=size, sweeps=600, seed=seed, replicas=replicas, **options)
    found = {f"long-range {k}": (*v, v.flags) for k, v in run.long_range_order().items()}
    return run.flags, z_scores(found, dict.fromkeys(found, 0))


KINDS = {given_mu: 360, fixed_phi: 360, reweighted: 360, in_the_plane: 90, ordinary: 360}


def quantity(name):
    """The row of the table that a number counts in."""
    first = name.replace("_", " ").split()[0]
    return "bonds" if first[1] == "-" else name if first in ("heat", "mean") else first


def hunt(kind, seeds):
    """How many cases had each verdict, the z-scores of each quantity, and the wrong numbers."""
    verdicts, scores, wrong = Counter(), defaultdict(list), {}
    for seed in seeds:
        flags, z = kind(seed)
        for name, value in z.items():
            scores[quantity(name)].append(value)
        if far := {name: round(float(v), 1) for name, v in z.items() if not abs(v) < WRONG}:
            wrong[seed] = far
        verdicts[flags[0].partition(":")[0] if flags else "WRONG" if far else "right"] += 1
    return verdicts, scores, wrong


def report(kind, seeds):
    verdicts, scores, wrong = hunt(kind, tqdm(seeds, kind.__name__, leave=False, disable=None))
    print(f"{kind.__name__}: {dict(verdicts.most_common())}")
    print(f"  {'':14}{'numbers':>8}{'rms z':>8}{'|z| > 3':>8}{'largest':>8}")
    for name, z in scores.items():
        z = np.abs(z)
        print(f"  {name:14}{len(z):8}{np.sqrt(np.mean(z**2)):8.2f}{sum(z > 3):8}{z.max():8.1f}")
    for seed, far in wrong.items():
        print(f"  seed {seed}: {far}")


if __name__ == "__main__":
    for kind, count in KINDS.items():
        if sys.argv[1:2] in ([], [kind.__name__]):
            report(kind, range(*map(int, sys.argv[2:] or [count])))

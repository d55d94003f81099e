"""The corner method on random mixtures: states against simulation, and whole diagrams.

`python tests/phases.py [states] [diagrams]` prints the counts for the robustness page.
"""

import sys
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import combinations_with_replacement

import numpy as np

from saftp import Mixture, SamplingWarning, exact, mc


def random_mixture(rng, types, lattice="square", faces=4):
    labels = [*"ABC"[: rng.integers(1, 4)], "."]
    particles = {f"p{i}": "".join(rng.choice(labels, faces)) for i in range(types)}
    patches, strongest = sorted(set("".join(particles.values())) - {"."}), rng.choice([3, 6, 10])
    bonds = {
        pair: round(strongest * rng.uniform(-0.3, 1), 2)
        for pair in combinations_with_replacement(patches, 2)
        if rng.random() < 0.6
    }
    contact = {
        pair: round(rng.uniform(-2, 2), 2) for pair in combinations_with_replacement(particles, 2)
    }
    return Mixture(
        particles, bonds, contact if rng.random() < 0.2 else contact["p0", "p0"], lattice=lattice
    )


def random_state(seed, *lattice):
    """One to three types, at chemical potentials around those that would fill the lattice."""
    rng = np.random.default_rng(seed)
    mixture = random_mixture(rng, rng.integers(1, 4), *lattice)
    contacts = [v for name, v in mixture.couplings.items() if name.startswith("contact")]

    def best_bond(face):
        return max([0, *(v for name, v in mixture.bonds.items() if face in name.split("-"))])

    gains = [
        sum(best_bond(f) + max(0, *contacts) for f in p) / 2 for p in mixture.particles.values()
    ]
    mu = -np.array(gains) * rng.uniform(0.6, 1) + rng.normal(-1, 1) + rng.normal(0, 1.2, len(gains))
    return mixture, mu.round(2)


def simulated(phase, start, sweeps, size=24):
    size = size if size % np.lcm(*phase.cell) == 0 else 5 * np.lcm(*phase.cell)
    with warnings.catch_warnings(), ThreadPoolExecutor(1) as core:
        warnings.simplefilter("ignore", SamplingWarning)
        return mc.simulate(
            phase.mixture, phase.mu, size, sweeps, start=start, replicas=16, executor=core
        )


def distance(phase, run):
    """The largest difference in a fraction or the energy, in units of the two errors."""
    energy = run.averages["energy"]
    ours, theirs = np.append(phase.phi, phase.energy), np.append(run.phi, energy.value)
    return (np.abs(ours - theirs) / (np.append(run.phi_error, energy.error) + phase.error)).max()


def judge_state(seed, *lattice):
    mixture, mu = random_state(seed, *lattice)
    phase = exact.state(mixture, mu)
    if phase.flags:
        return "flagged: " + phase.flags[0].partition(":")[0]
    run = simulated(phase, "both", 3000)
    if not run.flags and distance(phase, run) < 5:
        return "agrees"
    if distance(phase, simulated(phase, phase, 10_000)) < 5:
        return "agrees, started from the phase"
    size = 24 * int(np.clip(np.nan_to_num(phase.correlation_length) / 4 + 1, 2, 21))
    if distance(phase, run := simulated(phase, phase, 20_000, size)) < 5:
        return "agrees, in a longer and larger run"
    return "the simulation is flagged even then" if run.flags else "DISAGREES"


def judge_diagram(seed, *lattice):
    start = time.perf_counter()
    diagram = exact.phase_diagram(random_mixture(np.random.default_rng(seed), 1, *lattice))
    diagram.to_frame()
    unsolved = diagram.unresolved or any(line.kind == "unresolved" for line in diagram.lines)
    assert diagram.flags or not unsolved
    return diagram.coverage, not diagram.flags, time.perf_counter() - start


if __name__ == "__main__":
    states, diagrams = map(int, sys.argv[1:3] or (500, 50))
    with ProcessPoolExecutor() as pool:
        verdicts = list(pool.map(judge_state, range(states)))
        odd = [k for k, verdict in enumerate(verdicts) if verdict.startswith(("DIS", "the"))]
        print(Counter(verdicts), odd, flush=True)
        found = list(pool.map(judge_diagram, range(diagrams)))
    if found:
        coverage, whole, seconds = np.array(found).T
        print(f"{whole.sum():.0f} unflagged")
        print(f"mean coverage {coverage.mean():.4f}, least {coverage.min():.3f}")
        print(f"median {np.median(seconds):.0f} s, longest {seconds.max():.0f} s")

"""The true diagrams of ordinary particles: their coverage, flags and time, and `at` against states.

`python tests/diagrams.py [PATTERN [SECONDS]]` prints a line for each particle whose name matches,
and the counts for the robustness page. The pattern `cubic` takes that lattice instead of the plane.
"""

import re
import sys
import time
from itertools import product

import numpy as np

import saftp
from saftp import Mixture

FACES = {"square": 4, "honeycomb": 3, "triangular": 6}


def layouts(faces):
    """Every layout with one kind of patch, up to rotation."""
    rings = ("".join(ring) for ring in product("A.", repeat=faces))
    distinct = {max(ring[k:] + ring[:k] for k in range(faces)) for ring in rings if "A" in ring}
    return sorted(distinct, key=lambda ring: (ring.count("A"), ring))


def two_kinds(seed):
    rng, lattice = np.random.default_rng([20, seed]), list(FACES)[seed % 3]
    layout = "".join(rng.permutation([*"AB", *rng.choice([*"AB."], FACES[lattice] - 2)]))
    bonds = {"A-B": 2, "A-A": rng.choice([0, 1, 2]), "B-B": rng.choice([0, 1])}
    return Mixture({"p": layout}, bonds, rng.choice([0, 0.5]), lattice=lattice)


def ordinary():
    """The particles, by name."""
    for lattice, faces in FACES.items():
        for layout, contact in product(layouts(faces), (0, 0.5)):
            mixture = Mixture({"p": layout}, {"A-A": 2}, contact, lattice=lattice)
            yield f"{lattice} {layout} {contact}", mixture
        yield f"{lattice} repelling", Mixture({"p": "." * faces}, contact=-2, lattice=lattice)
    for seed, mixture in enumerate(map(two_kinds, range(20))):
        yield f"{mixture.lattice.name} two kinds {seed}", mixture


def cubic():
    """The same on the cubic lattice."""
    lattice = Mixture({"p": "......"}, lattice="cubic").lattice
    distinct = {max(lattice.rotations(faces)) for faces in product("A.", repeat=6) if "A" in faces}
    for layout, contact in product(sorted(map("".join, distinct)), (0, 0.5)):
        yield (
            f"cubic {layout} {contact}",
            Mixture({"p": layout}, {"A-A": 2}, contact, lattice="cubic"),
        )


def is_left_open(point, diagram):
    """Whether a tricritical point lies where a diagram says that it cannot tell the order."""
    lines = (line.values for line in diagram.lines if line.kind == "undetermined")
    return point.kind == "tricritical" and any(
        values.min() - point.error < point.value < values.max() + point.error for values in lines
    )


def differences(old, new, count=60):
    """How two diagrams of one mixture differ beyond their errors: in special points, or in `at`."""
    points = [
        sorted(
            (point for point in own.special_points if not is_left_open(point, other)),
            key=lambda p: (p.kind, round(p.phi[0], 1)),
        )
        for own, other in ((old, new), (new, old))
    ]
    if [p.kind for p in points[0]] != [p.kind for p in points[1]]:
        return [[(p.kind, p.value) for p in each] for each in points]
    wrong = [
        (a, b) for a, b in zip(*points, strict=True) if abs(a.value - b.value) > a.error + b.error
    ]
    low, high = max(old.values.min(), new.values.min()), min(old.values.max(), new.values.max())
    for phi, value in np.random.default_rng(0).uniform([0.01, low], [0.99, high], (count, 2)):
        a, b = old.at(phi, value), new.at(phi, value)
        is_same = a.orders == b.orders and np.abs(a.phi - b.phi).max() <= a.error + b.error
        wrong += [] if is_same or a.flags or b.flags else [(value, a, b)]
    return wrong


def disagreements(diagram, count, seed=0):
    """The random states that `at` describes otherwise, though neither is flagged."""
    rng, wrong = np.random.default_rng(seed), []
    for _ in range(count):
        value = rng.uniform(diagram.values.min(), diagram.values.max())
        phi = rng.uniform(0.02, 0.98)
        read = diagram.at(phi, value)
        there = diagram.mixture.replace({diagram.vary: value})
        solved = saftp.flash(there, phi, tolerance=1e-3 if there.lattice.dimension == 2 else 5e-3)
        if read.flags or solved.flags:
            continue
        if read.orders != solved.orders:
            wrong.append((phi, value, read.orders, solved.orders))
        elif np.abs(read.phi - solved.phi).max() > read.error + solved.error:
            wrong.append((phi, value, read.phi.ravel(), read.error, solved.phi.ravel()))
    return wrong


if __name__ == "__main__":
    pattern, seconds = [*sys.argv[1:], "", ""][:2]
    found = []
    particles = cubic() if pattern.startswith("cubic") else ordinary()
    for name, mixture in (pair for pair in particles if re.search(pattern, pair[0])):
        start = time.process_time()
        diagram = saftp.phase_diagram(mixture, time_limit=float(seconds) if seconds else None)
        spent = time.process_time() - start
        wrong = disagreements(diagram, 4 if mixture.lattice.dimension == 2 else 2)
        flags = {re.sub(r"^at .*?, ", "", flag).partition(":")[0] for flag in diagram.flags}
        print(
            f"{name:28} {spent:6.1f} s  {diagram.coverage:.3f}", *sorted(flags), *wrong, flush=True
        )
        found.append((diagram.coverage, not flags, spent, len(wrong)))
    coverage, whole, spent, wrong = np.array(found).T
    print(f"{whole.sum():.0f} of {len(found)} unflagged; least coverage {coverage.min():.3f}")
    print(
        f"median {np.median(spent):.1f} s, longest {spent.max():.0f} s; {wrong.sum():.0f} disagree"
    )

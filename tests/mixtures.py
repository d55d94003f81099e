"""The true diagrams of mixtures at a fixed ratio: their coverage, flags and time, and `at`.

`python tests/mixtures.py [PATTERN]` prints a line for each mixture whose name matches, and the
counts for the robustness page. The pattern `cubic` takes that lattice instead of the plane, and
`further` takes 20 more pairs, which no test uses. In the plane, a diagram is stopped after `LIMIT`
seconds.
"""

import re
import sys
import time

import numpy as np

import saftp
from saftp import Mixture


def racemate(like, unlike):
    """Mirror images, whose columns pack equally well either way but for these contacts."""
    contact = {"R-R": like, "S-S": like, "R-S": unlike}
    return Mixture({"R": "ABCD", "S": "ADCB"}, {"A-C": 1.5, "B-D": 1.5}, contact)


NAMED = {  # each with its ratio
    "isomers": (saftp.isomers(), None),
    "conglomerate": (racemate(0.3, 0), None),
    "racemic compound": (racemate(0, 0.3), None),
    "solid solution": (racemate(0, 0), None),
    "metal and linker": (Mixture({"metal": "AAAA", "linker": "B.B."}, {"A-B": 4}, 0.5), [1, 2]),
}
CUBIC = {
    "cubic gases": (
        Mixture(
            {"a": "......", "b": "......"},
            contact={"a-a": 1, "a-b": 0.85, "b-b": 0.7},
            lattice="cubic",
        ),
        None,
    ),
    "cubic scaffold and client": (
        Mixture({"s": "AAAAAA", "c": "B....."}, {"A-A": 1, "A-B": 1.5}, lattice="cubic"),
        [3, 1],
    ),
}


def seeded(seed):
    """Two types with a kind of patch each, and their ratio."""
    rng = np.random.default_rng([34, seed])
    lattice, faces = [("square", 4), ("square", 4), ("honeycomb", 3)][seed % 3]
    a, b = ("".join(rng.permutation([p, *rng.choice([p, p, "."], faces - 1)])) for p in "AB")
    bonds = {"A-A": rng.choice([0, 1, 2]), "A-B": rng.choice([1, 2]), "B-B": rng.choice([0, 1, 2])}
    mixture = Mixture({"a": a, "b": b}, bonds, rng.choice([0, 0.5]), lattice=lattice)
    return mixture, [1, rng.choice([0.5, 1, 2])]


PLANE = NAMED | {f"{seeded(k)[0].lattice.name} pair {k}": seeded(k) for k in range(20)}
FURTHER = {f"further pair {k}": seeded(k) for k in range(60, 80)}
LIMIT = 120


def disagreements(diagram, count, seed=0):
    """The random samples that a flash describes otherwise, though neither is flagged."""
    rng, wrong = np.random.default_rng(seed), []
    for phi, value in rng.uniform(
        [0.02, diagram.values[0]], [0.98, diagram.values[-1]], (count, 2)
    ):
        drawn = diagram._drawn_at(phi, value)  # `at` would solve that same flash
        if drawn.flags:
            continue
        there = diagram.mixture.replace({diagram.vary: value})
        solved = saftp.flash(there, phi * diagram.ratio, tolerance=5e-3)
        orders = sorted(" + ".join(drawn.orders).split(" + "))
        if not solved.flags and orders != sorted(solved.orders):
            wrong.append((phi, value, orders, solved.orders))
    return wrong


if __name__ == "__main__":
    pattern, found = "".join(sys.argv[1:2]), []
    cases = {"cubic": CUBIC, "furth": FURTHER}.get(pattern[:5], PLANE)
    for name, (mixture, ratio) in cases.items():
        if not re.search(pattern, name):
            continue
        start = time.process_time()
        diagram = saftp.phase_diagram(
            mixture, ratio=ratio, time_limit=None if cases is CUBIC else LIMIT
        )
        spent, wrong = time.process_time() - start, disagreements(diagram, 6)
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

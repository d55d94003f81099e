"""The gallery of targets, and every polyomino.

`python tests/designs.py [PATTERN]` prints each design's types, yield and time. The pattern
`polyominoes` takes all of up to six cells instead.
"""

import re
import sys
import time

import pandas as pd

import saftp
from saftp import Mixture, Shape

RING = [(1, 0), (0, 1), (-1, 0), (0, -1)]
GALLERY = {  # each with the most types that it should need
    "square": (Shape(["##", "##"]), 1),
    "ring": (Shape(["###", "#.#", "###"]), 2),
    "cross": (Shape([".#.", "###", ".#."]), 2),
    "letter F": (Shape(["###", "#..", "##.", "#..", "#.."]), 8),
    "twelve": (Shape(["####", "#..#", "###.", "#.##"]), 12),
    "triangular hexagon": (Shape([" # #", "# # #", " # #"], lattice="triangular"), 2),
    "honeycomb hexagon": (Shape(["###", "###"], lattice="honeycomb"), 1),
    "cube": (Shape([["##", "##"]] * 2, lattice="cubic"), 1),
    "root 5 net": (Shape(RING, repeat=[(2, 1), (-1, 2)]), 1),
    "root 7 net": (Shape([*RING, (1, -1), (-1, 1)], [(2, 1), (-1, 3)], "triangular"), 1),
    "kagome net": (Shape(["##", "#."], [(2, 0), (0, 2)], "triangular"), 1),
}


def tile(side, bond):
    """A square in which every particle is a type of its own."""

    def faces(i, j):
        own = (f"v{i}{j}", f"h{i}{j}'", f"v{i + 1}{j}'", f"h{i}{j - 1}")
        inside = (i > 0, j < side - 1, i < side - 1, j > 0)
        return tuple(face if is_in else "." for face, is_in in zip(own, inside, strict=True))

    particles = {f"t{i}{j}": faces(i, j) for i in range(side) for j in range(side)}
    primed = (face for each in particles.values() for face in each if face.endswith("'"))
    return Mixture(particles, {(face, face[:-1]): bond for face in primed})


def polyominoes(most):
    """Up to rotation."""
    found = saftp.yields(Mixture({"p": "AAAA"}, {"A-A": 0.1}), 1e-4, most)
    return [Shape(shape[:, 2:4] // 3) for shape in sorted(found.shapes, key=len)]


if __name__ == "__main__":
    pattern, rows = "".join(sys.argv[1:2]), []
    targets = {name: shape for name, (shape, _) in GALLERY.items() if re.search(pattern, name)}
    for name, shape in (targets or dict(enumerate(polyominoes(6)))).items():
        start = time.perf_counter()
        found = saftp.design(shape)
        strongest, spent = max(found.mixture.bonds.values(), default=0), time.perf_counter() - start
        rows.append(
            (
                name,
                len(shape),
                len(found.phi),
                found.fraction,
                strongest,
                found.phi.sum(),
                spent,
                len(found.flags),
            )
        )
    table = pd.DataFrame(rows, None, "name cells types fraction bond phi seconds flags".split())
    summary = table.drop(columns="name").groupby("cells").agg(["min", "max"])
    print((table if targets else summary).round(3).to_string(), f"\n{len(table)} designs")

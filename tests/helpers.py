"""What several test files share: reference rows, random mixtures and exact enumeration."""

import itertools
import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import saftp
from saftp import SAFT, SAFTP, Kikuchi, Mixture

DATA = Path(__file__).parent / "data"
# Of each kind. Version 4 has only added to version 3.
NEWEST_SAMPLES = {path.stem: path for path in sorted(DATA.glob("format-[3-9]/*.saftp"))}
THEORIES = {
    "saft": SAFT,
    "saftp": SAFTP,
    "saftp_mean_energy": partial(SAFTP, weights="mean_energy"),
    "kikuchi": Kikuchi,
}
CHIRAL = Mixture(
    {"hook": "AB..", "rod": "A.A."},
    bonds={"A-B": 1.1, "A-A": -0.4},
    contact={"hook-hook": 0.3, "hook-rod": 0.6},
    temperature=0.9,
)


def reference(file, table):
    return json.loads((DATA / f"{file}.json").read_text())[table]


def slow_after(count, cases):
    """The values of one parameter, with all but the first few left to `make test-slow`."""
    return [*cases[:count], *(pytest.param(case, marks=pytest.mark.slow) for case in cases[count:])]


def preset(row, eps_nd=None):
    return getattr(saftp, row["particle"])(
        row["eps_d"], row["eps_nd"] if eps_nd is None else eps_nd
    )


@st.composite
def mixtures(draw, types=3, energy=3.0):
    """An attractive mixture whose first particle is chiral, and a composition inside the range."""
    layouts = [draw(st.sampled_from(["AB..", "ABC.", "AAB.", "BAC."]))]
    layouts += draw(st.lists(st.text("ABC.", min_size=4, max_size=4), max_size=types - 1))
    patches = sorted(set("".join(layouts)) - {"."})
    gain = st.floats(0, energy)
    bonds = {f"{a}-{b}": draw(gain) for a, b in itertools.combinations_with_replacement(patches, 2)}
    shares = np.array([draw(st.floats(0.1, 1)) for _ in range(len(layouts) + 1)])
    particles = {f"p{i}": layout for i, layout in enumerate(layouts)}
    return Mixture(particles, bonds, draw(gain) / 2), shares[:-1] / shares.sum()


def enumerate_lattice(mixture, rows, columns):
    """Every configuration of a small torus: counts of each type, and the total gain in kT.

    Written from the model's definition alone, so that it shares no code with the package.
    """
    states = [(None, None)]
    for name, faces in mixture.particles.items():
        states += [(name, turned) for turned in {faces[k:] + faces[:k] for k in range(4)}]

    def gain(one, other, face):
        if one[0] is None or other[0] is None:
            return 0.0
        contact = mixture.contact
        if not isinstance(contact, float):
            contact = contact.get("-".join(sorted([one[0], other[0]])), 0.0)
        bond = "-".join(sorted([one[1][face], other[1][(face + 2) % 4]]))
        return (contact + mixture.bonds.get(bond, 0.0)) / mixture.temperature

    east, south = (
        np.array([[gain(a, b, face) for b in states] for a in states]) for face in (1, 2)
    )
    grid = np.indices((len(states),) * (rows * columns), dtype=np.int8).reshape(rows, columns, -1)
    total = np.zeros(grid.shape[-1])
    for r, c in np.ndindex(rows, columns):
        total += (
            east[grid[r, c], grid[r, (c + 1) % columns]]
            + south[grid[r, c], grid[(r + 1) % rows, c]]
        )
    holds = [np.array([state[0] == name for state in states]) for name in mixture.names]
    return np.column_stack([is_type[grid].sum(axis=(0, 1)) for is_type in holds]), total

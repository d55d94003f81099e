"""The errors of saftp.exact, against exact values, symmetries and second methods.

`python tests/true_errors.py [family ...]` prints, for each kind of number, how many were checked
and how their |miss|/error is spread. It lists every one that is outside its error without a flag.
"""

import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import NamedTuple

import numpy as np
from phases import random_state

import saftp
from saftp import Mixture, exact

FACES = {"square": 4, "triangular": 6, "honeycomb": 3}
CRITICAL = {
    "square": 2 * np.log(1 + np.sqrt(2)),
    "triangular": np.log(3),
    "honeycomb": 2 * np.log(2 + np.sqrt(3)),
}
LENGTH_SHARE, SHORTEST_LENGTH = 0.05, 0.04  # ξ is promised to a few per cent, or as 0 if so short


class Check(NamedTuple):
    quantity: str
    miss: float
    error: float
    flagged: bool

    @property
    def ratio(self):
        return self.miss / self.error


def check(quantity, value, truth, error, *sources):
    """The truth itself is good to rounding."""
    rounding = 1e-14 * (1 + np.abs(truth).max())
    miss = np.abs(np.subtract(value, truth)).max()
    return Check(quantity, miss, error + rounding, any(source.flags for source in sources))


def plain(lattice, contact):
    return Mixture({"a": "." * FACES[lattice]}, contact=contact, lattice=lattice)


class Ising:
    """The lattice gas at its symmetric mu, by the solutions of Onsager, Yang and Houtappel."""

    def __init__(self, lattice, contact):
        self.lattice, self.k, faces = lattice, abs(contact) / 4, FACES[lattice]
        self.mu, self.ordered = -faces * contact / 2, abs(contact) > CRITICAL[lattice]
        self.pressure = self.log_z(self.k) - faces * contact / 8
        aligned = self.log_z(self.k + 1e-30j).imag / 1e-30  # a derivative without cancellation
        self.order = self.magnetisation() if self.ordered else 0.0
        excess = self.order if contact > 0 else 0.0  # in the liquid
        self.phi = (1 + excess) / 2
        self.energy = -contact / 4 * faces / 2 * (1 + 2 * excess) - self.k * aligned
        self.entropy = self.pressure - self.mu * self.phi + self.energy

    def log_z(self, k):
        c, s = np.cosh(2 * k), np.sinh(2 * k)
        a, b = np.meshgrid(*[np.linspace(0, 2 * np.pi, 600, endpoint=False)] * 2, sparse=True)
        waves = np.cos(a) + np.cos(b) + np.cos(a + b) * (self.lattice != "square")
        if self.lattice == "honeycomb":
            return np.log(2) + np.log((1 + c**3 - s**2 * waves) / 2).mean() / 4
        top = c**2 if self.lattice == "square" else c**3 + s**3
        return np.log(2) + np.log(top - s * waves).mean() / 2

    def magnetisation(self):
        x = np.exp(-2 * self.k)
        lack = {
            "square": np.sinh(2 * self.k) ** -4,
            "triangular": 16 * x**6 / ((1 + 3 * x**2) * (1 - x**2) ** 3),
            "honeycomb": 16 * x**3 * (1 + x**3) / ((1 - x) * (1 - x**2)) ** 3,
        }
        return (1 - lack[self.lattice]) ** 0.125

    @property
    def tension(self):
        """Along an axis. Above the critical temperature it is 1/ξ instead."""
        c, s = np.cosh(2 * self.k), np.sinh(2 * self.k)
        if self.lattice == "square":
            return abs(2 * self.k + np.log(np.tanh(self.k)))
        top = (c**3 + s**3) / s if self.lattice == "triangular" else (1 + c**3) / s**2
        return 2 * np.arccosh((np.sqrt(3 + 2 * top) - 1) / 2)

    @property
    def correlation_length(self):
        return 1 / self.tension / (1 + self.ordered) if self.k else 0.0


def thermodynamics(phase, truth, error, *sources):
    for name in ("pressure", "phi", "energy", "entropy"):
        yield check(name, getattr(phase, name), getattr(truth, name), error, phase, *sources)


def length(phase, truth):
    found = phase.correlation_length
    error = LENGTH_SHARE * truth if found else SHORTEST_LENGTH * (truth > 0)
    return check("correlation length", found, truth, error, phase)


def one_phase(lattice, contact, tolerance):
    """Above the critical temperature, or the checkerboard."""
    truth = Ising(lattice, contact)
    phase = exact.state(plain(lattice, contact), truth.mu, tolerance)
    yield from thermodynamics(phase, truth, phase.error)
    yield length(phase, truth.correlation_length)
    if truth.ordered:
        yield check("order", phase.order_parameter, truth.order, phase.order_error, phase)


def two_phases(lattice, contact, tolerance):
    truth, gas = Ising(lattice, contact), plain(lattice, contact)
    (tie,), split = exact.binodal(gas, tolerance=tolerance), exact.flash(gas, 0.45, tolerance)
    ends = [[1 - truth.phi], [truth.phi]]
    for name, found in (("tie line", tie), ("flash", split)):
        yield check(f"{name}: phi", found.phi, ends, found.error, found)
        yield check(f"{name}: mu", found.mu, truth.mu, found.mu_error, found)
        error = found.error + found.mu_error
        yield check(f"{name}: pressure", found.pressure, truth.pressure, error, found)
    yield check("tension", tie.tension, truth.tension, tie.tension_error, tie)
    yield length(tie.phases[1], truth.correlation_length)


def holes(lattice, contact, mu):
    """Swapping particles and holes."""
    gas, full = plain(lattice, contact), FACES[lattice] * contact / 2
    a, b = exact.state(gas, mu - full), exact.state(gas, -mu - full)
    error = a.error + b.error
    yield check("phi", a.phi + b.phi, 1, error, a, b)
    yield check("pressure", a.pressure - b.pressure, mu, error, a, b)
    yield check("entropy", a.entropy, b.entropy, error, a, b)


def tighter(lattice, seed):
    """A random mixture against itself at a larger χ."""
    mixture, mu = random_state(seed, lattice, FACES[lattice])
    try:
        close, *rough = (exact.state(mixture, mu, tolerance) for tolerance in (1e-8, 1e-5, 1e-3))
    except saftp.ModelError:  # too many kinds of face
        return
    for phase in rough if close.error < 1e-6 else []:
        yield from thermodynamics(phase, close, phase.error + close.error)
        if phase.order_parameter or close.order_parameter:
            error = phase.order_error + close.order_error
            yield check("order", phase.order_parameter, close.order_parameter, error, phase, close)


def round_trip(lattice, seed):
    """From mu to phi and back."""
    mixture, mu = random_state(seed, lattice, FACES[lattice])
    try:
        phase = exact.state(mixture, mu, 1e-9)
    except saftp.ModelError:
        return
    if phase.flags or phase.solvent < 1e-6:
        return
    split = exact.flash(mixture, phase.phi)
    moved = [exact.state(mixture, mu + h, 1e-9).phi for h in 1e-3 * np.eye(len(mu))]
    blur = np.abs(np.linalg.inv((moved - phase.phi) / 1e-3)).sum(axis=1).max() * phase.error
    yield check("flash: mu", split.mu, mu, split.mu_error + blur, split)


def half_full(lattice, repulsion, excess):
    """At and beside the checkerboard's plateau."""
    gas, middle = plain(lattice, -repulsion), FACES[lattice] * repulsion / 2
    a, b = exact.flash(gas, 0.5 - excess), exact.flash(gas, 0.5 + excess)
    yield check("plateau: mu", a.mu + b.mu, 2 * middle, a.mu_error + b.mu_error, a, b)
    if not excess:
        truth = Ising(lattice, -repulsion).pressure
        yield check("plateau: pressure", a.pressure, truth, a.error + a.mu_error, a)


def thirds(repulsion):
    """The triangular lattice's two crystals are each other's holes."""
    a, b = (exact.flash(plain("triangular", -repulsion), phi) for phi in (1 / 3, 2 / 3))
    yield check("plateau: mu", a.mu + b.mu, 6 * repulsion, a.mu_error + b.mu_error, a, b)
    # A vacancy balances an interstitial. The next order has two of one beside one of the other.
    series = (3 * repulsion - np.log(2)) / 2 + 0.75 * np.exp(-repulsion)
    yield check("plateau: mu", a.mu, series, a.mu_error + 10 * np.exp(-1.5 * repulsion), a)


def compound(lattice, layout, bond, each):
    """Two types that bind each other. Splitting b into two like types lowers their mu by ln 2."""
    a = layout.ljust(FACES[lattice], ".")
    b = a.replace("A", "B")
    pair = exact.flash(Mixture({"a": a, "b": b}, {"A-B": bond}, lattice=lattice), [each, each])
    yield check("plateau: mu", pair.mu[0], pair.mu[1], 2 * pair.mu_error, pair)
    mixture = Mixture({"a": a, "b": b, "c": b}, {"A-B": bond}, lattice=lattice)
    three = exact.flash(mixture, [each, each / 2, each / 2])
    truth = pair.mu[0] - np.log([1, 2, 2])
    yield check("plateau: mu", three.mu, truth, pair.mu_error + three.mu_error, pair, three)


def cold_rods(lattice, bond, contact):
    """A wall along the rods breaks contacts, and a kink in it cuts a chain too."""
    layout = "A".ljust(FACES[lattice] // 2, ".") * 2
    (tie,) = exact.binodal(Mixture({"a": layout}, {"A-A": bond}, contact, lattice=lattice))
    kink, flat = np.exp(-(bond + contact) / 2), contact * (FACES[lattice] - 2) / 4
    neglected = 10 * kink * (kink + np.exp(-bond))  # a second kink, or a rod that turns at one
    yield check("tension", tie.tension, flat - 2 * kink, tie.tension_error + neglected, tie)


def chains(bond):
    """A lattice full of bent particles is independent Ising chains."""
    (phase,) = exact.flash(saftp.bent(bond, 0), 1).phases
    yield check("pressure", phase.pressure, 2 * np.logaddexp(0, bond / 2), phase.error, phase)
    yield length(phase, -1 / np.log(np.tanh(bond / 4)))


def dilute(lattice, contact, mu):
    """The first term of the virial series. Along the honeycomb's axis a cell has two bonds."""
    gas, gap = plain(lattice, contact), -mu - np.log(abs(np.expm1(contact)))
    phase = exact.state(gas, mu)
    yield length(phase, 1 / gap / (1 + (lattice == "honeycomb")))
    if lattice == "square":
        yield length(exact.strip(gas, mu), 1 / gap)


def onset(lattice, mu, phi, tolerance):
    """Hard squares (Guo and Blöte) and hard hexagons (Baxter)."""
    found = exact.isotherm(plain(lattice, -60), [mu - 1, mu + 1.3], tolerance=tolerance)
    (change,) = found.transitions
    yield check("transition: mu", change.mu, mu, change.mu_error + 2e-7, change)
    yield check("transition: phi", change.phi, phi, change.error + 1e-6, change)


def mirrored_onsets(lattice, repulsion):
    a, b = exact.isotherm(plain(lattice, -repulsion), points=2, tolerance=1e-4).transitions
    total = FACES[lattice] * repulsion
    yield check("transition: mu", a.mu + b.mu, total, a.mu_error + b.mu_error, a, b)
    yield check("transition: phi", a.phi + b.phi, 1, a.error + b.error, a, b)


def critical(lattice, vary, tolerance):
    point = exact.critical_point(plain(lattice, 1), vary, method="corners", tolerance=tolerance)
    truth = CRITICAL[lattice] ** (1 if vary == "contact" else -1)
    yield check("critical point", point.value, truth, point.error, point)
    yield check("critical point: phi", point.phi, 0.5, point.phi_error, point)


def by_strips(layout, bond, width):
    mixture = Mixture({"a": layout}, {"A-A": bond}, 1)
    strips = exact.critical_point(mixture, width=width)
    corners = exact.critical_point(mixture, method="corners")
    error = strips.error + corners.error
    yield check("strips' critical point", strips.value, corners.value, error, strips, corners)


def checkerboard_top(lattice):
    top = -CRITICAL[lattice]
    diagram = exact.phase_diagram(plain(lattice, top), "contact", [1.15 * top, 0.9 * top])
    (point,) = diagram.special_points
    yield check("special point", point.value, top, point.error, point)
    yield check("special point: phi", point.phi, 0.5, point.phi_error, point)


def _contacts(lattice, ratios, more=()):
    return [*(round(float(ratio * CRITICAL[lattice]), 4) for ratio in ratios), *more]


BIPARTITE, COLD = ("square", "honeycomb"), (7, 10, 14, 20, 30, 60)
CASES = {
    one_phase: [
        *(
            (lattice, contact, tolerance)
            for lattice, tolerance in product(FACES, (1e-3, 1e-6, 1e-9))
            for contact in _contacts(lattice, (0, 1e-4, 0.1, 0.5, 0.8, 0.95, 0.98))
        ),
        *(
            (lattice, -contact, tolerance)
            for lattice, tolerance in product(BIPARTITE, (1e-3, 1e-6))
            for contact in _contacts(lattice, (0.5, 0.9, 1.05, 1.3, 2), COLD)
        ),
    ],
    two_phases: [
        (lattice, contact, tolerance)
        for lattice, tolerance in product(FACES, (1e-3, 1e-6))
        for contact in _contacts(lattice, (1.02, 1.1, 1.4, 2), COLD)
    ],
    holes: list(product(FACES, (-30, -8, -1, 1, 8, 30), (0.5, 5, 20, 100))),
    tighter: list(product(FACES, range(12))),
    round_trip: list(product(FACES, range(100, 108))),
    half_full: list(product(BIPARTITE, (1, 4, 8, 12, 20, 30), (0, 2**-10, 2**-24, 2**-40))),
    thirds: [(repulsion,) for repulsion in (5, 7, 8.7, 10, 11.5, 14, 20, 30)],
    compound: [
        *product(FACES, ("A",), (3, 12, 30, 60), (1e-4, 0.1)),
        *(
            (lattice, "A" * FACES[lattice], *rest)
            for lattice in BIPARTITE
            for rest in product((4, 12, 30), (0.2,))
        ),
    ],
    cold_rods: list(product(("square", "triangular"), (6, 12, 30), (4, 10))),
    chains: [(bond,) for bond in (1e-6, 0.1, 1, 4, 8, 12)],
    dilute: list(product(FACES, (-30, 0.01, 3), (-15, -25))),
    onset: [
        (*known, tolerance)
        for known in (
            ("square", np.log(3.796255), 0.367743),
            ("triangular", np.log((11 + 5 * np.sqrt(5)) / 2), (5 - np.sqrt(5)) / 10),
        )
        for tolerance in (1e-3, 1e-4)
    ],
    mirrored_onsets: list(product(BIPARTITE, (3, 8, 30))),
    critical: list(product(FACES, ("contact", "temperature"), (1e-2, 1e-4))),
    by_strips: list(product(("A...", "AA..", "A.A.", "AAA."), (1,), (8,))),
    checkerboard_top: [("square",)],
}


def run(job):
    family, case = job
    return list(family(*case))


def wrong(checks):
    return [each for each in checks if not each.flagged and not each.miss <= each.error]


if __name__ == "__main__":
    families = [family for family in CASES if family.__name__ in sys.argv or len(sys.argv) == 1]
    jobs, found = [(f, case) for f in families for case in CASES[f]], defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for (family, case), checks in zip(jobs, pool.map(run, jobs), strict=True):
            for each in wrong(checks):
                print("WRONG", family.__name__, case, each, flush=True)
            for each in checks:
                found[each.quantity].append(each)
    print(f"{'':24} checked flagged   wrong  |miss|/error: median, 90%, largest")
    for quantity, checks in sorted(found.items()):
        ratios = [each.ratio for each in checks if not each.flagged]
        counts = len(checks), len(checks) - len(ratios), len(wrong(checks))
        spread = np.quantile(ratios or [np.nan], [0.5, 0.9, 1])
        print(f"{quantity:24}", *(f"{n:7}" for n in counts), *(f"{r:8.2g}" for r in spread))

"""Test the error of every number that Monte Carlo's searches report, on all four lattices.

Each number is compared with an exact value, a symmetry or a second run, in units of its error.
`make sweep` runs 40 seeds of each question, and test_search_errors.py a slice.
`python tests/search_errors.py FIRST LAST [QUESTION ...]` runs a range of seeds.
"""

import sys
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from saftp import Mixture, NoCriticalPoint, NoGelPoint, SamplingError, mc
from saftp.mc._analysis.ising_fit import shape
from saftp.model._lattice import LATTICES

RANDOM_SITES = {"square": 0.592746, "triangular": 0.5, "honeycomb": 0.697040, "cubic": 0.311608}
PATCHY = {"square": "AAA.", "triangular": "AAAA..", "honeycomb": "AAA", "cubic": "AAAA.."}
# An error from 16 groups gives Student's t, which passes 6 by chance in one sweep of about 60.
WRONG = 6


class Number(NamedTuple):
    name: str
    value: float
    error: float
    truth: float


class Unanswered(Exception):
    """The search gave a flag or a reason instead of a number."""


def trusted(result):
    if result.flags:
        raise Unanswered(result.flags[0])
    return result


def plain(lattice, contact):
    return Mixture({"ball": "." * lattice.faces}, contact=contact, lattice=lattice.name)


def between(name, first, second):
    """Two independent (value, error) of one quantity."""
    return Number(name, first[0], np.hypot(first[1], second[1]), second[0])


@cache
def ising_counts(lattice, size):
    """The probability of each number of up spins at the critical point, by enumeration."""
    around = lattice.neighbours(size)
    up = (np.arange(2 ** len(around))[:, None] >> np.arange(len(around)) & 1).astype(bool)
    unequal = sum((up != up[:, other]).sum(axis=1) for other in around.T) / 2
    weights = np.bincount(up.sum(axis=1), np.exp(-lattice.critical_contact / 2 * unequal))
    return weights / weights.sum()


def vapour(lattice, contact):
    """The infinite lattice gas's vapour: exact in the plane, and in space a series for the cold."""
    u = np.exp(-contact)
    if lattice.name == "cubic":
        terms = [1, 0, 6, -7, 45, -96, 396, -1074, 3858, -11631]
        return u**3 * np.polyval(terms[::-1], u)
    z = np.sqrt(u)
    missing = {  # from 1, in the eighth power of the magnetisation
        "square": 16 * u**2 / (1 - u) ** 4,
        "triangular": 16 * u**3 / ((1 - u) ** 3 * (1 + 3 * u)),
        "honeycomb": 16 * z**3 * (1 + z**3) / ((1 - z) ** 3 * (1 - u) ** 3),
    }[lattice.name]
    return -np.expm1(np.log1p(-missing) / 8) / 2


def ising(lattice, seed, rng):
    size = int(rng.choice([size for size in (2, 3, 4) if lattice.sites(size) <= 18]))
    found = mc.ising_reference(size, rng.choice([2000, 50_000]), seed, lattice=lattice.name)
    p = ising_counts(lattice, size)
    m = np.linspace(-1, 1, len(p))
    yield Number("moment ratio", *found.moment_ratio, p @ m**4 / (p @ m**2) ** 2)
    table, exact = found.to_frame(), shape(m, p)
    at = rng.choice(np.flatnonzero(exact > 0.01))
    yield Number("density", table.density[at], table.error[at], exact[at])


def cold_contact(lattice, rng):
    """Mostly within a flat histogram's reach, and one in eight from there to 30 kT."""
    reach = 3.2 * lattice.critical_contact
    low, high = (reach, 30) if rng.random() < 1 / 8 else (1.3 * lattice.critical_contact, reach)
    return np.exp(rng.uniform(np.log(low), np.log(high))), low == reach


def only_tie(binodal):
    if not len(binodal):
        raise Unanswered(*binodal.missing.values())
    return trusted(binodal[0])


def binodal(lattice, seed, rng):
    contact, is_frozen = cold_contact(lattice, rng)
    contact = max(contact, 1.6)  # where the cubic lattice's series holds
    size = 4 if is_frozen else lattice.largest(rng.choice([8, 12]))
    tie = only_tie(mc.binodal(plain(lattice, contact), size=size, seed=seed, sweeps=8000))
    yield Number("mu", tie.mu[0], tie.mu_error, -lattice.faces / 2 * contact)
    yield Number("vapour", tie.phi[0, 0], tie.phi_error[0, 0], vapour(lattice, contact))
    yield Number("liquid", tie.phi[1, 0], tie.phi_error[1, 0], 1 - vapour(lattice, contact))


def demixing(lattice, seed, rng):
    """Without solvent, two types that each attract their own kind are the lattice gas again."""
    contact, blank = max(1.6, rng.uniform(1.3, 3) * lattice.critical_contact), "." * lattice.faces
    own = {"a-a": contact / 2, "b-b": contact / 2}
    mixture = Mixture({"a": blank, "b": blank}, contact=own, lattice=lattice.name)
    tie = only_tie(mc.binodal(mixture, 0, lattice.largest(8), seed, sweeps=8000))
    yield Number("mu", tie.mu[0], tie.mu_error, 0)
    for side in (0, 1):
        yield Number(
            "phi", tie.phi[side, side], tie.phi_error[side, side], vapour(lattice, contact)
        )


def critical(lattice, seed, rng):
    """The lattice gas is critical at its exact contact on any cell, as the Ising reference is."""
    vary, exact = rng.choice(["contact", "temperature"]), lattice.critical_contact
    unit = rng.choice([1.0, 30.0])
    truth = exact if vary == "contact" else unit / exact
    sizes = (4, 5) if lattice.dimension == 3 else (4, 6)
    points = [
        trusted(mc.critical_point(plain(lattice, unit), vary, size, seed, 10_000)) for size in sizes
    ]
    for point in points:
        yield Number("value", point.value, point.error, truth)
        yield Number("phi", point.phi[0], point.phi_error[0], 0.5)
        yield Number("mu", point.mu[0], point.mu_error, -lattice.faces / 2 * exact)
    limit = mc.extrapolate(points)
    yield Number("extrapolated", limit.value, limit.error, truth)


def patchy_critical(lattice, seed, rng):
    layout = "AA".ljust(lattice.faces, ".")
    mixture = Mixture({"p": layout}, {"A-A": rng.uniform(0.5, 2)}, lattice=lattice.name)
    pair = [trusted(mc.critical_point(mixture, "contact", 4, 2 * seed + k, 10_000)) for k in (0, 1)]
    yield between("value", *((p.value, p.error) for p in pair))
    yield between("phi", *((p.phi[0], p.phi_error[0]) for p in pair))
    yield between("mu", *((p.mu[0], p.mu_error) for p in pair))


def gel(lattice, seed, rng):
    """Random sites, or on the triangular lattice any attraction short of the critical one."""
    contact = rng.uniform(-1, 1.05) if lattice.name == "triangular" else 0
    sizes = [6, 10] if lattice.dimension == 3 else [lattice.largest(side) for side in (10, 20)]
    point = trusted(mc.gel_point(plain(lattice, contact), None, "contact", sizes, 100, seed))
    yield Number("phi", point.total, point.error, RANDOM_SITES[lattice.name])


def attractive_gel(lattice, seed, rng):
    """Small cells against ones that are about twice as large."""
    layout = rng.choice([PATCHY[lattice.name], "A" * lattice.faces])
    bond = rng.uniform(0.3, 1.6 if "." in layout else 0.85) * lattice.critical_contact
    mixture = Mixture({"p": str(layout)}, {"A-A": bond}, lattice=lattice.name)
    cells = ([6, 9], [11, 16]) if lattice.dimension == 3 else ([8, 14], [18, 32])
    pair = [trusted(mc.gel_point(mixture, sizes=sizes, sweeps=100, seed=seed)) for sizes in cells]
    yield between("phi", *((point.total, point.error) for point in pair))


QUESTIONS = {
    question.__name__: question
    for question in (ising, binodal, demixing, critical, patchy_critical, gel, attractive_gel)
}


def hunt(seeds, questions=QUESTIONS):
    """The z-scores of each number, and what was wrong or went unanswered."""
    scores, wrong, unanswered = defaultdict(list), [], Counter()
    cases = [(name, seed) for name in questions for seed in seeds]
    for name, seed in tqdm(cases, disable=None):
        lattice = list(LATTICES.values())[seed % len(LATTICES)]
        try:
            numbers = list(QUESTIONS[name](lattice, seed, np.random.default_rng([19, seed])))
        except (Unanswered, SamplingError, NoCriticalPoint, NoGelPoint) as reason:
            unanswered[f"{name}: {str(reason)[:40]}"] += 1
            continue
        for number in numbers:
            z = (number.value - number.truth) / number.error if number.error else np.inf
            scores[name, number.name].append(z)
            if not abs(z) < WRONG:
                wrong.append(f"{name}, seed {seed}, {lattice.name}: {number}")
    return scores, wrong, unanswered


def summary(scores):
    rows = {
        key: (len(z), np.mean(z), np.sqrt(np.mean(np.square(z))), np.sum(np.abs(z) > 3))
        for key, z in scores.items()
    }
    return pd.DataFrame(rows.values(), rows.keys(), ["numbers", "mean z", "rms z", "beyond 3"])


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:3] or (0, 40))
    scores, wrong, unanswered = hunt(range(first, last), sys.argv[3:] or QUESTIONS)
    print(summary(scores).round(2).to_string())
    print(f"{sum(map(len, scores.values()))} numbers, {len(wrong)} wrong", *wrong, sep="\n")
    print(f"{unanswered.total()} searches flagged or refused")
    for reason, count in unanswered.items():
        print(f"{count:4} {reason}")
    sys.exit(bool(wrong))

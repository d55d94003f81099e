"""Ask random mixtures for a binodal, a critical point or a flash, and check each answer.

`make sweep` runs them all, and test_sweep.py a slice. For a range of seeds, run
`python tests/answers.py FIRST LAST [LATTICE]`. The checks use only the theory's free energy,
none of the phase solvers.
"""

import multiprocessing
import sys
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax
from tqdm import tqdm

import saftp
from saftp import SAFT, SAFTP, ConvergenceError, Kikuchi, Mixture, NoCriticalPoint

FACES = {"square": 4, "triangular": 6, "honeycomb": 3, "cubic": 6}
MOST_STATES = {"triangular": 6, "cubic": 6}  # for SAFT-P, whose checks would take minutes
TYPES = {1: 0.38, 2: 0.38, 3: 0.10, 4: 0.04, 5: 0.025, 6: 0.025, 7: 0.025, 8: 0.025}


class Case(NamedTuple):
    question: str
    theory: saftp.Theory
    reordered: saftp.Theory  # with the types in another order, and each particle turned
    solvent: float | None
    feed: dict[str, float]


def random_mixture(rng, count, strongest, lattice="square"):
    """A third have some repulsion, and half of those with several types have per-pair contacts."""
    labels = list("ABC"[: rng.integers(1, 4 if count < 5 else 3)] + ".")
    particles = {f"p{i}": "".join(rng.choice(labels, FACES[lattice])) for i in range(count)}
    least = -0.25 if rng.random() < 1 / 3 else 0
    pairs = combinations_with_replacement(Mixture(particles, lattice=lattice).patches, 2)
    bonds = {pair: strongest * rng.uniform(least, 1) for pair in pairs if rng.random() < 0.6}
    contact, most = {}, min(strongest, 3.5)
    for pair in combinations_with_replacement(particles, 2):
        contact[pair] = most * (least + (1 - least) * rng.random() ** 0.7)
    contact = contact if count > 1 and rng.random() < 0.5 else contact[pair]
    return Mixture(particles, bonds, contact, lattice=lattice)


def random_case(seed, lattice="square"):
    rng = np.random.default_rng([11, seed])
    count = rng.choice(list(TYPES), p=list(TYPES.values()))
    shares = {
        1: [0.35, 0.57, 0.08],
        2: [0.73, 0.25, 0.02],
        3: [0.85, 0.15, 0],
    }  # slow ones are fewer
    make = rng.choice([SAFT, SAFTP, Kikuchi], p=shares.get(count, [0.95, 0.05, 0]))
    make = SAFT if make is SAFTP and lattice == "honeycomb" else make  # it has no SAFT-P
    strongest = rng.uniform(1, 3.5 if make is Kikuchi else 10) * min(1, 4 / FACES[lattice])
    mixture = random_mixture(rng, count, strongest, lattice)
    if make is SAFTP and count > 2 and not isinstance(mixture.contact, float):
        contact = np.mean([*mixture.contact.values()])
        mixture = Mixture(mixture.particles, mixture.bonds, contact, lattice=lattice)
    try:
        make(mixture)
    except saftp.ModelError:  # the larger clusters of other lattices take fewer types
        make = SAFT
    if make is SAFTP and sum(map(len, mixture.states.values())) > MOST_STATES.get(lattice, np.inf):
        make = SAFT
    order = np.roll(mixture.names, -1)[::-1] if count > 2 else mixture.names[::-1]
    turn = mixture.lattice.turns[1]
    turned = {name: [mixture.particles[name][face] for face in turn] for name in map(str, order)}
    questions = {1: [0.5, 0.4, 0.1], 2: [0.45, 0.2, 0.35]}.get(count, [0, 0, 1])
    return Case(
        str(rng.choice(["binodal", "critical point", "flash"], p=questions)),
        make(mixture),
        make(Mixture(turned, mixture.bonds, mixture.contact, lattice=lattice)),
        None if count != 2 else rng.choice([0, rng.uniform(0, 0.8)]),
        dict(zip(mixture.names, rng.dirichlet(np.ones(count + 1)), strict=False)),
    )


class Wrong(Exception):
    pass


def require(condition, what):
    if not condition:
        raise Wrong(what)


def solved(surface, x, near=(), search="none"):
    with suppress(ConvergenceError):
        return surface.point(x.copy(), [p for p in near if p], search)


def fine_grid(theory, solvent):
    """(φ₁, f) on 150 points of a cut, from both directions and with some full searches."""
    share = np.union1d(np.arange(1, 120) / 120, expit(np.linspace(-16, 16, 31)))
    x = np.column_stack([share, 1 - share])
    if solvent is not None:
        x = np.column_stack([(1 - solvent) * x, np.full(len(x), solvent)])
    present = x[0] > 0
    surface, points, failures = theory._surface(present), [None], 0
    for p, row in zip(share, x[:, present], strict=True):
        search = "full" if abs(12 * p - round(12 * p)) < 1e-9 and round(12 * p) % 3 == 0 else "none"
        skip = failures and failures % 4  # a failure is slow, and they come in long stretches
        points.append(None if skip else solved(surface, row, points[-1:], search))
        failures = 0 if points[-1] else failures + 1
    points = [point for point in points if point]
    for i in reversed(range(len(points) - 1) if surface.has_rivals else []):
        other = solved(surface, points[i].x, [points[i + 1]])
        points[i] = other if other and other.f < points[i].f else points[i]
    return np.array([(point.x[0], point.f) for point in points]).T


def lower_hull(p, f):
    kept = []
    for point in zip(p, f, strict=True):
        while len(kept) > 1:
            (p0, f0), (p1, f1) = kept[-2:]
            if (f1 - f0) * (point[0] - p0) < (point[1] - f0) * (p1 - p0):
                break
            kept.pop()
        kept.append(point)
    return np.interp(p, *np.transpose(kept))


def state_of(theory, phi, solvent):
    return theory.state(dict(zip(theory.mixture.names, phi, strict=True), solvent=solvent))


def is_above_chord(theory, tie, ends):
    middle = state_of(theory, tie.phi.mean(axis=0), tie.solvent.mean()).f
    return middle > np.mean(ends) + 1e-12 * abs(middle)


def check_binodal(case):
    ties = saftp.binodal(case.theory, case.solvent)
    p, f = fine_grid(case.theory, case.solvent)
    spanned = np.zeros(len(p), bool)
    for tie in ties:
        ends = [state_of(case.theory, *end).f for end in zip(tie.phi, tie.solvent, strict=True)]
        low, high = tie.phi[:, 0]
        chord = ends[0] + (p - low) * (ends[1] - ends[0]) / (high - low)
        require((f - chord).min() > -1e-9 - 1e-13 / (high - low), "f lies below a tie line")
        require(high - low > 1e-4 or is_above_chord(case.theory, tie, ends), "a tie line is false")
        require(tie.residual < 1e-6, "the phases of a tie line differ in mu")
        spanned |= (low <= p) & (p <= high)
    require(spanned[f - lower_hull(p, f) > 1e-9].all(), "a gap in the hull has no tie line")
    again = saftp.binodal(case.reordered, case.solvent)
    flip = slice(None, None, 1 if case.solvent is None else -1)
    mirrored = [tie.phi[flip, flip] for tie in again.tie_lines[flip]]
    require(len(again) == len(ties), "reordering changes the number of tie lines")
    require(np.allclose(mirrored, [tie.phi for tie in ties], atol=1e-7), "reordering moves a tie")
    return ties, "splits" if ties else "one phase"


def gaps_at(case, temperature):
    """The (low, high) of each tie line, or None where the theory cannot say."""
    with suppress(ConvergenceError):
        ties = saftp.binodal(case.theory.replace(temperature=temperature), case.solvent)
        return [tuple(tie.phi[:, 0]) for tie in ties]


def check_critical_point(case):
    bounds = (0.6, 4)
    try:
        top = saftp.critical_point(case.theory, "temperature", case.solvent, bounds)
    except NoCriticalPoint:
        cold, hot = (gaps_at(case, temperature) for temperature in bounds)
        require(None in (cold, hot) or bool(cold) == bool(hot), "a gap closes without a top")
        return None, "none"
    shift = 1e-5 if top.kind == "critical" else 1e-3
    sides = [gaps_at(case, top.value * (1 + sign * shift)) or [] for sign in (-1, 1)]
    close = [sum(max(abs(np.subtract(gap, top.phi[0]))) < 0.03 for gap in side) for side in sides]
    require(sorted(close) == [0, 1], "no gap opens at the critical point")
    narrow = (top.value * 0.95, top.value * 1.04)
    again = saftp.phase_diagram(case.reordered, "T", narrow, case.solvent).critical_points
    require(any(abs(other.value / top.value - 1) < 1e-5 for other in again), "reordering moves it")
    return top, top.kind


def least_distance(theory, plane, rng):
    """The lowest tangent-plane distance from 60 random compositions, by successive substitution."""
    surface, count = theory._surface(np.ones(len(plane), bool)), len(plane)
    starts = [rng.dirichlet(np.full(count, a)) + 1e-6 for a in np.repeat([0.15, 0.5, 2], 20)]
    points = [point for x in starts if (point := solved(surface, x / x.sum()))]
    points.sort(key=lambda point: point.f - plane @ point.x)
    least = np.inf
    for point in points[:3] + points[3::12]:
        for _ in range(12):
            least = min(least, point.f - plane @ point.x)
            x = softmax(np.log(point.x) - np.clip(0.7 * (point.potentials - plane), -4, 4))
            if not (point := solved(surface, np.maximum(x, 1e-200), [point])):
                break
    return least


def check_flash(case):
    split, names = saftp.flash(case.theory, case.feed), case.theory.mixture.names
    feed, plane = list(case.feed.values()), np.append(split.mu, 0) - split.pressure
    require(np.allclose(split.fractions @ split.phi, feed, rtol=1e-9, atol=0), "matter is lost")
    for phi, solvent in zip(split.phi, split.solvent, strict=True):
        height = state_of(case.theory, phi, solvent).f - plane @ [*phi, solvent]
        require(abs(height) < 1e-8, "a phase is off the tangent plane")
    rng = np.random.default_rng(0)
    require(least_distance(case.theory, plane, rng) > -1e-8, "something lies below the plane")
    again = saftp.flash(case.reordered, case.feed)
    back = [case.reordered.mixture.names.index(name) for name in names]
    require(len(again) == len(split), "reordering changes the number of phases")
    require(np.allclose(again.mu[back], split.mu, atol=1e-6), "reordering changes mu")
    return split, "splits" if len(split) > 1 else "one phase"


CHECKS = {"binodal": check_binodal, "critical point": check_critical_point, "flash": check_flash}


def has_excuse(case, error):
    """Whether the theory itself is known to have no solution somewhere."""
    repels = min(case.theory.mixture.couplings.values()) < 0
    return isinstance(error, saftp.OrderingError) or (repels and "repulsion" in str(error))


def check(seed, lattice="square"):
    """(question, outcome) for one mixture. An outcome in capitals is a fault."""
    case = random_case(seed, lattice)
    try:
        result, outcome = CHECKS[case.question](case)
    except Wrong as fault:
        return case.question, f"WRONG: {fault}"
    except saftp.SaftpError as error:
        return case.question, "no solution" if has_excuse(case, error) else f"FAILED: {error}"
    return case.question, outcome + (", flagged" if result is not None and result.flags else "")


def is_fault(outcome):
    return outcome[0].isupper()


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:3])) if sys.argv[1:] else range(10_000)
    check_on = partial(check, lattice=sys.argv[3] if sys.argv[3:] else "square")
    counts = Counter()
    with multiprocessing.Pool() as pool:
        for seed, found in zip(tqdm(seeds), pool.imap(check_on, seeds), strict=True):
            counts[found] += 1
            if is_fault(found[1]):
                print(seed, *found, flush=True)
    print(
        *(f"{n:5} {question}: {what}" for (question, what), n in sorted(counts.items())), sep="\n"
    )
    sys.exit(any(is_fault(outcome) for _, outcome in counts))

"""Flash and ternary diagrams against a brute-force convex hull."""

from contextlib import suppress

import numpy as np
import pytest
from helpers import mixtures, slow_after
from hypothesis import given, settings
from numpy.testing import assert_allclose
from scipy.optimize import linprog

import saftp
from saftp import SAFT, SAFTP, Kikuchi, Mixture

OILS = Mixture({"a": "A...", "b": "...."}, {"A-A": 1}, {"a-a": 2.3, "b-b": 2.6, "a-b": 0.8})


def grid_of(theory, cells):
    count = len(theory.mixture.names)
    nodes = np.array([n for n in np.ndindex((cells + 1,) * count) if sum(n) <= cells]) / cells
    solved = []
    for phi in nodes:
        with suppress(saftp.OrderingError):  # Kikuchi has no uniform fluid deep inside a gap
            solved.append((phi, theory.state(phi).f))
    return map(np.array, zip(*solved, strict=True))


def assert_is_equilibrium(split, phi):
    assert_allclose(split.fractions @ split.phi, phi, rtol=1e-11)
    assert split.fractions.min() > 0 and split.fractions.sum() == pytest.approx(1)
    assert np.ptp([s.potentials for s in split.states], axis=0).max() < 1e-9
    assert len(np.unique(split.phi.round(9), axis=0)) == len(split)


def assert_matches_hull(theory, phi, nodes, f, slack):
    split = saftp.flash(theory, phi)
    assert_is_equilibrium(split, phi)
    hull = linprog(f, A_eq=np.vstack([nodes.T, np.ones(len(f))]), b_eq=[*phi, 1]).fun
    energy = split.fractions @ [theory.state(phase).f for phase in split.phi]
    assert hull - slack < energy < hull + 1e-7
    assert (f - nodes @ split.mu + split.pressure).min() > -1e-10  # nothing is below the plane
    return len(split)


@pytest.mark.parametrize("make", [SAFT, SAFTP, Kikuchi])
def test_one_type_against_the_hull(make):
    theory = make(saftp.bent(1, 2.2))
    nodes, f = grid_of(theory, 300)
    assert {
        assert_matches_hull(theory, [p], nodes, f, 3e-4) for p in (1 / 300, 0.1, 0.3, 299 / 300)
    } == {1, 2}


@pytest.mark.parametrize(
    "theory",
    slow_after(2, [SAFT(OILS), SAFTP(OILS), Kikuchi(OILS), SAFTP(saftp.isomers(0.4))]),
    ids=lambda t: t.name,
)
def test_two_types_against_the_hull(theory):
    nodes, f = grid_of(theory, 20)
    feeds = [(0.002, 0.001), (0.2, 0.2), (0.3, 0.01), (0.45, 0.5), (0.1, 0.6), (0.25, 0.25)]
    assert len({assert_matches_hull(theory, phi, nodes, f, 0.03) for phi in feeds}) > 1


@settings(max_examples=15)
@given(mixtures(types=3, energy=5.0))
def test_random_flashes_are_stable(case):
    theory, phi = SAFTP(case[0]), case[1]
    split = saftp.flash(theory, phi)
    assert_is_equilibrium(split, phi)
    for x in np.random.default_rng(1).dirichlet(np.full(len(phi) + 1, 0.6), 20):
        assert theory.state(x[:-1]).f - x[:-1] @ split.mu + split.pressure > -1e-10


@pytest.mark.parametrize("make", [SAFT, Kikuchi])
def test_feed_on_the_side_of_a_triangle_has_no_empty_phase(make):
    corners = saftp.flash(make(OILS), [0.2, 0.2]).phi
    for side in (corners[:2], corners[1:], corners[::2]):
        assert saftp.flash(make(OILS), side.mean(axis=0)).fractions == pytest.approx([0.5, 0.5])


def test_as_many_phases_as_components():
    labels = "ABCD"
    mixture = Mixture({p: p * 4 for p in labels}, {f"{p}-{p}": 4 for p in labels})
    split = saftp.flash(SAFTP(mixture), [0.15] * 4)
    assert len(split) == 5
    assert_allclose(split.fractions[1:], split.fractions[1])


@pytest.mark.parametrize("make", slow_after(1, [SAFT, Kikuchi]))
def test_ternary_diagram_agrees_with_flash(make):
    theory = make(OILS)
    diagram = saftp.ternary_diagram(theory, cells=16)
    assert len(diagram.triangles) == 1 and len(diagram.binodal._families) == 3
    for phases in [*diagram.triangles, *(tie.phi for tie in diagram.binodal.tie_lines[::15])]:
        again = saftp.flash(theory, phases.mean(axis=0)).phi
        assert_allclose(np.sort(again, axis=0), np.sort(phases, axis=0), atol=1e-8)
    for phi in diagram.spinodal.phi[::10]:
        values = np.linalg.eigvalsh(theory.state(phi).hessian)
        assert abs(values[0]) < 1e-7 * values[1]


def test_ternary_diagram_of_a_fluid_that_mixes():
    diagram = saftp.ternary_diagram(SAFT(OILS.replace(temperature=5)), cells=8)
    assert diagram.to_frame().empty and diagram.triangles.shape == (0, 3, 2)
    assert diagram.plot().get_xlim() == (0, 1)


def test_a_theory_that_has_only_state_gets_every_diagram():
    class Wrapped(saftp.Theory):
        def state(self, phi):
            inner = SAFT(self.mixture).state(phi)
            return saftp.State(inner.phi, inner.f, inner.mu, inner.hessian)

    sticks = saftp.stick(1, 2.2)
    ours, theirs = (saftp.phase_diagram(make(sticks), points=3) for make in (Wrapped, SAFT))
    assert_allclose(ours.binodals[-1][0].phi, theirs.binodals[-1][0].phi, atol=1e-9)
    assert_allclose(
        *(saftp.flash(make(OILS), [0.2, 0.2]).phi for make in (Wrapped, SAFT)), atol=1e-9
    )

"""Inputs that break solvers: each gets the right answer or the named error."""

import numpy as np
import pytest
from helpers import THEORIES
from numpy.testing import assert_allclose
from pytest import approx

import saftp
from saftp import SAFT, SAFTP, ConvergenceError, Kikuchi, Mixture, ModelError, NoCriticalPoint

every_theory = pytest.mark.parametrize("make", THEORIES.values(), ids=THEORIES)
exact_mixing = pytest.mark.parametrize("make", [SAFT, SAFTP, Kikuchi])
PAIR = Mixture({"rod": "A.A.", "hook": "AB.."}, {"A-A": 1.0, "A-B": 1.5}, contact=2.2)
ROD = Mixture({"rod": "A.A."}, {"A-A": 1.0}, contact=2.2)
WARM = ROD.replace(contact=1.2)  # one phase, so that Kikuchi too has a uniform fluid everywhere
TWINS = Mixture({"a": "A.A.", "b": "A.A."}, {"A-A": 1.0}, contact=2.2)


@every_theory
def test_absent_type(make):
    state, alone = make(PAIR).state([0.01, 0]), make(ROD).state(0.01)
    assert (state.f, state.mu[0], state.hessian[0, 0]) == approx(
        (alone.f, alone.mu[0], alone.hessian[0, 0]), abs=1e-12
    )
    assert state.mu[1] == -np.inf
    assert state.pressure == approx(alone.pressure)
    split = saftp.flash(make(PAIR), [0.3, 0])
    assert_allclose(
        split.phi, np.pad(saftp.binodal(make(ROD))[0].phi, [(0, 0), (0, 1)]), atol=1e-12
    )


@every_theory
def test_nothing_but_solvent(make):
    assert make(ROD).state(0).f == approx(0, abs=1e-14)
    assert saftp.flash(make(PAIR), [0, 0]).phi.tolist() == [[0, 0]]


@exact_mixing
def test_trace_type_obeys_henrys_law(make):
    theory = make(PAIR)
    a, b = theory.state([0.01, 1e-12]), theory.state([0.01, 1e-30])
    assert a.f == approx(make(ROD).state(0.01).f, abs=1e-10)
    assert a.mu[1] - b.mu[1] == approx(np.log(1e18), abs=1e-9)
    assert a.hessian[1, 1] == approx(1e12, rel=1e-9)
    assert a.hessian[0] == approx(b.hessian[0], abs=1e-8)
    split = saftp.flash(theory, [0.3, 1e-12])
    assert_allclose(split.phi[:, 0], saftp.binodal(make(ROD))[0].phi[:, 0], atol=1e-9)
    assert split.fractions @ split.phi[:, 1] == approx(1e-12, rel=1e-12, abs=0)


@every_theory
def test_no_solvent(make):
    theory = make(PAIR)
    full, nearly = theory.state([0.6, 0.4]), theory.state(np.array([0.6, 0.4]) * (1 - 1e-12))
    assert full.f == approx(nearly.f, abs=1e-9)
    assert (full.mu == np.inf).all() and not np.isnan(full.hessian).any()
    assert full.potentials[:2] == approx(nearly.potentials[:2], abs=1e-9)


@every_theory
def test_demixing_without_solvent(make):
    mixture = Mixture({"a": "AAAA", "b": "BBBB"}, {"A-A": 3, "B-B": 3})
    split = saftp.flash(make(mixture), [0.5, 0.5])
    assert_allclose(split.phi, split.phi[::-1, ::-1], atol=1e-12)
    assert split.fractions == approx([0.5, 0.5]) and split.phi.max() > 0.9


@exact_mixing
def test_inert_type_is_more_solvent(make):
    mixture = Mixture({"rod": "A.A.", "filler": "...."}, {"A-A": 1.0}, {"rod-rod": 1.2})
    mixing = 0.2 * np.log(0.2 / 0.7) + 0.5 * np.log(0.5 / 0.7)
    assert make(mixture).state([0.3, 0.2]).f == approx(make(WARM).state(0.3).f + mixing, abs=1e-12)


@exact_mixing
def test_patch_that_bonds_to_nothing_only_adds_states(make):
    idle = make(Mixture({"rod": "AZA."}, {"A-A": 1.0}, 1.2)).state(0.3)
    assert idle.f == approx(make(WARM).state(0.3).f - 0.3 * np.log(2), abs=1e-12)


@exact_mixing
def test_identical_types(make):
    mixing = 0.1 * np.log(1 / 3) + 0.2 * np.log(2 / 3)
    assert make(TWINS.replace(contact=1.2)).state([0.1, 0.2]).f == approx(
        make(WARM).state(0.3).f + mixing, abs=1e-12
    )
    ends = saftp.binodal(make(ROD))[0].phi
    assert_allclose(saftp.flash(make(TWINS), [0.1, 0.2]).phi, ends * [1 / 3, 2 / 3], atol=1e-10)


def test_mean_energy_cannot_tell_identical_types_apart():
    with pytest.raises(ModelError, match="fixed composition"):
        SAFTP(TWINS, "mean_energy").state([0.1, 0.2])


@pytest.mark.parametrize("bond", [20, 35, 50])
@pytest.mark.parametrize("layout", ["A...", "A.A.", "AA..", "AAA.", "AAAA"])
@pytest.mark.parametrize("phi", [1e-12, 1e-4, 0.5, 1 - 1e-4, 1 - 1e-12])
def test_strong_bonds(bond, layout, phi):
    mixture, valence = Mixture({"p": layout}, {"A-A": bond}), layout.count("A")
    X = 2 / (1 + np.sqrt(1 + np.expm1(bond) * valence * phi))  # SAFT in closed form
    ideal = np.log(phi / len(mixture.states["p"])) - np.log1p(-phi)
    assert SAFT(mixture).state(phi).mu[0] == approx(ideal + valence * np.log(X), abs=1e-9)
    ring, listed = (SAFTP(mixture, enumeration=flag).state(phi) for flag in (False, True))
    assert ring.f == approx(listed.f, rel=1e-11, abs=0)
    assert ring.mu == approx(listed.mu, abs=1e-8)
    assert SAFTP(mixture, "mean_energy").state(phi).residual < 1e-10


@every_theory
@pytest.mark.parametrize("bond", [20, 50])
def test_very_dilute_vapour(make, bond):
    theory = make(Mixture({"p": "AAAA"}, {"A-A": bond}))
    (tie,) = saftp.binodal(theory)
    assert 0 < tie.phi[0, 0] < 1e-10 and tie.residual < 1e-9
    assert theory.state(tie.phi[0]).mu == approx(tie.mu, abs=1e-9)
    if make is Kikuchi:  # the lattice gas is symmetric between particles and holes
        assert [tie.phi[0, 0], tie.solvent[1]] == approx([np.exp(-2 * bond)] * 2, rel=1e-6, abs=0)


@pytest.mark.parametrize("make", [SAFT, SAFTP])
def test_dilute_pressure_keeps_its_digits(make):
    assert make(ROD).state(1e-14).pressure == approx(1e-14, rel=1e-9, abs=0)


@pytest.mark.parametrize("make", [SAFT, SAFTP, Kikuchi])
def test_flash_with_strong_bonds(make):
    mixture = Mixture({"a": "AAAA", "b": "BBBB"}, {"A-A": 25, "B-B": 30})
    split = saftp.flash(make(mixture), [0.2, 0.3])
    assert len(split) == 3 and split.phi[0].max() < 1e-10 and split.residual < 1e-9


@every_theory
def test_close_to_the_critical_point(make):
    top = saftp.critical_point(make(ROD), "contact")
    theory = make(ROD.replace(contact=top.value + 1e-5))
    (tie,) = saftp.binodal(theory)
    (low, high), width = tie.phi[:, 0], np.ptp(tie.phi)
    assert width / np.ptp(saftp.spinodal(theory).phi) == approx(np.sqrt(3), rel=1e-4)
    feeds = [low - 1e-8, low + 1e-8, high - 1e-8, high + 1e-8]
    assert [len(saftp.flash(theory, phi)) for phi in feeds] == [1, 2, 2, 1]
    assert not saftp.binodal(make(ROD.replace(contact=top.value - 1e-5)))


@exact_mixing
def test_general_flash_close_to_the_critical_point(make):
    contact = saftp.critical_point(make(ROD), "contact").value + 1e-5
    ends = saftp.binodal(make(ROD.replace(contact=contact)))[0].phi[:, 0]
    twins = make(TWINS.replace(contact=contact))
    for share, phases in ((-0.01, 1), (0.01, 2), (0.5, 2), (0.99, 2), (1.01, 1)):
        split = saftp.flash(twins, (ends[0] + share * np.ptp(ends)) * np.array([0.4, 0.6]))
        assert len(split) == phases
        if phases == 2:
            assert split.phi.sum(axis=1) == approx(ends, abs=1e-6)


@every_theory
def test_no_critical_point(make):
    with pytest.raises(NoCriticalPoint, match="no critical point for A-A"):
        saftp.critical_point(make(Mixture({"dimer": "A..."}, {"A-A": 1})), "A-A", bounds=(0, 2))
    with pytest.raises(NoCriticalPoint, match="temperature"):
        saftp.critical_point(make(Mixture({"inert": "...."})), "temperature")


def test_diagram_without_a_top_or_a_binodal():
    cold = saftp.phase_diagram(SAFTP(ROD), values=[0.5, 0.6])
    assert cold.critical is None and [len(b) for b in cold.binodals] == [1, 1]
    never = saftp.phase_diagram(SAFT(saftp.stick(1, 0)), points=4)
    assert never.critical is None and set(never.to_frame().status) == {"one phase"}
    assert cold.plot().lines and "one phase" in never.plot().get_legend().texts[0].get_text()


def test_re_entrant_diagram():
    theory = SAFT(Mixture({"cross": "ABAB"}, {"A-A": 3, "A-B": 2.75}))
    low, high = saftp.phase_diagram(theory, "A-A", np.linspace(0, 6, 13)).critical_points
    for value, splits in (
        (low.value - 1e-4, 0),
        (low.value + 1e-4, 1),
        (high.value - 1e-4, 1),
        (high.value + 1e-4, 0),
    ):
        assert len(saftp.binodal(theory.replace({"A-A": value}))) == splits


def test_repulsion():
    mixture = Mixture({"ball": "...."}, contact=-0.5)
    X = 2 / (1 + np.sqrt(1 + 4 * np.expm1(-0.5) * 0.3))
    assert SAFT(mixture).state(0.3).mu[0] == approx(np.log(0.3 / 0.7) + 4 * np.log(X), abs=1e-12)
    assert SAFTP(mixture).state(0.3).f == approx(Kikuchi(mixture).state(0.3).f, abs=0.01)
    for make in (SAFT, SAFTP):
        with pytest.raises(ConvergenceError, match="repulsion"):
            make(mixture).state(0.95)
    diagram = saftp.phase_diagram(SAFTP(mixture), "contact", [-0.5, 2.5])
    assert list(diagram.missing) == [-0.5] and len(diagram.binodals[0]) == 1
    assert len(saftp.flash(SAFTP(mixture), 0.3)) == 1


@pytest.mark.parametrize(
    "particles, bonds, solvent, ties",
    [
        ({"p": "ABBA"}, {"A-B": 24.5, "B-B": 5}, None, 1),
        ({"p": "ACDB", "q": "CBAD"}, {"B-C": 31.5, "C-C": 33.3}, 0.3, 0),
        ({"p": "DCBA"}, {"A-D": 52}, None, 0),
        ({"p": "BAED"}, {"D-D": 38.5, "E-E": 50}, None, 0),
    ],
)
def test_nearly_degenerate_bonding_patterns(particles, bonds, solvent, ties):
    theory = SAFTP(Mixture(particles, bonds))
    found = saftp.binodal(theory, solvent)
    assert len(found) == ties and all(tie.residual < 1e-9 for tie in found)


@pytest.mark.parametrize("bond", [20, 40, 50])
def test_kikuchi_with_strong_bonds(bond):
    theory = Kikuchi(saftp.bent(bond, 0))
    assert theory.state(1 - 1e-12).f == approx(-2 * np.log1p(np.exp(bond / 2)), abs=1e-8)  # chains
    for phi in (1e-12, 1e-4, 0.5):
        assert theory.state(phi).residual < 1e-10


def test_kikuchi_says_when_the_fluid_orders():
    with pytest.raises(saftp.OrderingError, match="orders"):
        saftp.binodal(Kikuchi(saftp.isomers(0.4)), solvent=0.5)


@pytest.mark.parametrize("weights, top", [("free_energy", 0.498), ("mean_energy", 0.584)])
def test_isomer_binodal_closes_at_a_tricritical_point(weights, top):
    theory = SAFTP(saftp.isomers(0.4), weights)
    point = saftp.critical_point(theory, "temperature", solvent=0.5)
    assert point.kind == "tricritical" and point.value == approx(top, abs=1e-3)
    (tie,) = saftp.binodal(theory.replace(temperature=point.value - 1e-3), solvent=0.5)
    assert np.ptp(tie.phi[:, 0]) < 0.003
    assert not saftp.binodal(theory.replace(temperature=point.value + 1e-3), solvent=0.5)


DOMES = SAFT(Mixture({"a": "AC..", "b": "B..."}, {"A-B": 3, "C-C": 0.5}, {"a-a": 1, "b-b": 1}))
COMPOUND = SAFTP(Mixture({"a": "AA..", "b": "BB.."}, {"A-B": 2}, {"a-a": 1, "b-b": 1}, 0.13))


def closed_tops(diagram):
    """How many curves of the plotted binodal reach each critical point."""
    curves = [line.get_xydata() for line in diagram.plot(spinodal=False).lines]
    ends = [y for curve in curves if len(curve) > 1 for y in curve[[0, -1], 1]]
    return [ends.count(top.value) for top in diagram.critical_points]


@pytest.mark.parametrize("values", [None, [0.2, 0.3], [0.3, 0.25, 0.24, 0.1]])
def test_every_binodal_has_its_top(values):
    diagram = saftp.phase_diagram(DOMES, values=values, solvent=0, points=8)
    tops = sorted(top.value for top in diagram.critical_points)
    assert tops == approx([0.242865, 0.255025], abs=1e-6) and closed_tops(diagram) == [2, 2]


def test_bounds_choose_the_second_binodal():
    top = saftp.critical_point(DOMES, solvent=0, bounds=(0.24, 0.245))
    assert top.value == approx(0.242865, abs=1e-6)
    counts = [len(saftp.binodal(DOMES.replace(T=top.value + d), 0)) for d in (-1e-7, 1e-7)]
    assert counts == [2, 1]


def test_a_loop_between_two_values():
    theory = SAFT(Mixture({"x": "ABAB"}, {"A-A": 3, "A-B": 2.75}))
    loop = saftp.phase_diagram(theory, "A-A", [0, 5, 10])
    assert [top.value for top in loop.critical_points] == approx([0.946632, 4.638229], abs=1e-6)


@pytest.mark.parametrize("start", [0, 3, 20])
def test_default_range_shows_a_whole_loop(start):
    loop = saftp.phase_diagram(SAFT(Mixture({"x": "ABAB"}, {"A-A": start, "A-B": 2.75})), "A-A")
    low, high = sorted(top.value for top in loop.critical_points)
    assert closed_tops(loop) == [2, 2] and all(loop.binodals) and len(loop.values) == 30
    assert np.ptp(loop.values) > 0.99 * (high - low)


@pytest.mark.parametrize("temperature, edge", [(0.13, 0.499363), (0.1, 0.499936)])
def test_narrow_gap_beside_a_compound(temperature, edge):
    theory = COMPOUND.replace(temperature=temperature)
    left, right = saftp.binodal(theory, solvent=0)
    assert [*left.phi[:, 0], *right.phi[:, 0]] == approx([edge, 0.5, 0.5, 1 - edge], abs=1e-6)
    middle = left.phi.mean(axis=0)
    chord = np.mean([theory.state(phi).f for phi in left.phi])
    assert theory.state(middle).f > chord + 1e-6 and max(left.residual, right.residual) < 1e-6


def test_flash_beside_a_compound():
    assert saftp.flash(COMPOUND, [0.4997, 0.5003]).phi[:, 0] == approx([0.499363, 0.5], abs=1e-6)
    assert "ill-conditioned" in COMPOUND.replace(T=0.1).state([0.5, 0.5]).flags[0]


@every_theory
def test_very_near_the_top(make):
    theory = make(saftp.stick())
    top = saftp.critical_point(theory).value
    widths = [
        np.ptp(saftp.binodal(theory.replace(T=top * (1 - t)))[0].phi) / np.sqrt(t)
        for t in (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
    ]
    assert widths == approx([4.339 if make is Kikuchi else widths[0]] * 5, rel=1e-3)


def test_one_phase_on_a_cut_says_when_the_free_flash_splits():
    theory = SAFT(TWINS.replace(contact=2.6))
    for solvent, splits in ((0.7, True), (0.98, True), (0.9999, False), (0, False)):
        ties = saftp.binodal(theory, solvent)
        assert len(saftp.flash(theory, [(1 - solvent) / 2] * 2)) == 1 + splits
        assert not ties and any("Use flash" in flag for flag in ties.flags) == splits
        assert len(ties.to_frame()) == splits == ("flagged" in ties.plot().get_title("right"))
    diagram = saftp.phase_diagram(theory, values=[1, 3], solvent=0.7)
    assert ["Use flash" in status for status in diagram.to_frame().status] == [True, False]


def test_repulsion_gives_the_physical_root():
    bonds, contact = {"A-A": 3, "A-B": 2.1, "B-B": -0.28}, {"p-p": 2.6, "p-q": 1.8, "q-q": -0.4}
    theory = SAFT(Mixture({"p": ".ABA", "q": "B..A"}, bonds, contact))
    surface, x = theory._surface(np.ones(3, bool)), np.array([0.012, 0.906, 0.082])
    starts, found = np.random.default_rng(0).normal(0, 2, (200, 17)), []
    surface._minima(x, starts, found)
    assert [minimum.bound for minimum in found] == approx([theory.state(x[:2]).f] * len(found))
    assert found


def test_answers_are_flagged_where_the_theory_has_no_solution():
    theory = SAFT(Mixture({"ball": "...."}, contact=-0.5))
    assert "partly solved" in saftp.flash(theory, 0.3).flags[0]


def test_continuous_ordering_is_no_gap():
    theory = SAFTP(Mixture({"p": ".BAB"}, {"A-A": -0.26, "A-B": 6.33, "B-B": -1.75}, 2.136))
    assert not any(saftp.binodal(theory.replace(T=T)) for T in (1.8, 1.85, 1.9))
    top = saftp.critical_point(theory)
    assert top.kind == "tricritical" and 1.75 < top.value < 1.8


@pytest.mark.parametrize("other", [1, 1.002, 1.02])
@pytest.mark.parametrize("vary", ["temperature", "contact"])
def test_binodals_whose_tops_coincide_or_nearly_so(other, vary):
    mixture = Mixture({"a": "A...", "b": "B..."}, {"A-B": 2.5}, {"a-a": 1, "b-b": other})
    if vary == "contact":  # one bond weaker than the other, instead
        bonds = {"A-B": 6, "C-C": other - 1}
        mixture, vary = Mixture({"a": "AC..", "b": "BD.."}, bonds, {"a-a": 4, "b-b": 4}), "A-B"
    diagram = saftp.phase_diagram(SAFT(mixture), vary, solvent=0, points=4)
    tops = sorted(diagram.critical_points, key=lambda top: top.phi[0])
    assert sum(top.phi[0] < 0.5 for top in tops) == sum(top.phi[0] > 0.5 for top in tops) > 0
    if other == 1:
        assert tops[0].value == approx(tops[-1].value) and tops[0].phi == approx(tops[-1].phi[::-1])

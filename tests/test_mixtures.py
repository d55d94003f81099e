"""Samples of a fixed ratio, forms that interconvert, wetting, and bonds as a matrix."""

import mixtures
import numpy as np
import pandas as pd
import pytest
from helpers import enumerate_lattice
from pytest import approx

import saftp
from saftp import SAFT, SAFTP, Kikuchi, Mixture, ModelError, exact, mc

ONE = Mixture({"p": "AAA."}, {"A-A": 2}, 0.5)
TWINS = Mixture({"red": "AAA.", "blue": "AAA."}, {"A-A": 2}, 0.5)
ROUND = Mixture({"a": "....", "b": "...."}, contact={"a-a": 1, "a-b": 0.7, "b-b": 0.5})


def plain(mixture):
    return mixture


@pytest.mark.parametrize(
    ("method", "ratio"),
    [
        (SAFT, [1, 3]),
        (SAFTP, [20, 1]),
        pytest.param(Kikuchi, [2, 1], marks=pytest.mark.slow),
        pytest.param(plain, [1, 3], marks=pytest.mark.slow),
        pytest.param(plain, [100, 1], marks=pytest.mark.slow),
    ],
)
def test_two_names_for_one_particle_give_its_diagram(method, ratio):
    top = saftp.critical_point(method(ONE))
    cold, warm = 0.8 * top.value, 1.05 * top.value
    diagram = saftp.phase_diagram(method(TWINS), values=[cold, warm], ratio=ratio)
    (tie,) = saftp.binodal(method(ONE.replace(temperature=cold)))
    assert [line.phi[0, 0] for line in diagram.cloud_curves] == approx(tie.phi[:, 0], abs=1e-3)
    assert diagram.critical.value == approx(top.value, rel=1e-3) and not diagram.flags
    split = diagram.at(tie.phi.mean(), cold)
    assert split.phi == approx(tie.phi * diagram.ratio, abs=2e-3)


def test_an_absent_type_is_left_out():
    three = Mixture({"x": "B...", **TWINS.particles}, {"A-A": 2, "A-B": 5}, 0.5)
    point = saftp.critical_point(SAFT(three), ratio={"red": 1, "blue": 1, "x": 0})
    assert point.value == approx(saftp.critical_point(SAFT(ONE)).value, rel=1e-4)
    diagram = saftp.phase_diagram(SAFT(three), values=[0.8 * point.value], ratio=[0, 1, 2])
    assert diagram.at(point.phi.sum(), 0.8 * point.value).phi[:, 0].tolist() == [0, 0]
    assert len(diagram.to_frame()) == 2


def test_cloud_points_are_where_a_flash_starts_to_split():
    cold = SAFT(ROUND.replace(temperature=0.3))
    diagram = saftp.phase_diagram(cold, values=[0.3], ratio=[1, 2])
    for line, inwards in zip(diagram.cloud_curves, (1e-5, -1e-5), strict=True):
        outside, inside = (
            saftp.flash(cold, (line.phi[0, 0] + step) * diagram.ratio)
            for step in (-inwards, inwards)
        )
        assert (len(outside), len(inside)) == (1, 2)
        assert inside.phi[inside.fractions.argmin()] == approx(line.shadow[0], abs=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ratio": [1, 2], "offsets": [0, 0]}, "not both"),
        ({"ratio": [1, 2, 3]}, "ratio"),
        ({"ratio": [1, -1]}, "ratio"),
        ({"ratio": [0, 0]}, "ratio"),
    ],
)
def test_a_bad_ratio_is_named(options, words):
    with pytest.raises(ModelError, match=words):
        saftp.phase_diagram(ROUND, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", mixtures.PLANE)
def test_a_diagram_agrees_with_flashes(name):
    mixture, ratio = mixtures.PLANE[name]
    diagram = saftp.phase_diagram(mixture, ratio=ratio)
    assert diagram.coverage >= 0.98 and not mixtures.disagreements(diagram, 4)
    assert not diagram.flags or name == "square pair 9"  # which passes two critical points at once


@pytest.mark.slow
@pytest.mark.parametrize("name", ["square pair 4", "square pair 7"])
def test_a_flash_splits_below_a_turning_point_and_not_above(name):
    mixture, ratio = mixtures.PLANE[name]
    (top,) = (
        p
        for p in saftp.phase_diagram(mixture, ratio=ratio).special_points
        if p.kind == "turning point"
    )
    below, above = (mixture.replace(temperature=top.value + k * top.error) for k in (-2, 1))
    splits = [saftp.flash(each, top.compositions[0], tolerance=1e-3) for each in (below, above)]
    assert [*map(len, splits)] == [2, 1] and top.error < 3e-3 * top.value


@pytest.mark.slow
@pytest.mark.parametrize("name", ["square pair 16", "honeycomb pair 2"])
def test_a_critical_point_on_a_flank_holds_its_error(name):
    mixture, ratio = mixtures.PLANE[name]
    usual = saftp.phase_diagram(mixture, ratio=ratio).critical
    values = usual.value * np.array([0.93, 1.07])
    tight = saftp.phase_diagram(mixture, values=values, ratio=ratio, tolerance=3e-4).critical
    assert abs(usual.value - tight.value) < usual.error + tight.error < 3e-3 * usual.value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "temperature", "step"),
    [
        ("square pair 13", 0.5103, 0.015),
        ("honeycomb pair 17", 0.5743, 0.03),
        ("square pair 12", 0.6034, 0.01),
    ],
)
def test_an_inferred_cloud_point_is_where_a_flash_stops_splitting(name, temperature, step):
    mixture, ratio = mixtures.PLANE[name]
    diagram = saftp.phase_diagram(mixture, values=[temperature], ratio=ratio)
    phi, there = diagram.cloud_curves[-1].phi[0, 0], mixture.replace(temperature=temperature)
    splits = [saftp.flash(there, (phi + s) * diagram.ratio, tolerance=5e-3) for s in (-step, step)]
    assert [*map(len, splits)] == [2, 1] and not diagram.flags


@pytest.mark.slow
@pytest.mark.parametrize("name", ["square pair 4", "honeycomb pair 17"])
def test_a_traced_cloud_point_stays_on_its_curve(name):
    mixture, ratio = mixtures.PLANE[name]
    dense = saftp.phase_diagram(mixture, ratio=ratio).cloud_curves[-1]
    assert (np.diff(dense.phi[dense.values.argsort(), 0]) < 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["conglomerate", "racemic compound"])
def test_a_racemate_crystallises_from_its_nematic_above_the_junction(name):
    mixture = mixtures.NAMED[name][0]
    diagram = saftp.phase_diagram(mixture)
    assert [point.kind for point in diagram.special_points] == ["junction"] and not diagram.flags
    for phi in (0.85, 0.995):
        solved = saftp.flash(mixture.replace(temperature=0.81), [phi / 2] * 2, tolerance=5e-3)
        assert {*diagram._drawn_at(phi, 0.81).orders[0].split(" + ")} == {*solved.orders}
        assert (solved.orders == ("nematic",)) == (phi == 0.85)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "samples"),
    [
        ("isomers", [(0.88, 0.558), (0.2, 0.544)]),  # under the top of the three-phase region
        ("square pair 9", [(0.7, 0.458)]),  # whose a-rich fluid is nearly critical
        ("metal and linker", [(0.8, 1.65), (0.55, 1.44), (0.85, 1.5)]),
    ],
)
def test_a_diagram_is_right_where_its_samples_are_rough(name, samples):
    mixture, ratio = mixtures.PLANE[name]
    diagram = saftp.phase_diagram(mixture, ratio=ratio)
    for phi, temperature in samples:
        there = mixture.replace(temperature=temperature)
        solved = saftp.flash(there, phi * diagram.ratio, tolerance=5e-3)
        drawn = " + ".join(diagram._drawn_at(phi, temperature).orders).split(" + ")
        assert sorted(drawn) == sorted(solved.orders)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "phi", "temperature"), [(43, 0.015, 0.33), (27, 0.18, 0.66)])
def test_no_two_phase_region_is_taken_for_a_vapour(seed, phi, temperature):
    mixture, ratio = mixtures.seeded(seed)
    diagram = saftp.phase_diagram(mixture, ratio=ratio)
    solved = saftp.flash(
        mixture.replace(temperature=temperature), phi * diagram.ratio, tolerance=1e-3
    )
    drawn = " + ".join(diagram._drawn_at(phi, temperature).orders).split(" + ")
    assert len(drawn) == len(solved) == 2


def test_a_concentration_is_not_taken_for_phi():
    with pytest.raises(ModelError, match="fraction of the volume"):
        saftp.flash(ONE, "10 µM")


@pytest.mark.slow
def test_two_names_for_a_cubic_gas_give_its_binodal_and_nothing_above_its_top():
    twins = Mixture({"a": "......", "b": "......"}, contact=1, lattice="cubic")
    (tie,) = saftp.binodal(twins._only(["a"]).replace(temperature=0.9))
    cold, warm = (saftp.phase_diagram(twins, values=[t], ratio=[1, 3]) for t in (0.9, 1.25))
    assert [line.phi[0, 0] for line in cold.cloud_curves] == approx(tie.phi[:, 0], abs=3e-3)
    assert not (warm.lines or warm.flags or cold.flags)


@pytest.mark.slow
def test_the_true_critical_point_lies_on_its_diagram():
    point = saftp.critical_point(ROUND, ratio=[1, 2])
    assert point.phi[1] == approx(2 * point.phi[0]) and not point.flags
    colder, warmer = (ROUND.replace(temperature=point.value * k) for k in (0.97, 1.1))
    assert len(saftp.flash(colder, point.phi)) == 2 and len(saftp.flash(warmer, point.phi)) == 1


def test_mirror_crystals_have_names_of_their_own():
    racemate = mixtures.NAMED["conglomerate"][0].replace(temperature=0.3)
    split = saftp.flash(racemate, [0.25, 0.25])
    assert len(set(split.names)) == len(split) == 3
    for name, phi in zip(split.names[1:], split.phi[1:], strict=True):
        assert name.startswith(f"{'RS'[phi.argmax()]}-rich")


PROTEIN = Mixture(
    {"open": "AA..", "closed": "A..."},
    {"A-A": 1.2},
    0.3,
    temperature=0.8,
    forms={"protein": {"open": 0.7, "closed": 0}},
)
APART = Mixture(PROTEIN.particles, {"A-A": 1.2}, 0.3, temperature=0.8)


def test_forms_are_types_whose_potentials_differ_by_their_energies():
    mus = np.array([-1.5 - 0.7 / 0.8, -1.5])
    state, apart = exact.state(PROTEIN, -1.5), exact.state(APART, mus)
    assert state.phi == approx([apart.phi.sum()], abs=1e-6)
    assert state.forms["open"] == approx(apart.phi[0] / apart.phi.sum(), abs=1e-6)
    for theory in (SAFT, SAFTP, Kikuchi):
        state = theory(PROTEIN).state(0.4)
        apart = theory(APART).state(0.4 * np.array([state.forms[name] for name in APART.names]))
        assert apart.mu == approx(state.mu + mus - mus[1], abs=1e-6)


@pytest.mark.parametrize("sampler", ["heat_bath", "metropolis"])
def test_simulated_forms_have_their_true_shares(sampler):
    state = exact.state(PROTEIN, -1.5)
    run = mc.simulate(PROTEIN, -1.5, 12, 1500, sampler=sampler)
    assert run.forms["open"] == approx(state.forms["open"], abs=3e-3)


def test_a_form_far_above_the_other_is_never_taken():
    closed = Mixture({"p": "AAAA"}, {"A-A": 2.6})
    both = Mixture(
        {"open": "A...", "closed": "AAAA"}, {"A-A": 2.6}, forms={"p": {"open": 25, "closed": 0}}
    )
    for method in (SAFT, plain):
        assert saftp.flash(method(both), 0.5).phi == approx(
            saftp.flash(method(closed), 0.5).phi, abs=1e-5
        )


def test_a_forbidden_contact_gives_hard_squares():
    squares = Mixture({"p": "AAAA"}, {"A-A": -np.inf})
    counts, gains = enumerate_lattice(Mixture({"p": "AAAA"}, {"A-A": 1}), 4, 4)[:2]
    weights = np.exp(-0.5 * counts[:, 0]) * (gains == 0)
    run = mc.simulate(squares, -0.5, 4, 5000)
    assert run.phi[0] == approx(
        weights @ counts[:, 0] / weights.sum() / 16, abs=4 * run.phi_error[0]
    )
    assert any("overpacked" in flag for flag in saftp.flash(squares, 0.6).flags)


def test_bonds_as_a_labelled_matrix():
    table = pd.DataFrame([[1.0, 2.0], [2.0, 0.0]], [*"AB"], [*"AB"])
    found, typed = (Mixture({"p": "AAB."}, bonds) for bonds in (table, {"A-A": 1, "A-B": 2}))
    assert SAFT(found).state(0.3).f == SAFT(typed).state(0.3).f
    table.loc["A", "B"] = 3
    with pytest.raises(ModelError, match="A-B"):
        Mixture({"p": "AAB."}, table)


def test_wetting_has_onsagers_tension():
    (_, tension), _ = saftp.flash(Mixture({"ball": "...."}, contact=2.4), 0.5).wetting().tension
    assert tension == approx(1.2 + np.log(np.tanh(0.6)), abs=1e-4)


def test_concentrations_are_drawn_in_the_users_unit():
    ligand = Mixture({"s": "AAAA", "l": "B.B."}, {"A-A": 1, "A-B": 4}, temperature=0.55)
    ax = saftp.ternary_diagram(SAFT(ligand)).plot(log=True, full=5000, unit="µM")
    assert ax.get_xscale() == ax.get_yscale() == "log" and "µM" in ax.get_xlabel()
    assert ax.get_xlim()[0] < 10 and ax.get_xlim()[1] == 5000

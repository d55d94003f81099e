"""The front door by simulation: on the cubic lattice, and against corner matrices in the plane."""

import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
from helpers import DATA
from pytest import approx

import saftp
from saftp import FileFormatError, Mixture, ModelError
from saftp.equilibrium._diagram import planning
from saftp.equilibrium._phases import Line
from saftp.mc._engine.old_checkpoints import upgraded

slow = pytest.mark.slow
CRITICAL = 4 * 0.221654626  # the contact of the cubic lattice gas
POTTS = 0.550565  # Janke and Villanova
ROUGH = {"tolerance": 1e-2}


def cubic(layout, bond=0, contact=0, temperature=1):
    bonds = {"A-A": bond} if "A" in layout else {}
    return Mixture({"p": layout}, bonds, contact, temperature, lattice="cubic")


def gas(share):
    """The lattice gas at a share of its critical temperature."""
    return cubic("......", contact=CRITICAL, temperature=share)


def talapov(share):
    """Its two densities, by Talapov and Blöte."""
    t = 1 - share
    m = t**0.32694109 * (1.6919045 - 0.34357731 * t**0.50842026 - 0.42572366 * t)
    return (1 + np.array([-m, m])) / 2


@pytest.mark.parametrize("contact", [5, 22])
def test_a_thin_vapour_and_a_cold_interface_meet_their_series(contact):
    cold, vapour = cubic("......", contact=contact), np.exp(-3 * contact)
    (tie,) = saftp.binodal(cold)
    assert abs(tie.tension - contact / 2) < tie.tension_error < 0.1
    for found in (tie, saftp.flash(cold, 0.3)):
        assert [found.phi[0, 0] / vapour, found.pressure / vapour] == approx([1, 1], rel=0.02)
        assert not found.flags


@pytest.mark.parametrize(
    "client",
    ["......", pytest.param("AACCDD", marks=pytest.mark.slow)],
    ids=["from tables", "weighed"],
)
def test_a_trace_of_ideal_client_is_parted_as_the_solvent_is(client):
    layouts, contact = {"a": "......", "b": client}, {"a-a": CRITICAL / 0.8}
    bonds = dict.fromkeys(["A-A", "C-D"], 1e-9) if "A" in client else {}
    split = saftp.flash(Mixture(layouts, bonds, contact, lattice="cubic"), [0.4, 1e-9], **ROUGH)
    assert np.abs(split.phi[:, 0] - talapov(0.8)).max() < split.error and not split.flags
    assert split.phi[1, 1] / split.phi[0, 1] == approx(split.solvent[1] / split.solvent[0], 1e-3)
    assert split.fractions @ split.phi == approx([0.4, 1e-9], rel=1e-3)


@pytest.mark.parametrize("phi", [[0.3, 0.2], [0.3, 0], [0.3, 0.7], [0, 1], [0, 0]])
def test_an_ideal_mixture_has_its_chemical_potentials(phi):
    ideal = Mixture({"a": "......", "b": "......"}, lattice="cubic")
    split, x = saftp.flash(ideal, phi), np.append(phi, 1 - sum(phi))
    with np.errstate(divide="ignore"):
        logs = np.log(x) - np.log(x[x > 0][-1])
    assert split.phi[0] == approx(phi) and split.mu == approx(logs[:2], abs=1e-3)
    assert split.pressure == approx(-np.log(x[x > 0][-1]), abs=2e-3) and not split.flags


def test_a_diagram_resumes_from_its_checkpoint(tmp_path, monkeypatch):
    job, path = {"values": [0.6, 0.62], "seed": 3} | ROUGH, tmp_path / "rows"
    whole, row, solved = saftp.phase_diagram(gas(1), **job), planning.whole_row, []

    def interrupted(*arguments):
        solved.append(arguments)
        if len(solved) == 2:
            raise KeyboardInterrupt
        return row(*arguments)

    monkeypatch.setattr(planning, "whole_row", interrupted)
    assert "stopped early" in saftp.phase_diagram(gas(1), checkpoint=path, **job).flags[0]
    resumed = saftp.phase_diagram(gas(1), checkpoint=path, **job)
    assert len(solved) == 3 and resumed.to_frame().equals(whole.to_frame())
    before = path.read_bytes()
    with pytest.raises(FileFormatError, match="different seed"):
        saftp.phase_diagram(gas(1), checkpoint=path, **job | {"seed": 4})
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: saftp.binodal(gas(1), method="corners"), "need a plane lattice"),
        (lambda: saftp.binodal(gas(1), method="exact"), "method must be"),
        (lambda: saftp.flash(gas(1), 0.3, tolerance=1e-6), "from 0.0001 to 0.01"),
        (lambda: saftp.flash(gas(1), 0.3, seed=-1), "seed"),
        (lambda: saftp.ternary_diagram(gas(1)), "two particle types"),
        (lambda: saftp.phase_diagram(saftp.stick(), checkpoint="rows"), "keep none"),
        (lambda: saftp.binodal(saftp.SAFT(gas(1)), method="simulation"), "method can only"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ModelError, match=message):
        call()


@slow
@pytest.mark.parametrize("share", [0.75, 0.85, 0.95, 0.99])
def test_talapov_and_blote(share):
    (tie,) = saftp.binodal(gas(share))
    miss = np.abs(tie.phi[:, 0] - talapov(share)).max()
    assert miss < min(tie.error, 1e-3) and not tie.flags


@slow
@pytest.mark.parametrize(
    "bond, contact, mu, phi, order",
    [
        (1.5, 0.9, -4.4822, [0.0734, 0.9127], "fluid"),
        (3, 0.6, -4.7802, [0.0729, 0.9758], "nematic"),
    ],
)
def test_sticks_meet_a_separate_simulation(bond, contact, mu, phi, order):
    sticks = cubic("A.A...", bond, contact)
    for found in (*saftp.binodal(sticks), saftp.flash(sticks, 0.5)):
        assert found.orders == ("fluid", order) and not found.flags
        assert abs(found.mu[0] - mu) < found.mu_error + 3e-4
        assert np.abs(found.phi[:, 0] - phi).max() < min(found.error + 5e-4, 1e-3)


@slow
def test_the_tension_vanishes_with_its_critical_exponent():
    warm, cool = (saftp.binodal(gas(1 - t), tolerance=3e-3)[0] for t in (0.04, 0.08))
    error = np.hypot(*(tie.tension_error / tie.tension for tie in (warm, cool)))
    assert (
        np.log(cool.tension / warm.tension / 2**1.26) == approx(0, abs=error + 0.05) and error < 0.5
    )


@slow
def test_the_lattice_gas_has_its_binodal():
    diagram = saftp.phase_diagram(gas(1), tolerance=1e-3)
    (top,) = diagram.special_points
    assert abs(top.value - 1) < min(top.error, 1e-3) and abs(top.phi[0] - 0.5) < top.phi_error
    for share in (0.75, 0.85, 0.95, 0.99):
        here = diagram.at(0.5, share)
        assert np.abs(here.phi[:, 0] - talapov(share)).max() < here.error < 0.02
    (line,) = diagram.binodals
    for share, phi in zip(line.values[:-1], line.phi, strict=False):
        assert share < 0.75 or np.abs(phi - talapov(share)).max() < 1e-3
    assert diagram.coverage == 1 and not diagram.flags


@slow
def test_a_slow_liquid_is_polished_to_the_tolerance():
    rough, fine = (
        saftp.phase_diagram(cubic("AAA...", 2), values=[0.3], tolerance=each)
        for each in (1e-2, 1e-3)
    )
    (one,), (other,) = rough.lines, fine.lines
    assert other.error[0] < 1e-3 < one.error[0] and not fine.flags
    assert np.abs(one.phi - other.phi).max() < one.error[0] + other.error[0]


@slow
def test_a_tolerance_that_is_given_is_met_or_flagged():
    janus = Mixture({"p": "ABABBB"}, {"A-A": 1, "A-B": 0.4}, lattice="cubic")
    diagram = saftp.phase_diagram(janus, tolerance=3e-3)
    for point in diagram.special_points:
        assert bool(point.flags) == (point.error > 1.002 * 3e-3 * point.value)
    assert diagram.special_points


@slow
def test_plates_have_their_triple_point():
    plates = saftp.phase_diagram(cubic("AAAA..", 2), values=[0.74, 0.8, 0.86], tolerance=3e-3)
    (point,) = plates.special_points
    assert point.kind == "triple point" and point.error < 1e-3 and point.phi_error < 5e-3
    for side, count in ((-1, 1), (1, 2)):
        there = cubic("AAAA..", 2, temperature=point.value + side * 0.004)
        assert len(saftp.binodal(there, tolerance=3e-3)) == count


@slow
def test_repelling_particles_have_their_top():
    diagram = saftp.phase_diagram(
        cubic("......", contact=-CRITICAL), values=[0.9, 1.05], tolerance=1e-3
    )
    (top,) = diagram.special_points
    assert top.kind == "turning point" and abs(top.value - 1) < min(top.error, 1e-3)


@slow
@pytest.mark.parametrize("share, phases", [(0.98, 1), (1.02, 3)])
def test_three_phases_coexist_above_the_potts_point(share, phases):
    layouts, k = {"a": "AAAAAA", "b": "BBBBBB"}, share * POTTS
    split = saftp.flash(
        Mixture(layouts, {"A-A": k, "B-B": k}, k, lattice="cubic"), [1 / 3] * 2, tolerance=5e-3
    )
    assert len(split) == phases and np.abs(split.mu + 6 * k).max() < split.mu_error + 1e-4


@slow
def test_the_potts_point_is_a_triple_point():
    potts = Mixture({"a": "AAAAAA", "b": "BBBBBB"}, {"A-A": 1, "B-B": 1}, 1, lattice="cubic")
    diagram = saftp.phase_diagram(potts, offsets=[0, 0], values=[1.75, 1.9], tolerance=1e-3)
    (point,) = diagram.special_points
    assert point.kind == "triple point" and point.orders == ("fluid", "fluid", "demixed")
    assert abs(point.value - 1 / POTTS) < min(point.error, 1e-3 / POTTS)
    assert bool(point.flags) == (point.error > 1e-3 * point.value) and point.error < 4e-3
    (warm,) = diagram.ordering_lines  # whose density no simulation gets to 1e-3
    rough = f"at temperature = 1.9, not converged: the error is {warm.error[-1]:.1g}"
    assert diagram.flags == (rough, *point.flags)
    assert point.mu == approx(-6 / point.value) and point.phi[1] == approx(2 / 3)
    parting = warm.compositions[-1]  # types that are about to part are alike
    assert parting[:, 0] == approx(parting[:, 1])


@slow
def test_in_the_plane_it_reproduces_the_corner_matrices():
    rods, values = saftp.stick(1.8, 1.3), [0.7, 0.8, 0.9, 0.97, 1.05]
    true = saftp.phase_diagram(rods, values=values)
    found = saftp.phase_diagram(rods, values=values, method="simulation", tolerance=3e-3)
    assert [p.kind for p in found.special_points] == ["end point", "critical"]
    z = [
        3 * (ours.value - theirs.value) / ours.error
        for ours, theirs in zip(found.special_points, true.special_points, strict=True)
    ]
    for value in values[:-1]:
        ours, theirs = (diagram.at(0.5, value) for diagram in (found, true))
        assert ours.orders == theirs.orders
        z += [*(3 * (ours.phi - theirs.phi).ravel() / ours.error)]
    assert np.abs(z).max() < 4 and np.sqrt(np.mean(np.square(z))) < 1.6


@slow
def test_a_triangle_in_the_plane_meets_the_corner_matrices():
    layouts, contact = {"a": "....", "b": "...."}, {"a-a": 3, "b-b": 2.6, "a-b": 1}
    pair = Mixture(layouts, contact=contact)
    found = saftp.ternary_diagram(pair, cells=6, method="simulation", tolerance=3e-3)
    true = saftp.flash(pair, [1 / 3, 1 / 3])
    assert len(found.regions) == 3 and found.coverage == 1 and not found.flags
    assert np.abs(found.triangles[:, None] - true.phi[:, None]).max(axis=3).min(axis=2).max() < 3e-3
    for tie in found.binodal:
        exact = saftp.flash(pair, tie.phi.mean(axis=0), tolerance=1e-4)
        assert np.abs(exact.phi[:, None] - tie.phi).max(axis=2).min(axis=0).max() < 3e-3


@slow
def test_executors_give_the_same_diagram():
    from distributed import Client

    job = {"values": [0.6, 0.65]} | ROUGH
    here = saftp.phase_diagram(gas(1), **job).to_frame()
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert saftp.phase_diagram(gas(1), executor=pool, **job).to_frame().equals(here)
    with Client(n_workers=1, processes=False, dashboard_address=None) as client:
        there = saftp.phase_diagram(gas(1), executor=client.get_executor(), **job)
    assert there.to_frame().equals(here)


def test_a_checkpoint_of_an_earlier_release_resumes(tmp_path, monkeypatch):
    path = shutil.copy(DATA / "format-3/checkpoint.saftp", tmp_path)
    monkeypatch.setattr(planning, "whole_row", None)  # so that no row can be solved again
    diagram = saftp.phase_diagram(
        cubic("......", 0, 0.8866), values=[0.93, 1.06], checkpoint=path, **ROUGH
    )
    (top,), (line,) = diagram.special_points, diagram.lines
    assert (
        abs(top.value - 1) < top.error and np.abs(line.phi[0] - talapov(0.93)).max() < line.error[0]
    )


def test_the_phases_of_an_old_checkpoint_are_moved_onto_their_line():
    answers, line = saftp.load(DATA / "format-3/checkpoint.saftp").answers, Line.filling(np.ones(1))
    for _ in range(2):
        answers = upgraded(answers, line)
        (jump,) = next(iter(answers.values())).changes
        assert jump.tie.mu == approx(line.mu(jump.shift))


@pytest.mark.parametrize("mixture", [gas(0.8), saftp.stick(2.6, 1.2)], ids=["simulated", "corners"])
def test_every_call_stops_at_its_time_limit(mixture):
    pair = Mixture(dict.fromkeys("ab", "." * mixture.lattice.faces), lattice=mixture.lattice.name)
    late = {"time_limit": 1e-9}
    for found in (saftp.binodal(mixture, **late), saftp.ternary_diagram(pair, **late)):
        assert found.flags == ("stopped early: the time limit passed",)
    assert found.coverage == 0
    for subject in (mixture, saftp.SAFT(mixture)):
        for call in (saftp.critical_point, partial(saftp.flash, phi=0.3), saftp.gel_line):
            with pytest.raises(saftp.TimeLimitError):
                call(subject, **late)

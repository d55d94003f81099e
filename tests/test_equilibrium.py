"""The equilibrium layer on the toy engine, whose answers are those of mean-field theory."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from saftp import Mixture
from saftp.equilibrium._binodals import ties_on_line
from saftp.equilibrium._budget import Budget
from saftp.equilibrium._coexistence import coexistence
from saftp.equilibrium._diagram.chart import Chart
from saftp.equilibrium._diagram.charting import charted
from saftp.equilibrium._diagram.critical_search import critical_point_of
from saftp.equilibrium._diagram.goals import Goals
from saftp.equilibrium._diagram.job_queue import JobQueue
from saftp.equilibrium._diagram.links import Link
from saftp.equilibrium._diagram.new_rows import whole_row
from saftp.equilibrium._diagram.planning import Plan, halve
from saftp.equilibrium._engine import Resolution
from saftp.equilibrium._flash import split
from saftp.equilibrium._intervals import Sweep
from saftp.equilibrium._isotherms import isotherm
from saftp.equilibrium._sweep import is_saturated
from saftp.equilibrium._tie_families import triangle_of
from saftp.equilibrium._toy import ToyEngine, lattice_gas, toy, toy_task, two_spins

TROUBLES = [{}, {"noise": 1e-3, "tolerance": 1e-3}, {"softest": 30}]
troubled = pytest.mark.parametrize("trouble", TROUBLES, ids=["exact", "noisy", "failing"])


def liquid(temperature):
    return (1 + brentq(lambda m: np.tanh(m / temperature) - m, 1e-9, 1)) / 2


def diagram_of(mixture, values=None, **trouble):
    return charted(toy_task(mixture, **trouble), values, 8, ThreadPoolExecutor(1))


@troubled
@pytest.mark.parametrize("temperature", [0.2, 0.8, 0.97])
def test_a_tie_line_is_within_its_errors(temperature, trouble):
    (tie,), doubts = ties_on_line(toy(lattice_gas(temperature), **trouble))
    assert abs(tie.x[1, 0] - liquid(temperature)) < tie.error and not doubts.flags
    assert abs(tie.mu[0] + 2 / temperature) <= tie.mu_error


def test_the_ladder_stops_at_the_tolerance_or_says_that_it_has_not():
    for tolerance, rungs, is_flagged in ((1e-2, 0, False), (1e-3, 2, False), (1e-7, 8, True)):
        (tie,) = isotherm(toy(lattice_gas(0.7), noise=2e-3, tolerance=tolerance)).ties
        assert (len(tie.effort), bool(tie.flags)) == (rungs, is_flagged)


def test_a_phase_that_is_lost_on_the_way_comes_back():
    engine = toy(lattice_gas(0.95))
    pair = engine.stable(np.array([-2 / 0.95]), ()).phases
    far = np.array([-2 / 0.95 + 0.05])
    assert len(engine.stable(far, pair).phases) == 1
    assert coexistence(engine, pair, far, np.ones((1, 1))).x[:, 0].max() == approx(
        liquid(0.95), 1e-4
    )


def test_phases_that_merge_have_no_tie_line():
    pair = toy(lattice_gas(0.9)).stable(np.array([-2 / 0.9]), ()).phases
    assert coexistence(toy(lattice_gas(1.1)), pair, np.array([-2 / 1.1]), np.ones((1, 1))) is None


@troubled
def test_an_order_sets_in_where_the_fluid_turns_unstable(trouble):
    found = isotherm(toy(lattice_gas(0.75, sign=-1), **trouble)).changes
    assert [change.kind for change in found] == ["continuous"] * 2
    for change, phi in zip(found, (0.25, 0.75), strict=True):  # 4 φ (1 − φ) = T
        assert abs(change.x[0, 0] - phi) < change.x_error < 0.03


@troubled
def test_the_lattice_gas_has_its_binodal_and_its_top(trouble):
    diagram = diagram_of(lattice_gas(0.8), **trouble)
    (top,), (line,) = diagram.special_points, diagram.lines
    assert top.kind == "critical" and abs(top.value - 1) < top.error < 2e-3 and not diagram.flags
    for value, phi, error in zip(line.values[:-1], line.phi, line.error, strict=False):
        assert abs(phi[1] - liquid(value)) < error


@troubled
def test_a_checkerboard_has_its_tip(trouble):
    (tip,) = diagram_of(lattice_gas(0.8, sign=-1), **trouble).special_points
    assert tip.kind == "turning point" and abs(tip.value - 1) < tip.error < 3e-3
    assert abs(tip.phi[0] - 0.5) < tip.phi_error


@pytest.mark.parametrize("ratio", [0, 1])
def test_two_spins_have_their_tricritical_point(ratio):
    diagram, true = diagram_of(two_spins(0.5, ratio)), (1 + 2 * ratio) / (3 + 2 * ratio)
    (top,) = diagram.special_points
    assert top.kind == "tricritical" and abs(top.value - true) < top.error < 0.01
    (line,) = diagram.ordering_lines  # on which φ = T
    assert (np.abs(line.phi[1:, 0] - line.values[1:]) < line.error[1:] + 2e-4).all()


def test_an_end_point_lies_where_the_liquid_has_the_density_that_orders():
    end, top = diagram_of(two_spins(1, 6)).special_points
    true = brentq(lambda t: liquid(t / 1.5) - t, 0.5, 1)
    assert (end.kind, top.kind) == ("end point", "critical")
    assert abs(end.value - true) < end.error < 1e-3 and abs(top.value - 1.5) < top.error


def test_three_phases_coexist_at_a_triple_point():
    diagram = diagram_of(two_spins(0.7, 3.2), [0.7, 0.76, 0.79])
    point = diagram.special_points[0]
    assert point.kind == "triple point" and point.error < 1e-3
    found = toy(two_spins(point.value, 3.2)).stable(point.mu, ()).phases
    assert len(found) == 3 and np.ptp([phase.pressure for phase in found]) < 1e-6


def test_a_critical_point_is_found_without_its_diagram():
    top = critical_point_of(toy_task(lattice_gas(0.5)))
    assert abs(top.value - 1) < top.error < 2e-4


def test_most_rows_are_traced(caplog):
    with caplog.at_level("INFO", "saftp"):
        diagram = charted(toy_task(lattice_gas(0.5)), None, 30)
    whole = sum(message.startswith("isotherm at") for message in caplog.messages)
    assert len(diagram.values) > 25 > 3 * whole


def test_a_tolerance_that_is_given_is_met_or_flagged():
    task = toy_task(lattice_gas(0.8), noise=0.02, tolerance=1e-6)
    quiet = charted(task, [0.6, 0.7], 2)
    task = toy_task(lattice_gas(0.8), noise=0.02, tolerance=1e-6)._replace(goals=Goals.given(1e-6))
    assert not quiet.flags and len(charted(task, [0.6, 0.7], 2).flags) == 2


@troubled
@pytest.mark.parametrize("feed, count", [([0.02, 0.01], 1), ([0.5, 0.02], 2), ([0.3, 0.2], 3)])
def test_a_flash_makes_up_its_feed_from_phases_of_one_pressure(feed, count, trouble):
    engine, x = ToyEngine(mixture=two_spins(0.6, 3), **trouble), np.append(feed, 1 - sum(feed))
    found = split(engine, x, np.zeros(2))
    assert len(found.phases) == count and found.error < 3 * engine.tolerance
    assert found.shares @ [phase.x for phase in found.phases] == approx(x, abs=found.error)
    best = replace(engine, noise=0).stable(found.mu, ()).phases[0].pressure
    assert all(phase.pressure > best - found.error for phase in found.phases)


def test_a_triangle_has_three_families_around_its_three_phases():
    potts = Mixture(
        {"a": "....", "b": "...."}, contact={"a-a": 2, "b-b": 2, "a-b": 1}, temperature=1.3
    )
    found = triangle_of(ToyEngine(mixture=potts), 8, None)
    (triple,) = found.triples
    assert len(found.curves) == 3 and not found.flags.flags and triple.mu == approx(-4 / 1.3, 1e-4)


@dataclass(frozen=True, eq=False, kw_only=True)
class Blind(ToyEngine):
    """It cannot solve any phase between two densities."""

    method = "blind"

    def survey(self, mus, near):
        found = super().survey(mus, near)
        return [s._replace(flags=("blind",) * int(0.1 < s.phases[0].x[0] < 0.6)) for s in found]


def test_a_fallback_solves_the_stretch_that_an_engine_cannot():
    engine = Blind(mixture=lattice_gas(0.75, sign=-1), line=toy(lattice_gas(1)).line)
    assert isotherm(engine).changes[0].kind == "unresolved"
    helped = isotherm(replace(engine, fallback=toy(lattice_gas(1)))).changes
    assert [c.kind for c in helped] == ["continuous"] * 2
    assert abs(helped[0].x[0, 0] - 0.25) < helped[0].x_error


def test_a_sweep_that_runs_out_of_work_still_covers_its_line():
    (lost,) = isotherm(toy(lattice_gas(0.8), budget=Budget(work=0.007))).changes
    assert lost.kind == "unresolved" and lost.flags and lost.x[:, 0] == approx([0, 1], abs=1e-4)


def test_a_link_that_steps_over_a_row_is_not_halved_again():
    task = toy_task(lattice_gas(0.9))
    rows = (whole_row(task.engine, task.scale, (task.scale.position(T), ())) for T in (0.9, 1.1))
    link = Link(*rows)
    with ThreadPoolExecutor(1) as pool:
        for skipped, count in ((1, 0), (0, 1)):
            link.skipped = skipped
            halve(plan := Plan(task, Chart(), JobQueue(pool)), link)
            assert len(plan.coming) == count


class Blurred(ToyEngine):
    resolution = Resolution(blur=0.1)


@pytest.mark.parametrize("shift, is_kept", [(6, True), (0.5, False)])
def test_an_order_does_not_melt_as_the_last_holes_are_filled(shift, is_kept):
    engine = Blurred(mixture=two_spins(0.7), line=toy(two_spins(0.7)).line)
    sweep = Sweep(engine, engine)
    vapour, ordered, full = sweep.add([-20, shift, 20], ())
    sweep.found[20] = full._replace(phase=replace(full.phase, group=vapour.group))
    assert ordered.group.demixed and is_saturated(sweep, sweep.intervals[-1]) == is_kept
    assert sweep.found[20].group.demixed == is_kept

"""The corner method against separate code, published values and the traps of the method."""

import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import phases
import pytest
from helpers import CHIRAL, reference, slow_after
from scipy.optimize import brentq
from scipy.sparse.linalg import LinearOperator, eigsh

import saftp
from saftp import Mixture, ModelError, exact
from saftp.exact._corners.fixed_point import start_from
from saftp.exact._corners.site_tensor import tensor_model
from saftp.exact._corners.unit_cells import FLUID
from saftp.exact._stable_phases.candidates import Accuracy, Conditions, converge

ONSAGER = 2 * np.log(1 + np.sqrt(2))
HARD_SQUARES = Mixture({"square": "...."}, contact=-60)
slow = pytest.mark.slow


def mixture_of(row):
    particles = {f"p{k}": layout for k, layout in enumerate(row["layouts"])}
    return Mixture(particles, row["bonds"], row["contact"], row["temperature"])


def gas(temperature):
    return Mixture({"ball": "...."}, contact=ONSAGER, temperature=temperature)


def blume_capel(temperature):
    return Mixture({"up": "AAAA", "down": "BBBB"}, {"A-A": 1, "B-B": 1, "A-B": -1}, 0, temperature)


@pytest.mark.parametrize("row", reference("exact", "states"))
def test_reference_states(row):
    phase = exact.state(mixture_of(row), row["mu"])
    assert not phase.flags and phase.order == row["order"].replace("none", "fluid")
    assert [phase.pressure, *phase.phi] == pytest.approx([row["pressure"], *row["phi"]], abs=1e-6)


@pytest.mark.parametrize("row", reference("exact", "tie_lines"))
def test_reference_tie_lines(row):
    (tie,) = exact.binodal(mixture_of(row))
    assert [*tie.mu, *tie.phi[:, 0]] == pytest.approx([row["mu"], *row["phi"]], abs=1e-5)
    assert tie.phases[1].order_parameter == pytest.approx(row["liquid_nematic_order"], abs=1e-5)
    assert not tie.flags


@pytest.mark.parametrize("row", reference("exact", "isomer_triple_points"))
def test_reference_triple_points(row):
    found = exact.flash(saftp.isomers(row["temperature"]), [0.25, 0.25])
    order, good_to = [0, 2, 1], 2e-4 if row["temperature"] > 0.5 else 1e-5
    assert found.phi[order] == pytest.approx(np.array(row["phi"]), abs=good_to)
    assert found.mu == pytest.approx(row["mu"], abs=good_to) and not found.flags
    assert [list(found.phases[k].cell) for k in order] == row["cells"]


@pytest.mark.parametrize("row", slow_after(3, reference("exact", "special_points")))
def test_reference_special_points(row):
    if row["kind"] == "end point":
        (point,) = exact.phase_diagram(mixture_of(row), values=[0.92, 0.96]).special_points
    else:
        point = exact.critical_point(mixture_of(row), row["vary"], method="corners")
    assert (point.kind, point.flags) == (row["kind"], ())
    assert abs(point.value - row["value"]) < row["error"]


def test_hard_squares_order_where_guo_and_bloete_say():
    (onset,) = exact.isotherm(HARD_SQUARES, [0, 3]).transitions
    assert (onset.kind, onset.orders) == ("continuous", ("fluid", "checkerboard"))
    assert abs(onset.mu[0] - np.log(3.796255)) < onset.mu_error < 2e-4


def test_monomers_and_dimers_with_a_bond_of_80():
    phase = exact.state(Mixture({"half": "A..."}, {"A-A": 80}), -40)
    assert abs(phase.pressure - 0.662798972834) < 1e-11 and not phase.flags


def test_ice_melts_from_its_frozen_boundaries():
    ice = exact.state(Mixture({"a": "AABB", "b": "ABAB"}, {"A-B": 30}), -30, tolerance=1e-3)
    assert abs(ice.pressure - 30 - np.log(1.539600718)) < ice.error and ice.entropy > 0.4
    assert ice.error < 1e-3 or ice.flags


def test_an_even_mix_of_two_phases_is_not_a_phase():
    (onset,) = exact.isotherm(blume_capel(0.8), [-3, -1], tolerance=1e-3).transitions
    assert (onset.kind, onset.orders) == ("continuous", ("fluid", "demixed"))
    phase = exact.state(blume_capel(0.8), -2, tolerance=1e-3)
    assert np.ptp(phase.phi) > 0.8 and phase.flags[0].startswith("phases coexist")


def blume_capel_gap(width, temperature, field):
    """W/ξ of a strip, from the spins alone."""
    spin = np.array([-1.0, 0, 1])
    row = np.array(np.meshgrid(*[spin] * width, indexing="ij")).reshape(width, -1)
    inside = np.exp((row * np.roll(row, 1, 0) - field * row**2).sum(axis=0) / temperature / 2)
    bond = np.exp(np.outer(spin, spin) / temperature)

    def apply(v):
        v = v * inside
        for _ in range(width):
            v = (bond @ v.reshape(3, -1)).T.ravel()
        return v * inside

    second, first = np.sort(eigsh(LinearOperator((3**width,) * 2, apply), 2, tol=1e-11)[0])
    return width * np.log(first / second)


@slow
@pytest.mark.parametrize(("field", "published"), [(0, 1.69378), (1, 1.3986)])
def test_blume_capel_continuous_line(field, published):
    """Strips and corners agree on temperatures 0.0002 and 0.0013 below the published ones."""

    def crossing(width):
        def excess(t):
            return blume_capel_gap(width, t, field) - blume_capel_gap(width - 1, t, field)

        return brentq(excess, published - 0.01, published + 0.01, xtol=1e-7)

    strips = np.polyfit(np.array([9.5, 10.5]) ** -3, [crossing(10), crossing(11)], 1)[1]
    (onset,) = exact.isotherm(blume_capel(strips), [-2, 1], tolerance=1e-6).transitions
    assert abs(-onset.mu[0] * strips - field) < 2e-4 and abs(strips - published) < 1.5e-3


@slow
@pytest.mark.parametrize(
    "options", [{"values": [0.55, 0.7]}, {"values": [0.55, 0.65], "tolerance": 1e-4}]
)
def test_blume_capel_tricritical_point(options):
    (point,) = exact.phase_diagram(blume_capel(1), offsets=0, **options).special_points
    assert point.kind == "tricritical" and abs(point.value - 0.608578) < point.error < 6e-4
    assert -point.mu[0] * point.value == pytest.approx(1.965815, abs=2e-3)


def test_a_mix_of_two_checkerboards_does_not_win_by_its_false_pressure():
    mixture = Mixture({"a": ".BA.", "b": "ABAB", "c": "BBB."}, {"A-A": 3.65, "A-B": 9.96}, 1.73)
    phase = exact.state(mixture, [-9.95, -15.58, -11.98])
    assert phase.order == "checkerboard" and not phase.flags
    assert phase.pressure == pytest.approx(7.8 - np.log(phase.phi[1]), abs=1e-7)  # lone defects


def test_blume_capel_first_order():
    (tie,) = exact.binodal(blume_capel(0.4), offsets=0)
    assert -0.4 * tie.mu[0] == pytest.approx(1.9968136, abs=2e-7)
    assert tie.orders == ("fluid", "demixed")


@pytest.mark.parametrize("temperature", [0.6, 0.8, 0.95, 0.99])
def test_lattice_gas_against_yang_and_onsager(temperature):
    (tie,), k = exact.binodal(gas(temperature)), ONSAGER / temperature / 4
    assert abs(tie.phi[1, 0] - (1 + (1 - np.sinh(2 * k) ** -4) ** 0.125) / 2) < tie.error < 1e-6
    tension = 2 * k + np.log(np.tanh(k))
    assert abs(tie.tension - tension) < tie.tension_error < 0.05 * tension
    assert tie.phases[1].correlation_length == pytest.approx(1 / (2 * tension), rel=0.04)


def test_a_contest_right_on_the_transition_adds_no_false_points():
    diagram = exact.phase_diagram(Mixture({"idle": "..AA"}, contact=0.86), tolerance=1e-3)
    assert [point.kind for point in diagram.special_points] == ["critical"] and not diagram.flags
    assert abs(diagram.critical.value - 0.86 / ONSAGER) < diagram.critical.error


def test_correlation_length_above_the_critical_point():
    k = ONSAGER / 1.1 / 4
    found = exact.state(gas(1.1), -8 * k).correlation_length
    assert found == pytest.approx(-1 / (2 * k + np.log(np.tanh(k))), rel=0.02)


def test_a_cell_that_is_too_small_converges_higher_and_is_rejected():
    model, mu = tensor_model(HARD_SQUARES), np.log([6.0])
    wrong = converge(
        Conditions(model, mu), start_from(model, FLUID, np.ones((1, 2))), 8, Accuracy(1e-6)
    )
    phase = exact.state(HARD_SQUARES, mu)
    assert not wrong.is_resolved and wrong.pressure != pytest.approx(phase.pressure, abs=1e-3)
    assert phase.pressure == pytest.approx(0.975, abs=1e-3) and phase.order == "checkerboard"


def test_a_large_chi_does_not_lose_the_metastable_phase():
    rods = saftp.stick(1.8, 1.299).replace(temperature=0.9)
    (tie,) = exact.binodal(rods, tolerance=1e-10, max_chi=24)
    assert tie.phases[1].chi >= 16 and tie.mu[0] == pytest.approx(-4.9061165, abs=1e-7)


def test_sliding_rows_are_flagged_and_not_taken_for_vapour():
    sliding = Mixture({"p": "BCAA"}, {"A-A": 5.3, "B-B": 2.4, "B-C": 4.2}, 0.9)
    phase = exact.state(sliding, -11.18)
    # Its runs are chaotic, so the processor's rounding decides whether one of them nearly settles.
    assert phase.flags[0].startswith(("no cell", "not converged"))
    assert abs(phase.pressure - 0.120) < phase.error and phase.phi[0] > 0.9


def test_a_dense_phase_that_hardly_settles_is_not_overlooked():
    phase = exact.state(Mixture({"p": "CBA."}, {"A-B": 3, "C-C": 1.5}, 0.8, 0.71), -7.008, 1e-3)
    assert phase.flags or phase.phi[0] > 0.8


def test_a_crystal_with_a_longer_period():
    # Each row must run a, b, c, and like stacks on like.
    particles = {"a": "PAPB", "b": "QCQD", "c": "RERF"}
    bonds = {"A-D": 6, "C-F": 6, "E-B": 6, "P-P": 4, "Q-Q": 4, "R-R": 4}
    found, given = (
        exact.state(Mixture(particles, bonds), -7, 1e-4, cell) for cell in (None, (1, 3))
    )
    assert found.order == "crystal" and sorted(found.cell) == [1, 3] and not found.flags
    assert 3 < found.pressure < 3.1 and given.pressure == pytest.approx(found.pressure, abs=1e-4)


def test_a_full_lattice_converges_although_symmetry_fixes_its_fractions():
    mixture = Mixture({"p": "BC.C"}, {"B-B": 3.82, "B-C": 6.73}, 1.11)
    low, middle, high = (
        exact.flash(mixture.replace(temperature=1 / beta), 1, 1e-8) for beta in (0.9999, 1, 1.0001)
    )
    slope = (high.pressure - low.pressure) / 2e-4
    assert middle.phases[0].energy == pytest.approx(-slope, abs=1e-5) and not middle.flags


def test_a_flash_into_a_phase_without_a_cell_is_flagged():
    found = exact.flash(Mixture({"p": "CBAC"}, {"A-B": 4.15, "B-B": 2.67, "C-C": 3.25}, 0.94), 0.47)
    assert found.flags[0].startswith("no cell")


@pytest.mark.parametrize("temperature", [0.05, 0.2])
def test_a_cold_flash_finds_its_chemical_potential(temperature):
    found = exact.flash(gas(temperature), 0.5)
    assert found.mu[0] == pytest.approx(-2 * ONSAGER / temperature, abs=1e-6) and not found.flags


def test_rotations_and_the_order_of_types_change_nothing():
    other = Mixture({"rod": ".A.A", "hook": "B..A"}, CHIRAL.bonds, CHIRAL.contact, 0.9)
    a, b = (exact.state(m, {"hook": -1, "rod": -2}, 1e-7) for m in (CHIRAL, other))
    assert [a.pressure, *a.phi] == pytest.approx([b.pressure, *b.phi[::-1]], abs=1e-7)
    assert exact.strip(CHIRAL, [-1, -2], 6).pressure == pytest.approx(a.pressure, abs=1e-5)


def test_ten_kinds_of_face():
    particles = {"a": "ABCD", "b": "EFGH", "c": "A.E."}
    mixture = Mixture(particles, {"A-C": 2, "B-F": 1.5, "D-D": 1, "E-G": 2.5, "H-A": -1}, 0.4)
    phase = exact.state(mixture, -3, tolerance=1e-4)
    assert len(tensor_model(mixture).gain) == 10 and not phase.flags
    assert phases.distance(phase, phases.simulated(phase, "both", 1000)) < 5


def test_sizes_past_the_limits_are_refused():
    many = {f"p{i}": [f"x{4 * i + k}" for k in range(4)] for i in range(4)}
    bonds = {(f"x{k}", f"x{k}"): 1 for k in range(16)}
    with pytest.raises(ModelError, match="kinds of face"):
        exact.state(Mixture(many, bonds), 0)
    for options in ({"cell": 9}, {"cell": (5, 7)}, {"max_chi": 500}, {"tolerance": 0}):
        with pytest.raises(ModelError, match=next(iter(options))):
            exact.state(CHIRAL, 0, **options)


@pytest.mark.parametrize("seed", range(12))
def test_random_states_against_simulation(seed):
    assert phases.judge_state(seed).startswith(("agrees", "flagged"))


def test_errors_cover_a_much_tighter_answer():
    for seed in range(100, 130):
        mixture, mu = phases.random_state(seed)
        rough, fine = (exact.state(mixture, mu, tolerance) for tolerance in (1e-4, 1e-8))
        for name in ("pressure", "phi", "energy", "entropy") if not rough.flags else ():
            assert (
                np.abs(getattr(rough, name) - getattr(fine, name)).max() < rough.error + fine.error
            )


def test_a_process_pool_gives_the_same_diagram():
    job = (gas(1), "temperature", [0.8, 0.9, 1.1])
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        far = exact.phase_diagram(*job, executor=pool)
    near = pickle.loads(pickle.dumps(exact.phase_diagram(*job)))
    assert far.to_frame().equals(near.to_frame())
    assert abs(near.critical.value - 1) < near.critical.error < 1e-3


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_a_long_diagram():
    code = (
        "import signal, saftp; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "saftp.exact.phase_diagram(saftp.stick(), points=1000, tolerance=1e-8, progress=True)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as job:
        try:
            while b"%|" not in job.stderr.read1() and job.poll() is None:
                pass  # until it is among the isotherms
            job.send_signal(signal.SIGINT)
            assert b"stopped early" in job.communicate(timeout=120)[1] and job.returncode == 0
        finally:
            job.kill()


@slow
@pytest.mark.parametrize("seed", range(6))
def test_random_diagrams_finish(seed):
    coverage, is_unflagged, _ = phases.judge_diagram(seed)
    assert coverage == 1 if is_unflagged else coverage > 0.9


def test_a_trace_type_is_solved_in_either_order():
    layouts, feed = {"a": "CCAA", "b": "BABB"}, {"a": 0.3, "b": 1e-4}
    one, other = (
        saftp.flash(Mixture({name: layouts[name] for name in order}, {"A-B": 5}, 2.5), feed)
        for order in ("ab", "ba")
    )
    assert one.phi == pytest.approx(other.phi[:, ::-1], rel=1e-4) and not one.flags + other.flags


@pytest.mark.parametrize("bond", slow_after(1, [7, 9]))
def test_a_flash_is_not_flagged_for_the_entropy_of_a_phase(bond):
    mixture = Mixture({"a": "ACAB"}, {"A-A": 5, "B-B": bond, "C-C": bond}, 1.5)
    found, (tie,) = saftp.flash(mixture, 0.5), saftp.binodal(mixture)
    assert found.phi == pytest.approx(tie.phi, abs=1e-6) and not found.flags

"""Given a mixture, the top-level functions return the truth."""

import io
import math
import sys

import pytest
from pytest import approx

import saftp
from saftp import SAFT, Mixture, ModelError, results
from saftp._base import jobs

FACES = {"square": 4, "triangular": 6, "honeycomb": 3}
GAS = Mixture({"ball": "...."}, contact=3)


def spontaneous(lattice, contact):
    """The Ising magnetisation, by Yang, Potts and Naya."""
    x = math.exp(-contact / 2)
    return {
        "square": 1 - 16 * x**4 / (1 - x**2) ** 4,
        "triangular": 1 - 16 * x**6 / ((1 + 3 * x**2) * (1 - x**2) ** 3),
        "honeycomb": 1 - 16 * x**3 * (1 + x**3) / ((1 - x) ** 3 * (1 - x**2) ** 3),
    }[lattice] ** (1 / 8)


@pytest.mark.parametrize("lattice", FACES)
def test_tie_lines_are_the_ising_ones(lattice):
    gas = Mixture({"ball": "." * FACES[lattice]}, contact=3.5, lattice=lattice)
    liquid = (1 + spontaneous(lattice, 3.5)) / 2
    (tie,) = saftp.binodal(gas)
    assert isinstance(tie, results.TieLine) and tie.phi[1, 0] == approx(liquid, abs=1e-6)
    assert saftp.flash(gas, 0.3).phi[1, 0] == approx(liquid, abs=1e-6)


def test_critical_point_is_onsagers():
    for bounds in (None, (1.6, 2)):
        point = saftp.critical_point(GAS, "contact", bounds=bounds, tolerance=1e-3)
        assert abs(point.value - 2 * math.log(1 + math.sqrt(2))) <= point.error < 0.01
    with pytest.raises(saftp.NoCriticalPoint, match="has none"):
        saftp.critical_point(GAS, "contact", bounds=(0.1, 0.5))


def test_gel_line_is_site_percolation():
    line = saftp.gel_line(Mixture({"ball": "...."}), values=[1], link="contact", seed=2)
    assert line.method == "Monte Carlo" and abs(line.phi[0] - 0.592746) < 3 * line[0].error


@pytest.mark.parametrize(
    "call, message",
    [
        (
            lambda: saftp.binodal(SAFT(GAS), tolerance=1e-3),
            "tolerance can only be given with a Mix",
        ),
        (lambda: saftp.gel_point(SAFT(GAS), seed=1), "seed can only"),
        (lambda: saftp.phase_diagram("A.A."), "expected a Mixture, or a theory"),
        (lambda: saftp.phase_diagram(saftp.isomers(), solvent=0.5), "Use ratio="),
        (lambda: saftp.critical_point(saftp.isomers(), solvent=0.5), "give a ratio"),
    ],
)
def test_no_argument_is_ignored(call, message):
    with pytest.raises(ModelError, match=message):
        call()


@pytest.mark.parametrize(
    "terminal, progress, shown", [(True, None, True), (False, None, False), (True, False, False)]
)
def test_long_work_shows_one_bar_in_a_terminal(monkeypatch, terminal, progress, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(jobs, "_PATIENCE", 0)
    saftp.phase_diagram(GAS, values=[1, 1.1], progress=progress)
    lines = [line for line in stream.getvalue().split("\r") if line.strip()]
    assert bool(lines) == shown and all(line.startswith("phase diagram") for line in lines)

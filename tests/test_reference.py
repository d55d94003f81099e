"""The theories against values that separate code computed."""

import pytest
from helpers import THEORIES, preset, reference
from pytest import approx

import saftp


@pytest.mark.parametrize("row", reference("theory", "states") + reference("kikuchi", "states"))
def test_state(row):
    state = THEORIES[row.get("theory", "kikuchi")](preset(row)).state(row["phi"])
    found = {"f": state.f, "mu": state.mu[0], "hessian": state.hessian[0, 0]}
    for name in found.keys() & row.keys():
        assert found[name] == approx(row[name], abs=1e-8, rel=0)


@pytest.mark.parametrize("start", [0.0, 4.0])
@pytest.mark.parametrize(
    "row", reference("theory", "critical_points") + reference("kikuchi", "critical_points")
)
def test_critical_point(row, start):
    point = saftp.critical_point(
        THEORIES[row.get("theory", "kikuchi")](preset(row, start)), vary="contact"
    )
    value, phi = (1e-6, 1e-4) if "theory" in row else (1e-4, 2e-3)
    assert point.value == approx(row["eps_nd"], abs=value, rel=0)
    assert point.phi[0] == approx(row["phi"], abs=phi, rel=0)


@pytest.mark.parametrize("row", reference("theory", "binodals"))
def test_binodal(row):
    (tie,) = saftp.binodal(THEORIES[row["theory"]](preset(row)))
    assert tie.phi[:, 0] == approx(row["phi"], abs=1e-8, rel=0)


@pytest.mark.parametrize("row", reference("theory", "isomer_states"))
def test_isomer_state_is_the_lowest_minimum(row):
    state = THEORIES[row["theory"]](saftp.isomers(row["temperature"])).state(row["phi"])
    assert state.f == approx(row["f"], abs=1e-8, rel=0)


@pytest.mark.parametrize("row", reference("theory", "isomer_binodals"))
def test_isomer_binodal(row):
    theory = THEORIES[row["theory"]](saftp.isomers(row["temperature"]))
    (tie,) = saftp.binodal(theory, solvent=row["solvent"])
    assert tie.phi[:, 0] == approx(row["phi_first"], abs=1e-8, rel=0)

"""The studies' functions on small problems. `make test-slow` runs their pages."""

import numpy as np
from pytest import approx

import saftp

ONSAGER = 2 * np.log(1 + np.sqrt(2))


def test_critical_lines_without_a_bond_meet_onsager():
    study = saftp.studies.critical_lines(
        saftp.stick(), values=[0, 1], simulated=[0], strips=[0], corners=[0], sweeps=50_000, width=8
    )
    assert study["Monte Carlo"].value[0] == approx(ONSAGER, abs=0.02)
    for method in ("transfer matrix", "exact"):
        point = study[method].points[0]
        assert abs(point.value - ONSAGER) < point.error
    assert study["SAFT"].value[0] > study["SAFT-P"].value[0] > ONSAGER
    assert set(study.to_frame().method) == set(study.results) and study.plot().has_data()


def test_soft_mode_conserves_the_plaquettes():
    mode = saftp.studies.soft_mode(saftp.SAFTP(saftp.stick(1.8)))
    assert mode.rate.sum() == approx(0, abs=1e-10) and mode.rate[0] == approx(0.42, abs=0.005)


def test_only_plaquettes_tell_isomers_apart():
    study = saftp.studies.isomer_binodal(points=2)
    assert not any(study["SAFT"].binodals) and study.plot().has_data()
    tops = [study[name].critical.value for name in ("SAFT-P", "SAFT-P, mean energy")]
    assert tops == approx([0.498, 0.584], abs=1e-3)


def test_comparison_of_plain_particles():
    ball = saftp.Mixture({"ball": "...."}, contact=1.0)
    comparison = saftp.compare(ball, "contact", size=4, truth="corners")
    assert abs(comparison.truth.value - ONSAGER) < comparison.truth.error
    deviation = comparison.to_frame().set_index("method").deviation
    assert deviation["SAFT"] > deviation["SAFT-P"] > 0 > deviation["Kikuchi"]
    assert not comparison.missing and comparison.plot().has_data()

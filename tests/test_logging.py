"""The corner method's decisions can be followed in the log, which is silent by default."""

import logging
import re

import numpy as np
import pytest

import saftp

GAS = saftp.Mixture({"ball": "...."}, contact=2.0)  # coexists at μ = −4


def logged(caplog, level, call, *arguments, **options):
    with caplog.at_level(level, "saftp"):
        result = call(*arguments, **options)
    assert {record.name for record in caplog.records} <= {"saftp"}
    return result, "\n".join(caplog.messages)


def test_every_start_is_accounted_for(caplog):
    phase, text = logged(caplog, logging.DEBUG, saftp.exact.state, saftp.stick(3, 0), -2)
    count = int(re.search(r"searching at mu = \[-2\.\] from (\d+) starts", text)[1])
    tried = set(re.findall(r"(?m)^<(\w+ \d+): .*> .* after \d+ rounds", text))
    lost = set(re.findall(r"(?m)^(\w+ \d+) (?:dropped|failed): ", text))
    winner, order, pressure = re.search(r"stable: <(.*?): (\w+), .*? P = (\S+)", text).groups()
    assert len(tried) == count > 2 and tried - lost == {winner}
    assert order == phase.order and float(pressure) == pytest.approx(phase.pressure, abs=1e-8)
    assert "failed: its mismatch" in text and "dropped: the same phase as" in text


def test_a_metastable_phase_is_dropped_for_its_pressure(caplog):
    liquid, text = logged(caplog, logging.DEBUG, saftp.exact.state, GAS, -3.999)
    (lead,) = re.findall(r"dropped: its pressure is lower by (\S+)", text)
    assert float(lead) == pytest.approx(0.001 * (2 * liquid.phi[0] - 1), rel=0.02)  # Δμ Δφ


def test_a_flag_has_its_cause_in_the_log(caplog):
    network = saftp.Mixture({"a": "AAA", "b": "BB."}, {"A-B": 10}, lattice="honeycomb")
    phase, text = logged(caplog, logging.DEBUG, saftp.exact.state, network, [-8, -4])
    assert phase.flags[0].startswith("no cell") and phase.flags[0] in caplog.messages[-1]
    assert re.search("nothing accounts for|no resolved phase reaches", text)


def test_info_has_the_mapping_without_the_starts(caplog):
    _, text = logged(caplog, logging.INFO, saftp.exact.phase_diagram, GAS, values=[1.0, 1.2])
    shift = re.search(r"fluid to fluid at shift (\S+) ± \S+: first order", text)[1]
    assert float(shift) == pytest.approx(-4, abs=1e-4)
    assert "isotherm at temperature = 1.2" in text
    assert re.search(r"critical between temperature = \S+ and \S+: located", text)
    assert "searching" not in text and "dropped" not in text


def test_logging_changes_no_result(caplog):
    quiet = saftp.exact.flash(GAS, 0.3)
    loud, text = logged(caplog, logging.DEBUG, saftp.exact.flash, GAS, 0.3)
    assert "flash: at mu" in text and np.array_equal(quiet.fractions, loud.fractions)


def test_silent_by_default(caplog, capsys):
    saftp.exact.binodal(GAS)
    assert not caplog.records and capsys.readouterr() == ("", "")

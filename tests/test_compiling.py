"""What a first run says, and that it leaves Python as it found it."""

import os
import subprocess
import sys

import pytest

CODE = """
import gc, numpy as np, saftp
from saftp._base.jobs import progress_bar
from saftp.exact._corners.blocks import clear, trace
with progress_bar("", {progress}):
    clear(np.ones(2))
    assert trace(np.eye(2), np.eye(2)) == 2 and gc.isenabled()
"""


def said(cache, progress=None):
    command = [sys.executable, "-c", CODE.format(progress=progress)]
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    run = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
    assert not run.stdout
    return run.stderr.splitlines()


def test_only_a_first_run_says_that_it_compiles(tmp_path):
    (line,) = said(tmp_path)
    assert line.startswith("saftp is compiling") and said(tmp_path) == []


def test_progress_false_silences_it(tmp_path):
    assert said(tmp_path, progress=False) == []


WITHOUT_EXTENSIONS = """
import numba, numba.core.codegen
{damage}
import saftp
from saftp._base import compiling
assert compiling._EXTENSIONS is None and saftp.load and saftp.read_binodal
from saftp.exact._corners.blocks import trace
import numpy as np
assert trace(np.eye(2), np.eye(2)) == 2
"""
SOLVING = """
assert round(saftp.exact.state(saftp.stick(3, 0), -2).pressure, 6) == 1.034125
assert round(saftp.critical_point(saftp.SAFTP(saftp.stick()), "contact").value, 4) == 1.5653
run = saftp.mc.simulate(saftp.stick(0, 0), -np.log(2), sweeps=400)
assert abs(run.phi[0] - 0.5) < 4 * run.phi_error[0]
"""
RENAMED = "del numba.core.codegen.JITCodeLibrary"


@pytest.mark.parametrize(
    "damage, work",
    [
        pytest.param(RENAMED, "", id="renamed"),
        pytest.param("numba.__version__ = '0.999.0'", "", id="newer"),
        pytest.param(RENAMED, SOLVING, marks=pytest.mark.slow, id="solving"),
    ],
)
def test_another_numba_gets_plain_kernels(damage, work, tmp_path):
    command = [sys.executable, "-c", WITHOUT_EXTENSIONS.format(damage=damage) + work]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run(command, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr

"""What a first run says, and that it leaves Python as it found it."""

import os
import subprocess
import sys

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

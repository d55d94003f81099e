"""Writing a file loses nothing, and a cache of kernels never stops a run or runs old code."""

import csv
import errno
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DATA

import saftp
from saftp import SAFT, SAFTP, Mixture, ModelError, mc

TIES = saftp.load(DATA / "format-1/binodal.saftp")
both_writers = pytest.mark.parametrize("write", [TIES.save, TIES.to_csv], ids=["save", "to_csv"])


def test_failed_csv_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(frame, path, **options):
        Path(path).write_text("half")
        raise OSError(errno.ENOSPC, "no space left")

    path = tmp_path / "table.csv"
    path.write_text("old")
    monkeypatch.setattr(pd.DataFrame, "to_csv", full_disk)
    with pytest.raises(OSError, match="no space"):
        TIES.to_csv(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@both_writers
@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix permissions and links")
def test_writing_keeps_the_mode_and_follows_a_link(write, tmp_path):
    real, link = tmp_path / ("long" * 62), tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write(link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o640 and real.stat().st_size > 99


@both_writers
def test_bad_paths_are_named(write, tmp_path):
    for path, error in ((tmp_path / "no/file", FileNotFoundError), (tmp_path, IsADirectoryError)):
        with pytest.raises(error, match="folder"):
            write(path)


def test_csv_goes_where_pandas_would_put_it(tmp_path):
    text = io.StringIO()
    TIES.to_csv(text)
    TIES.to_csv(tmp_path / "table.csv.gz")
    assert pd.read_csv(tmp_path / "table.csv.gz").equals(pd.read_csv(io.StringIO(text.getvalue())))


@pytest.mark.parametrize("name", ["a;=1+1", "a\t@SUM(1)", "a\n-1+1", 'a;"=1+1', "a; +1", "a,=1"])
def test_names_stay_text_however_a_line_is_split(name, tmp_path):
    path = tmp_path / "table.csv"
    saftp.flash(SAFT(Mixture({name: "...."})), 0.3).to_csv(path)
    for delimiter in ",;\t":
        rows = csv.reader(io.StringIO(path.read_text("utf-8")), delimiter=delimiter)
        cells = [cell for row in rows for cell in row if not re.fullmatch(r"-[\d.]+", cell)]
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.EIO, "input/output error")])
def test_the_computers_trouble_is_not_called_damage(error, monkeypatch):
    def fail(*args, **options):
        raise error

    monkeypatch.setattr(np, "load", fail)
    with pytest.raises(type(error)):
        saftp.load(DATA / "format-1/run.saftp")


def test_a_checkpoint_is_tried_before_it_is_resumed(tmp_path, monkeypatch):
    def stop(*args, **options):
        raise KeyboardInterrupt

    def read_only(**options):
        raise PermissionError(errno.EACCES, "permission denied")

    job = (saftp.bent(), "contact", "A-A", [1])
    monkeypatch.setattr(mc.lines, "ising_reference", stop)  # the first real work
    with pytest.raises(KeyboardInterrupt):
        mc.critical_line(*job, checkpoint=tmp_path / "line")
    with np.load(tmp_path / "line") as arrays:
        assert json.loads(arrays["header"].item())["written_by"] == saftp.__version__
    monkeypatch.setattr(tempfile, "TemporaryDirectory", read_only)
    with pytest.raises(PermissionError, match="line"):
        mc.critical_line(*job, checkpoint=tmp_path / "line")


def test_a_loaded_state_still_knows_what_forms(tmp_path):
    state = SAFTP(saftp.isomers(0.5), "mean_energy").state([0.2, 0.3])
    state.save(tmp_path / "state")
    loaded = saftp.load(tmp_path / "state")
    assert loaded.bonding.per_site == state.bonding.per_site and loaded.pressure == state.pressure
    assert loaded.plaquettes().to_frame().equals(state.plaquettes().to_frame())


class Scaled(saftp.Theory):
    def __init__(self, mixture, factor):
        super().__init__(mixture)
        self.factor = factor

    def state(self, phi):
        factor = self.factor() if callable(self.factor) else self.factor
        inner = SAFT(self.mixture.replace(contact=factor * self.mixture.contact)).state(phi)
        return saftp.State(inner.phi, inner.f, inner.mu, inner.hessian)


def test_results_of_a_users_theory(tmp_path):
    for factor in (2.0, lambda: 2.0):
        diagram = saftp.phase_diagram(Scaled(saftp.stick(), factor), points=2)
        diagram.save(tmp_path / "diagram")
        loaded = saftp.load(tmp_path / "diagram")
        assert loaded.to_frame().equals(diagram.to_frame()) and loaded.plot().has_data()
        if callable(factor):
            with pytest.raises(ModelError, match="needs the class Scaled"):
                loaded.theory.state(0.3)
        else:
            assert loaded.theory.state(0.3).f == diagram.theory.state(0.3).f


def test_a_fresh_process_opens_every_sample():
    code = "import sys, saftp; [saftp.load(path) for path in sys.argv[1:]]"
    subprocess.run([sys.executable, "-c", code, *DATA.glob("format-*/*.saftp")], check=True)


USE_KERNEL = """
import sys
from toy.outer import answer
from pathlib import Path
def full_disk(path, content):
    raise OSError(28, "no space left")
if sys.argv[1:]:
    Path.write_bytes = full_disk
print(answer(), sum(answer.stats.cache_hits.values()))
"""


def test_cache_of_kernels(tmp_path):
    def use(*arguments):
        env = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", USE_KERNEL, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    toy, cache = tmp_path / "toy", tmp_path / "cache"
    toy.mkdir()
    start = "from saftp._base.compiling import inlined, kernel\n"
    (toy / "base.py").write_text("VALUE = 1")
    (toy / "inner.py").write_text(
        f"{start}from .base import VALUE\n@inlined\ndef v(): return VALUE"
    )
    (toy / "outer.py").write_text(f"{start}from .inner import v\n@kernel\ndef answer(): return v()")
    assert (use(), use()) == (["1", "0"], ["1", "1"])

    (toy / "base.py").write_text("VALUE = 2")  # an upgrade, two imports away from the kernel
    assert use() == ["2", "0"]
    (entry,) = cache.rglob("*.nbc")
    content = entry.read_bytes()
    entry.write_bytes(content[:500] + bytes([content[500] ^ 1]) + content[501:])
    assert use() == ["2", "0"]
    shutil.rmtree(cache)
    assert use("full") == ["2", "0"] and not list(cache.rglob("*.*"))


RELOAD = """
import importlib, pathlib, toy
print(toy.answer())
source = pathlib.Path(toy.__file__)
source.write_text(source.read_text().replace("1", "22"))
importlib.reload(toy)
print(toy.answer())
toy.answer.recompile()
print(toy.answer())
"""


def test_an_edited_kernel_is_reloaded(tmp_path):
    kernel = "from saftp._base.compiling import kernel\n@kernel\ndef answer(): return 1"
    (tmp_path / "toy.py").write_text(kernel)
    printed = subprocess.check_output([sys.executable, "-c", RELOAD], cwd=tmp_path, text=True)
    assert printed.split() == ["1", "22", "22"]


WITHOUT_JIT = """
import saftp
gas, rods = saftp.Mixture({"a": "...."}, contact=0.5), saftp.stick(0.5, 0.2)
found = [
    saftp.exact.state(gas, -1, tolerance=1e-3).phi,
    saftp.exact.strip(gas, -1, 2).phi,
    saftp.SAFTP(rods).state(0.3).mu,
    saftp.Kikuchi(rods).state(0.3).mu,
    saftp.mc.simulate(gas, -1, size=2, sweeps=300, replicas=16).phi,
]
print(*(value[0] for value in found))
"""


def test_kernels_run_as_plain_python():
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_JIT], env=env, text=True)
    corners, strip, saftp_mu, kikuchi_mu, simulated = map(float, printed.split())
    rods = saftp.stick(0.5, 0.2)
    assert (corners, strip) == pytest.approx((0.5, 0.5), abs=1e-6)  # by symmetry
    assert simulated == pytest.approx(0.5, abs=0.03)
    compiled = [theory(rods).state(0.3).mu[0] for theory in (SAFTP, saftp.Kikuchi)]
    assert [saftp_mu, kikuchi_mu] == pytest.approx(compiled)

"""Saved files, checkpoints, interruption and clusters."""

import json
import pickle
import re
import signal
import subprocess
import sys
import time
from dataclasses import fields, is_dataclass
from importlib import import_module

import numpy as np
import public_api
import pytest
from helpers import CHIRAL, DATA, NEWEST_SAMPLES

import saftp
from saftp import FileFormatError, _format, mc

LINE = {"vary": "contact", "along": "A-A", "values": [0, 0.5, 1, 1.5], "size": 6, "sweeps": 60_000}
SAMPLES = sorted(DATA.glob("format-*/*.saftp"))


def assert_identical(a, b):
    assert getattr(a, "flags", ()) == getattr(b, "flags", ()) or isinstance(a, np.ndarray)
    if isinstance(a, mc.Reweighting):
        assert_identical(a.runs, b.runs)
    elif isinstance(a, saftp.Theory):
        assert (type(a), a.__getstate__()) == (type(b), b.__getstate__())
    elif is_dataclass(a) and not isinstance(a, saftp.Mixture):
        assert type(a) is type(b)
        for field in fields(a):
            if field.metadata.get("saved", True):
                assert_identical(getattr(a, field.name), getattr(b, field.name))
    elif isinstance(a, tuple | list | dict):
        assert type(a) is type(b)
        for pair in zip(*(x.items() if isinstance(x, dict) else x for x in (a, b)), strict=True):
            assert_identical(*pair)
    elif isinstance(a, np.ndarray):
        np.testing.assert_array_equal(a, b, strict=True)  # a shadow that was not solved is NaN
    else:
        assert a == b


def header_of(path):
    with np.load(path) as arrays:
        return arrays["header"].item()


def test_every_kind_has_a_sample():
    list(map(import_module, public_api.public_modules()))
    headers = " ".join(map(header_of, NEWEST_SAMPLES.values()))
    held = {*re.findall(r'"kind": "(\w+\.\w+)"', headers)}
    assert f'"version": {_format.VERSION}' in headers
    assert set(_format.HOMES) == held
    concrete = [k for k, cls in _format.KINDS.items() if "__dataclass_fields__" in vars(cls)]
    assert {kind for kind in concrete if kind.startswith("saftp.")} == {
        "saftp.results._base.Result",
        "saftp.fitting.solution_fit._Estimated",
    }


@pytest.mark.parametrize("path", SAMPLES, ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_old_files_open_whole(path, tmp_path):
    result = saftp.load(path)
    assert repr(result) == path.with_suffix(".txt").read_text("utf-8")
    if path.stem != "absent":  # its theory's class is not defined, so nothing can be solved
        assert not hasattr(result, "plot") or result.plot().has_data()
    assert not hasattr(result, "to_frame") or len(result.to_frame())
    result.save(tmp_path / "again")
    assert_identical(mc.load(tmp_path / "again"), result)


def test_loaded_run_reweights_as_before(tmp_path):
    run = mc.simulate(CHIRAL, [-2, -1.5], 5, 2000, flat_histogram=True)
    run.save(tmp_path / "run")
    assert_identical(
        mc.Reweighting(mc.load(tmp_path / "run")).at(-1.7), mc.Reweighting(run).at(-1.7)
    )


def test_damaged_and_foreign_files(tmp_path):
    good, path = (DATA / "format-1/run.saftp").read_bytes(), tmp_path / "file.npz"
    flipped = good[:400] + bytes([good[400] ^ 255]) + good[401:]
    for content in (
        b"",
        good[:100],
        good[:-30],
        flipped,
        b"a,b\n1,2\n",
        pickle.dumps({"header": 1}),
    ):
        path.write_bytes(content)
        with pytest.raises(FileFormatError, match="not a saftp result, or it is truncated"):
            mc.load(path)
    for entries in (
        {"x": np.arange(3)},
        {"header": np.array([{}])},
        {"header": '{"format": "other"}'},
    ):
        np.savez(path, **entries)
        with pytest.raises(FileFormatError, match="not a saftp result"):
            mc.load(path)
    np.savez(path, header=json.dumps({"format": "saftp", "version": 99}))
    with pytest.raises(FileFormatError, match=r"version 99.*upgrade"):
        mc.load(path)


def test_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    run, path = mc.load(DATA / "format-1/run.saftp"), tmp_path / "run"
    run.save(path)
    before = path.read_bytes()

    def full_disk(file, **arrays):
        file.write(b"half")
        raise OSError("no space left")

    monkeypatch.setattr(np, "savez_compressed", full_disk)
    with pytest.raises(OSError, match="no space"):
        run.save(path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_killed_line_resumes_with_the_same_answer(tmp_path):
    path = tmp_path / "line"
    straight = mc.critical_line(saftp.bent(), **LINE)
    code = f"import saftp; saftp.mc.critical_line(saftp.bent(), **{LINE}, checkpoint={str(path)!r})"
    with subprocess.Popen([sys.executable, "-c", code]) as job:
        while job.poll() is None and not (path.exists() and len(mc.load(path))):
            time.sleep(0.01)
        job.kill()
    assert 0 < len(mc.load(path)) < 4
    assert_identical(mc.critical_line(saftp.bent(), **LINE, checkpoint=path), straight)

    before = path.read_bytes()
    for mixture, changes in (
        (saftp.stick(), {}),
        (saftp.bent(), {"seed": 1}),
        (saftp.bent(), {"size": 8}),
    ):
        with pytest.raises(FileFormatError, match="another job"):
            mc.critical_line(mixture, **LINE | changes, checkpoint=path)
    assert path.read_bytes() == before


def test_checkpoint_path_is_checked_before_any_work(tmp_path):
    with pytest.raises(FileNotFoundError, match="folder"):
        mc.critical_line(saftp.bent(), **LINE, checkpoint=tmp_path / "no" / "line")
    with pytest.raises(FileFormatError, match="holds a Run"):
        mc.critical_line(saftp.bent(), **LINE, checkpoint=DATA / "format-1/run.saftp")


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_an_endless_run():
    code = (
        "import signal, saftp; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "saftp.mc.simulate(saftp.stick(), -4.4, sweeps=10**11, progress=True)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as job:
        try:
            while b"it/s" not in job.stderr.read1() and job.poll() is None:
                pass
            job.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in job.communicate(timeout=120)[1]
        finally:
            job.kill()


def test_dask_cluster_gives_the_same_answer():
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    job = (saftp.stick(1.0), "contact", 4, 3, 10_000)
    local = mc.critical_point(*job)
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        assert_identical(mc.critical_point(*job, executor=client.get_executor()), local)
        assert_identical(client.submit(mc.critical_point, *job).result(), local)
        with pytest.raises(saftp.ModelError, match="get_executor"):
            mc.simulate(saftp.stick(), executor=client)

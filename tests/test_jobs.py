"""Around a run: its share of the processors, its bar in a file, a dead worker and a full disk."""

import errno
import os
import time
from functools import partial

import pytest

import saftp
from saftp._base import jobs
from saftp.equilibrium._diagram.checkpoints import Checkpoint
from saftp.studies import _figures


@pytest.mark.parametrize(
    "allowed, slurm, quota, count",
    [(64, "", "max 100000", 64), (3, "", "", 3), (64, "4", "", 4), (64, "", "150000 100000", 2)],
)
def test_workers_fit_the_share_of_a_job(allowed, slurm, quota, count, monkeypatch, tmp_path):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr(jobs, "_QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(allowed), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm)
    assert jobs.processors() == count


def test_a_bar_seldom_writes_into_a_file(capsys):
    with jobs.progress_bar("waiting", show=True):
        time.sleep(0.7)
    assert capsys.readouterr().err.count("waiting") == 1


def test_the_figures_end_when_a_worker_dies(monkeypatch, tmp_path, capsys):
    plan = _figures._Plan("soft_modes", (1, 1), [partial(os._exit, 1)], dict)
    monkeypatch.setattr(_figures, "_plans", lambda _: [plan])
    assert _figures.main(["--out", str(tmp_path), "--quiet"]) == 1
    assert "a worker died" in capsys.readouterr().err


def test_a_full_disk_loses_no_isotherm(monkeypatch, tmp_path):
    save, path = Checkpoint.save, tmp_path / "diagram.saftp"

    def fill_up(checkpoint, path):
        if checkpoint.answers:
            raise OSError(errno.ENOSPC, "No space left on device")
        save(checkpoint, path)

    monkeypatch.setattr(Checkpoint, "save", fill_up)
    gas = saftp.Mixture({"ball": "...."}, contact=3)
    diagram = saftp.phase_diagram(gas, values=[1], method="simulation", checkpoint=path)
    assert diagram.flags == ("checkpoint not up to date: No space left on device",)
    assert diagram.binodals[0].phi[0, 0] == pytest.approx(0.0031, abs=3e-4)
    assert saftp.load(path).answers == {}

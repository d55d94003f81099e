"""Nothing that a user does with a result or its output can change or lose something else."""

import subprocess
import sys
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
from helpers import DATA, NEWEST_SAMPLES

import saftp


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif is_dataclass(value) and not isinstance(value, saftp.Mixture):
        for field in fields(value):
            if field.name != "_source":  # a state hands out copies of what this holds
                yield from arrays_in(getattr(value, field.name))
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from arrays_in(item)


def test_every_array_of_every_result_is_read_only():
    aggregates = saftp.mc.simulate(saftp.bent(), phi=0.2, sweeps=500).clusters().aggregates
    with pytest.raises(ValueError, match="read-only"):
        aggregates.sites.faces[0] = 0
    shared = [aggregates.sites.acting, saftp.bent().lattice.matrices]
    for result in (aggregates, *shared, *map(saftp.load, NEWEST_SAMPLES.values())):
        assert not any(array.flags.writeable for array in arrays_in(result)), result


@pytest.mark.skipif(sys.platform == "win32", reason="has no /dev/stdout")
@pytest.mark.parametrize("mode", ["a", "r+"], ids=[">>", "shared with the shell"])
def test_a_table_sent_to_an_open_stream_keeps_the_log(mode, tmp_path):
    log, link = tmp_path / "log.txt", tmp_path / "link.csv"
    log.write_text("earlier\n")
    link.symlink_to("/dev/stdout")
    code = f"""
import saftp
phase = saftp.load({str(DATA / "format-2/true_phase.saftp")!r})
for path in ("/dev/stdout", "/dev/stderr", "/dev/fd/1", {str(link)!r}):
    print("before")
    phase.to_csv(path)
print("after")
"""
    with log.open(mode) as file:
        file.seek(0, 2)
        subprocess.run([sys.executable, "-c", code], stdout=file, stderr=file, check=True)
    table = saftp.load(DATA / "format-2/true_phase.saftp").to_frame().to_csv(index=False)
    assert log.read_text() == "earlier\n" + f"before\n{table}" * 4 + "after\n"

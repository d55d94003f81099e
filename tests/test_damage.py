"""A file whose parts do not fit each other is refused, before it can ask for memory."""

import io
import json
import zipfile

import numpy as np
import pytest
from helpers import NEWEST_SAMPLES

import saftp
from saftp import FileFormatError, _format, _schema


def rewritten(name, path, change):
    """A sample, after `change(fields, arrays)` of its outermost result."""
    with np.load(NEWEST_SAMPLES[name]) as file:
        arrays = dict(file)
    header = json.loads(arrays.pop("header").item())
    change(header["result"]["fields"], arrays)
    np.savez_compressed(path, header=json.dumps(header), **arrays)
    return path


def setting(name, value):
    def change(fields, arrays):
        if callable(value):
            arrays[fields[name]["array"]] = value(arrays[fields[name]["array"]])
        else:
            fields[name] = value

    return change


@pytest.mark.parametrize(
    "sample, field, value",
    [
        ("run", "size", 10**6),
        ("run", "size", 3),
        ("run", "size", "4"),
        ("run", "stride", 0),
        ("run", "particles", 10**12),
        ("run", "lattice", lambda states: states + 100),
        ("run", "lattice", lambda states: states + 0.5),
        ("run", "counts", lambda counts: counts * 10**6),
        ("fixed_run", "frames", lambda frames: frames - 9),
        ("fixed_run", "frames", lambda frames: frames[..., 1:]),
        ("ising", "size", 10**7),
        ("true_phase", "cell", [10**5, 10**5 + 1]),
        ("true_phase", "occupancy", lambda chances: chances[..., 1:]),
        ("true_binodal", "tie_lines", [1.5]),
        ("microstates", "_corners", lambda corners: corners + 50),
    ],
)
def test_a_field_that_does_not_fit_is_named(sample, field, value, tmp_path):
    with pytest.raises(FileFormatError, match=f"damaged: .*'{field}' does not fit"):
        saftp.load(rewritten(sample, tmp_path / "file.npz", setting(field, value)))


@pytest.mark.parametrize("path", NEWEST_SAMPLES.values(), ids=lambda path: path.stem)
def test_every_array_has_its_shape_checked(path, tmp_path):
    with np.load(path) as file:
        names = [name for name in file if name != "header"]
    for name in names[:: 1 + len(names) // 12]:

        def change(fields, arrays, name=name):
            arrays[name] = np.stack([arrays[name]] * 5, axis=-1)

        damaged = rewritten(path.stem, tmp_path / "file.npz", change)
        if "_families" not in str(np.load(damaged)["header"]):  # curves for the plot, of any length
            with pytest.raises(FileFormatError):
                saftp.load(damaged)
    assert set(_schema._SHAPES) <= set(_format.HOMES)


@pytest.mark.parametrize("shape", [(10**13,), (0, 10**13), (2**40, 2**40)])
def test_a_small_file_cannot_ask_for_terabytes(shape, tmp_path):
    claim = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        claim, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    with (
        zipfile.ZipFile(NEWEST_SAMPLES["strip"]) as sound,
        zipfile.ZipFile(tmp_path / "file", "w") as damaged,
    ):
        damaged.writestr("header.npy", sound.read("header.npy"))
        damaged.writestr("array0.npy", claim.getvalue())
    with pytest.raises(FileFormatError, match="an array of shape"):
        saftp.load(tmp_path / "file")


@pytest.mark.parametrize("kind", ["SAFT", "SAFTP", "Kikuchi"])
def test_a_vast_mixture_is_refused(kind, tmp_path):
    particles = {f"p{k}": [f"L{k}", ".", ".", "."] for k in range(20_000)}
    fields = {"mixture": {"mixture": {"particles": particles}}}
    header = {
        "format": "saftp",
        "version": 2,
        "result": {"kind": f"theory.{kind}", "fields": fields},
    }
    np.savez_compressed(tmp_path / "file.npz", header=json.dumps(header))
    with pytest.raises(FileFormatError):
        saftp.load(tmp_path / "file.npz")

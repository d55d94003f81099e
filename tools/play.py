"""The results that the site's widgets step through, computed by the package.

Each widget is a list of controls, and a scene for every setting. nbs/assets/play.js draws it.
"""

import base64
import hashlib
import io
import json
import multiprocessing
import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D
from pages import ROOT

import saftp
from saftp.widgets import _LAYOUTS, _SIDES, _draw_design

Json = dict[str, Any]
CACHE = ROOT / ".play_cache"
SIDES = _SIDES[:4]  # a square's
FIXED = {"fixed": "The contact is fixed at 1.3 kT."}


def control(label: str, values: Sequence[Any], start: Any) -> Json:
    """A menu if the values are words, and otherwise a slider."""
    values = [value if isinstance(value, str) else round(float(value), 4) for value in values]
    return {"label": label, "values": values, "start": values.index(start)}


def plain(label: str) -> str:
    return re.sub(r"[$]", "", label.replace(r"\phi", "φ"))


def rounded(points: Any) -> list[list[float]]:
    return [[float(f"{v:.4g}") for v in point] for point in points if np.isfinite(point).all()]


def pieces(points: Any) -> list[Any]:
    """The stretches of a line, which a NaN breaks."""
    return np.split(points, np.flatnonzero(np.isnan(points).any(axis=1)))


def visible(ax: Any, points: Any) -> list[list[float]]:
    low, high = ax.get_xlim()
    return [point for point in rounded(points) if low <= point[0] <= high]


def outline(ax: Any, points: Any) -> list[list[float]]:
    """A curve without the points that no screen could tell from a straight line."""
    if len(points) < 10:
        return rounded(points)
    to_pixels = ax.transLimits + Affine2D().scale(700, 300)
    kept = Path(points).cleaned(to_pixels, remove_nans=True, simplify=True).vertices[:-1]
    return rounded(to_pixels.inverted().transform(kept))


def scene_of(ax: Any) -> Json:
    """What the package drew on these axes."""
    limits = rounded([ax.get_xlim(), ax.get_ylim()])  # this also settles the automatic ones
    lines = [
        {
            "points": (outline if line.get_marker() == "None" else visible)(ax, piece),
            "colour": to_hex(line.get_color()),
            "line": line.get_linestyle(),
            "marker": line.get_marker() if line.get_marker() != "None" else "",
            "open": to_hex(line.get_markerfacecolor()) == "#ffffff",
            "label": "" if line.get_label().startswith("_") else line.get_label(),
        }
        for line in ax.lines
        for piece in pieces(line.get_xydata())
    ]
    fills = [
        {"points": outline(ax, path.vertices), "colour": to_hex(area.get_facecolor()[0], True)}
        for area in ax.collections
        if len(area.get_facecolor())  # an error bar has none
        for path in area.get_paths()
    ]
    words = [
        {"at": rounded([t.xy if isinstance(t, Annotation) else t.get_position()])[0]}
        | {"text": t.get_text()}
        for t in ax.texts
    ]
    return {
        "limits": limits,
        "axes": [plain(ax.get_xlabel()), plain(ax.get_ylabel())],
        "note": ax.get_title("right"),
        "lines": lines,
        "fills": fills,
        "words": words,
    }


def drawn(widget: Any, **values: Any) -> Json:
    """The scene of a notebook's widget at these values."""
    figure = Figure()
    try:
        widget.draw(figure, **{name: c.value for name, c in widget.controls.items()} | values)
    except saftp.SaftpError as error:
        return {"note": str(error)}
    return scene_of(figure.axes[0])


def table(controls: list[Json], scene: Callable[..., Json]) -> Json:
    """Every setting's scene, with the last control varying fastest. Equal scenes are kept once."""
    scenes: dict[str, int] = {}
    settings = product(*(item["values"] for item in controls))
    index = [scenes.setdefault(json.dumps(scene(*values)), len(scenes)) for values in settings]
    return {"controls": controls, "index": index, "scenes": list(map(json.loads, scenes))}


def designer() -> Json:
    widget, known = saftp.widgets.designer(), {}

    def scene(*values: Any) -> Json:
        *faces, bond, theory = values
        layout = max("".join(faces[k:] + faces[:k]) for k in range(4))  # one name for all rotations
        bonds = f"A-A {bond}" * ("A" in layout)
        if (key := (layout, bonds, theory)) not in known:
            known[key] = drawn(
                widget, bonds=bonds, theory=theory, **dict(zip(SIDES, layout, strict=True))
            )
        return known[key]

    faces = [control(side, ".A", face) for side, face in zip(SIDES, "A.A.", strict=True)]
    bond = control("bond", [0.6, 1.2, 1.8, 2.4, 3.0], 1.8)
    theory = control("theory", ["SAFT-P", "SAFT", "Kikuchi"], "SAFT-P")
    return table([*faces, bond, theory], scene) | {"particle": True} | FIXED


def truth() -> Json:
    widget = saftp.widgets.truth()
    controls = [
        control("particle", ["stick", "bent"], "stick"),
        control("bond", [0.6, 1.8, 3.0], 1.8),
        control("theory", ["SAFT-P", "SAFT", "Kikuchi"], "SAFT-P"),
    ]
    return (
        table(controls, lambda p, bond, t: drawn(widget, particle=p, bond=bond, theory=t)) | FIXED
    )


def tangent() -> Json:
    widget = saftp.widgets.tangent()
    controls = [
        control("particle", ["stick", "bent"], "stick"),
        control("bond", [0, 1, 2, 3], 1),
        control("contact", np.arange(1.2, 2.9, 0.2), 2.2),
    ]
    return table(controls, lambda p, bond, c: drawn(widget, particle=p, bond=bond, contact=c))


def reweighting() -> Json:
    widget = saftp.widgets.reweighting()
    controls = [
        control("contact", np.arange(1.22, 1.39, 0.04), 1.22),
        control("shift of μ", np.arange(-2, 3) * 0.004, 0.004),
        control("s", np.arange(-2, 3) * 0.04, 0.08),
    ]
    return table(controls, lambda c, shift, s: drawn(widget, contact=c, shift=shift, s=s))


def ligand() -> Json:
    widget = saftp.widgets.ligand()
    controls = [control("ligands for each scaffold", [0.25, 1, 2, 4, 6], 1)]
    fixed = {"fixed": "Their bond is fixed at 4 kT."}
    return table(controls, lambda amount: drawn(widget, amount=amount)) | fixed


def shapes() -> Json:
    ring, hexagon = [(1, 0), (0, 1), (-1, 0), (0, -1)], ["###", "###"]
    targets = {
        "ring": saftp.Shape(["###", "#.#", "###"]),
        "square": saftp.Shape(["##", "##"]),
        "cross": saftp.Shape([".#.", "###", ".#."]),
        "letter F": saftp.Shape(["###", "#..", "##.", "#..", "#.."]),
        "hexagon": saftp.Shape(hexagon, lattice="honeycomb"),
        "√5 network": saftp.Shape(ring, [(2, 1), (-1, 2)]),
    }

    def scene(name: str) -> Json:
        figure, file = Figure(figsize=(7.2, 3.6), dpi=130), io.BytesIO()
        _draw_design(figure, targets[name])
        figure.savefig(file, format="png")
        words = f"the {name}, its particles, and its yield or its rivals"
        return {"picture": base64.b64encode(file.getvalue()).decode(), "words": words}

    return table([control("target", list(targets), "ring")], scene)


def mixture(particle: str, bond: float) -> saftp.Mixture:
    return saftp.Mixture({particle: _LAYOUTS[particle]}, {"A-A": bond}, 1.3)


def gallery() -> Json:
    def scene(particle: str, bond: float, phi: float) -> Json:
        rows = saftp.SAFTP(mixture(particle, bond)).state(phi).plaquettes(12).to_frame()
        return {
            "plaquettes": [corners.split(" | ") for corners in rows.corners],
            "captions": [f"{fraction:.1%}" for fraction in rows.fraction],
        }

    controls = [
        control("particle", list(_LAYOUTS), "stick"),
        control("bond", np.arange(9) * 0.6, 1.8),
        control("φ", np.arange(1, 10) / 10, 0.5),
    ]
    return table(controls, scene) | FIXED


def simulation() -> Json:
    """Only the models: the page runs them."""

    def scene(particle: str, mu: float) -> Json:
        there = mixture(particle, 1.8)
        states = [*map("".join, there.states[particle]), "_"]
        return {"states": states, "bond": there.bonds["A-A"], "contact": there.contact, "mu": mu}

    mu = control("μ", np.arange(-5.6, -3.9, 0.04), -4.44)
    controls = [control("particle", ["stick", "bent"], "stick"), mu]
    return table(controls, scene) | {
        "fixed": "The bond is fixed at 1.8 kT, and the contact at 1.3 kT."
    }


WIDGETS = {
    f.__name__: f
    for f in (truth, designer, ligand, shapes, tangent, reweighting, simulation, gallery)
}


def script(name: str) -> str:
    data = json.dumps(WIDGETS[name](), separators=(",", ":"))
    return f"saftpPlay({json.dumps(name)},{data});\n"


def scripts() -> dict[str, str]:
    """Each widget's data as a script. They are computed again whenever the source has changed."""
    sources = [*sorted(ROOT.glob("saftp/**/*.py")), ROOT / "tools/play.py"]
    key = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    kept = CACHE / "scripts.json"
    if kept.exists() and (found := json.loads(kept.read_text("utf-8")))["key"] == key:
        return found["scripts"]
    saftp.SAFTP(saftp.stick()).state(0.3)  # compile the solver once, rather than in each worker
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # for the workers
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        made = dict(zip(WIDGETS, pool.map(script, WIDGETS), strict=True))
    CACHE.mkdir(exist_ok=True)
    (draft := kept.with_suffix(".draft")).write_text(json.dumps({"key": key, "scripts": made}))
    draft.replace(kept)
    return made

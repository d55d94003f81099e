"""Timing, and the random mixtures that the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np

from saftp import Mixture

RESULTS = Path(__file__).parent.parent / "nbs" / "reference" / "data"


def seconds(job: Callable[[], object], repeats: int = 3, warm: bool = True) -> float:
    """The shortest wall time of several runs."""
    times = []
    for _ in range(repeats + warm):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times[warm:])


def in_new_process(code: str, env: dict[str, str] | None = None) -> tuple[list[float], float]:
    """The numbers that `code` prints in a process of its own, and its peak memory in MB."""
    peak = "\nprint(*[x.split()[1] for x in open('/proc/self/status') if 'VmHWM' in x])"
    command = [sys.executable, "-c", code + (peak if sys.platform == "linux" else "\nprint(0)")]
    out = subprocess.check_output(command, cwd=Path(__file__).parent, env=env, text=True)
    *numbers, kilobytes = map(float, out.split())
    return numbers, kilobytes / 1024


def many_types(count: int) -> tuple[Mixture, np.ndarray]:
    """Chiral types over six labels with bonds of 1 to 4 kT, and equal fractions that fill half."""
    rng, labels = np.random.default_rng(0), list("ABCDEF")
    layouts = [
        "ABCD",
        "EFA.",
        *("".join(rng.choice([*labels, "."], 4, replace=False)) for _ in range(count - 2)),
    ]
    bonds = {"A-B": 4.0, "C-D": 3.0, "E-E": 3.5, "F-F": 2.5, "A-F": 1.0, "C-E": 1.5}
    mixture = Mixture({f"p{i}": layout for i, layout in enumerate(layouts)}, bonds, contact=0.7)
    return mixture, np.full(count, 0.5 / count)


def labelled(count: int, patches: int, per_pair: bool = False) -> Mixture:
    """Chiral types that use this many patch labels, no two of which bond alike."""
    rng = np.random.default_rng(0)
    faces = np.array([f"x{k % patches}" for k in range(4 * count)]).reshape(count, 4)
    particles = {f"p{i}": tuple(rng.permutation(row)) for i, row in enumerate(faces)}
    bonds = {(f"x{k}", f"x{(k + 5) % patches}"): rng.uniform(0.5, 2) for k in range(patches)}
    pairs = combinations_with_replacement(particles, 2)
    return Mixture(particles, bonds, {pair: rng.random() for pair in pairs} if per_pair else 0.5)

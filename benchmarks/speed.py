"""Each job beside its baseline or budget, from one run.

Name groups to run only those. `--save` updates the site's data, and needs them all.
`diagrams whole` also times every ordinary particle's diagram, and `since_release whole` the
slow comparisons with an earlier release.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from itertools import count

import numpy as np
import pandas as pd
import rivals
from common import RESULTS, in_new_process, many_types, seconds

import saftp
from saftp import SAFTP, Kikuchi, Mixture, bent, exact, isomers, mc, stick, widgets
from saftp.theory.grid import grid_critical_value

Row = dict[str, object]
ROOT, RELEASE = RESULTS.parents[2], "0fbcb8c"
SAMPLERS = ("heat_bath", "metropolis")
ONE_CORE, TWO_CORES = ThreadPoolExecutor(1), ThreadPoolExecutor(2)


def amount(value: float, unit: str) -> str:
    """Three digits and their unit, which stay on one line."""
    if unit == "s" and value < 0.1:
        value, unit = 1000 * value, "ms"
    digits = f"{float(f'{value:.3g}'):,g}"
    return digits + unit if unit == "×" else f"{digits}\N{NO-BREAK SPACE}{unit}"


def budget(job: str, value: float, most: float, unit: str = "s") -> Row:
    return {
        "job": job,
        "saftp": amount(value, unit),
        "aim": amount(most, unit),
        "met": value <= most,
    }


def ratio(
    job: str, value: float, baseline: str, theirs: float, least: float, unit: str = "s"
) -> Row:
    measured = {
        "job": job,
        "saftp": amount(value, unit),
        "baseline": f"{baseline}: {amount(theirs, unit)}",
    }
    return measured | {
        "ratio": amount(theirs / value, "×"),
        "aim": f"{least:g}×",
        "met": theirs >= least * value,
    }


def theories() -> Iterator[Row]:
    theory = SAFTP(bent())
    truth, ours = (
        saftp.critical_point(theory, "contact").value,
        seconds(lambda: saftp.critical_point(theory, "contact"), 20),
    )
    yield budget("SAFT-P critical point of bent particles", ours, 0.02)
    grid = partial(grid_critical_value, theory, "contact", (1, 2.5))
    fewest = next(steps for steps in count(5, 5) if abs(grid(steps) - truth) < 0.02)
    for label, steps in (("the fewest that reach 0.02", fewest), ("converged", 200)):
        yield ratio(
            "SAFT-P critical point of bent particles",
            ours,
            f"grid, {steps} steps ({label})",
            seconds(partial(grid, steps)),
            100,
        )
    yield budget(
        "SAFT-P critical line of bent particles, 50 points",
        seconds(lambda: saftp.critical_line(theory, "contact", "A-A", np.linspace(0, 3.4, 50))),
        0.5,
    )
    diagram = partial(
        saftp.phase_diagram, SAFTP(isomers()), values=np.linspace(0.33, 0.5, 30), solvent=0.5
    )
    yield budget("SAFT-P binodal of the isomers, 30 temperatures", seconds(diagram, 1), 10)
    yield budget(
        "Kikuchi critical point of bent particles",
        seconds(lambda: saftp.critical_point(Kikuchi(bent()), "contact")),
        0.2,
    )
    mixture, phi = many_types(10)
    listed = seconds(lambda: SAFTP(mixture, enumeration=True).state(phi), 1, warm=False)
    yield ratio(
        "SAFT-P state, 10 types",
        seconds(lambda: SAFTP(mixture).state(phi)),
        "enumeration",
        listed,
        100,
    )
    mixture, phi = many_types(20)
    yield budget("SAFT-P state, 20 types", seconds(lambda: SAFTP(mixture).state(phi)), 0.5)
    yield budget(
        "SAFT-P flash, 20 types",
        seconds(lambda: saftp.flash(SAFTP(mixture), phi / 2), 1, warm=False),
        60,
    )
    yield budget(
        "critical point of bent particles from strips",
        seconds(lambda: exact.critical_point(bent(), "contact"), 1, warm=False),
        20,
    )


def corners() -> Iterator[Row]:
    cool, sticks = bent(1.8, 1.3993).replace(temperature=0.9), stick(1.8, 1.3)
    simulated = seconds(lambda: mc.binodal(cool, size=16), 1)
    job = "true tie line of bent particles to 1e-6, at 0.9 Tc"
    yield ratio(job, seconds(lambda: exact.binodal(cool)), "simulation, size 16", simulated, 30)
    strips = seconds(lambda: exact.critical_point(sticks, "contact"), 1, warm=False)
    point = partial(exact.critical_point, sticks, "contact", method="corners", tolerance=2e-4)
    job = f"true critical point of sticks, to ±{point().error:.4f}"
    yield ratio(job, seconds(point, 1), "strips, to ±0.009", strips, 1)
    gas = Mixture({"ball": "...."}, contact=rivals.CONTACT / 0.9)
    ours = seconds(lambda: exact.state(gas, -2 * gas.contact), 10)
    try:
        theirs = rivals.quimb_pressure(gas.contact / 4, 1e-6)
        yield ratio("pressure of the lattice gas to 1e-6, at 0.9 Tc", ours, *theirs, 100)
    except ImportError:
        print('quimb is not installed: pip install -e ".[bench]"')


def first_run() -> Iterator[Row]:
    code = (
        "import io, saftp; mix = saftp.stick(1.8, 1.3); truth = saftp.exact.phase_diagram(mix);"
        "saftp.phase_diagram(saftp.SAFTP(mix)).plot(truth.plot()).figure.savefig(io.BytesIO())"
    )

    def cold() -> float:
        with tempfile.TemporaryDirectory() as cache:
            env = os.environ | {"NUMBA_CACHE_DIR": cache}
            return seconds(lambda: in_new_process(code, env), 1, False)

    job = "first run of the README's example, with compilation"
    yield budget(job, min(cold() for _ in range(3)), 22.5)


def diagrams() -> Iterator[Row]:
    call = "saftp.exact.phase_diagram(saftp.stick(1.8, 1.3))"
    code = f"import saftp; from common import seconds; print(seconds(lambda: {call}, 2))"
    (ours,), _ = in_new_process(code)
    yield budget("true phase diagram of sticks", ours, 2.5)
    (spent,), memory = in_new_process(
        "import saftp; from common import seconds;"
        "sticks = saftp.Mixture({'stick': 'A.A...'}, {'A-A': 1.5}, 0.9, lattice='cubic');"
        "saftp.binodal(sticks); print(seconds(lambda: saftp.phase_diagram(sticks), 1, False))"
    )
    yield budget("true phase diagram of cubic sticks, with a contact", spent, 38)
    yield budget("peak memory of the true phase diagram of cubic sticks", memory, 1024, "MB")
    gas = Mixture({"ball": "......"}, contact=0.8866 / 0.8, lattice="cubic")
    tie = seconds(lambda: saftp.binodal(gas), 2)
    start, cells = time.perf_counter(), mc.binodal(gas, size=16)
    spent = time.perf_counter() - start
    reached = f"to ±{cells[0].phi_error.max():.4f}" if cells else "which finds none"
    baseline = f"mc.binodal on 16³, {reached}"
    yield ratio(
        "true tie line of the cubic lattice gas to 1e-3, at 0.8 Tc", tie, baseline, spent, 10
    )
    if "whole" in sys.argv:  # a quarter of an hour
        sys.path.append(str(ROOT / "tests"))
        particles = dict(import_module("diagrams").ordinary()).values()
        spent = [seconds(partial(saftp.phase_diagram, m), 1, warm=False) for m in particles]
        yield budget("median true diagram of 65 particles", np.median(spent), 7.5)
        yield budget("longest true diagram of 65 particles", max(spent), 75)


@contextmanager
def release() -> Iterator[dict[str, str]]:
    """The environment of a process that imports the earlier release."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "saftp"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield os.environ | {"PYTHONPATH": folder}


CLIENT = "{'s': 'AAA...', 'c': 'B.....'}, {'A-A': 3, 'A-B': 2}, 0.6, lattice='cubic'"
SINCE = {  # a job, its calls, and how many times faster it should have become
    "true phase diagram of sticks": ("[lambda: saftp.phase_diagram(saftp.stick(1.8, 1.3))] * 5", 1),
    "Kikuchi flash of a cubic scaffold and a client": (
        f"[lambda: saftp.flash(saftp.Kikuchi(saftp.Mixture({CLIENT})), [0.3, 0.01])] * 3",
        10,
    ),
    "median true diagram on the triangular lattice": (
        "[partial(saftp.phase_diagram, m) for n, m in diagrams.ordinary() if n.startswith('tri')]",
        2,
    ),
    "true diagram of cubic sticks without contact": (
        "[partial(saftp.phase_diagram, dict(diagrams.cubic())['cubic A.A... 0'])]",
        8,
    ),
}


AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+ssse3"}


def figures(env: dict[str, str]) -> float:
    """The processor time of all figures on a fresh clone, which includes compiling."""
    with tempfile.TemporaryDirectory() as folder:
        before = sum(os.times()[2:4])
        command = [sys.executable, "-m", "saftp", "--quiet"]
        subprocess.run(command, env=env | {"NUMBA_CACHE_DIR": folder}, cwd=folder, check=True)
        return sum(os.times()[2:4]) - before


def since_release() -> Iterator[Row]:
    """All but the first two jobs need `whole`, and take half an hour."""
    with release() as earlier:
        for job, (calls, least) in list(SINCE.items())[: None if "whole" in sys.argv else 2]:
            code = (
                f"import sys; sys.path.append({str(ROOT / 'tests')!r}); import saftp, diagrams;"
                "from functools import partial; from common import seconds; import numpy as np;"
                f"print(np.median([seconds(call, 1, False) for call in {calls}]))"
            )
            ours, theirs = (in_new_process(code, env)[0][0] for env in (None, earlier))
            yield ratio(job, ours, "the earlier release", theirs, least)
        for words, numba in {"": {}, ", with AVX2": AVX2}.items() if "whole" in sys.argv else ():
            ours, theirs = (figures(env | numba) for env in (dict(os.environ), earlier))
            yield ratio(
                f"processor time of make figures{words}", ours, "the earlier release", theirs, 2
            )


def fits() -> Iterator[Row]:
    data, cubes = (
        saftp.fitting.example_data(),
        Mixture({"tee": "AAA..."}, {"A-A": 2}, 0.5, 1, "cubic"),
    )
    flat = Mixture({"tee": "AAA."}, {"A-A": 2}, 0.5)
    for name, model in (("SAFT-P", SAFTP(flat)), ("the truth", flat), ("the cubic truth", cubes)):
        saftp.binodal(model.replace(temperature=0.5))  # compiles
        jobs = (partial(saftp.fit, data, model), partial(saftp.phase_diagram, model))
        repeats = 3 if name == "SAFT-P" else 1  # a second true fit would remember its curve
        fit, diagram = (seconds(job, repeats, warm=False) for job in jobs)
        yield budget(
            f"time to fit a three-patch particle by {name}, over that of its diagram",
            fit / diagram,
            1.5,
            "×",
        )


def mixtures() -> Iterator[Row]:
    sys.path.append(str(ROOT / "tests"))
    simulated, readme = import_module("solutions"), seconds(partial(saftp.phase_diagram, stick()))
    data = simulated.noisy(simulated.mixture_table(), 0)
    model = saftp.Solution(simulated.PAIR, dict.fromkeys(simulated.BONDS, 1))
    spent = seconds(partial(saftp.fit, data, model))
    yield budget(
        "time to fit two proteins, over that of the README's diagram", spent / readme, 20, "×"
    )
    if "whole" in sys.argv:  # eight minutes
        pairs = import_module("mixtures").PLANE.values()
        particles = dict(import_module("diagrams").ordinary()).values()
        calls = list(pairs), [(m, None) for m in particles]
        for lattice in ("square", "honeycomb"):
            two, one = (
                np.median(
                    [
                        seconds(partial(saftp.phase_diagram, m, ratio=r), 1, False)
                        for m, r in each
                        if m.lattice.name == lattice
                    ]
                )
                for each in calls
            )
            job = f"median true diagram of a pair on the {lattice} lattice, over that of one type"
            yield budget(job, two / one, 5, "×")


def update(
    mixture: Mixture, mu: float, size: int, sampler: str = "heat_bath", **options: object
) -> float:
    """Nanoseconds for one update, on one core unless told otherwise, with all the analysis."""
    sites, states = mixture.lattice.sites(size), sum(map(len, mixture.states.values()))
    updates = 2 * 10**9 // max(1, states // 4) if sampler == "heat_bath" else 2 * 10**7
    sweeps = max(600 if sampler == "heat_bath" else 4, updates // (64 * sites))
    job = partial(
        mc.simulate, mixture, mu, size, sweeps, sampler=sampler, **{"executor": ONE_CORE} | options
    )
    return 1e9 * seconds(job, 2) / (64 * sweeps * sites)


PROCESSORS = {  # to which numba is restricted, and the ratio that is asked for
    "with AVX2 and no AVX-512": (*AVX2.values(), 50),
    "on 128-bit vectors without a look-up": ("generic", "", 20),
}


def simulation() -> Iterator[Row]:
    sticks, gas = (
        (stick(1.8, 1.3), -4.444),
        (Mixture({"ball": "...."}, contact=rivals.CONTACT), -2 * rivals.CONTACT),
    )
    for name, case in (("sticks", sticks), ("bent", (bent(1.8, 1.4), -5.296))):
        for size in (10, 64):
            yield ratio(
                f"Monte Carlo update, {name}, size {size}",
                update(*case, size),
                "Metropolis",
                update(*case, size, "metropolis"),
                40,
                "ns",
            )
    for words, (cpu, features, least) in PROCESSORS.items():
        restricted = os.environ | {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": features}
        for name, case in (("sticks", "stick(), -4.444"), ("bent", "bent(1.8, 1.4), -5.296")):
            code = f"from speed import *; print(*(update({case}, 10, s) for s in SAMPLERS))"
            (ours, theirs), _ = in_new_process(code, restricted)
            job = f"Monte Carlo update, {name}, {words}"
            yield ratio(job, ours, "Metropolis", theirs, least, "ns")
    closed = [update(isomers(0.5), 0, 20, sampler, solvent=0.5) for sampler in SAMPLERS]
    yield ratio(
        "Monte Carlo update, isomers at fixed solvent", closed[0], "Metropolis", closed[1], 25, "ns"
    )
    costs = []
    for sampler, sweeps in (("heat_bath", 400_000), ("metropolis", 30_000)):
        start = time.perf_counter()
        run = mc.simulate(*sticks, 10, sweeps, sampler=sampler, executor=ONE_CORE)
        costs.append((time.perf_counter() - start) / run.independent_samples)
    job = f"independent Monte Carlo sample, critical sticks, size 10 ({1 / costs[0]:,.0f} a second)"
    yield ratio(job, 1e6 * costs[0], "Metropolis", 1e6 * costs[1], 25, "µs")
    for size in (10, 64):
        for name, theirs in (
            ("peapods", rivals.peapods_update),
            ("mchammer", rivals.mchammer_update),
        ):
            try:
                yield ratio(
                    f"Monte Carlo update, lattice gas, size {size}",
                    update(*gas, size),
                    name,
                    theirs(size),
                    10,
                    "ns",
                )
            except ImportError:
                print(f'{name} is not installed: pip install -e ".[bench]"')
    one, two = (update(*sticks, 32, executor=pool) for pool in (ONE_CORE, TWO_CORES))
    yield ratio("Monte Carlo update on two cores, sticks, size 32", two, "one core", one, 1.8, "ns")
    base, area, length = (
        seconds(partial(mc.simulate, *sticks, size, sweeps, executor=ONE_CORE), 2)
        for size, sweeps in ((12, 40_000), (38, 40_000), (12, 400_000))
    )
    yield budget("time of a simulation on 38×38, over that on 12×12", area / base, 10, "×")
    yield budget(
        "time of a simulation of 400,000 sweeps, over that of 40,000", length / base, 10, "×"
    )
    code = "import saftp; saftp.mc.simulate(saftp.stick(), -4.444, sweeps=10**{} // 6400)"
    short, long = (in_new_process(code.format(power))[1] for power in (9, 10))
    yield budget(
        f"peak memory of a simulation of 10¹⁰ updates ({short:.0f} MB for 10⁹)", long, 500, "MB"
    )
    point = partial(mc.critical_point, stick(), "contact", 10)
    yield budget(
        f"simulated critical point of sticks, size 10, to ±{point().error:.4f}",
        seconds(point, 1),
        10,
    )


def lattices() -> Iterator[Row]:
    cubic_sticks = Mixture({"stick": "A.A..."}, {"A-A": 1.5}, 0.707, lattice="cubic")
    flat = Mixture({"stick": "A..A.."}, {"A-A": 1.5}, 0.913, lattice="triangular")
    general = Mixture({"hook": "AB..C."}, {"A-B": 1.5, "C-C": 1.5}, 0.7, lattice="cubic")
    for name, case, least in (
        ("cubic sticks", (cubic_sticks, -3.915, 10), 30),
        ("triangular sticks", (flat, -4.514, 24), 30),
        ("a cube of 24 states", (general, -5.9, 10), 40),
    ):
        plain = update(*case, "metropolis")
        yield ratio(f"Monte Carlo update, {name}", update(*case), "Metropolis", plain, least, "ns")
    small, large = (  # the same length, so that both record equally often
        seconds(partial(mc.simulate, cubic_sticks, -3.915, size, 600, replicas=16), 2) / size**3
        for size in (16, 64)
    )
    yield budget("time of a Monte Carlo update on 64³, over that on 16³", large / small, 1.5, "×")
    jobs = [partial(mc.critical_point, m, "contact") for m in (cubic_sticks, stick())]
    (cubic, square), error = [seconds(job, 1) for job in jobs], jobs[0]().error
    yield budget(
        f"time of a simulated cubic critical point to ±{error:.4f}, over that of a square one",
        cubic / square,
        10,
        "×",
    )
    layouts = {"a": "AB..C.", "b": "ABCA.B", "c": "CA.B..", "d": "AB.C.."}
    four = Mixture(layouts, {"A-B": 2, "C-C": 1.5}, 0.3, lattice="cubic")
    yield budget(
        "Kikuchi state, 97 states on the cube", seconds(lambda: Kikuchi(four).state([0.1] * 4)), 2
    )


def assembly() -> Iterator[Row]:
    hooks = Mixture({"hook": "AB.."}, {"A-B": 3}, 0.3)
    cubes = Mixture({"tee": "AAA..."}, {"A-A": 2}, 0.2, lattice="cubic")
    for name, mixture, size in (("hooks", hooks, 32), ("cubes of 12 states", cubes, 10)):
        ours, plain = (update(mixture, 0, size, s, phi=0.25) for s in SAMPLERS)
        yield ratio(
            f"Monte Carlo update at fixed phi, {name}", ours, "swap Metropolis", plain, 10, "ns"
        )
    costs = []
    for size in (16, 128):
        job = partial(mc.simulate, hooks, size=size, sweeps=2000, phi=0.25, frames=4)
        costs.append(seconds(job().clusters) / size**2)
    yield budget(
        "time of a cluster analysis for each site on 128×128, over that on 16×16",
        costs[1] / costs[0],
        1.5,
        "×",
    )
    job = partial(mc.simulate, cubes, size=10, phi=0.25)
    yield budget(
        "time of a cluster analysis, over that of its simulation",
        seconds(job().clusters) / seconds(job, 1),
        0.2,
        "×",
    )
    cross = Mixture({"cross": "AAAA"}, {"A-A": 1e-9})
    yield budget(
        f"simulated gel point, to ±{mc.gel_point(cross).error:.3f}",
        seconds(lambda: mc.gel_point(cross), 1, warm=False),
        10,
    )


def designs() -> Iterator[Row]:
    sys.path.append(str(ROOT / "tests"))
    targets, readme = import_module("designs"), seconds(partial(saftp.phase_diagram, stick()))
    shapes = [shape for shape, _ in targets.GALLERY.values() if not shape.repeat]
    shapes += [saftp.Shape(["####"] * 3), saftp.Shape([["##", "##"]] * 3, lattice="cubic")]
    longest = max(seconds(partial(saftp.design, shape), 2) for shape in shapes)
    job = "longest finite design of up to 12 sites, over the README's diagram"
    yield budget(job, longest / readme, 5, "×")
    tile = partial(saftp.yields, targets.tile(5, 9), 1e-5)
    yield budget("yields of an addressable 5×5 tile", seconds(tile, 2), 10)


def interrupt() -> float:
    """Seconds from Ctrl-C to the end of the process."""
    code = (
        "import signal, saftp; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "saftp.mc.simulate(saftp.stick(), -4.4, 64, 10**9)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL) as job:
        time.sleep(4)
        start = time.perf_counter()
        job.send_signal(signal.SIGINT)
    return time.perf_counter() - start


def comfort() -> Iterator[Row]:
    yield budget("import saftp", seconds(lambda: in_new_process("import saftp")), 1)
    with tempfile.TemporaryDirectory() as cache:
        code = "import saftp; saftp.critical_point(saftp.SAFTP(saftp.bent()), 'contact')"
        first = partial(in_new_process, code, os.environ | {"NUMBA_CACHE_DIR": cache})
        yield budget("first SAFT-P critical point in a later process", seconds(first, 2), 3)
    yield budget("stopping a simulation with Ctrl-C", interrupt(), 2)
    for make in (widgets.designer, widgets.tangent, widgets.gallery):
        yield budget(f"redraw of the {make.__name__} widget", seconds(make().redraw), 0.3)


if __name__ == "__main__":
    warnings.simplefilter("ignore", saftp.SamplingWarning)  # timing runs need not be ergodic
    rows = []
    groups = [theories, corners, diagrams, fits, simulation, lattices, assembly]
    groups += [mixtures, designs, first_run, comfort, since_release]
    for group in [g for g in groups if g.__name__ in sys.argv] or groups:
        for row in group():
            rows.append(row | {"met": "yes" if row["met"] else "no"})
            print(
                " | ".join(
                    f"{key} {value}" if key in ("aim", "met") else str(value)
                    for key, value in rows[-1].items()
                ),
                flush=True,
            )
    if "--save" in sys.argv:
        table = pd.DataFrame(rows, columns=["job", "saftp", "baseline", "ratio"])
        table.to_csv(RESULTS / "speed.csv", index=False)

"""The samplers and reweighting against enumeration, and their error bars over many seeds."""

import os
import subprocess
import sys
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from helpers import CHIRAL, enumerate_lattice
from numpy.testing import assert_array_equal
from scipy.special import softmax

import saftp
from saftp import Mixture, ModelError, SamplingError, SamplingWarning, mc
from saftp.mc._samplers.ensemble import System
from saftp.mc._samplers.flat_histogram import learn_bias
from saftp.mc._samplers.simd import lacks_look_up

slow = pytest.mark.slow
HOOK = Mixture({"hook": "AB.."}, {"A-B": 1.4, "A-A": 0.5}, contact=0.3)
# A hook and its mirror image: on 3×3 a handedness error would show between them.
HANDS = Mixture({"left": "AB..", "right": "BA.."}, {"A-B": 2.0, "A-A": 0.8}, {"left-left": 0.5})
GAS = Mixture({"ball": "...."}, contact=1.5)
configurations = cache(enumerate_lattice)


def exact(mixture, mu, size, particles=None):
    """The mean fractions and the mean energy per site."""
    counts, gain = configurations(mixture, size, size)
    allowed = True if particles is None else counts.sum(axis=1) == particles
    p = softmax(np.where(allowed, gain + counts @ np.atleast_1d(mu), -np.inf))
    return np.append(p @ counts, -mixture.temperature * (p @ gain)) / size**2


def z_scores(result, truth):
    found = [
        mean
        for name, mean in result.averages.items()
        if name.startswith("phi_") or name == "energy"
    ]
    return np.array(
        [
            (value - true) / (error + 1e-12)
            for (value, error), true in zip(found, truth, strict=True)
        ]
    )


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("sampler", ["heat_bath", "metropolis"])
@pytest.mark.parametrize(
    "mixture, mu, size, particles",
    [
        (CHIRAL, [-2.0, -1.2], 2, None),
        (CHIRAL, [0.3, 0.0], 2, 2),
        (CHIRAL, [0.3, 0.0], 2, 3),
        (CHIRAL, [0.3, 0.0], 2, 4),
        (HANDS, [-2.5, -2.0], 2, None),
        (HOOK, [-2.4], 3, None),
        (GAS, [-3.1], 4, None),
    ],
)
def test_agrees_with_enumeration(mixture, mu, size, particles, sampler, flat):
    solvent = None if particles is None else 1 - particles / size**2
    run = mc.simulate(
        mixture, mu, size, 10_000, solvent=solvent, sampler=sampler, flat_histogram=flat
    )
    assert run.sampler == sampler and not run.flags and run.updates == 64 * 10_000 * size**2
    assert np.abs(z_scores(run, exact(mixture, mu, size, particles))).max() < 4


@pytest.mark.parametrize("sampler", ["heat_bath", "metropolis"])
def test_fixed_solvent_on_an_odd_lattice(sampler):
    run = mc.simulate(HOOK, size=3, sweeps=10_000, solvent=4 / 9, sampler=sampler)
    assert np.abs(z_scores(run, exact(HOOK, 0, 3, 5))).max() < 4


def test_large_alphabets_take_the_direct_path():
    mixture = Mixture(
        {f"p{i}": [f"{c}{i}" for c in "abcd"] for i in range(4)}, {"a0-c1": 2, "b2-b2": 1}, 0.2
    )
    run = mc.simulate(mixture, -2.5, 2, 10_000)
    assert run.sampler == "metropolis"
    assert np.abs(z_scores(run, exact(mixture, [-2.5] * 4, 2))).max() < 4


def test_tables_serve_fifteen_kinds():
    particles = {f"p{i}": [f"{c}{i}" for c in "abcd"] for i in range(3)} | {"p3": "xyzz"}
    mixture = Mixture(particles, {"a0-z": 2, "x-y": 1.5, "c2-d2": 1}, 0.2)
    run = mc.simulate(mixture, -2.5, 2, 10_000)
    assert run.sampler == "heat_bath"
    assert np.abs(z_scores(run, exact(mixture, [-2.5] * 4, 2))).max() < 4


@pytest.mark.parametrize(
    "mixture, mu, size, options",
    [
        (GAS, [-3.1], 4, {}),
        (GAS, [-3.1], 4, {"flat_histogram": True}),
        (HOOK, [-2.4], 3, {"sampler": "metropolis"}),
        (CHIRAL, [0.3, 0.0], 2, {"solvent": 0.25}),
        (CHIRAL, [0.3, 0.0], 2, {"solvent": 0.25, "sampler": "metropolis"}),
    ],
)
def test_error_bars_are_true(mixture, mu, size, options):
    truth = exact(mixture, mu, size, 3 if "solvent" in options else None)
    z = np.array(
        [
            z_scores(mc.simulate(mixture, mu, size, 400, seed, **options), truth)
            for seed in range(100)
        ]
    )
    assert (np.abs(z.std(axis=0) - 1) < 0.25).all()  # 3.5 standard errors of a spread from 100
    assert (np.abs(z.mean(axis=0)) < 0.35).all()


def test_reweighted_error_bars_are_true():
    changes, mu = {"A-B": 1.3, "contact:hook-rod": 0.5, "temperature": 0.85}, [-2.2, -1.1]
    truth, z = exact(CHIRAL.replace(changes), mu, 2), []
    for seed in range(100):
        runs = [
            mc.simulate(CHIRAL, [m, -1.2], 2, 300, 2 * seed + k) for k, m in enumerate((-2.0, -2.6))
        ]
        z.append(z_scores(mc.Reweighting(runs).at(mu, changes), truth))
    # With 16 groups, z follows Student's t, whose spread is 1.07.
    assert (np.abs(np.std(z, axis=0) - 1.07) < 0.27).all() and (
        np.abs(np.mean(z, axis=0)) < 0.38
    ).all()


def test_reweighting_agrees_with_a_direct_run():
    changes = {"A-A": 1.9, "contact": 0.95, "temperature": 1.02}
    near = mc.Reweighting(mc.simulate(saftp.bent(1.8, 1.0), -4.5, sweeps=40_000)).at(-4.45, changes)
    direct = mc.simulate(saftp.bent(1.8, 1.0).replace(changes), -4.45, sweeps=40_000, seed=1)
    for name, (value, error) in direct.averages.items():
        assert abs(near.averages[name].value - value) < 4 * np.hypot(
            error, near.averages[name].error
        )


def test_equal_weight_mu_of_the_lattice_gas():
    run = mc.simulate(GAS.replace(contact=2.5), -4.0, 8, 20_000, flat_histogram=True)
    for windows in ({}, {"dilute": (0, 0.2), "dense": (0.8, 1)}):
        value, error = mc.Reweighting(run).equal_weight_mu(**windows)
        assert abs(value + 5) < 4 * error < 0.01


@pytest.mark.parametrize(
    "target",
    [{"mu": -1.0}, {"mu": -6.0}, {"changes": {"contact": 2.5}}, {"changes": {"temperature": 0.3}}],
)
def test_far_reweighting_is_refused(target):
    with pytest.raises(SamplingError, match="too far"):
        mc.Reweighting(mc.simulate(GAS, -3.1, 12, 4000)).at(**target)


def test_runs_that_cannot_be_combined():
    dilute, dense = (mc.simulate(GAS, mu, 12, 2000) for mu in (-5, -1))
    with pytest.raises(SamplingError, match="overlap"):
        mc.Reweighting([dilute, dense])
    with pytest.raises(SamplingError, match="miss one of the two phases"):
        mc.Reweighting(dilute).equal_weight_mu()
    with pytest.raises(ModelError, match="share their size"):
        mc.Reweighting([dilute, mc.simulate(GAS, -5, 8, 2000)])


@pytest.mark.parametrize(
    "mu, phi, start", [(60, 1, "empty"), (-60, 0, "full"), (800, 1, "both"), (-800, 0, "both")]
)
def test_frozen_lattice(mu, phi, start):
    with pytest.warns(SamplingWarning, match="frozen"):
        run = mc.simulate(GAS, mu, sweeps=400, start=start)
    assert run.phi[0] == pytest.approx(phi, abs=1e-12) and np.isfinite(run.tau)
    with pytest.raises(SamplingError):
        mc.Reweighting(run).at(mu=-3)


def test_empty_start_at_high_mu():
    empty, full = (
        mc.simulate(saftp.stick(), 0.0, sweeps=3000, start=start) for start in ("empty", "full")
    )
    assert (
        abs(empty.phi - full.phi) < 4 * np.hypot(empty.phi_error, full.phi_error)
        and empty.phi > 0.99
    )


def test_stuck_run_is_flagged():
    with pytest.warns(SamplingWarning, match="not ergodic"):
        assert mc.simulate(GAS.replace(contact=4), -7.9, sweeps=1000).flags


@pytest.mark.parametrize(
    "options", [{}, {"sampler": "metropolis"}, {"solvent": 0.5}, {"flat_histogram": True}]
)
def test_seed_fixes_the_result_on_any_number_of_workers(options):
    def counts(workers, seed):
        with ThreadPoolExecutor(workers) as pool:
            return mc.simulate(CHIRAL, -2, 5, 500, seed, executor=pool, **options).counts

    assert_array_equal(counts(1, 7), counts(3, 7))
    assert (counts(1, 7) != counts(1, 8)).any()


def test_memory_is_flat_in_run_length():
    mc.simulate(GAS, -3.1, 4, 1000)
    peaks = []
    for sweeps in (10**5, 10**6):
        tracemalloc.start()
        mc.simulate(GAS, -3.1, 4, sweeps)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0] < 100e6


def test_shortest_run_has_no_nan():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SamplingWarning)
        assert np.isfinite(mc.simulate(GAS, -3, 2, 4).to_frame()[["mean", "error"]]).all(axis=None)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"size": 1}, "size must be a whole number"),
        ({"size": 10_000}, "size must be a whole number"),
        ({"size": 512, "replicas": 1024}, "past the limit"),
        ({"sweeps": 0}, "sweeps"),
        ({"seed": -1}, "seed"),
        ({"mu": np.nan}, "NaN"),
        ({"mu": [1, 2]}, "one number for each"),
        ({"replicas": 20}, "multiple of 16"),
        ({"solvent": 0.999}, "leaves no particle"),
        ({"sampler": "wolff"}, "'heat_bath', 'metropolis'"),
        ({"start": "half"}, "'both'"),
        ({"solvent": 0.5, "flat_histogram": True}, "no composition"),
        ({"executor": 4}, "concurrent.futures"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ModelError, match=message):
        mc.simulate(GAS, **options)


def test_reweighting_a_stuck_run():
    with pytest.warns(SamplingWarning):
        run = mc.simulate(GAS.replace(contact=3), -5.9, size=16, sweeps=4000)
    there = mc.Reweighting(run).at()
    assert there.flags == run.flags and abs(there.phi[0] - 0.997) < 4 * there.phi_error[0]


@pytest.mark.parametrize(
    "particles, mu, options",
    [
        ({"a": "...."}, [16.1], {}),
        pytest.param({"a": "....", "b": "....", "c": "...."}, [16.5, 0.0, 16.5], {}, marks=slow),
        pytest.param({"a": "....", "b": "...."}, [17.0, 0.0], {"solvent": 0.25}, marks=slow),
    ],
)
def test_rare_states_behind_a_common_one(particles, mu, options):
    """The rarest state, at about 3e-8, has to be seen often enough to tell it from 0 or 6e-8."""
    mixture = Mixture(particles)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SamplingWarning)
        run = mc.simulate(mixture, mu, 32, 4096, replicas=512, **options)
    shares = softmax(mu) * 0.75 if options else softmax([*mu, 0])[:-1]
    assert run.sampler == "heat_bath" and (np.abs(run.phi - shares) < 4 * run.phi_error).all()
    rare = run.phi[1] if len(mu) > 1 else 1 - run.phi[0]
    assert rare > 3 * run.phi_error.min()


def test_a_state_that_was_never_seen_gets_a_bound():
    run = mc.simulate(Mixture({"a": "....", "b": "A..."}, {"A-A": 1}), [0, -40], 4, 100)
    for result in (run, mc.Reweighting(run).at()):
        for name in ("phi_b", "A-A", "specific", "energy"):
            assert result.averages[name].value == 0 < result.averages[name].error < 1e-4
    fixed = mc.simulate(HOOK, size=3, sweeps=100, solvent=4 / 9)
    assert fixed.phi_error[0] < 1e-15


@slow
def test_error_bars_of_runs_that_mix_only_partly():
    gas, z = GAS.replace(contact=2.1), []
    truth = mc.simulate(gas, -4.19, 10, 50_000, flat_histogram=True).phi[0]  # to 0.005
    for seed in range(20):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SamplingWarning)
            run = mc.simulate(gas, -4.19, 10, (10_000, 40_000)[seed % 2], seed)
        z.append([(r.phi[0] - truth) / r.phi_error[0] for r in (run, mc.Reweighting(run).at())])
    rms = np.sqrt(np.mean(np.square(z), axis=0))
    assert (rms > 0.5).all() and (rms < 1.5).all()


RUNS = """
import hashlib, warnings
from saftp import Mixture, bent, isomers, mc
warnings.simplefilter("ignore")
runs = [
    mc.simulate(bent(), -5.2, 6, 4000),
    mc.simulate(isomers(0.6), [-5, -5], 4, 2000, flat_histogram=True),
    mc.simulate(isomers(0.6), size=4, sweeps=2000, solvent=0.5),
]
if OTHER_LATTICES:
    for lattice, layout in ("honeycomb", "AB."), ("cubic", "AA...."), ("cubic", "AB..C."):
        mixture = Mixture({"p": layout}, {"A-A": 1.5}, 0.3, lattice=lattice)
        runs += [mc.simulate(mixture, size=4, sweeps=500, **k) for k in ({"mu": -4}, {"phi": 0.5})]
print([hashlib.sha1(run.counts).hexdigest() for run in runs])
"""


@pytest.mark.parametrize("others", [False, pytest.param(True, marks=slow)])
def test_a_processor_without_a_look_up_gives_the_same_run(others):
    command = [sys.executable, "-c", f"OTHER_LATTICES = {others}" + RUNS]
    here, plain = (
        subprocess.check_output(command, env=os.environ | extra)
        for extra in ({}, {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""})
    )
    assert here == plain and here.count(b",") >= 2


@slow
@pytest.mark.skipif(lacks_look_up(), reason="this processor has no AVX2")
def test_the_short_look_ups_of_avx2_give_the_same_run():
    command = [sys.executable, "-c", "OTHER_LATTICES = True" + RUNS]
    avx2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+ssse3"}
    here, there = (subprocess.check_output(command, env=os.environ | e) for e in ({}, avx2))
    assert here == there and here.count(b",") >= 2


def test_a_flat_histogram_is_learnt_from_every_seed():
    """A guessed slope could replace a measured one, and drive the replicas from end to end."""
    cold = System(Mixture({"ball": "...."}, contact=3), np.array([-6.0]), 10)
    with ThreadPoolExecutor(1) as pool:
        spent = [learn_bias(cold, 64, (seed,), pool, 3e4).sweeps for seed in range(30)]
    assert max(spent) < 1e4

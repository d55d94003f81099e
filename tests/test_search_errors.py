"""The errors of gel points, binodals and critical points, and searches that must say no."""

import logging
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from search_errors import QUESTIONS, RANDOM_SITES, hunt, vapour

import saftp
from saftp import Mixture, NoCriticalPoint, NoGelPoint, SamplingError, mc
from saftp._base import jobs
from saftp.mc._analysis.density_of_states import least_between

slow = pytest.mark.slow
STARS = Mixture({"a": "AAAAAA"}, {"A-A": 1}, lattice="triangular")


@pytest.mark.parametrize(
    ("question", "seeds"),
    [("ising", range(4)), ("binodal", range(4)), ("critical", [0]), ("gel", [1])],
)
def test_a_slice_of_the_hunt(question, seeds):
    scores, wrong, _ = hunt(seeds, [question])
    assert scores and not wrong


@slow
@pytest.mark.parametrize("question", QUESTIONS)
def test_errors_match_the_scatter(question):
    scores, wrong, _ = hunt(range(40, 56), [question])
    z = np.concatenate(list(scores.values()))
    assert not wrong and 0.4 < np.sqrt(np.mean(z**2)) < 1.6


@pytest.mark.parametrize("sizes", [[8, 16], pytest.param(None, marks=slow)])
def test_attraction_leaves_the_triangular_gel_point_at_a_half(sizes):
    point = mc.gel_point(STARS, sizes=sizes, seed=1)
    assert abs(point.total - 0.5) < 3 * point.error < 0.02 and not point.flags


@slow
def test_a_gel_point_close_to_the_full_lattice():
    """Among inert particles, the linking ones percolate at the same fraction of all sites."""
    mixture = Mixture({"cross": "AAAA", "inert": "...."}, {"A-A": 1e-9})
    point = mc.gel_point(mixture, ratio=[0.6, 0.4], sizes=[12, 24], sweeps=100)
    assert abs(point.total - RANDOM_SITES["square"] / 0.6) < 3 * point.error < 0.02
    with pytest.raises(NoGelPoint):
        mc.gel_point(mixture, ratio=[0.57, 0.43], sizes=[12, 24], sweeps=100)


@slow
@pytest.mark.parametrize(("layout", "bond"), [("AAAA", 1), ("AAA.", 1), ("AAA.", 3)])
def test_gel_lines_are_flagged_only_where_the_fluid_splits(layout, bond):
    critical = {"AAAA": 1 / 1.7627, "AAA.": 0.22802}[layout] * bond
    line = saftp.gel_line(Mixture({"p": layout}, {"A-A": bond}))
    trusted = [at for at, point in zip(line.at, line, strict=True) if not point.flags]
    assert trusted == [at for at in sorted([*line.at, *line.missing]) if at > critical]


def test_a_cold_droplet_is_not_stable():
    point = mc.gel_point(Mixture({"p": "AAAA"}, {"A-A": 3}), sizes=[10, 14], sweeps=100)
    assert any(flag.startswith("not stable") for flag in point.flags)


class Counting(ThreadPoolExecutor):
    jobs = 0

    def submit(self, *job):
        self.jobs += 1
        return super().submit(*job)


def test_a_gel_point_sends_few_jobs():
    with Counting(2) as pool:
        sent = mc.gel_point(STARS, sizes=[6, 8], sweeps=100, executor=pool)
    assert 0 < pool.jobs < 30
    assert np.array_equal(sent.wrapping, mc.gel_point(STARS, sizes=[6, 8], sweeps=100).wrapping)


@slow
def test_a_gel_point_is_the_same_on_dask():
    from distributed import Client, LocalCluster

    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        sent = mc.gel_point(STARS, sizes=[6, 8], executor=client.get_executor())
    local = mc.gel_point(STARS, sizes=[6, 8])
    assert (sent.total, sent.error) == (local.total, local.error)


@pytest.mark.parametrize(
    ("layout", "lattice"),
    [("A.A...", "cubic"), ("AA..", "square"), ("A..", "honeycomb"), ("A..A..", "triangular")],
)
def test_chains_have_no_critical_point(layout, lattice):
    chains = Mixture({"p": layout}, {"A-A": 2}, lattice=lattice)
    for vary in ("temperature", "A-A"):
        with pytest.raises(NoCriticalPoint, match="needs branches"):
            mc.critical_point(chains, vary, size=8)
    line = mc.critical_line(chains, "temperature", "A-A", [1, 2], size=4, sweeps=1000)
    assert not len(line) and all("needs branches" in line.missing[bond] for bond in (1, 2))


@slow
@pytest.mark.parametrize(
    "mixture",
    [Mixture({"p": "AAB."}, {"A-B": 1}), Mixture({"hub": "AAAA", "cap": "B..."}, {"A-B": 1})],
)
def test_trees_and_stars_have_no_critical_point(mixture):
    with pytest.raises(NoCriticalPoint, match="never took the Ising shape"):
        mc.critical_point(mixture)


@slow
def test_a_sparse_liquid_is_found():
    """Corner matrices put it at 0.22802."""
    point = mc.critical_point(Mixture({"p": "AAA."}, {"A-A": 1}), sweeps=100_000)
    assert abs(point.value - 0.22802) < 4 * point.error < 0.01


def test_each_attempt_is_a_step_of_the_progress_bar(caplog):
    steps = []
    with caplog.at_level(logging.INFO, "saftp"), jobs.progress_bar("search", show=False):
        bar = jobs._current.get()
        caplog.handler.addFilter(lambda record: steps.append(bar.done))
        mc.critical_point(saftp.bent(3), "contact", size=4, sweeps=10_000)
    assert len(steps) > 1 and (np.diff(steps) > 0).all()


def test_a_nearly_pure_phase_has_an_error():
    mixture = Mixture({"a": "....", "b": "...."}, contact={"a-a": 2, "b-b": 2})
    (tie,) = mc.binodal(mixture, 0, size=6, sweeps=10_000)
    rare = vapour(mixture.lattice, 4)
    assert (np.abs(np.diag(tie.phi) - rare) < 4 * np.diag(tie.phi_error)).all()
    assert tie.phi_error.max() < rare / 10 and not tie.flags


def test_a_failed_minimisation_is_an_error():
    with pytest.raises(SamplingError, match="no best fit"):
        least_between(lambda x: np.nan, 0, 1)

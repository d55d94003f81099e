"""Nanoseconds for one update of the critical lattice gas in other packages, on one core."""

import os

import numpy as np
from common import seconds

CONTACT = 2 * np.log(1 + np.sqrt(2))


def peapods_update(size: int) -> float:
    os.environ["RAYON_NUM_THREADS"] = "1"
    from peapods import Ising

    model, sweeps = Ising((size, size), temperatures=np.array([4 / CONTACT])), 50_000_000 // size**2
    best = min(
        seconds(lambda mode=mode: model.sample(sweeps, mode), 2) for mode in ("metropolis", "gibbs")
    )
    return 1e9 * best / (sweeps * size**2)


def mchammer_update(size: int) -> float:
    from ase import Atoms
    from ase.units import kB
    from icet import ClusterExpansion, ClusterSpace
    from icet.input_output.logging_tools import set_log_config
    from mchammer.calculators import ClusterExpansionCalculator
    from mchammer.ensembles import SemiGrandCanonicalEnsemble

    set_log_config(level="ERROR")
    cell = Atoms("Ag", cell=[1, 1, 10], pbc=True)
    expansion = ClusterExpansion(ClusterSpace(cell, [1.1], ["Ag", "Au"]), [0, 0, -2])
    lattice, steps = cell.repeat((size, size, 1)), 20_000
    ensemble = SemiGrandCanonicalEnsemble(
        lattice,
        ClusterExpansionCalculator(lattice, expansion),
        temperature=4 / CONTACT / kB,
        chemical_potentials={"Ag": 0, "Au": 0},
        ensemble_data_write_interval=steps,
        trajectory_write_interval=10**9,
    )
    return 1e9 * seconds(lambda: ensemble.run(steps), 1) / steps

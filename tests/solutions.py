"""Simulated data of solutions, and how often a fit's intervals hold the truth.

`python tests/solutions.py [SEEDS]` prints the shares for the robustness page.
"""

import sys

import numpy as np
import pandas as pd

import saftp
from saftp import Molecule, Solution

SCALE, ROOM, ENTHALPY, CHI = 1310, 298.15, 7.0, 0.45
PAIR = {"long": Molecule({"A": 27}, 214, 21_000), "short": Molecule({"B": 19}, 131, 12_500)}
BONDS = {"A-A": 3.55, "A-B": 4.2, "B-B": 3.9}
ONE = {"p": Molecule({"Y": 15}, 150, 15_000)}


def pair_at(temperature):
    warming = ENTHALPY * (ROOM / temperature - 1)
    return Solution(PAIR, {name: bond + warming for name, bond in BONDS.items()}, CHI)


def salted(temperature, salt):
    bond = 4.9 - 0.04 * salt**0.5 + ENTHALPY * (ROOM / temperature - 1)
    return Solution(ONE, {"Y-Y": bond}, CHI)


def mixture_table():
    """Without noise, by the flash, which the fit does not use."""
    rows = []
    for t in (277, 283, 289):
        for totals in ([4, 0], [3, 1], [2, 2], [1, 3], [0, 4]):
            phases = SCALE * saftp.flash(pair_at(t), np.divide(totals, SCALE)).phi
            rows.append([t, *totals, *phases.ravel()])
    roles = [f"{role} {name} (mg/mL)" for role in ("total", "dilute", "dense") for name in PAIR]
    return pd.DataFrame(rows, columns=["T (K)", *roles])


def salt_table():
    rows = [
        [t, salt, *SCALE * saftp.binodal(salted(t, salt))[0].phi[:, 0]]
        for t in (280, 290, 298)
        for salt in (25, 50, 100, 150, 250, 400)
    ]
    return pd.DataFrame(rows, columns=["T (K)", "NaCl (mM)", "dilute (mg/mL)", "dense (mg/mL)"])


def noisy(table, seed):
    """With 10% on each dilute concentration, and 5% on each dense one."""
    sizes = [0.1 * c.startswith("dilute") + 0.05 * c.startswith("dense") for c in table]
    noise = np.random.default_rng([35, seed]).standard_normal(table.shape)
    return saftp.read_binodal(table * np.exp(sizes * noise))


def scores(kind, seeds):
    """For each fit: the misses of the parameters and of a prediction, over their errors."""
    if kind == "mixture":
        table, model = mixture_table(), Solution(PAIR, dict.fromkeys(BONDS, 1))
        truth, where = BONDS, {"molecule": "short"}
        dilute = SCALE * saftp.flash(pair_at(285), [0, 0.01]).phi[0, 1]
    else:
        table, model = salt_table(), Solution(ONE, {"Y-Y": 1})
        truth = {"Y-Y": 4.9 - 0.04 * 125**0.5, "NaCl": -0.02 / 125**0.5}
        where = {"conditions": {"NaCl": 200}}
        dilute = SCALE * saftp.binodal(salted(285, 200))[0].phi[0, 0]
    rows = []
    for seed in range(seeds):
        fit = saftp.fit(noisy(table, seed), model)
        wanted, found = truth | {"chi": CHI, "enthalpy": ENTHALPY}, fit.predict(285, **where)
        row = {name: (fit.parameters[name] - v) / fit.errors[name] for name, v in wanted.items()}
        wide = fit.intervals()
        row |= {f"95 {name}": wide[name][0] < v < wide[name][1] for name, v in wanted.items()}
        rows.append(row | {"dilute": (found.dilute - dilute) / found.dilute_error})
        rows[-1]["flagged"] = bool(fit.flags)
    return pd.DataFrame(rows)


if __name__ == "__main__":
    for kind in ("mixture", "salt"):
        found = scores(kind, int(sys.argv[1]) if sys.argv[1:] else 100)
        within = (found.select_dtypes(float).abs() < 1).mean()
        print(kind, within.round(2).to_dict(), found.select_dtypes(bool).mean().round(2).to_dict())

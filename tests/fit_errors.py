"""Fits of simulated data: how often the stated intervals hold the true parameters.

`python tests/fit_errors.py [COUNT]` prints the table of the robustness page.
"""

import sys

import numpy as np
import pandas as pd

import saftp

GAS = saftp.Mixture({"ball": "...."}, contact=1)
TOP, SCALE = 320.0, 500.0


def onsager(depth):
    """Both densities of the square lattice gas."""
    m = (1 - np.sinh(np.arcsinh(1) * (1 + depth)) ** -4) ** (1 / 8)
    return (1 + np.outer([-1, 1], m)) / 2


def noisy(rng, k=2.0, stated=False, clouds=0, top=TOP, curve=onsager, nearest=0.02, noise=1):
    """Twelve dilute and six dense points with 8% and 3% of noise, and cloud points with 0.5 K."""
    depth = np.linspace(nearest, 0.33, 12)
    t, (dilute, dense) = top / (1 + depth / k), SCALE * curve(depth)
    c, sigma = np.r_[dilute, dense[::2]], noise * np.repeat([0.08, 0.03], [12, 6])
    c = c * np.exp(sigma * rng.standard_normal(18))
    arms = {"T (K)": np.r_[t, t[::2]], "c (mg/mL)": c, "error": c * sigma * stated}
    table = pd.DataFrame(arms | {"branch": ["dilute"] * 12 + ["dense"] * 6})
    depth = np.geomspace(0.002, 0.1, clouds)
    t = top / (1 + depth / k) + 0.5 * rng.standard_normal(clouds)
    cloud = pd.DataFrame({"T (K)": t, "c (mg/mL)": SCALE * curve(depth)[0], "branch": "cloud"})
    return saftp.read_binodal(pd.concat([table, cloud]) if clouds else table)


CASES = {
    "errors from the scatter": {},
    "errors stated": {"stated": True},
    "separates on heating": {"k": -3.0},
    "with 6 cloud points": {"clouds": 6},
}


def coverage(case, count):
    """The shares of the parameters within one error and the 95% interval, and of flagged fits."""
    truth = np.array([TOP, CASES[case].get("k", 2.0), SCALE])
    near, within, flagged = [], [], []
    for seed in range(count):
        fit = saftp.fit(noisy(np.random.default_rng([22, seed]), **CASES[case]), GAS)
        low, high = np.transpose([*fit.intervals().values()])
        near.append(np.abs([*fit.parameters.values()] - truth) < [*fit.errors.values()])
        within.append((low < truth) & (truth < high))
        flagged.append(bool(fit.flags))
    return np.mean(near, axis=0), np.mean(within, axis=0), np.mean(flagged)


if __name__ == "__main__":
    for case in CASES:
        print(f"{case:25}", *(x.round(3) for x in coverage(case, int([*sys.argv, 400][1]))))

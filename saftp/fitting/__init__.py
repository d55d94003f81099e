"""From a measured binodal to a fitted particle, and its predictions."""

from .affinities import bond_from_kd, kd_from_bond
from .binodals import fit, fit_layouts
from .data import BinodalData, read_binodal
from .derived import Derived, LabFlash
from .example import example_data
from .results import Fit, Fits, Prediction
from .solution_data import SolutionData
from .solution_fit import SolutionFit

__all__ = [
    "BinodalData",
    "Derived",
    "Fit",
    "Fits",
    "LabFlash",
    "Prediction",
    "SolutionData",
    "SolutionFit",
    "bond_from_kd",
    "example_data",
    "fit",
    "fit_layouts",
    "kd_from_bond",
    "read_binodal",
]

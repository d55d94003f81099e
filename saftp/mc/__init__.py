"""Monte Carlo simulation, the Ising reference, reweighting and critical tracking."""

from .coexistence import binodal
from .critical import critical_point, extrapolate
from .ising import ising_reference
from .lines import critical_line
from .matching import mixed_field
from .reweighting import Reweighting
from .simulation import simulate
from .storage import load

__all__ = [
    "Reweighting",
    "binodal",
    "critical_line",
    "critical_point",
    "extrapolate",
    "ising_reference",
    "load",
    "mixed_field",
    "simulate",
]

"""One class for each kind of result, with its table and its plot, whichever method gave it."""

from .coexistence import Binodal, Flash, TieLine
from .critical import CriticalLine, CriticalPoint
from .diagram import Equilibrium, PhaseDiagram, TernaryDiagram
from .gels import GelLine, GelPoint

__all__ = [
    "Binodal",
    "CriticalLine",
    "CriticalPoint",
    "Equilibrium",
    "Flash",
    "GelLine",
    "GelPoint",
    "PhaseDiagram",
    "TernaryDiagram",
    "TieLine",
]

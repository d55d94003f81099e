"""Phase diagrams of patchy particles on a lattice.

Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # the same names, for editors and type checkers
    from . import assembly, exact, fitting, mc, results, studies, textbook, widgets
    from .errors import (
        SaftpError,
        ModelError,
        ConvergenceError,
        OrderingError,
        NoCriticalPoint,
        NoDesign,
        NoGelPoint,
        SamplingError,
        FileFormatError,
        ModelWarning,
        SamplingWarning,
        TimeLimitError,
    )
    from .model.mixture import Mixture, stick, bent, isomers
    from .model.crystals import Crystal
    from .model.solution import Molecule, Solution
    from .storage import load
    from .theory.base import Theory, State
    from .theory.batch import States
    from .theory.saft import SAFT
    from .theory.plaquettes import microstates, plaquette_classes
    from .theory.saftp import SAFTP
    from .theory.grid import grid_critical_value, grid_free_energy
    from .theory.kikuchi import Kikuchi
    from .phases.coexistence import spinodal
    from .phases.lines import critical_line
    from .front_door import binodal, critical_point, flash, phase_diagram, ternary_diagram
    from .front_door import gel_line, gel_point
    from .studies.comparison import compare
    from .fitting import fit, fit_layouts, read_binodal
    from .assembly import Shape, design, design_phases, yields

__version__ = "0.2.0"

_SUBMODULES = (
    "assembly",
    "errors",
    "exact",
    "fitting",
    "front_door",
    "mc",
    "mixture",
    "model",
    "phases",
    "results",
    "storage",
    "studies",
    "textbook",
    "theory",
    "widgets",
)
_HOMES = {
    "errors": "SaftpError ModelError ConvergenceError OrderingError NoCriticalPoint SamplingError"
    " TimeLimitError NoDesign"
    " NoGelPoint FileFormatError ModelWarning SamplingWarning",
    "model.mixture": "Mixture stick bent isomers",
    "model.crystals": "Crystal",
    "model.solution": "Molecule Solution",
    "storage": "load",
    "theory.base": "Theory State",
    "theory.batch": "States",
    "theory.saft": "SAFT",
    "theory.plaquettes": "microstates plaquette_classes",
    "theory.saftp": "SAFTP",
    "theory.grid": "grid_free_energy grid_critical_value",
    "theory.kikuchi": "Kikuchi",
    "phases.coexistence": "spinodal",
    "phases.lines": "critical_line",
    "front_door": "phase_diagram binodal critical_point flash ternary_diagram gel_point gel_line",
    "studies.comparison": "compare",
    "fitting.data": "read_binodal",
    "fitting.binodals": "fit fit_layouts",
    "assembly": "Shape yields design design_phases",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = list(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    if name in _HOME_OF:
        return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES])

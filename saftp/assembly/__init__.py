"""Finite assemblies and their yields, and the design of particles for a shape or for phases."""

from .designing import design
from .designs import Design, Formation, Rivals
from .mass_action import YieldCurve, Yields, yields
from .phases import PhaseDesign, design_phases
from .shapes import Shape

__all__ = [
    "Design",
    "Formation",
    "PhaseDesign",
    "Rivals",
    "Shape",
    "YieldCurve",
    "Yields",
    "design",
    "design_phases",
    "yields",
]

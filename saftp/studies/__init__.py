"""The paper's results, and studies that set the methods side by side."""

from .comparison import compare
from .demixing import isomer_binodal
from .layouts import rank_layouts
from .lines import critical_lines, soft_mode
from .particles import atlas, atlas_entry

__all__ = [
    "atlas",
    "atlas_entry",
    "compare",
    "critical_lines",
    "isomer_binodal",
    "rank_layouts",
    "soft_mode",
]

"""Exact results on periodic strips, by the transfer matrix."""

from .critical import critical_point
from .strips import strip

__all__ = ["critical_point", "strip"]

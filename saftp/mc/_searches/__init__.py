"""Sequences of runs that close in on a critical point or a percolation threshold."""

"""Transitions along μ, and the searches for special points, by corner matrices."""

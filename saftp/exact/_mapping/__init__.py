"""Transitions along μ, and the lines and special points that they make in a diagram."""

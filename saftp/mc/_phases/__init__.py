"""Simulated phases at given μ, and their pressures."""

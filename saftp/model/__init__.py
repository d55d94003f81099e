"""Lattices, mixtures, their states and their compositions."""

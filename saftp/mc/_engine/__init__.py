"""Simulation as an engine, and its methods for what small cells round off."""

"""The parts of a solution's fit."""

"""Spinodals, binodals, critical points and flashes, for any theory."""

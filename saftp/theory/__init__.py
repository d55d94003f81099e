"""Free energies: SAFT, SAFT-P and Kikuchi's approximation."""

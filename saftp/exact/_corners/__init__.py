"""Corner transfer matrices: from a mixture and a start to a fixed point."""

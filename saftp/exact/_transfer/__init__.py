"""The transfer matrix of a strip, and critical points from strips of several widths."""

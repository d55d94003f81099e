"""From isotherms to the range, lines and special points of a diagram."""

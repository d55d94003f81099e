"""From the isotherms of any solver to the range, lines and events of a diagram."""

"""The stable phase, coexisting phases and the flash, from many fixed points."""

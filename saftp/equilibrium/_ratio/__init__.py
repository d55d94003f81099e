"""The samples that hold the types in one ratio."""

"""One class for each kind of result, whatever the method."""

"""The rivals of MDL, and the table of all methods by name."""

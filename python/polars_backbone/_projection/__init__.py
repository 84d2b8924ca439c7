"""Networks of co-occurrence, from a table of which nodes are in which groups."""

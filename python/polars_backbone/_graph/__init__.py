"""What needs a whole graph: comparisons, measures, overlap, epidemics and NetworkX."""

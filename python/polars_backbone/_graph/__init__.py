"""What needs a whole graph: rival backbones, measures, epidemics and NetworkX."""

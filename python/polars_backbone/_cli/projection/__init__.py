"""`polars-backbone project`, and how it finds the nodes and the groups in its input."""

"""Files that hold a whole graph, with attributes on its nodes and edges."""

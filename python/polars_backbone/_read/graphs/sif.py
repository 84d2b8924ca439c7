"""Cytoscape's simple interaction format."""

from __future__ import annotations

from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph


def sif(text: str) -> ParsedGraph:
    """Each line has a node, a kind of interaction and any number of other nodes. Any tab means that tabs separate."""
    graph = ParsedGraph()
    separator = "\t" if "\t" in text else None
    for number, line in enumerate(text.split("\n"), 1):
        fields = [field.strip() for field in line.split(separator) if field.strip()]
        if len(fields) == 1:
            graph.nodes[fields[0]] = {}
        elif len(fields) == 2:
            raise GraphError(
                f"line {number} has an interaction but no target", "add one, or rename it if it is a table"
            )
        elif fields:
            source, interaction, *targets = fields
            graph.arcs += [(source, target, {"interaction": interaction}) for target in targets]
    return graph

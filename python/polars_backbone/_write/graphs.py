"""Writes a table of edges as GraphML or GEXF, for Gephi and Cytoscape."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._io.attributes import Attributes, unique_names
from polars_backbone._messages import Message
from polars_backbone._write.destination import Destination
from polars_backbone._write.gexf import RESERVED_NAMES, gexf_lines, with_label
from polars_backbone._write.graphml import graphml_lines
from polars_backbone._write.markup import GraphElements

GRAPH_SUFFIXES = (".graphml", ".gexf")


def write_graph(
    rows: pl.DataFrame, roles: Columns, directed: bool, nodes: dict[str, Attributes], output: Destination
) -> list[Message]:
    """Returns notices of what a graph has no place for. `nodes` are those of the input."""
    is_gexf = output.suffix == ".gexf"
    edges = rows.drop_nulls(pl.selectors.by_name(roles.source, roles.target))
    pairs = list(zip(edges[roles.source].cast(pl.String), edges[roles.target].cast(pl.String), strict=True))

    nodes = _with_all_ends(nodes, pairs)
    if is_gexf:
        nodes = {node: with_label(node, attributes) for node, attributes in nodes.items()}
    node_fields = [{"id": node} for node in nodes]
    # NetworkX shows an edge's id as an attribute, so GraphML has ids only to tell parallel edges apart.
    edge_fields = _edge_fields(pairs, has_ids=is_gexf or _has_parallel_edges(pairs, directed))

    reserved = RESERVED_NAMES if is_gexf else ()
    node_elements = GraphElements("node", node_fields, nodes.values(), reserved)
    edge_elements = GraphElements("edge", edge_fields, _edge_attributes(edges, roles), reserved)

    lines_of = gexf_lines if is_gexf else graphml_lines
    direction = "directed" if directed else "undirected"
    with output.open() as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
        for line in lines_of(node_elements, edge_elements, direction):
            file.write(f"{line}\n".encode())
    return _about_losses(left_out=len(rows) - len(edges), unweighted=edges[roles.weight].null_count())


def _with_all_ends(nodes: dict[str, Attributes], pairs: list[tuple[str, str]]) -> dict[str, Attributes]:
    """`nodes`, and then those that only an edge names."""
    all_nodes = dict(nodes)
    for pair in pairs:
        for end in pair:
            if end not in all_nodes:
                all_nodes[end] = {}
    return all_nodes


def _has_parallel_edges(pairs: list[tuple[str, str]], directed: bool) -> bool:
    distinct = set(pairs) if directed else {frozenset(pair) for pair in pairs}
    return len(distinct) < len(pairs)


def _edge_fields(pairs: list[tuple[str, str]], *, has_ids: bool) -> list[Attributes]:
    return [
        {"id": index if has_ids else None, "source": source, "target": target}
        for index, (source, target) in enumerate(pairs)
    ]


def _edge_attributes(edges: pl.DataFrame, roles: Columns) -> Iterator[Attributes]:
    """For each edge, its weight and its other columns."""
    weights = edges[roles.weight]
    if weights.dtype.is_decimal():
        weights = weights.cast(pl.Float64)
    other_names = [name for name in edges.columns if name not in (roles.source, roles.target, roles.weight)]
    # Gephi and Cytoscape look for the weight under this name, so another column that has it is renamed.
    names = unique_names(["weight", *other_names])
    columns = [weights.to_list(), *(edges[name].to_list() for name in other_names)]
    for row in zip(*columns, strict=True):
        yield dict(zip(names, row, strict=True))


def _about_losses(left_out: int, unweighted: int) -> list[Message]:
    notices = []
    if left_out:
        notices.append(Message(f"{left_out:,} rows lack a source or a target, and were left out of the graph."))
    if unweighted:
        notices.append(Message(f"{unweighted:,} edges were written without a weight, which most programs read as 1."))
    return notices

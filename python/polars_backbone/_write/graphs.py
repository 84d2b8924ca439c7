"""Writes GraphML and GEXF, for Gephi and Cytoscape."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError, need_extra
from polars_backbone._io.attributes import Attributes, of_one_type, unique_names
from polars_backbone._write.destination import Destination

GRAPH_SUFFIXES = (".graphml", ".gexf")
#: NetworkX would take attributes of these names for parts of GEXF itself.
_RESERVED = ("id", "key", "type", "start", "end", "pid", "parents", "spells", "slices", "viz")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _flat(attributes: Attributes, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in attributes.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}_")
        else:
            yield f"{prefix}{name}", value


def _writable(items: Sequence[Attributes], reserved: Collection[str]) -> list[Attributes]:
    """Flat, and with one type for each name."""
    flat = [dict(_flat(attributes)) for attributes in items]
    names = list({name: None for attributes in flat for name in attributes})
    written = unique_names([*reserved, *names])[len(reserved) :]
    columns = {new: of_one_type([each.get(old) for each in flat]) for old, new in zip(names, written, strict=True)}
    _check_texts([*written, *(value for values in columns.values() for value in values)])
    return [
        {name: values[place] for name, values in columns.items() if values[place] is not None}
        for place in range(len(items))
    ]


def _check_texts(values: Collection[Any]) -> None:
    for value in values:
        if isinstance(value, str) and _NOT_IN_XML.search(value):
            raise BackboneError(f"{value[:60]!r} has a character that XML cannot hold; write CSV or Parquet instead")


def write_graph(
    rows: pl.DataFrame, roles: Columns, directed: bool, nodes: dict[str, Attributes], output: Destination
) -> None:
    """`nodes` are those of the input. A row that lacks an end has no place in a graph."""
    networkx, is_gexf = need_extra("networkx", "networkx"), output.suffix == ".gexf"
    reserved, ends = _RESERVED if is_gexf else (), [roles.source, roles.target]
    rows = rows.drop_nulls(pl.selectors.by_name(*ends))
    pairs = list(zip(*(rows[end].cast(pl.String) for end in ends), strict=True))
    nodes = nodes | {end: {} for pair in pairs for end in pair if end not in nodes}
    _check_texts(nodes)

    graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
    # GEXF has a place of its own for positions, sizes and colours.
    looks = {
        node: {"viz": found["viz"]} for node, found in nodes.items() if is_gexf and _is_gexf_look(found.get("viz"))
    }
    others_of_nodes = [
        {name: value for name, value in found.items() if name not in looks.get(node, ())}
        for node, found in nodes.items()
    ]
    graph.add_nodes_from(zip(nodes, _writable(others_of_nodes, reserved), strict=True))
    graph.add_nodes_from(looks.items())

    # Both programs look for the weight under that name.
    weight, others = (
        rows[roles.weight],
        [rows[name] for name in rows.columns if name not in (*ends, roles.weight)],
    )
    columns = [weight.cast(pl.Float64) if weight.dtype.is_decimal() else weight, *others]
    names = unique_names(["weight", *(column.name for column in others)])
    attributes = _writable([dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)], reserved)
    # An edge's key becomes its id, which must be unique in the file.
    graph.add_edges_from((*pair, key, found) for key, (pair, found) in enumerate(zip(pairs, attributes, strict=True)))
    if all(len(parallel) == 1 for _, neighbours in graph.adjacency() for parallel in neighbours.values()):
        # In GEXF, the keys would show as an attribute.
        graph = networkx.DiGraph(graph) if graph.is_directed() else networkx.Graph(graph)
    with output.open() as file:
        (networkx.write_gexf if is_gexf else networkx.write_graphml_xml)(graph, file)


def _is_gexf_look(value: object) -> bool:
    return isinstance(value, dict) and set(value) <= {"color", "size", "thickness", "shape", "position"}

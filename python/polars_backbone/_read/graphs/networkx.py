"""GraphML, GEXF and GML, through NetworkX."""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

from polars_backbone._errors import need_extra
from polars_backbone._read.graphs.parsed import Parsed


def _networkx() -> Any:
    return need_extra("networkx", "networkx", "reading this graph file")


def _parsed(graph: Any, made_up: tuple[str, ...] = ()) -> Parsed:
    node_default, edge_default = graph.graph.get("node_default", {}), graph.graph.get("edge_default", {})
    nodes = {str(node): {**node_default, **found} for node, found in graph.nodes(data=True)}
    edges = [
        (
            str(source),
            str(target),
            {name: value for name, value in {**edge_default, **found}.items() if name not in made_up},
        )
        for source, target, found in graph.edges(data=True)
    ]
    return Parsed(nodes, edges, not graph.is_directed())


def graphml(data: bytes) -> Parsed:
    with warnings.catch_warnings():
        # About ports, and keys that have no type.
        warnings.simplefilter("ignore")
        graphs = list(
            _networkx().readwrite.graphml.GraphMLReader(str, _Unique, force_multigraph=True)(
                string=_with_namespace(data)
            )
        )
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} graphs, not one")
    return _parsed(graphs[0])


class _Unique:
    """An edge's key. NetworkX would let one of two parallel edges with the same id replace the other."""

    def __init__(self, _: str) -> None:
        pass


def _with_namespace(data: bytes) -> bytes:
    return re.sub(rb"<graphml(?![^>]*xmlns=)", b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', data, count=1)


def gexf(data: bytes) -> Parsed:
    # NetworkX knows each version under one address, and Gephi has used several.
    known = rb'\1="http://www.gexf.net/1.2draft\2"'
    data = re.sub(rb"""(xmlns(?::\w+)?)=["']https?://(?:www\.)?gexf\.net/+1\.\d(?:draft)?(/viz)?/?["']""", known, data)
    return _parsed(_networkx().read_gexf(io.BytesIO(data)), made_up=("id", "networkx_key"))


def gml(text: str) -> Parsed:
    # NetworkX wants ASCII, a point before an exponent, and to be told if a pair repeats.
    tokens = r'"[^"]*"|(?P<flag>\bmultigraph\s+\d)|(?<![\w.])(?P<digits>\d+)(?=[eE][+-]?\d)'
    text = re.sub(tokens, lambda found: "" if found["flag"] else found[0] + "." * bool(found["digits"]), text)
    text = re.sub(r"(?m)^\s*graph\s*\[", "graph [ multigraph 1 ", text, count=1)
    return _parsed(_networkx().parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)).by_label()

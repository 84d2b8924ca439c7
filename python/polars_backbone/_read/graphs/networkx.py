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
    reader = _networkx().readwrite.graphml.GraphMLReader(str, _Unique, force_multigraph=True)
    # NetworkX looks inside yEd's open groups, but not its closed ones.
    data = _with_namespace(data).replace(b'yfiles.foldertype="folder"', b'yfiles.foldertype="group"')
    with warnings.catch_warnings():
        # About ports, and keys that have no type.
        warnings.simplefilter("ignore")
        graphs = list(reader(string=data))
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} graphs, not one")
    if (listed := len(reader.xml.findall(".//{*}edge"))) != graphs[0].number_of_edges():
        raise ValueError(
            f"NetworkX finds {graphs[0].number_of_edges()} of its {listed} edges, as some are nested or share a key"
        )
    return _parsed(graphs[0])


class _Unique:
    """An edge's key. NetworkX would let one of two parallel edges with the same id replace the other."""

    def __init__(self, _: str) -> None:
        pass


def _with_namespace(data: bytes) -> bytes:
    return re.sub(rb"<graphml(?![^>]*xmlns=)", b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', data, count=1)


def _as_channels(colour: re.Match[bytes]) -> bytes:
    return b' r="%d" g="%d" b="%d"' % tuple(bytes.fromhex(colour[1].decode()))


def gexf(data: bytes) -> Parsed:
    # NetworkX knows each version under one address, and Gephi has used several.
    known = rb'\1="http://www.gexf.net/1.2draft\2"'
    data = re.sub(rb"""(xmlns(?::\w+)?)=["']https?://(?:www\.)?gexf\.net/+1\.\d(?:draft)?(/viz)?/?["']""", known, data)
    data = re.sub(rb'(?<=:color) hex="#([0-9a-fA-F]{6})"', _as_channels, data)
    # It also takes edges that all override the default for a mixture.
    kinds = re.findall(rb'<edge\s(?:[^>]*\s)?type="(\w+)"', data)
    if len(set(kinds)) == 1 and len(kinds) == len(re.findall(rb"<edge\s", data)):
        data = re.sub(
            rb"<graph\b",
            b'<graph defaultedgetype="%s"' % kinds[0],
            re.sub(rb'\sdefaultedgetype="\w+"', b"", data),
            count=1,
        )
    return _parsed(_networkx().read_gexf(io.BytesIO(data)), made_up=("id", "networkx_key"))


def gml(text: str) -> Parsed:
    def mend(token: re.Match[str]) -> str:
        """NetworkX wants to be told if a pair can repeat, and has its own way to write some numbers."""
        spellings = {"graph": "graph [ multigraph 1 ", "flag": "", "digits": token[0] + ".", "word": token[0].upper()}
        return spellings.get(token.lastgroup or "", token[0])

    tokens = [
        r'"[^"]*"',
        r"(?P<graph>\bgraph\s*\[)",
        r"(?P<flag>\bmultigraph\s+\d)",
        r"(?P<digits>(?<![\w.])\d+(?=[eE][+-]?\d))",
        r"(?P<word>\b(?:NaN|Inf)\b)",
    ]
    text = re.sub("|".join(tokens), mend, text)
    return _parsed(_networkx().parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)).by_label()

"""GML: names and values, of which a value may be a list of more."""

from __future__ import annotations

import re
import sys
from contextlib import suppress
from html.entities import name2codepoint
from typing import Any

from polars_backbone._io.attributes import Attributes, as_text
from polars_backbone._read.graphs.parsed import MAX_DEPTH, GraphError, ParsedGraph

_TOKEN = re.compile(r'"[^"]*"|#.*|[^\s\[\]"]+|\S')
#: NetworkX puts this before the only item of a list.
_LIST_START = "_networkx_list_start"


def character(reference: re.Match[str]) -> str:
    """What a name or a number between & and ; stands for."""
    name = reference[0][1:-1]
    code = int(name[2:], 16) if name[:2] == "#x" else int(name[1:]) if name[0] == "#" else name2codepoint.get(name, 0)
    return chr(code) if 0 < code <= sys.maxunicode and not 0xD800 <= code <= 0xDFFF else reference[0]


def _value(token: str) -> Any:
    if token[0] == '"':
        joined = " ".join(line.strip() for line in token.split("\n"))[1:-1]
        return re.sub(r"&(\w+|#[0-9]{1,8}|#x[0-9a-fA-F]{1,8});", character, joined)
    for number in (int, float) if "_" not in token else ():
        with suppress(ValueError):
            return number(token)
    return token


def _attributes(lists: dict[str, list[Any]]) -> Attributes:
    return {name: each[0] if len(each) == 1 else each[each[0] == _LIST_START :] for name, each in lists.items()}


def _tree(text: str) -> Attributes:
    def fault(problem: str) -> GraphError:
        line = text.count("\n", 0, match.start()) + 1
        return GraphError(f"line {line} has {token[:40]!r} {problem}", "mend the quotes and brackets up to there")

    around: list[tuple[str, dict[str, list[Any]]]] = []
    lists: dict[str, list[Any]] = {}
    name = None
    for match in _TOKEN.finditer(text):
        if (token := match[0])[0] == "#":
            continue
        if name is None and token == "]" and around:
            (outer, lists), inner = around.pop(), _attributes(lists)
            lists.setdefault(outer, []).append(inner)
        elif name is None:
            if token[0] in '"[]+-' or token.isdecimal():
                raise fault("where a name should be")
            name = token
        elif token in ("]", '"'):
            raise fault(f"where the value of {name[:40]!r} should be")
        elif token == "[":
            around.append((name, lists))
            name, lists = None, {}
            if len(around) > MAX_DEPTH:
                raise RecursionError
        else:
            lists.setdefault(name, []).append(_value(token))
            name = None
    if around:
        raise GraphError("it ends before its last bracket is closed", "download or copy it again")
    return _attributes(lists)


def _records(tree: Attributes, name: str) -> list[Attributes]:
    records = found if isinstance(found := tree.get(name, []), list) else [found]
    if not all(isinstance(record, dict) for record in records):
        raise GraphError(f"one {name} is not a list in brackets")
    return records


def gml(text: str) -> ParsedGraph:
    graph, outside = ParsedGraph(is_by_node=True), _tree(text)
    if len(trees := _records(outside, "graph")) != 1:
        raise GraphError(f"it holds {len(trees)} graphs, not one", "save each graph in a file of its own")
    nodes, edges = _records(trees[0], "node"), _records(trees[0], "edge")
    if "edge" in outside or any(isinstance(each.get("edge"), dict | list) for each in nodes + edges):
        raise GraphError("it has edges that are not directly inside its graph", "mend its brackets")
    for node in nodes:
        if "id" in node:
            if (name := as_text(node.pop("id"))) in graph.nodes and graph.nodes[name].get("label") != node.get("label"):
                raise GraphError(f"two nodes have the id {name[:60]!r}", "give each node an id of its own")
            graph.nodes[name] = node
    is_directed = str(trees[0].get("directed", 0)).lower() not in ("0", "0.0", "false", "")
    for edge in edges:
        source, target = (as_text(edge.pop(end)) if end in edge else None for end in ("source", "target"))
        # NetworkX numbers parallel edges.
        edge.pop("key", None)
        graph.add(source, target, edge, is_directed=is_directed)
    graph.name_nodes_by_label()
    return graph

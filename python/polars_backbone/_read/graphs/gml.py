"""GML: names and values, of which a value may be a list of more."""

from __future__ import annotations

import re
import sys
from contextlib import suppress
from html.entities import name2codepoint
from typing import Any

from polars_backbone._io.attributes import Attributes, as_text
from polars_backbone._read.graphs.parsed import MAX_DEPTH, GraphError, ParsedGraph

#: A string in quotes, a comment, a word or number, or else one character such as a bracket.
_TOKEN = re.compile(r'"[^"]*"|#.*|[^\s\[\]"]+|\S')
#: &amp; or &#233; or &#xE9;
_CHARACTER_REFERENCE = re.compile(r"&(\w+|#[0-9]{1,8}|#x[0-9a-fA-F]{1,8});")
#: These code points are halves of UTF-16 pairs, and not characters.
_SURROGATES = range(0xD800, 0xE000)
#: NetworkX puts this before the only item of a list.
_LIST_START = "_networkx_list_start"
#: The values within one pair of brackets. A name may come several times.
_ValuesByName = dict[str, list[Any]]


def referenced_character(reference: re.Match[str]) -> str:
    """What a name or a number between & and ; stands for. One that stands for nothing is left as it is."""
    name = reference[0][1:-1]
    if name.startswith("#x"):
        code = int(name[2:], 16)
    elif name.startswith("#"):
        code = int(name[1:])
    else:
        code = name2codepoint.get(name, 0)
    if 0 < code <= sys.maxunicode and code not in _SURROGATES:
        return chr(code)
    return reference[0]


def _value(token: str) -> Any:
    if token[0] == '"':
        on_one_line = " ".join(line.strip() for line in token.split("\n"))
        return _CHARACTER_REFERENCE.sub(referenced_character, on_one_line[1:-1])
    # Python would read 1_000 as a number.
    if "_" in token:
        return token
    for number_type in (int, float):
        with suppress(ValueError):
            return number_type(token)
    return token


def _attributes(values_by_name: _ValuesByName) -> Attributes:
    """A name that came several times has a list."""
    attributes: Attributes = {}
    for name, values in values_by_name.items():
        if len(values) == 1:
            attributes[name] = values[0]
        elif values[0] == _LIST_START:
            attributes[name] = values[1:]
        else:
            attributes[name] = values
    return attributes


def _misplaced(text: str, token: re.Match[str], where: str) -> GraphError:
    line = text.count("\n", 0, token.start()) + 1
    return GraphError(f"line {line} has {token[0][:40]!r} {where}", "mend the quotes and brackets up to there")


def _parse_tree(text: str) -> Attributes:
    # For each bracket that is open: the name before it, and the values around it.
    open_brackets: list[tuple[str, _ValuesByName]] = []
    values: _ValuesByName = {}
    # The name whose value comes next, or None if a name comes next.
    name = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if name is None and token == "]" and open_brackets:
            closed = _attributes(values)
            closed_name, values = open_brackets.pop()
            values.setdefault(closed_name, []).append(closed)
        elif name is None:
            if token[0] in '"[]+-' or token.isdecimal():
                raise _misplaced(text, match, "where a name should be")
            name = token
        elif token in ("]", '"'):
            raise _misplaced(text, match, f"where the value of {name[:40]!r} should be")
        elif token == "[":
            open_brackets.append((name, values))
            if len(open_brackets) > MAX_DEPTH:
                raise RecursionError
            values = {}
            name = None
        else:
            values.setdefault(name, []).append(_value(token))
            name = None
    if open_brackets:
        raise GraphError("it ends before its last bracket is closed", "download or copy it again")
    return _attributes(values)


def _records(tree: Attributes, name: str) -> list[Attributes]:
    """Every `name [ ... ]` that is directly in the tree."""
    value = tree.get(name, [])
    records = value if isinstance(value, list) else [value]
    if not all(isinstance(record, dict) for record in records):
        raise GraphError(f"one {name} is not a list in brackets")
    return records


def _add_node(graph: ParsedGraph, node: Attributes) -> None:
    node_id = as_text(node.pop("id"))
    if node_id in graph.nodes and graph.nodes[node_id].get("label") != node.get("label"):
        raise GraphError(f"two nodes have the id {node_id[:60]!r}", "give each node an id of its own")
    graph.nodes[node_id] = node


def gml(text: str) -> ParsedGraph:
    document = _parse_tree(text)
    trees = _records(document, "graph")
    if len(trees) != 1:
        raise GraphError(f"it holds {len(trees)} graphs, not one", "save each graph in a file of its own")
    (tree,) = trees
    nodes = _records(tree, "node")
    edges = _records(tree, "edge")
    if "edge" in document or any(isinstance(record.get("edge"), dict | list) for record in nodes + edges):
        raise GraphError("it has edges that are not directly inside its graph", "mend its brackets")

    graph = ParsedGraph(is_by_node=True)
    for node in nodes:
        if "id" in node:
            _add_node(graph, node)
    is_directed = str(tree.get("directed", 0)).lower() not in ("0", "0.0", "false", "")
    for edge in edges:
        source = as_text(edge.pop("source")) if "source" in edge else None
        target = as_text(edge.pop("target")) if "target" in edge else None
        # NetworkX numbers parallel edges.
        edge.pop("key", None)
        graph.add(source, target, edge, is_directed=is_directed)
    graph.name_nodes_by_label()
    return graph

"""Pajek's networks. NetworkX fails on two-mode ones, and merges nodes that share a label."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from polars_backbone._io.attributes import Attributes
from polars_backbone._read.graphs.parsed import Parsed

_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith(("%", "#")):
            yield number, [quoted or bare for quoted, bare in re.findall(r'"(.*?)"(?=\s|$)|(\S+)', line)]


def _vertex(fields: list[str]) -> Attributes:
    attributes: Attributes = {"label": fields[1]} if fields[1:] and fields[1] else {}
    with suppress(ValueError):
        for axis, place in zip("xyz", fields[2:], strict=False):
            attributes[axis] = float(place)
    return attributes


def _weight(fields: list[str]) -> Attributes:
    """What follows the ends is a weight, or else times or the name of a drawing option."""
    return {"weight": fields[0]} if fields and not re.fullmatch(r"[A-Za-z]+|\[.*", fields[0]) else {}


def pajek(text: str) -> Parsed:
    graph, section, size, first_mode, cell = Parsed(), "", None, 0, 0
    arcs, edges = graph.edges, graph.edges.copy()

    def node(field: str) -> str:
        if not 1 <= abs(int(field)) <= (size if size is not None else abs(int(field))):
            raise ValueError(f"there is no vertex {field}")
        return str(abs(int(field)))

    for number, fields in _rows(text):
        try:
            if fields[0].lower() == "*vertices" and section in ("*partition", "*vector", "*permutation", "*cluster"):
                section = "*values"
            elif fields[0].lower() == "*vertices":
                if size is not None:
                    raise ValueError("a second network starts")
                section, size, first_mode = "*vertices", int(fields[1]), int(fields[2]) if fields[2:] else 0
            elif fields[0].startswith("*"):
                section, cell = fields[0].lower().partition(":")[0], 0
            elif section == "*vertices":
                graph.nodes[node(fields[0])] = _vertex(fields)
            elif section == "*matrix":
                cell += len(fields)
                for place, value in enumerate(fields, cell - len(fields)):
                    row, column = divmod(place, (size or 0) - first_mode)
                    if float(value):
                        link = node(str(row + 1)), node(str(first_mode + column + 1)), {"weight": value}
                        (edges if first_mode else arcs).append(link)
            elif section in _LINKS:
                # The number of a relation may come first.
                fields = fields[fields[0].endswith(":") :]
                targets, attributes = (
                    (fields[1:], {}) if section.endswith("list") else ([fields[1]], _weight(fields[2:]))
                )
                links = [(node(fields[0]), node(target), attributes) for target in targets]
                (arcs if section.startswith("*arcs") else edges).extend(links)
        except (ValueError, IndexError, ZeroDivisionError) as error:
            raise ValueError(
                f"line {number}, {fields[:4]}: {error if isinstance(error, ValueError) else 'too few fields'}"
            ) from error
    graph.is_undirected = bool(edges) and not arcs
    if arcs and edges:
        graph.notices.append("has both arcs and edges, so each edge was read as an arc in each direction")
        edges += [(target, source, attributes) for source, target, attributes in edges if source != target]
    graph.edges = arcs + edges
    return graph.by_label()

"""Pajek's networks, and its projects, which hold several with their partitions and vectors."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress

from polars_backbone._io.attributes import Attributes, unique_names
from polars_backbone._messages import Message, Setting
from polars_backbone._read.graphs.gml import character
from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph
from polars_backbone._read.text.numbers import is_missing, is_number

_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*links", "*matrix")
#: Each has a value for every vertex, under a `*Vertices` of its own.
_VALUES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
#: The number of a line, and its fields.
_Row = tuple[int, list[str]]


def _fault(row: _Row, problem: str) -> GraphError:
    return GraphError(f"line {row[0]}, {' '.join(row[1])[:60]!r}: {problem}", "correct that line")


def _sections(text: str) -> list[tuple[str, _Row, list[_Row]]]:
    """The kind of each, its first line and its other lines."""
    sections: list[tuple[str, _Row, list[_Row]]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("*"):
            line = re.sub(r"^(\*\w+)\s*:\s*", r"\1 :", line)
        fields = [quoted or bare for quoted, bare in re.findall(r'"(.*?)"(?=\s|$)|(\S+)', line)]
        if line.startswith("*"):
            sections.append((fields[0].lower(), (number, fields), []))
        elif line and sections and not line.startswith(("%", "#")):
            sections[-1][2].append((number, fields))
    return sections


class _Network:
    def __init__(self, name: str) -> None:
        self.name, self.graph, self.first_mode = name, ParsedGraph(), 0
        self.size: int | None = None
        #: Their names, by their numbers.
        self._relations: dict[str, str] = {}

    def _node(self, field: str, row: _Row) -> str:
        with suppress(ValueError):
            if (number := abs(int(field))) and (self.size is None or number <= self.size):
                return str(number)
        raise _fault(row, f"there is no vertex {field[:20]}")

    def read_vertices(self, head: _Row, rows: list[_Row]) -> None:
        try:
            self.size, self.first_mode = int(head[1][1]), int(head[1][2]) if head[1][2:] else 0
        except (ValueError, IndexError):
            raise _fault(head, "the number of vertices should follow") from None
        for row in rows:
            number, label, *rest = *row[1], ""
            found: Attributes = {"label": re.sub(r"&#[0-9]{1,8};", character, label)} if label else {}
            with suppress(ValueError):
                for axis, place in zip("xyz", rest, strict=False):
                    found[axis] = float(place)
            self.graph.nodes[self._node(number, row)] = found
            # NetworkX gives every vertex a shape.
            self._leave_out([field for field in rest[len(found.keys() - {"label"}) :] if field != "ellipse"])

    def _leave_out(self, fields: list[str]) -> None:
        if any(fields) and not self.graph.notices:
            self.graph.notices.append(f"has drawing options or times, such as {fields[0][:20]!r}, which were left out")

    def read_links(self, kind: str, head: _Row, rows: list[_Row]) -> None:
        relation: Attributes = {}
        _, after, *name = *head[1], ""
        if after.startswith(":"):
            relation["relation"] = after[1:]
            if any(name):
                self._relations[after[1:]] = " ".join(name).strip()
        if kind == "*matrix":
            self._read_matrix(head, rows, relation)
            return
        if not kind.endswith("list"):
            self.graph.check_edge_count(after, len(rows))
        for row in rows:
            fields, found = row[1], relation
            if fields[0].endswith(":"):
                fields, found = fields[1:], {"relation": fields[0][:-1]}
            if len(fields) < (1 if kind.endswith("list") else 2):
                raise _fault(row, "too few fields")
            targets, rest = (fields[1:], []) if kind.endswith("list") else (fields[1:2], fields[2:])
            if rest and rest[0].lower() == "nan":
                # That is how igraph writes an edge that has no weight.
                del rest[0]
            # What follows the ends is a weight, or else times or the name of a drawing option.
            if rest and (is_number(rest[0]) or is_missing(rest[0]) or not re.fullmatch(r"[A-Za-z]+|\[.*", rest[0])):
                found = {"weight": rest.pop(0)} | found
            self._leave_out(rest)
            for target in targets:
                ends = self._node(fields[0], row), self._node(target, row)
                self.graph.add(*ends, dict(found), is_directed=not kind.startswith("*edges"))

    def _read_matrix(self, head: _Row, rows: list[_Row], relation: Attributes) -> None:
        width, cells = (self.size or 0) - self.first_mode, sum(len(fields) for _, fields in rows)
        if cells and (width <= 0 or cells != width * (self.first_mode or width)):
            raise _fault(head, f"{cells:,} cells follow, but *Vertices asks for {self.first_mode or width} by {width}")
        for place, (row, value) in enumerate((line, cell) for line in rows for cell in line[1]):
            with suppress(ValueError):
                if not float(value):
                    continue
            source, target = divmod(place, width)
            ends = self._node(str(source + 1), row), self._node(str(self.first_mode + target + 1), row)
            self.graph.add(*ends, {"weight": value} | relation, is_directed=not self.first_mode)

    def finished(self) -> ParsedGraph:
        related = [found for *_, found in self.graph.arcs + self.graph.edges if "relation" in found]
        count = len({found["relation"] for found in related})
        for found in related:
            number = found.pop("relation")
            if count > 1:
                found["relation"] = self._relations.get(number, number)
        if count > 1:
            self.graph.notices.append(
                Message(f"has {count} relations; ", Setting("by", "relation"), " judges each on its own")
            )
        if self.first_mode:
            self.graph.first_mode = {node for node in self.graph.every_node() if int(node) <= self.first_mode}
        self.graph.name_nodes_by_label()
        return self.graph


def pajek(text: str) -> ParsedGraph:
    whole, networks, name, before, skipped = ParsedGraph(), [_Network("1")], "", "", Counter[str]()
    for kind, head, rows in _sections(text):
        if kind == "*network":
            name = " ".join(head[1][1:])
        if kind == "*vertices" and before not in _VALUES:
            if networks[-1].size is not None:
                networks.append(_Network(str(len(networks) + 1)))
            networks[-1].name, name = name or networks[-1].name, ""
            networks[-1].read_vertices(head, rows)
        elif kind in _LINKS:
            networks[-1].read_links(kind, head, rows)
        elif rows:
            skipped[before if kind == "*vertices" else kind] += len(rows)
        before = kind
    graphs = [network.finished() for network in networks]
    if networks[0].size is None and not (graphs[0].arcs or graphs[0].edges) and skipped:
        raise GraphError("it holds no network", "name the .net or .paj file that has the edges")
    for name, graph in zip(unique_names([network.name for network in networks]), graphs, strict=True):
        for *_, found in graph.arcs + graph.edges if len(graphs) > 1 else ():
            found["network"] = name
        whole.nodes |= graph.nodes
        whole.first_mode |= graph.first_mode
        whole.arcs += graph.arcs
        whole.edges += graph.edges
        whole.notices += graph.notices
        whole.repeated_labels += graph.repeated_labels
        whole.warnings += graph.warnings
    if len(graphs) > 1:
        whole.warnings.append(
            Message(
                f"holds {len(graphs)} networks, which are judged as one unless ", Setting("by", "network"), " is given"
            )
        )
    for kind, count in skipped.items():
        said = whole.notices if kind in _VALUES else whole.warnings
        said.append(f"has {count:,} lines under {kind[:40]!r}, which were left out")
    return whole

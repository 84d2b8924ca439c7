"""What a graph file holds, whatever its format."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from polars_backbone._io.attributes import Attributes
from polars_backbone._messages import Message

GraphEdge = tuple[str, str, Attributes]
#: No program nests its elements or lists as deep as this.
MAX_DEPTH = 200


class GraphError(Exception):
    """Why a file cannot be read, and what to do about it."""

    def __init__(self, cause: str, remedy: str = "save it again, or export its edges as CSV") -> None:
        self.cause, self.remedy = cause, remedy


class TimedValues(list[tuple[Any, Any, Any]]):
    """An attribute that changes: each value, with its start and its end."""


@dataclass
class ParsedGraph:
    nodes: dict[str, Attributes] = field(default_factory=dict)
    #: Arcs have a direction, and edges have none.
    arcs: list[GraphEdge] = field(default_factory=list)
    edges: list[GraphEdge] = field(default_factory=list)
    #: Each is said of the file. A warning means that edges may be missing.
    notices: list[str | Message] = field(default_factory=list)
    warnings: list[str | Message] = field(default_factory=list)
    #: Where the nodes go by their numbers because labels repeat: one such label, and how many nodes have it.
    repeated_labels: list[tuple[str, int]] = field(default_factory=list)
    #: Whether the rows go node by node, as NetworkX lists them, and not in the file's order.
    is_by_node: bool = False
    #: The nodes that a two-mode Pajek file lists first.
    first_mode: set[str] = field(default_factory=set)

    def add(self, source: str | None, target: str | None, attributes: Attributes, *, is_directed: bool) -> None:
        if source is None or target is None:
            number, end = len(self.arcs) + len(self.edges) + 1, "source" if source is None else "target"
            raise GraphError(f"{end!r} is missing from edge {number:,}", "give that edge both ends, or remove it")
        (self.arcs if is_directed else self.edges).append((source, target, attributes))

    def check_count(self, stated: str | None, found: int) -> None:
        if stated and stated.isdecimal() and stated.lstrip("0") != str(found).lstrip("0"):
            self.warnings.append(f"states {stated[:20]} edges where it lists {found:,}; check that it is whole")

    def _ids(self) -> list[str]:
        return list(dict.fromkeys([*self.nodes, *(end for link in self.arcs + self.edges for end in link[:2])]))

    def by_label(self) -> ParsedGraph:
        """Where ids are only numbers in a list, the labels name the nodes, if each has one of its own."""
        names = {node: str(self.nodes.get(node, {}).get("label", node)) for node in self._ids()}
        for label, count in Counter(names.values()).most_common(1):
            if count > 1:
                self.repeated_labels.append((label, count))
                return self
        return self.renamed(names, {names[node]: attributes for node, attributes in self.nodes.items()})

    def every_node(self) -> dict[str, Attributes]:
        """With those that only edges mention."""
        return {node: self.nodes.get(node, {}) for node in self._ids()}

    def renamed(self, names: dict[str, str], nodes: dict[str, Attributes]) -> ParsedGraph:
        self.nodes, self.first_mode = nodes, {names[node] for node in self.first_mode}
        for links in (self.arcs, self.edges):
            links[:] = [(names[source], names[target], attributes) for source, target, attributes in links]
        return self

    def links(self) -> list[GraphEdge]:
        """One for each row. A table has one direction, so among arcs an edge goes both ways."""
        links = self.arcs + self.edges
        if self.arcs and self.edges:
            self.notices.append("has both arcs and edges, so each edge was read as an arc in each direction")
            links += [(target, source, attributes) for source, target, attributes in self.edges if source != target]
        if not self.is_by_node:
            return links
        rank = {node: place for place, node in enumerate(self._ids())}
        if not self.arcs:
            links = [(u, v, found) if rank[u] <= rank[v] else (v, u, found) for u, v, found in links]
        pairs: dict[tuple[str, str], int] = {}
        return sorted(links, key=lambda link: (rank[link[0]], pairs.setdefault(link[:2], len(pairs))))

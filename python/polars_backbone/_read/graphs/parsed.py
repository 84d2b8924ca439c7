"""What a graph file holds, whatever its format."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from polars_backbone._io.attributes import Attributes
from polars_backbone._messages import Message

#: A source, a target and attributes. It is a plain tuple, since a named one is several times slower to make.
GraphEdge = tuple[str, str, Attributes]
#: No program nests its elements or lists as deep as this.
MAX_DEPTH = 200


class GraphError(Exception):
    """Why a file cannot be read, and what to do about it."""

    def __init__(self, cause: str, remedy: str = "save it again, or export its edges as CSV") -> None:
        self.cause = cause
        self.remedy = remedy


class TimedValues(list[tuple[Any, Any, Any]]):
    """An attribute that changes: each value, with its start and its end."""


class RepeatedLabel(NamedTuple):
    label: str
    node_count: int


@dataclass
class ParsedGraph:
    nodes: dict[str, Attributes] = field(default_factory=dict)
    #: Arcs have a direction, and edges have none.
    arcs: list[GraphEdge] = field(default_factory=list)
    edges: list[GraphEdge] = field(default_factory=list)
    #: Each is a sentence that follows the file's name. A warning means that edges may be missing.
    notices: list[str | Message] = field(default_factory=list)
    warnings: list[str | Message] = field(default_factory=list)
    #: For each network whose nodes keep their numbers because labels repeat, the commonest label.
    repeated_labels: list[RepeatedLabel] = field(default_factory=list)
    #: Whether the rows go node by node, as NetworkX lists them, and not in the file's order.
    is_by_node: bool = False
    #: The nodes that a two-mode Pajek file lists first.
    first_mode: set[str] = field(default_factory=set)

    def add(self, source: str | None, target: str | None, attributes: Attributes, *, is_directed: bool) -> None:
        if source is None or target is None:
            number = len(self.arcs) + len(self.edges) + 1
            end = "source" if source is None else "target"
            raise GraphError(f"{end!r} is missing from edge {number:,}", "give that edge both ends, or remove it")
        if is_directed:
            self.arcs.append((source, target, attributes))
        else:
            self.edges.append((source, target, attributes))

    def check_edge_count(self, stated: str | None, listed: int) -> None:
        # The counts are compared as text, since Python refuses to parse a number with thousands of digits.
        if stated and stated.isdecimal() and stated.lstrip("0") != str(listed).lstrip("0"):
            self.warnings.append(f"states {stated[:20]} edges where it lists {listed:,}; check that it is whole")

    def _ids(self) -> list[str]:
        """The listed nodes, and then those that only edges mention."""
        ids = dict.fromkeys(self.nodes)
        for source, target, _ in self.arcs + self.edges:
            ids[source] = None
            ids[target] = None
        return list(ids)

    def every_node(self) -> dict[str, Attributes]:
        """The nodes, including those that only edges mention."""
        return {node: self.nodes.get(node, {}) for node in self._ids()}

    def name_nodes_by_label(self) -> None:
        """Replaces the ids with the labels, unless a label repeats. It is for formats whose ids are mere numbers."""
        names = {node: str(self.nodes.get(node, {}).get("label", node)) for node in self._ids()}
        counts = Counter(names.values())
        if len(counts) < len(names):
            [(label, count)] = counts.most_common(1)
            self.repeated_labels.append(RepeatedLabel(label, count))
        else:
            self.rename_nodes(names, {names[node]: attributes for node, attributes in self.nodes.items()})

    def rename_nodes(self, names: dict[str, str], renamed_nodes: dict[str, Attributes]) -> None:
        self.nodes = renamed_nodes
        self.first_mode = {names[node] for node in self.first_mode}
        self.arcs = [(names[source], names[target], attributes) for source, target, attributes in self.arcs]
        self.edges = [(names[source], names[target], attributes) for source, target, attributes in self.edges]

    def edge_rows(self) -> list[GraphEdge]:
        """The rows of the table. A table is directed or not as a whole, so among arcs an edge goes both ways."""
        rows = self.arcs + self.edges
        if self.arcs and self.edges:
            self.notices.append("has both arcs and edges, so each edge was read as an arc in each direction")
            rows += [(target, source, attributes) for source, target, attributes in self.edges if source != target]
        return self._in_networkx_order(rows) if self.is_by_node else rows

    def _in_networkx_order(self, rows: list[GraphEdge]) -> list[GraphEdge]:
        """Sorted by source, with parallel edges together. An undirected edge starts at its earlier node."""
        node_rank = {node: rank for rank, node in enumerate(self._ids())}
        if not self.arcs:
            for index, (source, target, attributes) in enumerate(rows):
                if node_rank[source] > node_rank[target]:
                    rows[index] = (target, source, attributes)
        pair_rank: dict[tuple[str, str], int] = {}

        def sort_key(row: GraphEdge) -> tuple[int, int]:
            source, target, _ = row
            return node_rank[source], pair_rank.setdefault((source, target), len(pair_rank))

        return sorted(rows, key=sort_key)

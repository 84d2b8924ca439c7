"""What a graph file holds, whatever its format."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from polars_backbone._io.attributes import Attributes


@dataclass
class Parsed:
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes]] = field(default_factory=list)
    is_undirected: bool = False
    #: Each is said of the file.
    notices: list[str] = field(default_factory=list)

    def by_label(self) -> Parsed:
        """Where ids are only numbers in a list, the labels name the nodes, if each has one of its own."""
        labels = {node: str(attributes["label"]) for node, attributes in self.nodes.items() if "label" in attributes}
        names = {
            node: labels.get(node, node) for node in [*self.nodes, *(end for edge in self.edges for end in edge[:2])]
        }
        for label, count in Counter(names.values()).most_common(1):
            if count > 1:
                self.notices.append(f"gives {count} nodes the label {label!r}, so the nodes go by their numbers")
                return self
        self.nodes = {names[node]: attributes for node, attributes in self.nodes.items()}
        self.edges = [(names[source], names[target], attributes) for source, target, attributes in self.edges]
        return self

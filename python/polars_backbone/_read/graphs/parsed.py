"""What a graph file holds, whatever its format."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from polars_backbone._read.options import Attributes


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


def as_text(value: Any) -> str:
    return json.dumps(value, default=str, ensure_ascii=False) if isinstance(value, dict | list | tuple) else str(value)


def of_one_type(values: Sequence[Any]) -> list[Any]:
    """An attribute's values as integers, floats, Booleans or text, whichever loses nothing."""
    given = [value for value in values if value is not None]
    kinds, largest = set(map(type, given)), max((abs(value) for value in given if type(value) is int), default=0)
    if kinds in ({bool}, {float}) or (kinds == {int} and largest < 2**63):
        return list(values)
    convert = float if kinds == {int, float} and largest <= 2**53 else as_text
    return [None if value is None else convert(value) for value in values]

"""Puts each label beside its node, where it hides no other. All lengths are in one unit of the screen."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

#: Where a label may lie from its node, as steps to the right and up. The best comes first.
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
#: A node is round, so a label at its corner can come nearer: to this share of its radius, along each axis.
_CORNER_GAP = 0.7
#: An edge counts as one point on it, which lies this many label heights beyond the rim of its node.
_EDGE_POINT_DISTANCE = 0.8
#: Hiding a node is as bad as hiding this many edges.
_COST_OF_HIDDEN_NODE = 3
_MAX_LETTERS = 30


class LabelSize(NamedTuple):
    width: float
    height: float


class Box(NamedTuple):
    """A rectangle whose centre is at `x`, `y`."""

    x: float
    y: float
    width: float
    height: float

    def overlaps(self, other: Box) -> bool:
        return (
            2 * abs(self.x - other.x) < self.width + other.width
            and 2 * abs(self.y - other.y) < self.height + other.height
        )

    def contains(self, other: Box) -> bool:
        return (
            2 * abs(self.x - other.x) < self.width - other.width
            and 2 * abs(self.y - other.y) < self.height - other.height
        )


def shortened(name: str) -> str:
    """A node's name as a label: on one line, and cut short if it is long."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    if len(name) <= _MAX_LETTERS:
        return name
    return name[: _MAX_LETTERS - 1] + "…"


def arrange(
    nodes: Sequence[Box], sizes: Sequence[LabelSize], edge_angles: Sequence[Sequence[float]], frame: Box
) -> Iterator[Box | None]:
    """A place within `frame` for the label of each of the first nodes, or None if there is no room.

    Each label in turn takes the side of its node that is free of labels and hides the fewest nodes and edges.
    `sizes` has one entry for each label, and `edge_angles` has the angles at which edges leave that label's node.
    """
    taken: list[Box] = []
    for node, size, angles in zip(nodes, sizes, edge_angles, strict=False):
        surroundings = Box(node.x, node.y, node.width + 2 * size.width, node.height + 2 * size.height)
        neighbours = [other for other in nodes if other != node and surroundings.overlaps(other)]
        edge_points = _edge_points(node, size, angles)

        best = None
        least_cost = math.inf
        for box in _places_beside(node, size):
            if not frame.contains(box) or any(map(box.overlaps, taken)):
                continue
            hidden_nodes = sum(map(box.overlaps, neighbours))
            hidden_edges = sum(map(box.overlaps, edge_points))
            cost = _COST_OF_HIDDEN_NODE * hidden_nodes + hidden_edges
            if cost < least_cost:
                best = box
                least_cost = cost

        if best is not None:
            taken.append(best)
        yield best


def _places_beside(node: Box, size: LabelSize) -> Iterator[Box]:
    for right, up in _SIDES:
        is_corner = right != 0 and up != 0
        gap = node.width * _CORNER_GAP if is_corner else node.width
        x = node.x + right * (gap + size.width) / 2
        y = node.y + up * (gap + size.height) / 2
        yield Box(x, y, size.width, size.height)


def _edge_points(node: Box, size: LabelSize, angles: Sequence[float]) -> list[Box]:
    distance = node.width / 2 + size.height * _EDGE_POINT_DISTANCE
    return [Box(node.x + distance * math.cos(angle), node.y + distance * math.sin(angle), 0, 0) for angle in angles]

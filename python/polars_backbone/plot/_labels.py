"""Puts each label beside its node, where it hides no other. All lengths are in one unit of the screen."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

#: Where a label may lie from its node, the best first.
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
_MOST_LETTERS = 30


class Box(NamedTuple):
    """By its centre."""

    x: float
    y: float
    width: float
    height: float

    def meets(self, other: Box) -> bool:
        are_near = 2 * abs(self.x - other.x) < self.width + other.width
        return are_near and 2 * abs(self.y - other.y) < self.height + other.height

    def holds(self, other: Box) -> bool:
        return self._replace(width=self.width - 2 * other.width, height=self.height - 2 * other.height).meets(other)


def shortened(name: str) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= _MOST_LETTERS else name[: _MOST_LETTERS - 1] + "…"


def arrange(
    nodes: Sequence[Box], sizes: Sequence[tuple[float, float]], leaving: Sequence[Sequence[float]], frame: Box
) -> Iterator[Box | None]:
    """A place for the label of each of the first nodes, or None if there is no room.

    `sizes` has each label's width and height, and `leaving` the angles of its node's edges.
    """
    taken: list[Box] = []
    for node, (width, height), angles in zip(nodes, sizes, leaving, strict=False):
        around = Box(node.x, node.y, node.width + 2 * width, node.height + 2 * height)
        near, hidden = [other for other in nodes if other != node and around.meets(other)], {}
        for right, up in _SIDES:
            gap = node.width * (0.7 if right and up else 1)
            box = Box(node.x + right * (gap + width) / 2, node.y + up * (gap + height) / 2, width, height)
            if frame.holds(box) and not any(map(box.meets, taken)):
                # An edge counts as a point a little way along it.
                reach = node.width / 2 + height * 0.8
                edges = (Box(node.x + reach * math.cos(a), node.y + reach * math.sin(a), 0, 0) for a in angles)
                hidden[box] = 3 * sum(map(box.meets, near)) + sum(map(box.meets, edges))
        best = min(hidden, key=hidden.__getitem__, default=None)
        taken += [best] if best else []
        yield best

"""Writes GraphML and GEXF, for Gephi and Cytoscape."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError
from polars_backbone._io.attributes import LOOKS, Attributes, as_name, name_keys, of_one_type, unique_names, with_looks
from polars_backbone._messages import Message
from polars_backbone._write.destination import Destination

GRAPH_SUFFIXES = (".graphml", ".gexf")
#: NetworkX would take attributes of these names for parts of GEXF itself.
_RESERVED = ("id", "key", "type", "start", "end", "pid", "parents", "spells", "slices", "viz")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: A reader turns a bare tab or line end into another character.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r"}
)
_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}
_SHAPES = ("disc", "square", "triangle", "diamond", "image", "solid", "dotted", "dashed", "double")


def _spelled(value: Any) -> str:
    """As XML Schema spells it."""
    if isinstance(value, str):
        if _NOT_IN_XML.search(value):
            raise BackboneError(f"{value[:60]!r} has a character that XML cannot hold; write CSV or Parquet instead")
        return value.translate(_ESCAPES)
    return str(value).lower().replace("inf", "INF").replace("nan", "NaN")


def _tag(name: str, fields: Attributes, inside: str = "") -> str:
    start = name + "".join(f' {field}="{_spelled(value)}"' for field, value in fields.items() if value is not None)
    return f"<{start}>{inside}</{name}>" if inside else f"<{start}/>"


def _flat(attributes: Attributes, prefix: str = "", depth: int = 8) -> Iterator[tuple[str, Any]]:
    for name, value in attributes.items():
        if isinstance(value, dict) and depth:
            yield from _flat(value, f"{prefix}{name}_", depth - 1)
        elif value is not None:
            yield f"{prefix}{name}", value


class _Items:
    """Nodes or edges, whose attributes are flat, with one type for each name."""

    def __init__(self, items: Sequence[tuple[Attributes, Attributes]], reserved: Collection[str]) -> None:
        self._fields, flat = [fields for fields, _ in items], [dict(_flat(with_looks(found))) for _, found in items]
        names = list({name: None for attributes in flat for name in attributes})
        written = unique_names([*reserved, *names])[len(reserved) :]
        self._columns = {
            new: of_one_type([each.get(old) for each in flat]) for old, new in zip(names, written, strict=True)
        }
        self.types = {
            name: next(_TYPES[type(value)] for value in values if value is not None)
            for name, values in self._columns.items()
        }

    def __iter__(self) -> Iterator[tuple[Attributes, Attributes]]:
        """The fields of each one's tag, and its attributes."""
        for place, fields in enumerate(self._fields):
            yield fields, {name: values[place] for name, values in self._columns.items() if values[place] is not None}


def _graphml(parts: dict[str, _Items], direction: str) -> Iterator[str]:
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    keys: dict[tuple[str, str], str] = {}
    for owner, items in parts.items():
        for name, kind in items.types.items():
            key = keys[owner, name] = f"d{len(keys)}"
            yield _tag("key", {"id": key, "for": owner, "attr.name": name, "attr.type": kind})
    yield f'<graph edgedefault="{direction}">'
    for owner, items in parts.items():
        for fields, found in items:
            data = (_tag("data", {"key": keys[owner, name]}, _spelled(value)) for name, value in found.items())
            yield _tag(owner, fields, "".join(data))
    yield "</graph></graphml>"


def _viz(owner: str, found: Attributes) -> Iterator[str]:
    """Those of the attributes that can be drawn. They stay attributes too, since a size may be a population."""
    numbers = {name: value for name, value in found.items() if type(value) in (int, float) and math.isfinite(value)}
    drawn = {tag: {field: numbers.get(name) for field, name in fields.items()} for tag, fields in LOOKS.items()}
    if all(numbers.get(channel) in range(256) for channel in "rgb"):
        alpha = {"a": numbers["alpha"]} if 0 <= numbers.get("alpha", -1) <= 1 else {}
        yield _tag("viz:color", {channel: int(numbers[channel]) for channel in "rgb"} | alpha)
    if owner == "node" and numbers.keys() >= {"x", "y"}:
        yield _tag("viz:position", drawn["position"] | {"z": numbers.get("z", 0.0)})
    if numbers.get(extent := "size" if owner == "node" else "thickness", -1) >= 0:
        yield _tag(f"viz:{extent}", drawn[extent])
    if found.get("shape") in _SHAPES:
        yield _tag("viz:shape", {field: found.get(name) for field, name in LOOKS["shape"].items()})


def _gexf(parts: dict[str, _Items], direction: str) -> Iterator[str]:
    address, own = "http://www.gexf.net/1.2draft", {"node": ["label"], "edge": ["weight", "label"]}
    yield f'<gexf xmlns="{address}" xmlns:viz="{address}/viz" version="1.2">'
    yield f'<graph defaultedgetype="{direction}" mode="static">'
    keys: dict[tuple[str, str], int] = {}
    for owner, items in parts.items():
        if declared := [
            _tag("attribute", {"id": keys.setdefault((owner, name), len(keys)), "title": name, "type": kind})
            for name, kind in items.types.items()
            if name not in own[owner]
        ]:
            yield _tag("attributes", {"class": owner, "mode": "static"}, "".join(declared))
    for owner, items in parts.items():
        yield f"<{owner}s>"
        for fields, found in items:
            stated = {name: found.pop(name, fields["id"] if owner == "node" else None) for name in own[owner]}
            values = "".join(_tag("attvalue", {"for": keys[owner, name], "value": found[name]}) for name in found)
            yield _tag(owner, fields | stated, (values and _tag("attvalues", {}, values)) + "".join(_viz(owner, found)))
        yield f"</{owner}s>"
    yield "</graph></gexf>"


def _labelled(node: str, found: Attributes) -> Attributes:
    """Gephi shows the label, so a name takes the place of one that only repeats the id."""
    names = (as_name(found.get(key)) for key in ("label", *name_keys(found)))
    return found | next(({"label": name} for name in names if name not in (None, node)), {})


def write_graph(
    rows: pl.DataFrame, roles: Columns, directed: bool, nodes: dict[str, Attributes], output: Destination
) -> list[Message]:
    """Returns notices of what a graph has no place for. `nodes` are those of the input."""
    is_gexf, ends, count = output.suffix == ".gexf", [roles.source, roles.target], len(rows)
    rows = rows.drop_nulls(pl.selectors.by_name(*ends))
    pairs = list(zip(*(rows[end].cast(pl.String) for end in ends), strict=True))
    nodes = nodes | {end: {} for pair in pairs for end in pair if end not in nodes}
    if is_gexf:
        nodes = {node: _labelled(node, found) for node, found in nodes.items()}

    # Both programs look for the weight under that name.
    weight, others = rows[roles.weight], [rows[name] for name in rows.columns if name not in (*ends, roles.weight)]
    columns = [weight.cast(pl.Float64) if weight.dtype.is_decimal() else weight, *others]
    names = unique_names(["weight", *(column.name for column in others)])
    values = zip(*(column.to_list() for column in columns), strict=True)
    # NetworkX shows an id as an attribute, so GraphML has them only to tell parallel edges apart.
    has_ids = is_gexf or len({pair if directed else frozenset(pair) for pair in pairs}) < len(pairs)
    edges = [
        ({"id": place if has_ids else None, "source": source, "target": target}, dict(zip(names, row, strict=True)))
        for place, ((source, target), row) in enumerate(zip(pairs, values, strict=True))
    ]
    reserved = _RESERVED if is_gexf else ()
    parts = {"node": _Items([({"id": node}, nodes[node]) for node in nodes], reserved), "edge": _Items(edges, reserved)}
    with output.open() as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
        for line in (_gexf if is_gexf else _graphml)(parts, "directed" if directed else "undirected"):
            file.write(f"{line}\n".encode())
    losses = {
        "rows lack a source or a target, and were left out of the graph.": count - len(rows),
        "edges were written without a weight, which most programs read as 1.": weight.null_count(),
    }
    return [Message(f"{number:,} {loss}") for loss, number in losses.items() if number]

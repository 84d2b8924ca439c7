"""GEXF, in every version that Gephi has written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from polars_backbone._io.attributes import LOOKS, Attributes, channels, unique_names
from polars_backbone._read.graphs.markup import AttributeDeclarations, typed, walk
from polars_backbone._read.graphs.parsed import ParsedGraph, TimedValues

_TIMES = ("start", "end", "timestamp", "timestamps", "intervals")


def _span(element: Element, clock: str) -> tuple[Any, Any]:
    start, end = (
        typed(element.get(side) or element.get(f"{side}open") or element.get("timestamp"), clock)
        for side in ("start", "end")
    )
    return start, end


def _looks(element: Element) -> Attributes:
    found: Attributes = {}
    for part in element:
        found |= channels(part.get("hex"))
        for field, name in LOOKS.get(part.tag, {}).items():
            if field in part.attrib:
                found[name] = typed(part.get(field), "int" if field in ("r", "g", "b") else "double")
    return found


def _own(element: Element, around: list[Element], clock: str) -> Attributes:
    """What the format has a place of its own for."""
    found = {name: typed(element.get(name), clock) for name in _TIMES}
    for name in ("spells", "slices"):
        found[name] = [_span(spell, clock) for spells in element.findall(name) for spell in spells] or None
    found["weight"] = typed(element.get("weight"), "double")
    found |= {name: element.get(name) for name in ("label", "kind", "pid")}
    if element.tag == "node":
        found["pid"] = found["pid"] or next((outer.get("id") for outer in around[::-1] if outer.tag == "node"), None)
        found["parents"] = [parent.get("for") for parents in element.findall("parents") for parent in parents] or None
    return {name: value for name, value in found.items() if value is not None}


def _values(keys: AttributeDeclarations, texts: list[tuple[str, str | None, Any, Any]]) -> Iterator[tuple[str, Any]]:
    timed: dict[str, TimedValues] = {}
    for key, text, start, end in texts:
        name, value = keys.read(key, text)
        if (start, end) != (None, None):
            timed.setdefault(name, TimedValues()).append((value, start, end))
        if name != "networkx_key":
            yield name, timed.get(name, value)


def _add_looks(items: list[tuple[Attributes, Attributes]], *, looks_first: bool) -> None:
    """Where an attribute has the name of a look and other values, the second of them gets a number."""
    clashes = {name: None for found, looks in items for name in looks if found.get(name, looks[name]) != looks[name]}
    names = list({name: None for pair in items for each in pair for name in each}) if clashes else []
    numbered = dict(zip(clashes, unique_names([*names, *clashes])[len(names) :], strict=True))
    for found, looks in items:
        second = found if looks_first else looks
        second |= {new: second.pop(old) for old, new in numbered.items() if old in second}
        found |= looks | found


def gexf(text: str) -> ParsedGraph:
    graph, keys, listed = (
        ParsedGraph(is_by_node=True),
        {"node": AttributeDeclarations(), "edge": AttributeDeclarations()},
        0,
    )
    # An attribute may be declared after its use, so values are read last.
    waiting: dict[str, list[tuple[Attributes, Attributes, list[tuple[str, str | None, Any, Any]]]]]
    waiting = {"node": [], "edge": []}

    def visit(element: Element, around: list[Element]) -> None:
        nonlocal listed
        tag, settings = element.tag, next((outer.attrib for outer in around if outer.tag == "graph"), {})
        if tag == "attribute" and (owner := around[-1].get("class", "node").lower()) in keys:
            key, default = element.get("id", ""), element.findtext("default", element.get("default"))
            is_weight = (owner, key) == ("edge", "weight")
            name, kind = ("weight", "double") if is_weight else (element.get("title"), element.get("type", ""))
            keys[owner].declare(key, name, kind, default)
        elif tag == "edges":
            graph.check_edge_count(element.get("count"), len(waiting["edge"]) - listed)
            listed = len(waiting["edge"])
        elif tag in keys:
            clock = settings.get("timeformat", "double").lower()
            found = _own(element, around, clock)
            if tag == "edge":
                direction = element.get("type", "").lower()
                if direction not in ("directed", "undirected", "mutual"):
                    direction = settings.get("defaultedgetype", "").lower()
                graph.add(element.get("source"), element.get("target"), found, is_directed=direction == "directed")
            elif "id" in element.attrib:
                graph.nodes[element.attrib["id"]] = found
            texts = [
                (value.get("for", value.get("id", "")), value.get("value"), *_span(value, clock))
                for value in element.iter("attvalue")
            ]
            waiting[tag].append((found, _looks(element), texts))

    keys["edge"].declare("weight", None, "double", None)
    walk(text, ("attribute", "node", "edge", "edges"), visit)
    for owner, items in waiting.items():
        for found, _, texts in items:
            values = keys[owner].gather(_values(keys[owner], texts))
            # Beside the weights of each time, Gephi writes one that stands for them all.
            whole = values | found | {name: value for name, value in values.items() if isinstance(value, TimedValues)}
            found.clear()
            found |= whole
        # A node's x is always its position, but an edge's r may be a correlation that the user asks for by name.
        _add_looks([item[:2] for item in items], looks_first=owner == "node")
        graph.notices += keys[owner].notices(owner)
    return graph

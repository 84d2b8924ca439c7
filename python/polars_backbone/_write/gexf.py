"""The lines of a GEXF file."""

from __future__ import annotations

from collections.abc import Iterator

from polars_backbone._io.attributes import LOOKS, Attributes, as_name, is_finite_number, name_keys
from polars_backbone._write.markup import GraphElements, tag

#: NetworkX would take attributes of these names for parts of GEXF itself.
RESERVED_NAMES = ("id", "key", "type", "start", "end", "pid", "parents", "spells", "slices", "viz")

_NAMESPACE = "http://www.gexf.net/1.2draft"
#: GEXF writes these attributes as fields of a node's or an edge's tag, and does not declare them.
_BUILT_IN_ATTRIBUTES = {"node": ["label"], "edge": ["weight", "label"]}
_SHAPES = ("disc", "square", "triangle", "diamond", "image", "solid", "dotted", "dashed", "double")
_CHANNEL_VALUES = range(256)


def with_label(node: str, attributes: Attributes) -> Attributes:
    """Gephi shows a node's label. So where that is missing or only repeats the id, the node's name replaces it."""
    for key in ("label", *name_keys(attributes)):
        name = as_name(attributes.get(key))
        if name is not None and name != node:
            return attributes | {"label": name}
    return attributes


def gexf_lines(nodes: GraphElements, edges: GraphElements, direction: str) -> Iterator[str]:
    yield f'<gexf xmlns="{_NAMESPACE}" xmlns:viz="{_NAMESPACE}/viz" version="1.2">'
    yield f'<graph defaultedgetype="{direction}" mode="static">'

    # Each attribute is declared once, and then goes by its number.
    node_ids = _attribute_ids(nodes, first=0)
    edge_ids = _attribute_ids(edges, first=len(node_ids))
    if node_ids:
        yield _declarations(nodes, node_ids)
    if edge_ids:
        yield _declarations(edges, edge_ids)

    yield "<nodes>"
    for fields, attributes in nodes:
        label = attributes.pop("label", fields["id"])
        yield tag("node", fields | {"label": label}, _content("node", attributes, node_ids))
    yield "</nodes>"

    yield "<edges>"
    for fields, attributes in edges:
        built_in = {name: attributes.pop(name, None) for name in _BUILT_IN_ATTRIBUTES["edge"]}
        yield tag("edge", fields | built_in, _content("edge", attributes, edge_ids))
    yield "</edges>"
    yield "</graph></gexf>"


def _attribute_ids(elements: GraphElements, first: int) -> dict[str, int]:
    names = [name for name in elements.types if name not in _BUILT_IN_ATTRIBUTES[elements.tag_name]]
    return {name: number for number, name in enumerate(names, first)}


def _declarations(elements: GraphElements, ids: dict[str, int]) -> str:
    declarations = [tag("attribute", {"id": ids[name], "title": name, "type": elements.types[name]}) for name in ids]
    return tag("attributes", {"class": elements.tag_name, "mode": "static"}, "".join(declarations))


def _content(tag_name: str, attributes: Attributes, ids: dict[str, int]) -> str:
    """What stands inside the tag of one node or edge."""
    content = ""
    if attributes:
        values = [tag("attvalue", {"for": ids[name], "value": value}) for name, value in attributes.items()]
        content = tag("attvalues", {}, "".join(values))
    return content + "".join(_viz_tags(tag_name, attributes))


def _viz_tags(tag_name: str, attributes: Attributes) -> Iterator[str]:
    """Tags for the attributes that can be drawn. They stay attributes too, since a `size` may be a population."""
    numbers = {name: value for name, value in attributes.items() if is_finite_number(value)}

    if all(numbers.get(channel) in _CHANNEL_VALUES for channel in "rgb"):
        colour: Attributes = {channel: int(numbers[channel]) for channel in "rgb"}
        if "alpha" in numbers and 0 <= numbers["alpha"] <= 1:
            colour["a"] = numbers["alpha"]
        yield tag("viz:color", colour)

    if tag_name == "node" and "x" in numbers and "y" in numbers:
        yield tag("viz:position", {"x": numbers["x"], "y": numbers["y"], "z": numbers.get("z", 0.0)})

    extent = "size" if tag_name == "node" else "thickness"
    if extent in numbers and numbers[extent] >= 0:
        yield tag(f"viz:{extent}", {"value": numbers[extent]})

    if attributes.get("shape") in _SHAPES:
        yield tag("viz:shape", {field: attributes.get(name) for field, name in LOOKS["shape"].items()})

"""The lines of a GraphML file."""

from __future__ import annotations

from collections.abc import Iterator

from polars_backbone._write.markup import GraphElements, tag, xml_text


def graphml_lines(nodes: GraphElements, edges: GraphElements, direction: str) -> Iterator[str]:
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'

    # Each attribute is declared once, and then goes by its key.
    keys: dict[tuple[str, str], str] = {}
    for elements in (nodes, edges):
        for name, xml_type in elements.types.items():
            key = f"d{len(keys)}"
            keys[elements.tag_name, name] = key
            yield tag("key", {"id": key, "for": elements.tag_name, "attr.name": name, "attr.type": xml_type})

    yield f'<graph edgedefault="{direction}">'
    for elements in (nodes, edges):
        for fields, attributes in elements:
            data = ""
            for name, value in attributes.items():
                data += tag("data", {"key": keys[elements.tag_name, name]}, xml_text(value))
            yield tag(elements.tag_name, fields, data)
    yield "</graph></graphml>"

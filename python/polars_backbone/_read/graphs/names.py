"""Names for nodes that a program has only numbered."""

from __future__ import annotations

import re
from collections.abc import Iterable

from polars_backbone._io.attributes import Attributes, as_name, folded, name_keys
from polars_backbone._messages import Message, Option, Setting
from polars_backbone._read.stream import InputFile

AttributesByNode = dict[str, Attributes]


def _are_numbering(ids: Iterable[str]) -> bool:
    """As in 0, n0, or yEd's n0::n1 for a node in a group."""
    return all(re.fullmatch(r"([nv]|node_?)?\d+(::n\d+)*", node) for node in ids)


def _keys(nodes: AttributesByNode) -> list[str]:
    return list({key: None for found in nodes.values() for key in found})


def _fault(nodes: AttributesByNode, key: str) -> str | None:
    """Why an attribute cannot stand for the ids."""
    owners: dict[str, str] = {}
    for node, found in nodes.items():
        if (name := as_name(found.get(key))) is None:
            return f"node {node[:60]!r} has no {key!r}; give it one"
        if (first := owners.setdefault(name, node)) != node:
            both = f"nodes {first[:60]!r} and {node[:60]!r} both have the {key!r} {name[:60]!r}"
            return f"{both}, and would become one node; rename one"
    return None


def usable_keys(nodes: AttributesByNode) -> list[str]:
    """The attributes that would give better ids, the best first."""
    return [
        key
        for key in (name_keys(_keys(nodes)) if _are_numbering(nodes) else [])
        if not _fault(nodes, key) and not _are_numbering(as_name(found[key]) or "" for found in nodes.values())
    ]


def offer(file: str, usable: list[list[str]]) -> list[Message]:
    """One notice, if an attribute is usable in every file."""
    shared = [key for key in usable[0] if all(key in keys for keys in usable)]
    if not shared:
        return []
    return [
        Message(f"{file} numbers its nodes, but has names for them; ", Setting("labels", shared[0]), " uses those.")
    ]


def named(file: InputFile, nodes: AttributesByNode, labels: str) -> tuple[dict[str, str], AttributesByNode]:
    """The name of each id, and the nodes by their names."""
    keys = _keys(nodes)
    matches = [labels] if labels in keys else [key for key in keys if folded(key) == folded(labels)]
    if len(matches) != 1:
        listed = ", ".join(repr(key[:60]) for key in keys[:30]) + ", ..." * (len(keys) > 30)
        if keys:
            remedy = Message("set ", Option("labels"), f" to one of {listed}")
        else:
            remedy = Message("its nodes have none, so leave out ", Setting("labels"))
        raise file.error(Message(f"has no node attribute {labels!r}; ", remedy))
    if fault := _fault(nodes, key := matches[0]):
        if others := usable_keys(nodes):
            raise file.error(Message(fault, ", or use ", Setting("labels", others[0])))
        raise file.error(Message(fault, ", or leave out ", Setting("labels")))
    names = {node: as_name(found[key]) or node for node, found in nodes.items()}
    # NetworkX repeats each number as a label, which Gephi would show in place of the name.
    repeats = _are_numbering(nodes) and all(str(found.get("label")) == node for node, found in nodes.items())
    return names, {names[node]: found | {"label": names[node]} if repeats else found for node, found in nodes.items()}

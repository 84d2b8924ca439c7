"""Names for nodes that a program has only numbered."""

from __future__ import annotations

import re
from collections.abc import Iterable

from polars_backbone._io.attributes import Attributes, as_name, folded, name_keys
from polars_backbone._messages import Message, Option, Setting
from polars_backbone._read.roles import listed
from polars_backbone._read.stream import InputFile

AttributesByNode = dict[str, Attributes]
#: An id that a program made up: 0, n0, node_0, or yEd's n0::n1 for a node in a group.
_NUMBERED_ID = re.compile(r"([nv]|node_?)?\d+(::n\d+)*")


def _are_numbered(ids: Iterable[str]) -> bool:
    return all(map(_NUMBERED_ID.fullmatch, ids))


def _attribute_keys(nodes: AttributesByNode) -> list[str]:
    return list({key: None for attributes in nodes.values() for key in attributes})


def _why_unusable(nodes: AttributesByNode, key: str) -> str | None:
    """Why an attribute cannot stand for the ids, or None if it can."""
    nodes_by_name: dict[str, str] = {}
    for node, attributes in nodes.items():
        name = as_name(attributes.get(key))
        if name is None:
            return f"node {node[:60]!r} has no {key!r}; give it one"
        if name in nodes_by_name:
            both = f"nodes {nodes_by_name[name][:60]!r} and {node[:60]!r} both have the {key!r} {name[:60]!r}"
            return f"{both}, and would become one node; rename one"
        nodes_by_name[name] = node
    return None


def usable_keys(nodes: AttributesByNode) -> list[str]:
    """The attributes that would give better ids, the best first."""
    if not _are_numbered(nodes):
        return []
    usable = []
    for key in name_keys(_attribute_keys(nodes)):
        if _why_unusable(nodes, key):
            continue
        names = (as_name(attributes[key]) or "" for attributes in nodes.values())
        if not _are_numbered(names):
            usable.append(key)
    return usable


def suggest_labels(file: str, usable_by_file: list[list[str]]) -> list[Message]:
    """One notice, if an attribute is usable in every file."""
    for key in usable_by_file[0]:
        if all(key in usable for usable in usable_by_file):
            offer = f"{file} numbers its nodes, but has names for them; "
            return [Message(offer, Setting("labels", key), " uses those.")]
    return []


def _chosen_key(file: InputFile, nodes: AttributesByNode, labels: str) -> str:
    """The attribute that the option `labels` names, exactly or else loosely."""
    keys = _attribute_keys(nodes)
    if labels in keys:
        return labels
    matches = [key for key in keys if folded(key) == folded(labels)]
    if len(matches) == 1:
        return matches[0]
    if keys:
        remedy = Message("set ", Option("labels"), f" to one of {listed(keys)}")
    else:
        remedy = Message("its nodes have none, so leave out ", Setting("labels"))
    raise file.error(Message(f"has no node attribute {labels!r}; ", remedy))


def name_nodes(file: InputFile, nodes: AttributesByNode, labels: str) -> tuple[dict[str, str], AttributesByNode]:
    """The name that the attribute `labels` gives to each id, and the nodes by those names."""
    key = _chosen_key(file, nodes, labels)
    if problem := _why_unusable(nodes, key):
        if others := usable_keys(nodes):
            raise file.error(Message(problem, ", or use ", Setting("labels", others[0])))
        raise file.error(Message(problem, ", or leave out ", Setting("labels")))
    names = {node: as_name(attributes[key]) or node for node, attributes in nodes.items()}
    # NetworkX repeats each number as a label, which Gephi would show in place of the name.
    if _are_numbered(nodes) and all(str(attributes.get("label")) == node for node, attributes in nodes.items()):
        return names, {names[node]: attributes | {"label": names[node]} for node, attributes in nodes.items()}
    return names, {names[node]: attributes for node, attributes in nodes.items()}

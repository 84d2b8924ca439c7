"""Finds the source, target and weight among a table's columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

from polars_backbone._errors import MissingColumnError, OptionError
from polars_backbone._messages import Message, Option, Setting, listing
from polars_backbone._options import wrong_type
from polars_backbone._read.options import NameOrPosition, ReadOptions, Roles

_USUAL = {
    "source": ["from", "src", "origin", "fromnodeid", "fromnode", "fromid", "sourceid", "node1", "nodea"],
    "target": ["to", "dst", "destination", "dest", "tonodeid", "tonode", "toid", "targetid", "node2", "nodeb"],
    "weight": ["count", "value", "weights", "edgeweight", "edgew"],
}
_IN_TWO_MODES = {"source": "node", "target": "group"}
_MOST_LISTED = 30


def folded(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _matching(names: Sequence[str], wanted: str) -> list[str]:
    """The columns called `wanted`: exactly, or else whatever their case and padding."""
    if wanted in names:
        return [wanted]
    return [name for name in names if name.strip().casefold() == wanted.strip().casefold()]


def usual(names: Sequence[str], role: str) -> list[str]:
    return _matching(names, role) or [name for name in names if folded(name) in [role, *_USUAL[role]]]


def _usual_in(names: Sequence[str], role: str, options: ReadOptions) -> list[str]:
    if options.is_two_mode and (matching := _matching(names, _IN_TWO_MODES.get(role, role))):
        return matching
    return usual(names, role)


def is_header(fields: Sequence[str | None], options: ReadOptions) -> bool:
    """Whether these are the names that the user gave, or else usual names for two of the roles."""
    names = [field for field in fields if field is not None]
    if options.names() and all(_matching(names, name) for name in options.names()):
        return True
    return sum(bool(_usual_in(names, role, options)) for role in _USUAL) >= 2


def listed(names: Sequence[str]) -> str:
    shown = [repr(name[:60]) for name in names[:_MOST_LISTED]]
    if len(names) > _MOST_LISTED:
        shown.append("...")
    return ", ".join(shown)


def _how_to_choose(role: str, names: Sequence[str]) -> Message:
    # In quotes, a position suits the command, `scan_edges` and `backbone_parquet` alike.
    return Message("set ", Option(role), f' to one of {listed(names)}, or to a position from "1" to "{len(names)}"')


def chosen_column(file: str, names: Sequence[str], role: str, choice: NameOrPosition) -> str:
    if isinstance(choice, bool) or not isinstance(choice, str | int):
        raise wrong_type(role, choice, "a column name or a position")
    matching = _matching(names, choice) if isinstance(choice, str) else []
    if len(matching) == 1:
        return matching[0]
    if str(choice).isdecimal() and 1 <= int(choice) <= len(names):
        return names[int(choice) - 1]
    raise MissingColumnError(Message(f"{file}: has no column {choice!r}; ", _how_to_choose(role, names)))


def find_roles(file: str, names: Sequence[str], options: ReadOptions, in_order: Sequence[str] | None = None) -> Roles:
    """Where the columns have no names of their own, the roles default to those `in_order`."""
    choices = {"source": options.source, "target": options.target, "weight": options.weight}
    if options.weight is False:
        del choices["weight"]
    found = {role: chosen_column(file, names, role, choice) for role, choice in choices.items() if choice is not None}
    if len(set(found.values())) < len(found):
        raise OptionError(Message(listing(list(choices)), f" must be different columns, not {list(found.values())}"))
    for place, role in enumerate(choices):
        if role in found:
            continue
        free = [name for name in names if name not in found.values()]
        if options.is_two_mode and found and len(free) == 1:
            candidates = free
        elif in_order is None:
            candidates = _usual_in(free, role, options)
        elif place < len(in_order) and in_order[place] in free:
            candidates = [in_order[place]]
        else:
            candidates = []
        if len(candidates) > 1:
            raise MissingColumnError(
                Message(f"{file}: any of {listed(candidates)} could be the {role}; choose one with ", Setting(role))
            )
        if candidates:
            found[role] = candidates[0]
        elif role != "weight":
            raise MissingColumnError(Message(f"{file}: no column looks like the {role}; ", _how_to_choose(role, names)))
    return Roles(found["source"], found["target"], found.get("weight"))


def no_weight_column(file: str, names: Sequence[str]) -> MissingColumnError:
    choose = Message("set ", Option("weight"), f" to one of {listed(names)}")
    count = Message("use ", Setting("merge", "count"), " to count the rows of each pair")
    return MissingColumnError(Message(f"{file}: no column looks like the weight; ", choose, ", or ", count))

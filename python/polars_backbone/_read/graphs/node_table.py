"""The nodes.csv beside an edge list in a zip."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._io.attributes import folded, name_keys, unique_names
from polars_backbone._messages import Message, Setting
from polars_backbone._read.graphs.names import AttributesByNode, name_nodes
from polars_backbone._read.graphs.reader import MAX_GRAPH
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.packed import EdgeMember
from polars_backbone._read.stream import InputFile, detect_encoding
from polars_backbone._read.text.grid import TextGrid
from polars_backbone._read.text.numbers import EXACT_FLOAT_LIMIT, is_missing

#: A larger table is not worth its time and memory, unless its names are asked for.
MAX_UNASKED = 8 << 20
#: An id that may be a whole number: 2, pandas' 2.0, or R's 1e+05.
_NUMERIC_ID = re.compile(r"(0|[1-9][0-9]*)(\.[0-9]+)?([eE]\+[0-9]+)?")
#: A value that loses nothing as a number: -3 or 2.5, but not 007 or one of 16 digits.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")


def _integer_digits(node: str) -> str | None:
    """The id in plain digits, or None if it is not a whole number."""
    if not _NUMERIC_ID.fullmatch(node):
        return None
    value = float(node)
    return str(int(value)) if value < EXACT_FLOAT_LIMIT and value.is_integer() else None


def _id_key(keys: list[str]) -> str:
    """The column called id or index, or else the first."""
    for key in keys:
        if folded(key) in ("id", "index"):
            return key
    return keys[0] if keys else ""


def _parse_numbers(nodes: AttributesByNode, key: str) -> None:
    """Makes numbers of an attribute's values, if all of them are numbers."""
    with_key = [attributes for attributes in nodes.values() if key in attributes]
    if all(_PLAIN_NUMBER.fullmatch(attributes[key]) for attributes in with_key):
        for attributes in with_key:
            text = attributes[key]
            attributes[key] = float(text) if "." in text else int(text)


def _with_integer_ids(nodes: AttributesByNode) -> AttributesByNode:
    """Respells the ids in plain digits, if they are all different whole numbers."""
    respelled = {}
    for node, attributes in nodes.items():
        if digits := _integer_digits(node):
            respelled[digits] = attributes
    return respelled if len(respelled) == len(nodes) else nodes


def _read_nodes(file: InputFile, options: ReadOptions) -> AttributesByNode:
    grid = TextGrid(file, options.encoding or detect_encoding(file), ReadOptions(comments=False))
    rows = (row for block in grid.cells() for row in block["fields"].to_list() if any(row))
    header: list[str | None] = next(rows, [])
    # Netzschleuder puts its header behind a #.
    keys = unique_names([(key or "").lstrip("# ") for key in header])
    id_key = _id_key(keys)
    nodes: AttributesByNode = {}
    for row in rows:
        if any(row[len(keys) :]):
            raise file.error(f"has more fields than its header in {row[:8]}; quote values that hold the separator")
        attributes = {key: value for key, value in zip(keys, row, strict=False) if value is not None}
        node = attributes.pop(id_key, None)
        if node is None or node in nodes:
            raise file.error(f"has a missing or repeated {id_key!r} in {row[:8]}; give each node an id of its own")
        nodes[node] = attributes
    # Attributes that may name the nodes stay text.
    for key in set(keys) - set(name_keys(keys)):
        if folded(key) != folded(options.labels or ""):
            _parse_numbers(nodes, key)
    return _with_integer_ids(nodes)


def _respelled_ends(edges: Reader, block: Block, ids: pl.Series) -> Iterator[pl.Series]:
    """The sources and then the targets, spelled as the `ids` of the nodes are."""
    for ends in block.rows.select(pl.selectors.by_name(edges.roles.source, edges.roles.target)):
        unknown = ends.filter(~ends.is_in(ids.implode())).unique()
        respelled = [None if is_missing(end) else (_integer_digits(end) or end) for end in unknown]
        yield ends.replace(unknown, pl.Series(respelled, dtype=pl.String))


def listed_nodes(file: EdgeMember, edges: Reader, options: ReadOptions) -> AttributesByNode:
    """The nodes in the table, if they fit the first edges. The user did not ask for them, so faults are ignored."""
    if file.nodes_size > MAX_UNASKED:
        return {}
    with suppress(BackboneError):
        nodes = _read_nodes(file.unpack_nodes(), options)
        ids = pl.Series([*nodes, *options.null_values], dtype=pl.String)
        first_block = next(edges.blocks())
        if all(ends.is_in(ids.implode()).all() for ends in _respelled_ends(edges, first_block, ids)):
            return nodes
    return {}


class NamedEdges(Reader):
    """An edge list whose ids are replaced with the names in its table of nodes."""

    def __init__(self, file: EdgeMember, edges: Reader, options: ReadOptions, labels: str) -> None:
        if file.nodes_size > MAX_GRAPH:
            raise file.error(
                Message(f"has a table of nodes above the limit of {MAX_GRAPH >> 20} MiB; leave out ", Setting("labels"))
            )
        self._file = file
        self._edges = edges
        self._node_file = file.unpack_nodes()
        names, self.nodes = name_nodes(self._node_file, _read_nodes(self._node_file, options), labels)
        names_or_null = names | dict.fromkeys(options.null_values)
        self._ids = pl.Series(list(names_or_null), dtype=pl.String)
        self._names = pl.Series(list(names_or_null.values()), dtype=pl.String)
        self.name = edges.name
        self.roles = edges.roles
        self.notices = edges.notices
        self.nameless = edges.nameless
        self.separator = edges.separator
        self.is_untyped = edges.is_untyped
        self.is_undirected = edges.is_undirected

    def blocks(self) -> Iterator[Block]:
        for block in self._edges.blocks():
            named_ends = []
            for ends in _respelled_ends(self, block, self._ids):
                self._check_listed(ends, block.lines)
                named_ends.append(ends.replace(self._ids, self._names))
            yield Block(block.rows.with_columns(named_ends), block.lines)

    def _check_listed(self, ends: pl.Series, lines: pl.Series) -> None:
        unlisted = (~ends.is_in(self._ids.implode())).arg_true()
        if not unlisted.is_empty():
            row = unlisted[0]
            problem = f"node {ends[row][:60]!r} is not in {self._node_file.name}"
            raise self._file.error(Message(problem, "; add it there, or leave out ", Setting("labels")), lines[row])

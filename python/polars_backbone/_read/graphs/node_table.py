"""The nodes.csv beside an edge list in a zip."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._io.attributes import folded, name_keys, unique_names
from polars_backbone._messages import Message, Setting
from polars_backbone._read.graphs.names import AttributesByNode, named
from polars_backbone._read.graphs.reader import MAX_GRAPH
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.packed import EdgeMember
from polars_backbone._read.stream import InputFile, detect_encoding
from polars_backbone._read.text.grid import TextGrid
from polars_backbone._read.text.numbers import is_missing

#: A larger table is not worth its time and memory, unless its names are asked for.
MAX_UNASKED = 8 << 20


def _whole(node: str) -> str | None:
    """The digits of a whole number, which pandas may write as 2.0, and R as 1e+05."""
    is_number = re.fullmatch(r"(0|[1-9][0-9]*)(\.[0-9]+)?([eE]\+[0-9]+)?", node)
    return str(int(value)) if is_number and (value := float(node)) < 2**53 and value.is_integer() else None


def _read(file: InputFile, options: ReadOptions) -> AttributesByNode:
    grid = TextGrid(file, options.encoding or detect_encoding(file), ReadOptions(comments=False))
    rows = (row for block in grid.cells() for row in block["fields"].to_list() if any(row))
    # Netzschleuder puts its header behind a #.
    keys = unique_names([(key or "").lstrip("# ") for key in next(rows, [])])
    id_key = next((key for key in keys if folded(key) in ("id", "index")), "".join(keys[:1]))
    nodes: AttributesByNode = {}
    for row in rows:
        found = {key: value for key, value in zip(keys, row, strict=False) if value is not None}
        if any(row[len(keys) :]):
            raise file.error(f"has more fields than its header in {row[:8]}; quote values that hold the separator")
        if (node := found.pop(id_key, None)) is None or node in nodes:
            raise file.error(f"has a missing or repeated {id_key!r} in {row[:8]}; give each node an id of its own")
        nodes[node] = found
    for key in set(keys) - {*name_keys(keys)}:
        having = [found for found in nodes.values() if key in found]
        is_numeric = all(re.fullmatch(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?", found[key]) for found in having)
        for found in having if is_numeric and folded(key) != folded(options.labels or "") else ():
            found[key] = (float if "." in found[key] else int)(found[key])
    numbered = {number: found for node, found in nodes.items() if (number := _whole(node))}
    return numbered if len(numbered) == len(nodes) else nodes


def _ends(edges: Reader, block: Block, ids: pl.Series) -> Iterator[pl.Series]:
    """The sources and the targets, spelled as among the nodes."""
    for ends in block.rows.select(pl.selectors.by_name(*edges.roles.names()[:2])):
        odd = ends.filter(~ends.is_in(ids.implode())).unique()
        spelled = [None if is_missing(end) else _whole(end) or end for end in odd]
        yield ends.replace(odd, pl.Series(spelled, dtype=pl.String))


def listed_nodes(file: EdgeMember, edges: Reader, options: ReadOptions) -> AttributesByNode:
    """Only if they fit the first edges. Nobody asked for them, so a fault in them stops nothing."""
    with suppress(BackboneError):
        if file.nodes_size <= MAX_UNASKED:
            nodes = _read(file.unpack_nodes(), options)
            ids = pl.Series([*nodes, *options.null_values], dtype=pl.String)
            if all(ends.is_in(ids.implode()).all() for ends in _ends(edges, next(edges.blocks()), ids)):
                return nodes
    return {}


class NamedEdges(Reader):
    """An edge list, with the names from its table of nodes for ids."""

    def __init__(self, file: EdgeMember, edges: Reader, options: ReadOptions, labels: str) -> None:
        if file.nodes_size > MAX_GRAPH:
            raise file.error(
                Message(f"has a table of nodes above the limit of {MAX_GRAPH >> 20} MiB; leave out ", Setting("labels"))
            )
        self._file, self._edges, self._table = file, edges, file.unpack_nodes()
        names, self.nodes = named(self._table, _read(self._table, options), labels)
        self._names = pl.DataFrame(
            list((names | dict.fromkeys(options.null_values)).items()),
            {"id": pl.String, "name": pl.String},
            orient="row",
        )
        self.name, self.roles, self.notices, self.nameless = edges.name, edges.roles, edges.notices, edges.nameless
        self.separator, self.is_untyped, self.is_undirected = edges.separator, edges.is_untyped, edges.is_undirected

    def blocks(self) -> Iterator[Block]:
        ids, names = self._names
        for block in self._edges.blocks():
            both = list(_ends(self, block, ids))
            for ends in both:
                for place in (~ends.is_in(ids.implode())).arg_true().head(1):
                    problem = f"node {ends[place][:60]!r} is not in {self._table.name}"
                    raise self._file.error(
                        Message(problem, "; add it there, or leave out ", Setting("labels")), block.lines[place]
                    )
            yield Block(block.rows.with_columns(ends.replace(ids, names) for ends in both), block.lines)

"""A graph file as a table of its edges."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import polars as pl

from polars_backbone._io.attributes import as_text, of_one_type, unique_names, with_looks
from polars_backbone._messages import Message, Setting, warning
from polars_backbone._read.graphs.gexf import gexf
from polars_backbone._read.graphs.gml import gml
from polars_backbone._read.graphs.graphml import graphml
from polars_backbone._read.graphs.limits import (
    MAX_EDGE_COPIES,
    MAX_NULLS,
    check_columns,
    check_filled_cells,
    check_repeated_text,
)
from polars_backbone._read.graphs.names import name_nodes, usable_keys
from polars_backbone._read.graphs.node_link import node_link
from polars_backbone._read.graphs.pajek import pajek
from polars_backbone._read.graphs.parsed import GraphEdge, GraphError, ParsedGraph, TimedValues
from polars_backbone._read.graphs.sif import sif
from polars_backbone._read.graphs.two_mode import memberships
from polars_backbone._read.options import Block, Reader, ReadOptions, Roles
from polars_backbone._read.roles import find_roles
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.numbers import is_missing, is_number

#: A graph is held in memory, where it takes up to some twenty times this.
MAX_GRAPH = 256 << 20
_PARSERS: dict[str, Callable[[str], ParsedGraph]] = {
    "GraphML": graphml,
    "GEXF": gexf,
    "GML": gml,
    "Pajek": pajek,
    "node-link JSON": node_link,
    "SIF": sif,
}


def _text(file: InputFile, encoding: str, graph_format: str) -> str:
    with file.open() as stream:
        data = stream.read(MAX_GRAPH + 1)
    if len(data) > MAX_GRAPH:
        raise file.error(f"is {graph_format} above the limit of {MAX_GRAPH >> 20} MiB; export its edges as CSV")
    try:
        # DOS ends a file with ^Z.
        return re.sub(r"\r\n?", "\n", data.decode(encoding)).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        raise file.error(Message(f"is not {encoding} text; name its encoding with ", Setting("encoding"))) from error


def _attributes_by_column(edges: list[GraphEdge]) -> dict[str, str]:
    """The edge attribute that each column holds. The names differ only where one is taken, as "source" is."""
    keys = list({key: None for _, _, attributes in edges for key in attributes})
    check_columns(len(keys))
    _source, _target, *columns = unique_names(["source", "target", *keys])
    return dict(zip(columns, keys, strict=True))


def _text_length(value: Any) -> int:
    """The characters that a value takes in a table. Floats and Booleans are short, and count as none."""
    if isinstance(value, str):
        return len(value)
    if value is None or isinstance(value, float | bool):
        return 0
    return len(as_text(value))


def _check_size(edges: list[GraphEdge], column_count: int, file_length: int) -> None:
    """Refuses a table that is out of proportion to its file. So far, the edges share the texts that they repeat."""
    values = sum(len(attributes) for _, _, attributes in edges)
    check_filled_cells(len(edges) * column_count - values, len(edges), "edge", MAX_NULLS)
    characters = 0
    for source, target, attributes in edges:
        characters += len(source) + len(target)
        for value in attributes.values():
            if isinstance(value, str):
                characters += len(value)
    check_repeated_text(characters - file_length, len(edges), "edge")


def _check_copies(edges: list[GraphEdge], weight_key: str) -> None:
    """Refuses weights that change if the other attributes are too many or too long to copy for each time."""
    rows = 0
    cells = 0
    characters = 0
    for _, _, attributes in edges:
        rows += 1
        weights = attributes.get(weight_key)
        if isinstance(weights, TimedValues):
            others = {key: value for key, value in attributes.items() if key != weight_key}
            copies = len(weights) - 1
            rows += copies
            cells += copies * len(others)
            characters += copies * sum(map(_text_length, others.values()))
    check_filled_cells(cells, rows, "edge", MAX_EDGE_COPIES)
    check_repeated_text(characters, rows, "edge")


class _Cells(NamedTuple):
    """The values of one attribute, and the rows that have them."""

    rows: list[int]
    values: list[Any]


def _cells_by_key(edges: list[GraphEdge]) -> dict[str, _Cells]:
    """Takes no time for the attributes that an edge lacks."""
    cells: defaultdict[str, _Cells] = defaultdict(lambda: _Cells([], []))
    for row, (_, _, attributes) in enumerate(edges):
        for key, value in attributes.items():
            rows, values = cells[key]
            rows.append(row)
            values.append(value)
    return cells


def _column(cells: _Cells, height: int) -> pl.Series:
    """The values in their rows, and null in the others."""
    values = pl.Series(of_one_type(cells.values))
    if len(values) == height:
        return values
    places = pl.Series(dtype=pl.UInt32).clear(height)
    return values.gather(places.scatter(cells.rows, pl.Series(range(len(values)), dtype=pl.UInt32)))


def _changes_over_time(edges: list[GraphEdge], key: str) -> bool:
    return any(isinstance(attributes.get(key), TimedValues) for _, _, attributes in edges)


def _edge_for_each_time(edges: list[GraphEdge], weight_key: str, time: str, until: str) -> Iterator[GraphEdge]:
    """Repeats an edge for each value of a weight that changes. `time` and `until` name the new attributes."""
    for source, target, attributes in edges:
        weights = attributes.get(weight_key)
        if not isinstance(weights, TimedValues):
            yield source, target, attributes
            continue
        for weight, start, end in weights:
            at_time = attributes | {weight_key: weight, time: start}
            if end not in (start, None):
                at_time[until] = end
            yield source, target, at_time


def _find_roles(file: InputFile, attribute_columns: Iterable[str], options: ReadOptions) -> Roles:
    if options.is_two_mode:
        return find_roles(file.name, ["source", "target"], options)
    choices = ReadOptions(source=options.source or "source", target=options.target or "target", weight=options.weight)
    return find_roles(file.name, ["source", "target", *attribute_columns], choices)


def _notices(file: InputFile, graph: ParsedGraph) -> list[Message]:
    sentences = list(graph.notices)
    for label, count in graph.repeated_labels:
        sentences.append(f"gives {count} nodes the label {label!r}, so the nodes go by their numbers")
    notices = [Message(f"{file.name} ", sentence, ".") for sentence in dict.fromkeys(sentences)]
    return notices + [warning(f"{file.name} ", sentence, ".") for sentence in graph.warnings]


class GraphFile(Reader):
    separator = ","
    is_untyped = False

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions, graph_format: str) -> None:
        self._file = file
        self.name = file.name
        self.nameless = set()
        #: The node attributes to suggest for `labels`.
        self.usable_keys: list[str] = []
        parse = _PARSERS[graph_format]
        try:
            text = _text(file, encoding, graph_format)
            self._file_length = len(text)
            graph = parse(text)
            # Making the table takes the most memory, and needs no text.
            del text
            self.is_undirected = bool(graph.edges) and not graph.arcs
            self._apply_labels(graph, options.labels)
            self._make_table(graph, options)
            return
        except GraphError as error:
            fault = error
        except RecursionError:
            fault = GraphError("it is nested too deeply")
        except UnicodeEncodeError:
            fault = GraphError("it has half of a character that takes two escapes")
        raise file.error(f"could not be read as {graph_format} ({fault.cause}); {fault.remedy}")

    def _apply_labels(self, graph: ParsedGraph, labels: str | None) -> None:
        if labels is None:
            self.usable_keys = usable_keys(graph.every_node())
        else:
            names, renamed_nodes = name_nodes(self._file, graph.every_node(), labels)
            graph.rename_nodes(names, renamed_nodes)
            graph.repeated_labels = []

    def _make_table(self, graph: ParsedGraph, options: ReadOptions) -> None:
        edges = memberships(graph) if options.is_two_mode else graph.edge_rows()
        self.nodes = {node: with_looks(attributes) for node, attributes in graph.nodes.items()}
        keys = _attributes_by_column(edges)
        self.roles = _find_roles(self._file, keys, options)
        weight = self.roles.weight
        weight_key = None if weight is None else keys.get(weight)
        if weight_key is not None and _changes_over_time(edges, weight_key):
            _check_copies(edges, weight_key)
            *_, time, until = unique_names([*keys, "time", "until"])
            edges = list(_edge_for_each_time(edges, weight_key, time, until))
            keys = _attributes_by_column(edges)
            remedy = Message(Setting("by", time), " judges each on its own")
            graph.notices.append(Message("has weights that change, so each time has a row; ", remedy))
        _check_size(edges, len(keys), self._file_length)
        self.notices = _notices(self._file, graph)

        columns: dict[str, pl.Series] = {
            "source": pl.Series([source for source, _, _ in edges]),
            "target": pl.Series([target for _, target, _ in edges]),
        }
        cells = _cells_by_key(edges)
        for column, key in keys.items():
            columns[column] = _column(cells.pop(key), len(edges))
        if weight is not None:
            columns[weight] = self._weights(edges, weight, weight_key, options)
        self._rows = pl.DataFrame(columns).with_columns(pl.selectors.by_name(*self.roles.names()).cast(pl.String))

    def _weights(self, edges: list[GraphEdge], column: str, key: str | None, options: ReadOptions) -> pl.Series:
        """The weights as text. `key` is None if the user chose one of the ends as their column."""
        values: list[Any]
        if key is None:
            values = [source if column == "source" else target for source, target, _ in edges]
        else:
            values = [attributes.get(key) for _, _, attributes in edges]
        weights = [None if value is None else as_text(value).strip() for value in values]
        if key is not None:
            self._fill_absent_weights(weights, edges, key)
        self._check_weights(weights, edges, options)
        return pl.Series(weights)

    def _fill_absent_weights(self, weights: list[str | None], edges: list[GraphEdge], weight_key: str) -> None:
        """Gephi leaves out a weight of 1."""
        absent = [row for row, (_, _, attributes) in enumerate(edges) if weight_key not in attributes]
        for row in absent:
            weights[row] = "1"
        if absent:
            self.notices.append(
                Message(f"{len(absent):,} of the edges in {self.name} have no {self.roles.weight!r}, so each weighs 1.")
            )

    def _check_weights(self, weights: list[str | None], edges: list[GraphEdge], options: ReadOptions) -> None:
        for (source, target, _), weight in zip(edges, weights, strict=True):
            if weight is None or is_number(weight) or is_missing(weight) or weight in options.null_values:
                continue
            problem = f"the edge from {source!r} to {target!r} has the weight {weight[:60]!r}"
            raise self._file.error(
                Message(problem, ", which is not a number; correct it, or choose another ", Setting("weight"))
            )

    def blocks(self) -> Iterator[Block]:
        yield Block(self._rows, pl.int_range(1, len(self._rows) + 1, eager=True))

"""A graph file as a table of its edges."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import polars as pl

from polars_backbone._io.attributes import as_text, of_one_type, unique_names, with_looks
from polars_backbone._messages import Message, Setting, warning
from polars_backbone._read.graphs.gexf import gexf
from polars_backbone._read.graphs.gml import gml
from polars_backbone._read.graphs.graphml import graphml
from polars_backbone._read.graphs.names import named, usable_keys
from polars_backbone._read.graphs.node_link import node_link
from polars_backbone._read.graphs.pajek import pajek
from polars_backbone._read.graphs.parsed import GraphEdge, GraphError, ParsedGraph, TimedValues
from polars_backbone._read.graphs.sif import sif
from polars_backbone._read.graphs.two_mode import memberships
from polars_backbone._read.options import Block, Reader, ReadOptions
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


def _text(file: InputFile, encoding: str, kind: str) -> str:
    with file.open() as stream:
        data = stream.read(MAX_GRAPH + 1)
    if len(data) > MAX_GRAPH:
        raise file.error(f"is {kind} above the limit of {MAX_GRAPH >> 20} MiB; export its edges as CSV")
    try:
        # DOS ends a file with ^Z.
        return re.sub(r"\r\n?", "\n", data.decode(encoding)).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        raise file.error(Message(f"is not {encoding} text; name its encoding with ", Setting("encoding"))) from error


def _names(links: list[GraphEdge]) -> dict[str, str]:
    """The attributes, by the names of their columns."""
    attributes = list({name: None for *_, found in links for name in found})
    return dict(zip(unique_names(["source", "target", *attributes])[2:], attributes, strict=True))


def _by_time(links: list[GraphEdge], weight: str, time: str, until: str) -> Iterator[GraphEdge]:
    """A link for each value of a weight that changes."""
    for source, target, found in links:
        if not isinstance(values := found.get(weight), TimedValues):
            yield source, target, found
            continue
        for value, start, end in values:
            yield source, target, found | {weight: value, time: start} | ({} if end in (start, None) else {until: end})


class GraphFile(Reader):
    separator = ","
    is_untyped = False

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions, kind: str) -> None:
        try:
            self._read(file, _PARSERS[kind](_text(file, encoding, kind)), options)
            return
        except GraphError as error:
            fault = error
        except RecursionError:
            fault = GraphError("it is nested too deeply")
        except UnicodeEncodeError:
            fault = GraphError("it has half of a character that takes two escapes")
        raise file.error(f"could not be read as {kind} ({fault.cause}); {fault.remedy}")

    def _read(self, file: InputFile, graph: ParsedGraph, options: ReadOptions) -> None:
        self.name, self.nameless, self.is_undirected = file.name, set(), bool(graph.edges) and not graph.arcs
        if options.labels is not None:
            graph.renamed(*named(file, graph.every_node(), options.labels))
            graph.repeated_labels = []
        #: The attributes to offer for `labels`.
        self.usable_keys = usable_keys(graph.every_node()) if options.labels is None else []
        names = _names(links := memberships(graph) if options.is_two_mode else graph.links())
        self.nodes = {node: with_looks(found) for node, found in graph.nodes.items()}
        if options.is_two_mode:
            self.roles = find_roles(file.name, ["source", "target"], options)
        else:
            ends = ReadOptions(
                source=options.source or "source", target=options.target or "target", weight=options.weight
            )
            self.roles = find_roles(file.name, ["source", "target", *names], ends)
        attribute = None if (weight := self.roles.weight) is None else names.get(weight)
        if attribute is not None and any(isinstance(found.get(attribute), TimedValues) for *_, found in links):
            time, until = unique_names([*names, "time", "until"])[-2:]
            names = _names(links := list(_by_time(links, attribute, time, until)))
            remedy = Message(Setting("by", time), " judges each on its own")
            graph.notices.append(Message("has weights that change, so each time has a row; ", remedy))
        for label, count in graph.repeated_labels:
            graph.notices.append(f"gives {count} nodes the label {label!r}, so the nodes go by their numbers")
        self.notices = [Message(f"{file.name} ", notice, ".") for notice in dict.fromkeys(graph.notices)]
        self.notices += [warning(f"{file.name} ", doubt, ".") for doubt in graph.warnings]

        columns: dict[str, list[Any]] = {"source": [link[0] for link in links], "target": [link[1] for link in links]}
        columns |= {column: [found.get(name) for *_, found in links] for column, name in names.items()}
        if weight is not None:
            is_absent = [attribute is not None and attribute not in found for *_, found in links]
            if absent := sum(is_absent):
                # Gephi leaves out a weight of 1.
                self.notices.append(
                    Message(f"{absent:,} of the edges in {file.name} have no {weight!r}, so each weighs 1.")
                )
            columns[weight] = [
                "1" if lacks else None if value is None else as_text(value).strip()
                for lacks, value in zip(is_absent, columns[weight], strict=True)
            ]
            for (source, target, _), value in zip(links, columns[weight], strict=True):
                if not (is_number(value) or is_missing(value) or value in options.null_values):
                    problem = f"the edge from {source!r} to {target!r} has the weight {value[:60]!r}"
                    raise file.error(
                        Message(problem, ", which is not a number; correct it, or choose another ", Setting("weight"))
                    )
        self._rows = pl.DataFrame({name: of_one_type(found) for name, found in columns.items()}).with_columns(
            pl.selectors.by_name(*self.roles.names()).cast(pl.String)
        )

    def blocks(self) -> Iterator[Block]:
        yield Block(self._rows, pl.int_range(1, len(self._rows) + 1, eager=True))

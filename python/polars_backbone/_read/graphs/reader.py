"""A graph file as a table of its edges."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._io.attributes import as_text, of_one_type, unique_names
from polars_backbone._read.graphs import networkx, pajek, simple
from polars_backbone._read.graphs.parsed import Parsed
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.roles import find_roles
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.numbers import is_missing, is_number

#: A graph is parsed in memory, where it takes some twenty times this.
MAX_GRAPH = 256 << 20
#: XML states its own encoding.
_XML: dict[str, Callable[[bytes], Parsed]] = {"GraphML": networkx.graphml, "GEXF": networkx.gexf}
_TEXT: dict[str, Callable[[str], Parsed]] = {
    "GML": networkx.gml,
    "Pajek": pajek.pajek,
    "node-link JSON": simple.node_link,
    "SIF": simple.sif,
}


def _parse(file: InputFile, encoding: str, kind: str) -> Parsed:
    with file.open() as stream:
        data = stream.read(MAX_GRAPH + 1)
    if len(data) > MAX_GRAPH:
        raise file.error(f"is {kind} above the limit of {MAX_GRAPH >> 20} MiB; export its edges as CSV")
    try:
        if kind in _XML:
            return _XML[kind](data)
        return _TEXT[kind](re.sub(r"\r\n?", "\n", data.decode(encoding)).lstrip("\ufeff"))
    except (BackboneError, ImportError):
        raise
    except UnicodeError as error:
        raise file.error(f"is not {encoding} text ({error}); name its encoding with --encoding") from error
    except Exception as error:  # NetworkX passes on whatever its parsers raise.
        problem = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise file.error(
            f"could not be read as {kind} ({problem}); save it again, or export its edges as CSV"
        ) from error


class GraphFile(Reader):
    separator = ","
    is_untyped = False

    def __init__(self, file: InputFile, encoding: str, options: ReadOptions, kind: str) -> None:
        graph = _parse(file, encoding, kind)
        self.name, self.nameless, self.nodes, self.is_undirected = file.name, set(), graph.nodes, graph.is_undirected
        self.notices = [f"{file.name} {notice}." for notice in graph.notices]
        attributes = list({name: None for *_, found in graph.edges for name in found})
        values: list[list[Any]] = [[edge[end] for edge in graph.edges] for end in (0, 1)]
        values += [[found.get(name) for *_, found in graph.edges] for name in attributes]
        columns = dict(zip(unique_names(["source", "target", *attributes]), values, strict=True))
        ends = ReadOptions(options.source or "source", options.target or "target", options.weight)
        self.roles = find_roles(file.name, list(columns), ends)
        if (weight := self.roles.weight) is not None:
            attribute = dict(zip(list(columns)[2:], attributes, strict=True)).get(weight)
            is_absent = [attribute is not None and attribute not in found for *_, found in graph.edges]
            if absent := sum(is_absent):
                # Gephi leaves out a weight of 1.
                self.notices.append(f"{absent:,} of the edges in {file.name} have no {weight!r}, so each weighs 1.")
            columns[weight] = [
                "1" if lacks else None if value is None else as_text(value).strip()
                for lacks, value in zip(is_absent, columns[weight], strict=True)
            ]
            for (source, target, _), value in zip(graph.edges, columns[weight], strict=True):
                if not (is_number(value) or is_missing(value) or value in options.null_values):
                    problem = f"the edge from {source!r} to {target!r} has the weight {value[:60]!r}"
                    raise file.error(f"{problem}, which is not a number; correct it, or choose another --weight")
        self._rows = pl.DataFrame({name: of_one_type(found) for name, found in columns.items()}).with_columns(
            pl.selectors.by_name(*self.roles.names()).cast(pl.String)
        )

    def blocks(self) -> Iterator[Block]:
        yield Block(self._rows, pl.int_range(1, len(self._rows) + 1, eager=True))

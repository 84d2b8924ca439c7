"""Text files, workbooks and graph files as a source of edges."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._io.listing import Listing
from polars_backbone._io.spool import Spool, Staged
from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message
from polars_backbone._options import OnProgress
from polars_backbone._plugin import lazy_frame
from polars_backbone._read.detect import is_columnar, open_reader
from polars_backbone._read.graphs.names import AttributesByNode, suggest_labels, usable_keys
from polars_backbone._read.graphs.node_table import NamedEdges, listed_nodes
from polars_backbone._read.graphs.reader import GraphFile
from polars_backbone._read.matrix.cells import IS_EDGE, IS_IN_UPPER_HALF, is_symmetric
from polars_backbone._read.matrix.reader import Matrix
from polars_backbone._read.options import Reader, ReadOptions, Roles
from polars_backbone._read.packed import EdgeMember
from polars_backbone._read.sources.columnar import hive_literals
from polars_backbone._read.sources.kinds import Source
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.delimited import Delimited
from polars_backbone._read.text.table import TextTable


class _OpenFile(NamedTuple):
    reader: Reader
    #: The nodes that the file lists.
    nodes: AttributesByNode
    #: The node attributes to suggest for `labels`.
    label_keys: list[str]


def _open(file: InputFile, options: ReadOptions) -> _OpenFile:
    reader = open_reader(file, options)
    if isinstance(file, EdgeMember):
        reader.notices.insert(0, file.notice)
        if isinstance(reader, Delimited):
            return _with_node_table(file, reader, options)
    if isinstance(reader, GraphFile):
        return _OpenFile(reader, reader.nodes or {}, reader.usable_keys)
    options.refuse_labels(file.name)
    return _OpenFile(reader, {}, [])


def _with_node_table(file: EdgeMember, edges: Delimited, options: ReadOptions) -> _OpenFile:
    if options.labels is None:
        nodes = listed_nodes(file, edges, options)
        return _OpenFile(edges, nodes, usable_keys(nodes))
    named_edges = NamedEdges(file, edges, options, options.labels)
    return _OpenFile(named_edges, named_edges.nodes or {}, [])


class Text(Source):
    """Edge lists, which are read through to check them before any row is used."""

    def __init__(self, listing: Listing, files: list[InputFile], options: ReadOptions, on_progress: OnProgress) -> None:
        for file in files:
            if is_columnar(file):
                raise file.error(f"is Parquet or Arrow, but {files[0].name} is not; give files of one kind")
        self._listing = listing
        self._options = options
        self._on_progress = on_progress
        # Empty files are skipped, since a Spark task that had no rows leaves one. If all are, the first is reported.
        #: For each reader, the index of its file in the listing.
        self._listing_indices = [index for index, file in enumerate(files) if not file.is_empty] or [0]
        open_files = [_open(files[index], options) for index in self._listing_indices]
        self._readers = [file.reader for file in open_files]
        self._nodes: AttributesByNode = {}
        for open_file in open_files:
            self._nodes |= open_file.nodes
        self._label_notices = suggest_labels(self._readers[0].name, [file.label_keys for file in open_files])
        self.name = files[0].name
        self.roles: Roles | None = self._readers[0].roles

    @property
    def notices(self) -> list[Message]:
        return self._table.notices + self._label_notices

    @property
    def is_undirected(self) -> bool:
        return self._table.is_undirected

    @property
    def nodes(self) -> AttributesByNode:
        return self._nodes

    @cached_property
    def _table(self) -> TextTable:
        return self._read_through()

    def _read_through(self, keep: Callable[[int, pl.DataFrame], None] | None = None) -> TextTable:
        return TextTable(self._readers, self._options, lambda rows: self._on_progress("reading", rows, 0), keep)

    @cached_property
    def _hive(self) -> pl.DataFrame:
        return self._listing.hive_columns(self._table.schema)

    def _schema(self) -> pl.Schema:
        return pl.Schema({**self._table.schema, **self._hive.schema})

    def _edges(self, file: int) -> Iterator[pl.DataFrame]:
        if not isinstance(self._readers[file], Matrix):
            return self._table.batches(file)
        if self._options.is_undirected and is_symmetric(self._matrix_edges(file)):
            return (batch.filter(IS_IN_UPPER_HALF) for batch in self._matrix_edges(file))
        return self._matrix_edges(file)

    def _matrix_edges(self, file: int) -> Iterator[pl.DataFrame]:
        return (cells.filter(IS_EDGE) for cells in self._table.batches(file))

    def _batches(self) -> Iterator[pl.DataFrame]:
        rows = 0
        for file, listing_index in enumerate(self._listing_indices):
            for batch in self._edges(file):
                yield batch.with_columns(hive_literals(self._hive, listing_index))
                rows += len(batch)
                self._on_progress("converting", rows, self._table.row_count)

    @property
    def is_square_with_names(self) -> bool:
        return all(isinstance(reader, Matrix) and reader.has_same_names for reader in self._readers)

    @cached_property
    def _first_rows(self) -> pl.DataFrame:
        return next(self._readers[0].blocks()).rows

    def first_rows(self) -> pl.DataFrame:
        return self._first_rows

    def column_names(self) -> list[str]:
        return self.first_rows().columns

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        return lazy_frame(self._schema(), lambda _: self._batches())

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        spool = Spool(self._listing.name, columns, workspace)
        # `self._hive` needs the whole table, which is not read yet.
        hive: pl.DataFrame | None = None

        def keep(file: int, rows: pl.DataFrame) -> None:
            nonlocal hive
            if hive is None:
                hive = self._listing.hive_columns(rows.schema)
            spool.add(rows.with_columns(hive_literals(hive, self._listing_indices[file])))

        # A matrix's cells cannot be kept as they are read, since not all of them are edges.
        has_matrix = any(isinstance(reader, Matrix) for reader in self._readers)
        self._table = self._read_through(None if has_matrix else keep)
        if not self._table.is_kept:
            spool.clear()
            for batch in self._batches():
                spool.add(batch)
        return spool.staged()

"""Text files, workbooks and graph files as a source of edges."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._io.listing import Listing
from polars_backbone._io.spool import Spool, Staged
from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message
from polars_backbone._options import OnProgress
from polars_backbone._plugin import lazy_frame
from polars_backbone._read.detect import is_columnar, open_reader
from polars_backbone._read.graphs.names import AttributesByNode, offer, usable_keys
from polars_backbone._read.graphs.node_table import NamedEdges, listed_nodes
from polars_backbone._read.graphs.reader import GraphFile
from polars_backbone._read.matrix.cells import IS_EDGE, IS_IN_UPPER_HALF, is_symmetric
from polars_backbone._read.matrix.reader import Matrix
from polars_backbone._read.options import Reader, ReadOptions, Roles
from polars_backbone._read.packed import EdgeMember
from polars_backbone._read.sources.columnar import constants
from polars_backbone._read.sources.kinds import Source
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.delimited import Delimited
from polars_backbone._read.text.table import TextTable


def _open(file: InputFile, options: ReadOptions) -> tuple[Reader, AttributesByNode, list[str]]:
    """The reader, the nodes that the file lists, and those of their attributes that `labels` could name."""
    reader = open_reader(file, options)
    if isinstance(file, EdgeMember):
        reader.notices.insert(0, file.notice)
    if isinstance(reader, GraphFile):
        return reader, reader.nodes or {}, reader.usable_keys
    if not (isinstance(file, EdgeMember) and isinstance(reader, Delimited)):
        options.refuse_labels(file.name)
        return reader, {}, []
    if options.labels is None:
        return reader, (nodes := listed_nodes(file, reader, options)), usable_keys(nodes)
    reader = NamedEdges(file, reader, options, options.labels)
    return reader, reader.nodes or {}, []


class Text(Source):
    """Edge lists, which are read through to check them before any row is used."""

    def __init__(self, listing: Listing, files: list[InputFile], options: ReadOptions, on_progress: OnProgress) -> None:
        for file in filter(is_columnar, files):
            raise file.error(f"is Parquet or Arrow, but {files[0].name} is not; give files of one kind")
        self._listing, self._options, self._on_progress = listing, options, on_progress
        # A task that had no rows leaves an empty part.
        self._places = [place for place, file in enumerate(files) if not file.is_empty] or [0]
        opened = [_open(files[place], options) for place in self._places]
        self._readers = [reader for reader, _, _ in opened]
        self._nodes = {node: found for _, nodes, _ in opened for node, found in nodes.items()}
        self._offer = offer(self._readers[0].name, [keys for _, _, keys in opened])
        self.name = files[0].name
        self.roles: Roles | None = self._readers[0].roles

    @property
    def notices(self) -> list[Message]:
        return self._table.notices + self._offer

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
        def cells() -> Iterator[pl.DataFrame]:
            return (batch.filter(IS_EDGE) for batch in self._table.batches(file))

        if not isinstance(self._readers[file], Matrix):
            return self._table.batches(file)
        is_half_enough = self._options.is_undirected and is_symmetric(cells())
        return (batch.filter(IS_IN_UPPER_HALF) for batch in cells()) if is_half_enough else cells()

    def _batches(self) -> Iterator[pl.DataFrame]:
        rows = 0
        for file, place in enumerate(self._places):
            for batch in self._edges(file):
                yield batch.with_columns(constants(self._hive, place))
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
        spool, hive = Spool(self._listing.name, columns, workspace), list[pl.DataFrame]()

        def keep(file: int, rows: pl.DataFrame) -> None:
            hive[:] = hive or [self._listing.hive_columns(rows.schema)]
            spool.add(rows.with_columns(constants(hive[0], self._places[file])))

        # A matrix's cells are not yet its edges.
        self._table = self._read_through(None if any(isinstance(each, Matrix) for each in self._readers) else keep)
        if not self._table.is_kept:
            spool.clear()
            for batch in self._batches():
                spool.add(batch)
        return spool.staged()

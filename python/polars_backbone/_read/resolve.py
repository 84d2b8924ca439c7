"""What some inputs hold: the one way in for `scan_edges`, `backbone_parquet` and the command."""

from __future__ import annotations

import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Protocol

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError, need_extra
from polars_backbone._options import Columns, OnProgress
from polars_backbone._paths import COLUMNAR_SUFFIXES, is_url, shown
from polars_backbone._read.columnar import ColumnarFiles, constants, look_at
from polars_backbone._read.detect import is_columnar, open_reader
from polars_backbone._read.form import Attributes, Block, Form, Roles
from polars_backbone._read.lazy import lazy_frame
from polars_backbone._read.listing import Listing
from polars_backbone._read.matrix.cells import IS_EDGE, IS_IN_UPPER_HALF, is_symmetric
from polars_backbone._read.matrix.reader import Matrix
from polars_backbone._read.packed.archives import unpacked
from polars_backbone._read.spool import Staged, schema_as_ipc, spool, spool_batches
from polars_backbone._read.stores import Stores, download
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.table import TextTable
from polars_backbone._read.workspace import Workspace


class Source(Protocol):
    """A table, of which the names of the columns are known."""

    name: str
    #: The columns that hold the edges, if reading it has settled them.
    roles: Roles | None = None

    @property
    def notices(self) -> list[str]:
        """What was detected, where the user would want to know."""
        return []

    @property
    def is_undirected(self) -> bool:
        """Whether it says so."""
        return False

    @property
    def nodes(self) -> dict[str, Attributes]:
        """Those that a graph file lists, by their ids as text."""
        return {}

    def column_names(self) -> list[str]: ...

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame: ...

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        """Files that the job can read."""


class Query(Source):
    """What Polars reads."""

    def __init__(
        self,
        name: str,
        column_names: Callable[[], list[str]],
        scan: Callable[[Sequence[str]], pl.LazyFrame],
        blamed: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self.name, self._column_names, self._scan, self._blamed = name, column_names, scan, blamed

    @classmethod
    def of(
        cls, name: str, rows: pl.LazyFrame, blamed: Callable[[], AbstractContextManager[None]] = nullcontext
    ) -> Query:
        return cls(name, lambda: rows.collect_schema().names(), lambda _: rows, blamed)

    def column_names(self) -> list[str]:
        with self._blamed():
            return self._column_names()

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        return self._scan(ends)

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        with self._blamed():
            rows = self.scan([columns.source, columns.target])
            if merges:
                rows = rows.select(pl.selectors.by_name(*columns.all_names(), require_all=False))
            return spool(rows, self.name, columns, workspace, merges=merges)


class LocalFiles(Source):
    """Parquet and Arrow IPC that the job reads where they are."""

    def __init__(self, name: str, files: _native.Files, through_polars: Callable[[], Query]) -> None:
        self.name, self._files, self._through_polars = name, files, through_polars

    def column_names(self) -> list[str]:
        return self._files.column_names()

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        return self._through_polars().scan(ends)

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        return Staged(self._files)


class Text(Source):
    """Edge lists, which are read through once to check them, and again for their rows."""

    def __init__(self, listing: Listing, files: list[InputFile], form: Form, on_progress: OnProgress) -> None:
        for file in filter(is_columnar, files):
            raise file.error(f"is Parquet or Arrow, but {files[0].name} is not; give files of one kind")
        self._listing, self._form, self._on_progress = listing, form, on_progress
        # A task that had no rows leaves an empty part.
        self._places = [place for place, file in enumerate(files) if not file.is_empty] or [0]
        self._readers = [open_reader(files[place], form) for place in self._places]
        self.name = files[0].name
        self.roles: Roles | None = self._readers[0].roles

    @property
    def notices(self) -> list[str]:
        return self._table.notices

    @property
    def is_undirected(self) -> bool:
        return self._table.is_undirected

    @property
    def nodes(self) -> dict[str, Attributes]:
        return {node: found for reader in self._readers for node, found in (reader.nodes or {}).items()}

    @cached_property
    def _table(self) -> TextTable:
        return TextTable(self._readers, self._form, lambda rows: self._on_progress("checking", rows, 0))

    @cached_property
    def _hive(self) -> pl.DataFrame:
        return self._listing.hive_columns(schema_as_ipc(self._table.schema))

    def _schema(self) -> pl.Schema:
        return pl.Schema({**self._table.schema, **self._hive.schema})

    def _edges(self, file: int) -> Iterator[pl.DataFrame]:
        def cells() -> Iterator[pl.DataFrame]:
            return (batch.filter(IS_EDGE) for batch in self._table.batches([file]))

        if not isinstance(self._readers[file], Matrix):
            return self._table.batches([file])
        is_half_enough = self._form.is_undirected and is_symmetric(cells())
        return (batch.filter(IS_IN_UPPER_HALF) for batch in cells()) if is_half_enough else cells()

    def _batches(self) -> Iterator[pl.DataFrame]:
        rows = 0
        for file, place in enumerate(self._places):
            for batch in self._edges(file):
                yield batch.with_columns(constants(self._hive, place))
                rows += len(batch)
                self._on_progress("converting", rows, self._table.rows)

    def column_names(self) -> list[str]:
        return next(block for block in self._readers[0].blocks() if isinstance(block, Block)).rows.columns

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        return lazy_frame(self._schema(), lambda _: self._batches())

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        return spool_batches(self._batches(), self._schema(), self._listing.name, columns, workspace)


def resolve(
    listing: Listing, form: Form, stores: Stores, workspace: Workspace, on_progress: OnProgress = lambda *_: None
) -> Source:
    def blamed() -> AbstractContextManager[None]:
        return stores.blamed(listing.inputs[0])

    if listing.is_delta:
        need_extra("deltalake", "deltalake", f"{listing.name}: is a Delta table, so this")
        with blamed():
            return Query.of(
                listing.name, pl.scan_delta(listing.inputs[0], **stores.options_for(listing.inputs[0])), blamed
            )

    names = ["standard input" if file == "-" else shown(file) for file in listing.files]
    paths = [_readable_twice(file, name, stores, workspace) for file, name in zip(listing.files, names, strict=True)]
    for place, path in enumerate(paths):
        # Parquet and Arrow report their own faults, and may come in thousands.
        if not is_url(path) and not names[place].lower().endswith(COLUMNAR_SUFFIXES):
            inner = unpacked(file := InputFile(path, names[place]), workspace)
            if inner is not file:
                paths[place], names[place] = inner.path, inner.name

    def through_polars() -> Query:
        files = ColumnarFiles(listing, paths, stores)
        return Query(names[0], files.column_names, files.scan, blamed)

    if is_url(paths[0]):
        if paths[0].lower().endswith(COLUMNAR_SUFFIXES) or look_at(paths[0], stores):
            return through_polars()
    elif is_columnar(InputFile(paths[0], names[0], workspace)):
        if form.matrix:
            raise ValueError(f"--matrix is for text and xlsx, and {names[0]} is neither; in Python, use from_matrix")
        if any(map(is_url, paths)):
            return through_polars()
        copies = dict(zip(listing.files, paths, strict=True))
        try:
            return LocalFiles(
                names[0], _native.Files([copies.get(given, given) for given in listing.inputs]), through_polars
            )
        except BackboneError as error:
            if "only Polars reads" not in str(error):
                raise
        return through_polars()
    files = [
        InputFile(_as_local_text(path, stores, workspace), name, workspace)
        for path, name in zip(paths, names, strict=True)
    ]
    return Text(listing, files, form, on_progress)


def _readable_twice(file: str, name: str, stores: Stores, workspace: Workspace) -> str:
    """The file itself, or a copy of standard input, a pipe or a web page."""
    if stores.is_plain_web(file):
        with stores.blamed(file), workspace.writing():
            download(file, copy := workspace.path(name))
        return copy
    if file != "-" and not (os.path.exists(file) and stat.S_ISFIFO(os.stat(file).st_mode)):
        return file
    with (
        workspace.writing(),
        nullcontext(sys.stdin.buffer) if file == "-" else open(file, "rb") as pipe,
        open(copy := workspace.path(name), "wb") as out,
    ):
        shutil.copyfileobj(pipe, out)
    return copy


def _as_local_text(path: str, stores: Stores, workspace: Workspace) -> str:
    if not is_url(path):
        return path
    with stores.blamed(path), workspace.writing():
        lines = pl.scan_lines(path, glob=False, **stores.options_for(path))
        lines.sink_csv(copy := workspace.path(shown(path)), include_header=False, quote_style="never")
    return copy


def notices_in_python(found: Source, *, directed: bool = True) -> list[str]:
    says_otherwise = directed and found.is_undirected
    return found.notices + [f"{found.name} says that it is undirected; pass directed=False."] * says_otherwise

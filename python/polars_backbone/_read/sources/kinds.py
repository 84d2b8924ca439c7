"""What every source of edges offers, and those that are columnar already."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import Columns
from polars_backbone._io.attributes import Attributes
from polars_backbone._io.spool import Staged, spool
from polars_backbone._io.workspace import Workspace
from polars_backbone._read.options import Roles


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
        naming_errors: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self.name, self._column_names, self._scan, self._naming_errors = name, column_names, scan, naming_errors

    @classmethod
    def of(
        cls, name: str, rows: pl.LazyFrame, naming_errors: Callable[[], AbstractContextManager[None]] = nullcontext
    ) -> Query:
        return cls(name, lambda: rows.collect_schema().names(), lambda _: rows, naming_errors)

    def column_names(self) -> list[str]:
        with self._naming_errors():
            return self._column_names()

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        return self._scan(ends)

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        with self._naming_errors():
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


def about_direction(found: Source, *, directed: bool = True) -> list[str]:
    """Python leaves the choice to the caller."""
    return [f"{found.name} says that it is undirected; pass directed=False."] * (directed and found.is_undirected)

"""What every source of edges offers, and the one that is a Polars query."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._io.attributes import Attributes
from polars_backbone._io.spool import Staged, spool
from polars_backbone._io.stores import Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message, Setting
from polars_backbone._read.options import ReadOptions, Roles
from polars_backbone._read.roles import find_roles

_FIRST_ROWS = 1 << 14


class Source(ABC):
    """A table, of which the names of the columns are known."""

    name: str
    #: The columns that hold the edges, if reading it has settled them.
    roles: Roles | None = None
    #: Unless it is the user's own query. Then Polars' errors are reported as faults in the files.
    stores: Stores | None = None

    @property
    def notices(self) -> list[Message]:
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

    @property
    def is_square_with_names(self) -> bool:
        """Whether it is a matrix with the same names above and at the left."""
        return False

    def first_rows(self) -> pl.DataFrame:
        """Some, in which numbers may still be text."""
        with self._naming_errors():
            return self.scan(["", ""]).head(_FIRST_ROWS).collect()

    @abstractmethod
    def column_names(self) -> list[str]: ...

    @abstractmethod
    def scan(self, ends: Sequence[str]) -> pl.LazyFrame: ...

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        """Files that the job can read."""
        with self._naming_errors():
            rows = self.scan([columns.source, columns.target])
            if merges:
                rows = rows.select(pl.selectors.by_name(*columns.all_names(), require_all=False))
            return spool(rows, self.name, columns, workspace, merges=merges)

    def _naming_errors(self) -> AbstractContextManager[None]:
        return self.stores.naming_errors(self.name) if self.stores else nullcontext()


class Query(Source):
    def __init__(self, name: str, rows: pl.LazyFrame, stores: Stores | None = None) -> None:
        self.name = name
        self.stores = stores
        self._rows = rows

    def column_names(self) -> list[str]:
        with self._naming_errors():
            return self._rows.collect_schema().names()

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        return self._rows


def roles_of(table: Source, options: ReadOptions) -> Roles:
    return table.roles or find_roles(table.name, table.column_names(), options)


def about_direction(table: Source, *, directed: bool = True) -> list[Message]:
    """Python leaves the choice to the caller."""
    if directed and table.is_undirected:
        return [Message(f"{table.name} says that it is undirected; pass ", Setting("directed", False), ".")]
    return []

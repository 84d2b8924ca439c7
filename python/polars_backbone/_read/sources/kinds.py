"""What every source of edges offers, and the one that is a Polars query."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import Protocol

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._io.attributes import Attributes
from polars_backbone._io.spool import Staged, spool
from polars_backbone._io.stores import Stores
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
    """What Polars reads. It is run once, into a file."""

    def __init__(self, name: str, rows: pl.LazyFrame, stores: Stores | None = None) -> None:
        """With `stores`, `name` is that of a table, and Polars' errors are reported as faults in it."""
        self.name, self._rows = name, rows
        self._naming_errors = partial(stores.naming_errors, name) if stores else nullcontext

    def column_names(self) -> list[str]:
        with self._naming_errors():
            return self._rows.collect_schema().names()

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        return self._rows

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        rows = (
            self._rows.select(pl.selectors.by_name(*columns.all_names(), require_all=False)) if merges else self._rows
        )
        with self._naming_errors():
            return spool(rows, self.name, columns, workspace, merges=merges)


def about_direction(found: Source, *, directed: bool = True) -> list[str]:
    """Python leaves the choice to the caller."""
    return [f"{found.name} says that it is undirected; pass directed=False."] * (directed and found.is_undirected)

"""`backbone` and `summarize` as lazy queries that run the job, and so hold little in memory."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import polars as pl

from polars_backbone._columns import check_flag
from polars_backbone._frames import EdgeTable
from polars_backbone._io.paths import FilePath, as_path
from polars_backbone._io.spool import spool
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job
from polars_backbone._options import parse_size
from polars_backbone._plugin import column, lazy_frame


@dataclass(frozen=True)
class Bounded:
    table: EdgeTable
    options: dict[str, Any]
    memory_limit: int
    temp_dir: str | None

    @classmethod
    def of(
        cls, table: EdgeTable, options: dict[str, Any], memory_limit: int | str | None, temp_dir: FilePath | None
    ) -> Bounded | None:
        folder = None if temp_dir is None else as_path("temp_dir", temp_dir)
        return None if memory_limit is None else cls(table, options, parse_size(memory_limit), folder)

    @contextmanager
    def _job(self, wanted: list[str], flag: str | None = None) -> Iterator[Job]:
        """Runs the input, for the columns that decide and those that are `wanted`."""
        columns = self.table.columns
        names = [name for name in self.table.schema if name in wanted or name in columns.all_names()]
        with Workspace(self.temp_dir) as workspace:
            rows = self.table.frame.lazy().select(map(column, names))
            staged = spool(rows, "the query", columns, workspace, comes_back=True)
            with Job(staged, columns, self.options, workspace, "ipc", flag, self.memory_limit, in_query=True) as job:
                yield job

    def backbone(self, flag: str | None) -> pl.LazyFrame:
        def batches(wanted: list[str]) -> Iterator[pl.DataFrame]:
            # Polars does not say when it wants no more rows, so every file loses its name before the first.
            with self._job(wanted, flag) as job:
                return job.batches()[1]

        check_flag(self.table.schema.names(), flag)
        schema = pl.Schema({name: dtype for name, dtype in self.table.schema.items() if name not in self.table.hidden})
        return lazy_frame(schema if flag is None else pl.Schema({**schema, flag: pl.Boolean()}), batches)

    def summarize(self, schema: pl.Schema) -> pl.LazyFrame:
        def batches(_wanted: list[str]) -> list[pl.DataFrame]:
            with self._job([]) as job:
                return [job.summarize()]

        return lazy_frame(schema, batches)

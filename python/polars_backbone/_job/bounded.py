"""`backbone` and `summarize` as lazy queries that run the job, and so hold little in memory."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from polars_backbone._columns import check_flag
from polars_backbone._frames import EdgeTable
from polars_backbone._io.lazy import lazy_frame
from polars_backbone._io.paths import FilePath, as_path
from polars_backbone._io.spool import Staged, spool
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job, read_batches
from polars_backbone._options import parse_size
from polars_backbone._plugin import column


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

    def _job(self, wanted: list[str], workspace: Workspace) -> tuple[Job, Staged]:
        """Runs the input, for the columns that decide and those that are `wanted`."""
        table = self.table
        names = [name for name in table.schema if name in wanted or name in table.columns.all_names()]
        staged = spool(
            table.frame.lazy().select(map(column, names)), "the query", table.columns, workspace, comes_back=True
        )
        return Job(staged.files, table.columns, self.options, self.memory_limit, self.temp_dir, in_query=True), staged

    def backbone(self, flag: str | None) -> pl.LazyFrame:
        def batches(wanted: list[str]) -> Iterator[pl.DataFrame]:
            # Polars does not say when it wants no more rows, so every file loses its name before the first.
            with Workspace(self.temp_dir) as workspace:
                job, staged = self._job(wanted, workspace)
                job.extract(kept := workspace.path(suffix=".arrow"), flag)
                return map(staged.decode, read_batches(kept))

        check_flag(self.table.schema.names(), flag)
        schema = pl.Schema({name: dtype for name, dtype in self.table.schema.items() if name not in self.table.hidden})
        return lazy_frame(schema if flag is None else pl.Schema({**schema, flag: pl.Boolean()}), batches)

    def summarize(self, schema: pl.Schema) -> pl.LazyFrame:
        def batches(_wanted: list[str]) -> list[pl.DataFrame]:
            with Workspace(self.temp_dir) as workspace:
                job, staged = self._job([], workspace)
                return [staged.decode(job.summarize(), only=job.columns.by)]

        return lazy_frame(schema, batches)

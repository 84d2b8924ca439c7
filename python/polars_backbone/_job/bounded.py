"""`backbone` and `summarize` as lazy queries that hold no more than a limit in memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain

import polars as pl

from polars_backbone._columns import check_new_columns
from polars_backbone._frames import EdgeTable
from polars_backbone._io.paths import FilePath, as_path
from polars_backbone._io.spool import Spool
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job
from polars_backbone._options import parse_size
from polars_backbone._plan.plan import Plan
from polars_backbone._plugin import column, lazy_frame, run

#: For the batches that Polars has under way. Under a smaller limit, only the job can tell whether it will do.
_RESERVE = 8 << 20
_VIEW_BYTES = 16


class _HeldBatches:
    """Batches in memory, with their integers in half the room where they fit."""

    def __init__(self, schema: pl.Schema) -> None:
        self.batches = deque[pl.DataFrame]()
        self.bytes = 0
        self._schema = schema
        #: The Int64 columns whose values have all fitted in Int32 so far.
        self._narrowed = {name for name, dtype in schema.items() if dtype == pl.Int64}

    def add(self, batch: pl.DataFrame) -> None:
        columns = [self._as_held(values) for values in batch]
        for values in columns:
            self.bytes += int(values.estimated_size())
            if values.dtype in (pl.String, pl.Binary) or values.dtype.is_nested():
                self.bytes += _VIEW_BYTES * len(values)
        self.batches.append(batch.with_columns(columns))

    def _as_held(self, values: pl.Series) -> pl.Series:
        if values.name not in self._narrowed:
            return values
        narrow = values.cast(pl.Int32, strict=False)
        if narrow.null_count() == values.null_count():
            return narrow
        # The earlier batches will need a wide copy.
        self.bytes += 8 * sum(map(len, self.batches))
        self._narrowed.remove(values.name)
        return values

    def restore(self, batch: pl.DataFrame) -> pl.DataFrame:
        return batch.with_columns(
            values.cast(pl.Int64) for values in batch if self._schema.get(values.name) == pl.Int64
        )

    def drain(self) -> Iterator[pl.DataFrame]:
        while self.batches:
            yield self.restore(self.batches.popleft())


@dataclass(frozen=True)
class Bounded:
    table: EdgeTable
    plan: Plan
    memory_limit: int
    temp_dir: str | None

    @classmethod
    def of(
        cls, table: EdgeTable, plan: Plan, memory_limit: int | str | None, temp_dir: FilePath | None
    ) -> Bounded | None:
        folder = None if temp_dir is None else as_path("temp_dir", temp_dir)
        return None if memory_limit is None else cls(table, plan, parse_size(memory_limit), folder)

    def backbone(self) -> pl.LazyFrame:
        check_new_columns(self.table.schema.names(), self.plan.flag)
        schema = pl.Schema({name: dtype for name, dtype in self.table.schema.items() if name not in self.table.hidden})
        if self.plan.flag is not None:
            schema[self.plan.flag] = pl.Boolean()
        return lazy_frame(schema, self._backbone_batches)

    def summarize(self, schema: pl.Schema) -> pl.LazyFrame:
        def batches(_wanted: list[str]) -> list[pl.DataFrame]:
            with self._job(_batches_of(self._needed([]))) as job:
                return [job.summarize()]

        return lazy_frame(schema, batches)

    def _backbone_batches(self, wanted: list[str]) -> Iterator[pl.DataFrame]:
        rows = self._needed(wanted)
        held = _HeldBatches(rows.collect_schema())
        unread = _batches_of(rows)
        mask = self._mask_if_it_fits(held, unread)
        if mask is not None:
            return self._masked(held, mask)
        # Polars does not say when it wants no more rows, so every file loses its name before the first.
        with self._job(chain(held.drain(), unread)) as job:
            _, batches = job.batches()
            return batches

    def _needed(self, wanted: list[str]) -> pl.LazyFrame:
        """The columns that decide, and those that are `wanted`."""
        names = [name for name in self.table.schema if name in wanted or name in self.plan.columns.all_names()]
        return self.table.frame.lazy().select(map(column, names))

    @contextmanager
    def _job(self, batches: Iterator[pl.DataFrame]) -> Iterator[Job]:
        with Workspace(self.temp_dir) as workspace:
            spool = Spool("the query", self.plan.columns, workspace, comes_back=True)
            for batch in batches:
                spool.add(batch)
            plan = self.plan.changed(format="ipc")
            with Job(spool.staged(), plan, workspace, self.memory_limit, in_query=True) as job:
                yield job

    def _mask_if_it_fits(self, held: _HeldBatches, batches: Iterator[pl.DataFrame]) -> pl.Series | None:
        """Holds the `batches`, until they take half of the limit."""
        for batch in batches:
            held.add(batch)
            if held.bytes > self.memory_limit / 2:
                return None
        edges = pl.concat(held.batches, how="vertical_relaxed").select(map(column, self.plan.columns.all_names()))
        table = replace(self.table, frame=edges, schema=edges.schema)
        if held.bytes + table.compute("bytes_to_select", self.plan).item() + _RESERVE > self.memory_limit:
            return None
        return run(lambda: edges.select(table.call("backbone", self.plan))).to_series()

    def _masked(self, held: _HeldBatches, mask: pl.Series) -> Iterator[pl.DataFrame]:
        flag = self.plan.flag
        first_row = 0
        for batch in held.batches:
            kept = mask.slice(first_row, len(batch))
            first_row += len(batch)
            yield held.restore(batch.filter(kept) if flag is None else batch.with_columns(kept.alias(flag)))


def _batches_of(rows: pl.LazyFrame) -> Iterator[pl.DataFrame]:
    """Runs the query. There is at least one batch."""
    return chain([pl.DataFrame(schema=rows.collect_schema())], rows.collect_batches())

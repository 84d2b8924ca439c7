"""`backbone` and `summarize` as lazy queries that hold no more than a limit in memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from typing import Any

import polars as pl

from polars_backbone._columns import check_new_columns
from polars_backbone._frames import EdgeTable
from polars_backbone._io.paths import FilePath, as_path
from polars_backbone._io.spool import Spool
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job
from polars_backbone._options import parse_size
from polars_backbone._plugin import column, lazy_frame, run

#: For the batches that Polars has under way. Under a smaller limit, only the job can tell whether it will do.
_RESERVE = 8 << 20
_VIEW_BYTES = 16


class _Held:
    """Batches in memory, with their integers in half the room where they fit."""

    def __init__(self, schema: pl.Schema) -> None:
        self.schema, self.batches, self.bytes = schema, deque[pl.DataFrame](), 0
        self._narrow = {name for name, dtype in schema.items() if dtype == pl.Int64}

    def add(self, batch: pl.DataFrame) -> None:
        columns = batch.get_columns()
        for place, values in enumerate(columns):
            if values.name in self._narrow:
                columns[place] = values.cast(pl.Int32, strict=False)
                if columns[place].null_count() > values.null_count():
                    # The earlier batches will need a wide copy.
                    self.bytes += 8 * sum(map(len, self.batches))
                    self._narrow.remove(values.name)
                    columns[place] = values
            has_views = values.dtype in (pl.String, pl.Binary) or values.dtype.is_nested()
            self.bytes += int(columns[place].estimated_size()) + has_views * _VIEW_BYTES * len(values)
        self.batches.append(pl.DataFrame(columns))

    def restore(self, batch: pl.DataFrame) -> pl.DataFrame:
        return pl.DataFrame(
            [values.cast(pl.Int64) if self.schema.get(values.name) == pl.Int64 else values for values in batch]
        )

    def drain(self) -> Iterator[pl.DataFrame]:
        while self.batches:
            yield self.restore(self.batches.popleft())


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

    def _read(self, wanted: list[str]) -> tuple[pl.Schema, Iterator[pl.DataFrame]]:
        """Runs the input, for the columns that decide and those that are `wanted`. There is at least one batch."""
        names = [name for name in self.table.schema if name in wanted or name in self.table.columns.all_names()]
        rows = self.table.frame.lazy().select(map(column, names))
        return rows.collect_schema(), chain([pl.DataFrame(schema=rows.collect_schema())], rows.collect_batches())

    @contextmanager
    def _job(self, batches: Iterator[pl.DataFrame], flag: str | None = None) -> Iterator[Job]:
        with Workspace(self.temp_dir) as workspace:
            spool = Spool("the query", columns := self.table.columns, workspace, comes_back=True)
            for batch in batches:
                spool.add(batch)
            staged = spool.staged()
            with Job(staged, columns, self.options, workspace, "ipc", flag, self.memory_limit, in_query=True) as job:
                yield job

    def _mask_if_it_fits(self, held: _Held, batches: Iterator[pl.DataFrame]) -> pl.Series | None:
        """Holds the `batches`, until they take half of the limit."""
        for batch in batches:
            held.add(batch)
            if held.bytes > self.memory_limit / 2:
                return None
        deciding = [column(name) for name in dict.fromkeys(self.table.columns.all_names())]
        edges = pl.concat(held.batches, how="vertical_relaxed").select(deciding)
        table, arguments = replace(self.table, frame=edges, schema=edges.schema), {"options": self.options}
        if held.bytes + table.compute("bytes_to_select", arguments).item() + _RESERVE > self.memory_limit:
            return None
        return run(lambda: edges.select(table.call("backbone", arguments))).to_series()

    def backbone(self, flag: str | None) -> pl.LazyFrame:
        def batches(wanted: list[str]) -> Iterator[pl.DataFrame]:
            schema, rest = self._read(wanted)
            if (mask := self._mask_if_it_fits(held := _Held(schema), rest)) is None:
                # Polars does not say when it wants no more rows, so every file loses its name before the first.
                with self._job(chain(held.drain(), rest), flag) as job:
                    return job.batches()[1]
            ends = accumulate(map(len, held.batches))
            masks = (mask.slice(end - len(batch), len(batch)) for batch, end in zip(held.batches, ends, strict=True))
            return (
                held.restore(batch.filter(kept) if flag is None else batch.with_columns(kept.alias(flag)))
                for batch, kept in zip(held.batches, masks, strict=True)
            )

        check_new_columns(self.table.schema.names(), flag)
        schema = pl.Schema({name: dtype for name, dtype in self.table.schema.items() if name not in self.table.hidden})
        return lazy_frame(schema if flag is None else pl.Schema({**schema, flag: pl.Boolean()}), batches)

    def summarize(self, schema: pl.Schema) -> pl.LazyFrame:
        def batches(_wanted: list[str]) -> list[pl.DataFrame]:
            with self._job(self._read([])[1]) as job:
                return [job.summarize()]

        return lazy_frame(schema, batches)

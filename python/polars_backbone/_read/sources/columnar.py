"""Parquet and Arrow IPC files. The job reads them in place if it can, and Polars joins them by the job's rules."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from itertools import groupby
from typing import Any, Literal

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError, OnlyPolarsError
from polars_backbone._io.listing import Listing
from polars_backbone._io.paths import is_url, shown
from polars_backbone._io.spool import Staged, for_core
from polars_backbone._io.stores import Stores, side_by_side
from polars_backbone._io.workspace import Workspace
from polars_backbone._plugin import column, lazy_frame
from polars_backbone._read.sources.kinds import Source
from polars_backbone._read.stream import InputFile

ColumnarFormat = Literal["parquet", "ipc", "stream"]

_SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata"


@dataclass(frozen=True)
class ScanSettings:
    """What files that one scan reads must share."""

    kind: ColumnarFormat
    schema: pl.Schema
    #: One scan reads from one bucket.
    place: str
    has_spark_timestamps: bool = False

    def scan(self, paths: list[str], stores: Stores) -> pl.LazyFrame:
        if self.kind == "stream":
            return pl.concat(pl.defer(partial(pl.read_ipc_stream, path), schema=self.schema) for path in paths)
        options: dict[str, Any] = {"glob": False, "hive_partitioning": False, **stores.options_for(paths[0])}
        if self.has_spark_timestamps:
            casts = pl.ScanCastOptions(datetime_cast=["nanosecond-downcast", "convert-timezone"])
            options |= {"schema": self.schema, "cast_options": casts}
        return pl.scan_parquet(paths, **options) if self.kind == "parquet" else pl.scan_ipc(paths, **options)


def _look_at(path: str, stores: Stores) -> ScanSettings:
    place = "/".join(path.split("/")[:3]) if is_url(path) else ""
    with stores.naming_errors(path):
        start = stores.start_of(path) if is_url(path) else InputFile(path).start
        if start.startswith(b"\xff" * 4):
            return ScanSettings("stream", pl.read_ipc_stream(path, n_rows=0).schema, place)
        kind: ColumnarFormat = "ipc" if start.startswith(b"ARROW1") else "parquet"
        schema = ScanSettings(kind, pl.Schema(), place).scan([path], stores).collect_schema()
        moments = _spark_timestamps(path, schema, stores) if kind == "parquet" else {}
        return ScanSettings(kind, pl.Schema({**schema, **moments}), place, bool(moments))


def _spark_timestamps(path: str, schema: pl.Schema, stores: Stores) -> dict[str, pl.DataType]:
    """Polars would read Spark's INT96 as local nanoseconds, which end in 2262 and which Spark cannot read."""
    suspects = [name for name, dtype in schema.items() if dtype == pl.Datetime("ns")]
    # In a local file, the values show whether that matters.
    if not suspects or not is_url(path):
        return {}
    fields = json.loads(pl.read_parquet_metadata(path, **stores.options_for(path)).get(_SPARK_SCHEMA, "{}"))
    instants = {field["name"] for field in fields.get("fields", []) if field["type"] == "timestamp"}
    return {name: pl.Datetime("us", "UTC") for name in suspects if name in instants}


class ColumnarFiles(Source):
    stores: Stores

    def __init__(self, name: str, listing: Listing, paths: list[str], stores: Stores) -> None:
        """`paths` are where the files of `listing` can be read."""
        self.name, self.listing, self.stores = name, listing, stores
        self.paths = [path if is_url(path) else os.path.abspath(path) for path in paths]
        self._files: _native.Files | None = None
        with suppress(OnlyPolarsError):
            self._files = None if any(map(is_url, paths)) else _native.Files(paths, *listing.as_local_names())

    @cached_property
    def kinds(self) -> list[ScanSettings]:
        return side_by_side(partial(_look_at, stores=self.stores), self.paths)

    @cached_property
    def schema(self) -> pl.Schema:
        return reduce(self._widened, zip(self.listing.files, self.kinds, strict=True), self.kinds[0].schema)

    def _widened(self, ours: pl.Schema, file: tuple[str, ScanSettings]) -> pl.Schema:
        theirs = file[1].schema
        try:
            for name in sorted(set(ours) ^ set(theirs)):
                raise BackboneError(f"only one has the column {name!r}")
            differing = [name for name, dtype in ours.items() if theirs[name] != dtype]
            pair = (for_core(pl.Schema({name: schema[name] for name in differing})) for schema in (ours, theirs))
            common = pl.DataFrame(_native.common_columns(*pair)).schema if differing else {}
        except BackboneError as error:
            problem = f"does not match {shown(self.listing.files[0])}: {error}"
            raise BackboneError(f"{shown(file[0])}: {problem}; give the files the same columns and types") from None
        return pl.Schema({**ours, **common})

    def column_names(self) -> list[str]:
        if self._files is not None:
            return self._files.column_names()
        return [*self.schema, *self.listing.hive_columns(self.schema).columns]

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        return super().stage(columns, workspace, merges=merges) if self._files is None else Staged(self._files)

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        hive = self.listing.hive_columns(self.schema, ends)
        scans: list[pl.LazyFrame] = []
        for (kind, _), run in groupby(
            range(len(self.paths)), lambda file: (self.kinds[file], hive.width and hive.row(file))
        ):
            files = list(run)
            rows = kind.scan([self.paths[file] for file in files], self.stores)
            if kind.schema != self.schema:
                rows = rows.select(column(name).cast(dtype) for name, dtype in self.schema.items())
            scans.append(rows.with_columns(constants(hive, files[0])) if hive.width else rows)
        return pl.concat(scans) if self._files is None else _with_far_timestamps(pl.concat(scans), self._files)


def _with_far_timestamps(rows: pl.LazyFrame, files: _native.Files) -> pl.LazyFrame:
    """Polars reads INT96 as nanoseconds, which end in 2262. So the job's reader takes the columns that go further."""
    if (sample := files.far_timestamps(1)) is None:
        return rows
    schema = pl.DataFrame(sample).schema
    far = lazy_frame(schema, lambda _: [pl.DataFrame(files.far_timestamps(None))])
    whole = pl.concat([rows.drop(pl.selectors.by_name(*schema)), far], how="horizontal")
    return whole.select(map(column, rows.collect_schema()))


def constants(hive: pl.DataFrame, file: int) -> list[pl.Expr]:
    """The Hive columns of one file."""
    return [pl.lit(values.slice(file, 1)).first().alias(values.name) for values in hive]

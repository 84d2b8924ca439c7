"""Parquet and Arrow IPC files. The job reads them in place if it can, and Polars joins them by the job's rules."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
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
from polars_backbone._read.stream import ARROW_STREAM_MAGIC, InputFile

ColumnarFormat = Literal["parquet", "ipc", "stream"]

#: The key in a Parquet file's metadata under which Spark records its own types.
_SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata"


@dataclass(frozen=True)
class ScanSettings:
    """How to scan a file. Files with equal settings can share one scan."""

    format: ColumnarFormat
    schema: pl.Schema
    #: Such as `s3://bucket`, or "" for a local file. One scan reads from one bucket.
    bucket: str
    has_spark_timestamps: bool = False

    def scan(self, paths: list[str], stores: Stores) -> pl.LazyFrame:
        if self.format == "stream":
            return pl.concat(pl.defer(partial(pl.read_ipc_stream, path), schema=self.schema) for path in paths)
        options: dict[str, Any] = {"glob": False, "hive_partitioning": False, **stores.options_for(paths[0])}
        if self.has_spark_timestamps:
            casts = pl.ScanCastOptions(datetime_cast=["nanosecond-downcast", "convert-timezone"])
            options |= {"schema": self.schema, "cast_options": casts}
        return pl.scan_parquet(paths, **options) if self.format == "parquet" else pl.scan_ipc(paths, **options)


def _scan_settings(path: str, stores: Stores) -> ScanSettings:
    bucket = "/".join(path.split("/")[:3]) if is_url(path) else ""
    with stores.naming_errors(path):
        start = stores.start_of(path) if is_url(path) else InputFile(path).start
        if start.startswith(ARROW_STREAM_MAGIC):
            return ScanSettings("stream", pl.read_ipc_stream(path, n_rows=0).schema, bucket)
        file_format: ColumnarFormat = "ipc" if start.startswith(b"ARROW1") else "parquet"
        schema = ScanSettings(file_format, pl.Schema(), bucket).scan([path], stores).collect_schema()
        timestamps = _spark_timestamps(path, schema, stores) if file_format == "parquet" else {}
        schema = pl.Schema({**schema, **timestamps})
        return ScanSettings(file_format, schema, bucket, has_spark_timestamps=bool(timestamps))


def _spark_timestamps(path: str, schema: pl.Schema, stores: Stores) -> dict[str, pl.DataType]:
    """Polars would read Spark's INT96 as local nanoseconds, which end in 2262 and which Spark cannot read."""
    suspects = [name for name, dtype in schema.items() if dtype == pl.Datetime("ns")]
    # In a local file, the values show whether that matters.
    if not suspects or not is_url(path):
        return {}
    metadata = pl.read_parquet_metadata(path, **stores.options_for(path))
    spark_fields = json.loads(metadata.get(_SPARK_SCHEMA, "{}")).get("fields", [])
    instants = {field["name"] for field in spark_fields if field["type"] == "timestamp"}
    return {name: pl.Datetime("us", "UTC") for name in suspects if name in instants}


def _common_schema(ours: pl.Schema, theirs: pl.Schema) -> pl.Schema:
    """The types that hold the values of both, by the job's rules."""
    unshared = set(ours) ^ set(theirs)
    if unshared:
        raise BackboneError(f"only one has the column {min(unshared)!r}")
    differing = [name for name, dtype in ours.items() if theirs[name] != dtype]
    if not differing:
        return ours
    our_columns = for_core(pl.Schema({name: ours[name] for name in differing}))
    their_columns = for_core(pl.Schema({name: theirs[name] for name in differing}))
    widened = pl.DataFrame(_native.common_columns(our_columns, their_columns)).schema
    return pl.Schema({**ours, **widened})


class ColumnarFiles(Source):
    stores: Stores

    def __init__(self, name: str, listing: Listing, paths: list[str], stores: Stores) -> None:
        """`paths` are where the files of `listing` can be read."""
        self.name = name
        self.listing = listing
        self.stores = stores
        self.paths = [path if is_url(path) else os.path.abspath(path) for path in paths]
        #: The files as the job reads them in place, or None if only Polars can read them.
        self._files: _native.Files | None = None
        if not any(map(is_url, paths)):
            with suppress(OnlyPolarsError):
                self._files = _native.Files(paths, *listing.as_local_names())

    @cached_property
    def _settings(self) -> list[ScanSettings]:
        return side_by_side(partial(_scan_settings, stores=self.stores), self.paths)

    @cached_property
    def schema(self) -> pl.Schema:
        schema = self._settings[0].schema
        for file, settings in zip(self.listing.files, self._settings, strict=True):
            try:
                schema = _common_schema(schema, settings.schema)
            except BackboneError as error:
                problem = f"does not match {shown(self.listing.files[0])}: {error}"
                raise BackboneError(f"{shown(file)}: {problem}; give the files the same columns and types") from None
        return schema

    def column_names(self) -> list[str]:
        if self._files is not None:
            return self._files.column_names()
        return [*self.schema, *self.listing.hive_columns(self.schema).columns]

    def stage(self, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
        if self._files is not None:
            return Staged(self._files)
        return super().stage(columns, workspace, merges=merges)

    def scan(self, ends: Sequence[str]) -> pl.LazyFrame:
        hive = self.listing.hive_columns(self.schema, ends)

        def scan_key(file: int) -> tuple[ScanSettings, tuple[Any, ...]]:
            """Neighbouring files share a scan if they have the same settings and Hive values."""
            return self._settings[file], hive.row(file) if hive.width else ()

        scans: list[pl.LazyFrame] = []
        for (settings, _), run in groupby(range(len(self.paths)), scan_key):
            files = list(run)
            rows = settings.scan([self.paths[file] for file in files], self.stores)
            if settings.schema != self.schema:
                rows = rows.select(column(name).cast(dtype) for name, dtype in self.schema.items())
            if hive.width:
                rows = rows.with_columns(hive_literals(hive, files[0]))
            scans.append(rows)
        all_rows = pl.concat(scans)
        return all_rows if self._files is None else _with_far_timestamps(all_rows, self._files)


def _with_far_timestamps(rows: pl.LazyFrame, files: _native.Files) -> pl.LazyFrame:
    """Polars reads INT96 as nanoseconds, which end in 2262. So the job's reader takes the columns that go further."""
    sample = files.far_timestamps(1)
    if sample is None:
        return rows
    schema = pl.DataFrame(sample).schema
    far = lazy_frame(schema, lambda _: [pl.DataFrame(files.far_timestamps(None))])
    whole = pl.concat([rows.drop(pl.selectors.by_name(*schema)), far], how="horizontal")
    return whole.select(map(column, rows.collect_schema()))


def hive_literals(hive: pl.DataFrame, file: int) -> list[pl.Expr]:
    """The Hive columns of one file."""
    return [pl.lit(values.slice(file, 1)).first().alias(values.name) for values in hive]

"""Writes rows that only Polars has to files that the job can read."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError
from polars_backbone._io.workspace import Workspace
from polars_backbone._plugin import column

AnyFrame = TypeVar("AnyFrame", pl.DataFrame, pl.LazyFrame)

#: Arrow has no such integers.
_WIDE = (pl.Int128, pl.UInt128)
_WIDE_DIGITS = 39


@dataclass(frozen=True)
class Staged:
    """Files for the job, and what turns the rows that it writes back into the user's types."""

    files: _native.Files
    decoders: dict[str, pl.Expr] = field(default_factory=dict)

    def decode(self, rows: AnyFrame, only: list[str] | None = None) -> AnyFrame:
        names = rows.collect_schema().names() if only is None else only
        return rows.with_columns(decoder.alias(name) for name, decoder in self.decoders.items() if name in names)


def as_text(dtype: Any, kinds: tuple[Any, ...] = _WIDE) -> Any:
    """`dtype` with text in place of `kinds`, at any depth."""
    if isinstance(dtype, pl.Struct):
        return pl.Struct({inner.name: as_text(inner.dtype, kinds) for inner in dtype.fields})
    if isinstance(dtype, pl.List):
        return pl.List(as_text(dtype.inner, kinds))
    if isinstance(dtype, pl.Array):
        return pl.Array(as_text(dtype.inner, kinds), dtype.size)
    return pl.String() if isinstance(dtype, kinds) else dtype


def for_core(schema: pl.Schema) -> pl.Schema:
    return pl.Schema({name: as_text(dtype) for name, dtype in schema.items()})


def _sortable_text(ids: pl.Expr, dtype: pl.DataType) -> tuple[pl.Expr, pl.Expr]:
    """Integers as text that sorts as they do, since ties go by id. Also the way back."""
    least = pl.lit(-(2**127), pl.Int128)
    # A negative id is its distance from the least, behind a minus, which sorts before any digit.
    below = "-" + (ids.cast(pl.Int128, strict=False) - least).cast(pl.String).str.zfill(_WIDE_DIGITS)
    text = pl.when(ids < 0).then(below).otherwise(ids.cast(pl.String).str.zfill(_WIDE_DIGITS))
    negative = (ids.str.slice(1).cast(pl.Int128, strict=False) + least).cast(dtype, strict=False)
    return text, pl.when(ids.str.starts_with("-")).then(negative).otherwise(ids.cast(dtype, strict=False))


def _codecs(
    schema: pl.Schema, columns: Columns, kinds: tuple[Any, ...], *, merges: bool
) -> tuple[list[pl.Expr], dict[str, pl.Expr]]:
    has_wide_end = any(isinstance(schema.get(end), _WIDE) for end in (columns.source, columns.target))
    encoders, decoders = [], {}
    for name, dtype in schema.items():
        if dtype == pl.Object:
            raise BackboneError(f"column {name!r} holds Python objects, which no file can hold; drop or convert it")
        values = column(name)
        if has_wide_end and name in (columns.source, columns.target) and dtype.is_integer():
            encoder, decoders[name] = _sortable_text(values, dtype)
        elif name == columns.weight and isinstance(dtype, _WIDE):
            encoder = values.cast(pl.Decimal(38, 0))
            decoders |= {} if merges else {name: values.cast(dtype)}
        elif as_text(dtype, kinds) != dtype:
            encoder, decoders[name] = values.cast(as_text(dtype, kinds)), values.cast(dtype)
        else:
            continue
        encoders.append(encoder.alias(name))
    return encoders, decoders


def spool(
    rows: pl.LazyFrame,
    name: str,
    columns: Columns,
    workspace: Workspace,
    *,
    merges: bool = False,
    comes_back: bool = False,
) -> Staged:
    """Runs a query, once. If the result `comes_back` to Polars, the file need not be one that others read well."""
    # Each batch that came back would bring a whole dictionary with it.
    kinds = (*_WIDE, pl.Categorical, pl.Enum) if comes_back else _WIDE
    encoders, decoders = _codecs(rows.collect_schema(), columns, kinds, merges=merges)
    rows, path = rows.with_columns(encoders), workspace.path(name)
    with workspace.writing():
        if comes_back:
            rows.sink_ipc(path, compression="uncompressed")
        else:
            rows.sink_parquet(path, compression="lz4")
    return Staged(_native.Files([path]), decoders)


def spool_batches(
    batches: Iterable[pl.DataFrame], schema: pl.Schema, name: str, columns: Columns, workspace: Workspace
) -> Staged:
    """As `spool`, with no more than one batch in memory. There is at least one."""
    (encoders, decoders), folder = _codecs(schema, columns, _WIDE, merges=False), workspace.path(name)
    paths: list[str] = []
    with workspace.writing():
        os.mkdir(folder)
        for batch in batches:
            paths.append(os.path.join(folder, f"{len(paths)}.parquet"))
            batch.with_columns(encoders).write_parquet(paths[-1], compression="lz4")
    return Staged(_native.Files(paths), decoders)

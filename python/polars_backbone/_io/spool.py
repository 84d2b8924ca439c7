"""Writes rows that only Polars has to files that the job can read."""

from __future__ import annotations

import os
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


def spool(rows: pl.LazyFrame, name: str, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
    """Runs a query, once."""
    encoders, decoders = _codecs(rows.collect_schema(), columns, _WIDE, merges=merges)
    with workspace.writing():
        rows.with_columns(encoders).sink_parquet(path := workspace.path(name), compression="lz4")
    return Staged(_native.Files([path]), decoders)


class Spool:
    """As `spool`, for one or more batches that come one at a time."""

    def __init__(self, name: str, columns: Columns, workspace: Workspace, *, comes_back: bool = False) -> None:
        """If the result `comes_back` to Polars, categories go as text: each batch would bring a dictionary."""
        self._name, self._columns, self._workspace = name, columns, workspace
        self._kinds = (*_WIDE, pl.Categorical, pl.Enum) if comes_back else _WIDE
        # The job writes the types that it reads, and not every reader knows Arrow's string views.
        self._level = pl.CompatLevel.newest() if comes_back else pl.CompatLevel.oldest()
        self._paths: list[str] = []
        self._decoders: dict[str, pl.Expr] = {}

    def add(self, batch: pl.DataFrame) -> None:
        encoders, self._decoders = _codecs(batch.schema, self._columns, self._kinds, merges=False)
        self._paths.append(self._workspace.path(self._name))
        with self._workspace.writing():
            batch.with_columns(encoders).write_ipc(self._paths[-1], compat_level=self._level)

    def clear(self) -> None:
        while self._paths:
            os.remove(self._paths.pop())

    def staged(self) -> Staged:
        return Staged(_native.Files(self._paths), self._decoders)

"""Writes rows that only Polars has to files that the job can read."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError
from polars_backbone._io.workspace import Workspace
from polars_backbone._plugin import column

AnyFrame = TypeVar("AnyFrame", pl.DataFrame, pl.LazyFrame)

#: Arrow has no 128-bit integers, so they travel as text or as decimals.
_WIDE_INTEGERS = (pl.Int128, pl.UInt128)
#: The number of digits of the largest `UInt128`.
_WIDE_DIGITS = 39
_MAX_DECIMAL_DIGITS = 38


@dataclass(frozen=True)
class Staged:
    """Files for the job, and what turns the rows that it writes back into the user's types."""

    files: _native.Files
    decoders: dict[str, pl.Expr] = field(default_factory=dict)

    def decode(self, rows: AnyFrame, only: Sequence[str] | None = None) -> AnyFrame:
        names = rows.collect_schema().names() if only is None else only
        return rows.with_columns(decoder.alias(name) for name, decoder in self.decoders.items() if name in names)


class _Codec(NamedTuple):
    """Turns a column into a type that the job reads, and back."""

    encoder: pl.Expr
    #: None if the column keeps the new type.
    decoder: pl.Expr | None


def _with_text_for(text_types: tuple[Any, ...], dtype: Any) -> Any:
    """`dtype` with text in place of each of `text_types`, at any depth."""
    if isinstance(dtype, pl.Struct):
        return pl.Struct({inner.name: _with_text_for(text_types, inner.dtype) for inner in dtype.fields})
    if isinstance(dtype, pl.List):
        return pl.List(_with_text_for(text_types, dtype.inner))
    if isinstance(dtype, pl.Array):
        return pl.Array(_with_text_for(text_types, dtype.inner), dtype.size)
    return pl.String() if isinstance(dtype, text_types) else dtype


def for_core(schema: pl.Schema) -> pl.Schema:
    """The schema with text in place of the integers that the Rust core cannot take."""
    return pl.Schema({name: _with_text_for(_WIDE_INTEGERS, dtype) for name, dtype in schema.items()})


def _sortable_text(ids: pl.Expr, dtype: pl.DataType) -> _Codec:
    """Writes integer ids as text that sorts as they do, since ties are broken by id.

    All are padded with zeros. A negative id becomes a minus, which sorts before any digit, and then its distance
    from the least `Int128`.
    """
    least = pl.lit(-(2**127), pl.Int128)

    distance = ids.cast(pl.Int128, strict=False) - least
    negative_text = "-" + distance.cast(pl.String).str.zfill(_WIDE_DIGITS)
    other_text = ids.cast(pl.String).str.zfill(_WIDE_DIGITS)
    encoder = pl.when(ids < 0).then(negative_text).otherwise(other_text)

    negative_id = (ids.str.slice(1).cast(pl.Int128, strict=False) + least).cast(dtype, strict=False)
    other_id = ids.cast(dtype, strict=False)
    decoder = pl.when(ids.str.starts_with("-")).then(negative_id).otherwise(other_id)
    return _Codec(encoder, decoder)


def _codecs(schema: pl.Schema, columns: Columns, text_types: tuple[Any, ...], *, merges: bool) -> dict[str, _Codec]:
    """A codec for each column that needs one."""
    ends = (columns.source, columns.target)
    has_wide_end = any(isinstance(schema.get(end), _WIDE_INTEGERS) for end in ends)
    codecs = {}
    for name, dtype in schema.items():
        if dtype == pl.Object:
            raise BackboneError(f"column {name!r} holds Python objects, which no file can hold; drop or convert it")
        values = column(name)
        if has_wide_end and name in ends and dtype.is_integer():
            codecs[name] = _sortable_text(values, dtype)
        elif name == columns.weight and isinstance(dtype, _WIDE_INTEGERS):
            # Merged weights keep the type that the job gives them.
            decoder = None if merges else values.cast(dtype)
            codecs[name] = _Codec(values.cast(pl.Decimal(_MAX_DECIMAL_DIGITS, 0)), decoder)
        else:
            stored_type = _with_text_for(text_types, dtype)
            if stored_type != dtype:
                codecs[name] = _Codec(values.cast(stored_type), values.cast(dtype))
    return codecs


def _encoders(codecs: dict[str, _Codec]) -> list[pl.Expr]:
    return [codec.encoder.alias(name) for name, codec in codecs.items()]


def _decoders(codecs: dict[str, _Codec]) -> dict[str, pl.Expr]:
    return {name: codec.decoder for name, codec in codecs.items() if codec.decoder is not None}


def spool(rows: pl.LazyFrame, name: str, columns: Columns, workspace: Workspace, *, merges: bool) -> Staged:
    """Runs a query once, into a temporary file. Errors call that file `name`."""
    codecs = _codecs(rows.collect_schema(), columns, _WIDE_INTEGERS, merges=merges)
    with workspace.writing():
        path = workspace.path(name)
        rows.with_columns(_encoders(codecs)).sink_parquet(path, compression="lz4")
    return Staged(_native.Files([path]), _decoders(codecs))


class Spool:
    """As `spool`, for one or more batches that come one at a time."""

    def __init__(self, name: str, columns: Columns, workspace: Workspace, *, comes_back: bool = False) -> None:
        """`comes_back` says that the job's result returns to Polars, and is not written for other programs."""
        self._name = name
        self._columns = columns
        self._workspace = workspace
        self._paths: list[str] = []
        self._codecs: dict[str, _Codec] = {}
        self._text_types: tuple[Any, ...] = _WIDE_INTEGERS
        # The job writes the types that it reads, and not every program knows Arrow's string views.
        self._compat_level = pl.CompatLevel.newest() if comes_back else pl.CompatLevel.oldest()
        if comes_back:
            # Categories go as text, since each batch would otherwise bring a dictionary.
            self._text_types += (pl.Categorical, pl.Enum)

    def add(self, batch: pl.DataFrame) -> None:
        self._codecs = _codecs(batch.schema, self._columns, self._text_types, merges=False)
        path = self._workspace.path(self._name)
        self._paths.append(path)
        with self._workspace.writing():
            batch.with_columns(_encoders(self._codecs)).write_ipc(path, compat_level=self._compat_level)

    def clear(self) -> None:
        while self._paths:
            os.remove(self._paths.pop())

    def staged(self) -> Staged:
        return Staged(_native.Files(self._paths), _decoders(self._codecs))

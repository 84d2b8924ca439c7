"""Writes the backbone in the format that the output's name asks for."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._job import COLUMNAR_SUFFIXES, TEXT_SUFFIXES
from polars_backbone._plugin import column

#: A spreadsheet runs a cell that starts so, unless it is just a number.
_FORMULA = r"^[=+\-@\t\r]"
_NUMBER = r"^[+\-][0-9]*\.?[0-9]+([eE][+\-]?[0-9]+)?$"
_BATCH_ROWS = 1 << 18


def text_format(output: str) -> str | None:
    """The suffix of a text output, or None for Parquet and Arrow."""
    suffix = ".csv" if output == "-" else Path(output).suffix.lower()
    if suffix not in TEXT_SUFFIXES + COLUMNAR_SUFFIXES:
        raise ValueError(
            f"the output {output!r} must end in one of {', '.join(COLUMNAR_SUFFIXES + TEXT_SUFFIXES)}, or be -"
        )
    return suffix if suffix in TEXT_SUFFIXES else None


class Output:
    """A file that appears whole or not at all, or standard output for `-`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._destination: _native.Destination | None = None

    def check(self, inputs: list[str], files: list[str]) -> None:
        """Refuses a file that cannot be written, or that is or would become an input. Call this before `open`."""
        self._destination = None if self.name == "-" else _native.Destination(self.name, inputs, files)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if (destination := self._destination) is None:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        try:
            with open(destination.create(), "wb") as file:
                yield file
            destination.commit()
        except OSError as error:
            raise BackboneError(f"{self.name}: cannot be written: {error.strerror}; free some space") from error
        finally:
            destination.discard()


def _holds_bytes(dtype: object) -> bool:
    if isinstance(dtype, pl.Struct):
        return any(_holds_bytes(field.dtype) for field in dtype.fields)
    return _holds_bytes(dtype.inner) if isinstance(dtype, pl.List | pl.Array) else dtype == pl.Binary


def _is_formula(cells: pl.Expr) -> pl.Expr:
    return cells.str.contains(_FORMULA) & ~cells.str.contains(_NUMBER)


def _guarded(cells: pl.Expr) -> pl.Expr:
    return pl.when(_is_formula(cells)).then("'" + cells).otherwise(cells)


def write_text(backbone: Path, output: Output, *, guard: bool) -> int:
    """Writes a Parquet file as text, and returns the number of cells that look like formulas."""
    suffix, rows = text_format(output.name), pl.scan_parquet(backbone, glob=False, hive_partitioning=False)
    is_json, schema = suffix in (".jsonl", ".ndjson"), rows.collect_schema()
    for name, dtype in schema.items():
        if _holds_bytes(dtype) or (not is_json and (dtype.is_nested() or dtype == pl.Duration)):
            raise BackboneError(
                f"{output.name}: cannot hold the column {name!r} of type {dtype}; write Parquet instead"
            )
    texts = {
        name: column(name).cast(pl.String)
        for name, dtype in schema.items()
        if dtype in (pl.String, pl.Categorical, pl.Enum)
    }
    header = pl.DataFrame({"name": schema.names()})
    formulas = 0 if is_json else header.select(_is_formula(pl.col("name")).sum()).item()

    with output.open() as file:
        for start in range(0, max(1, rows.select(pl.len()).collect().item()), _BATCH_ROWS):
            batch = rows.slice(start, _BATCH_ROWS).collect()
            if is_json:
                file.write(batch.write_ndjson().encode())
                continue
            formulas += sum(batch.select(_is_formula(cells).sum()).item() for cells in texts.values())
            if guard:
                batch = batch.with_columns(_guarded(cells).alias(name) for name, cells in texts.items())
                batch.columns = header.select(_guarded(pl.col("name"))).to_series().to_list()
            file.write(batch.write_csv(include_header=start == 0, separator="\t" if suffix == ".tsv" else ",").encode())
    return int(formulas)

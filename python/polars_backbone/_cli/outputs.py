"""Writes the backbone in the format that the output's name asks for."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import polars as pl
import polars.selectors as cs

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._paths import COLUMNAR_SUFFIXES, TEXT_SUFFIXES
from polars_backbone._plugin import column

JSON_SUFFIXES = (".jsonl", ".ndjson")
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


def _is_formula(cells: pl.Expr) -> pl.Expr:
    return cells.str.contains(_FORMULA) & ~cells.str.contains(_NUMBER)


def _guarded(cells: pl.Expr) -> pl.Expr:
    return pl.when(_is_formula(cells)).then("'" + cells).otherwise(cells)


def _batches(path: str) -> Iterator[pl.DataFrame]:
    """At least one. Polars' own scan would map the whole file."""
    file, start = _native.Files([path]), 0
    while True:
        batch = pl.read_ipc(
            io.BytesIO(file.load(["", ""], file.column_names(), start, _BATCH_ROWS, os.path.dirname(path)))
        )
        if start and batch.is_empty():
            return
        yield batch
        start += max(1, len(batch))


def _in_printable_zones(batch: pl.DataFrame) -> pl.DataFrame:
    """Offsets are printed in whole minutes, which those of old local times are not."""
    zoned = batch.select(cs.datetime(time_zone="*"))
    odd = (times for times in zoned if (times.dt.base_utc_offset().dt.total_seconds() % 60 != 0).any())
    return batch.with_columns(times.dt.convert_time_zone("UTC") for times in odd)


def write_text(printable: str, output: Output, *, guard: bool) -> int:
    """Writes a job's printable output as text, and returns the number of cells that look like formulas."""
    suffix, formulas = text_format(output.name), 0
    with output.open() as file:
        for number, batch in enumerate(map(_in_printable_zones, _batches(printable))):
            if suffix in JSON_SUFFIXES:
                file.write(batch.write_ndjson().encode())
                continue
            texts = [name for name, dtype in batch.schema.items() if dtype == pl.String]
            header = pl.DataFrame({"name": batch.columns})
            formulas += 0 if number else header.select(_is_formula(pl.col("name")).sum()).item()
            formulas += sum(batch.select(_is_formula(column(name)).sum()).item() for name in texts)
            if guard:
                batch = batch.with_columns(_guarded(column(name)).alias(name) for name in texts)
                batch.columns = header.select(_guarded(pl.col("name"))).to_series().to_list()
            file.write(
                batch.write_csv(include_header=number == 0, separator="\t" if suffix == ".tsv" else ",").encode()
            )
    return int(formulas)

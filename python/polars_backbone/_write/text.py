"""CSV, TSV and JSON Lines: what each can hold, and how it is written."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl
import polars.selectors as cs

from polars_backbone._errors import BackboneError
from polars_backbone._write.destination import Destination
from polars_backbone._write.graphs import GRAPH_SUFFIXES

JSON_SUFFIXES = (".jsonl", ".ndjson")
#: A spreadsheet runs a cell that starts with one of these, such as `=1+1`, unless the cell is just a number.
_FORMULA_START = r"^[=+\-@\t\r]"
#: A number with a sign, such as `-1.5e3`.
_SIGNED_NUMBER = r"^[+\-][0-9]*\.?[0-9]+([eE][+\-]?[0-9]+)?$"


def _is_formula(cells: pl.Expr) -> pl.Expr:
    return cells.str.contains(_FORMULA_START) & ~cells.str.contains(_SIGNED_NUMBER)


def _count_formulas(cells: pl.DataFrame) -> int:
    if pl.String not in cells.dtypes:
        return 0
    count_by_column = cells.select(_is_formula(cs.string().as_expr()).sum())
    return sum(count_by_column.sum_horizontal())


def _guarded(cells: pl.Expr) -> pl.Expr:
    """Puts an apostrophe before each formula, so that a spreadsheet shows it as text."""
    return pl.when(_is_formula(cells)).then("'" + cells).otherwise(cells)


def _with_formulas_guarded(batch: pl.DataFrame) -> pl.DataFrame:
    """Guards the cells, and the names of the columns too."""
    guarded = batch.with_columns(_guarded(cs.string().as_expr()).name.keep())
    names = pl.lit(pl.Series(batch.columns))
    guarded.columns = pl.select(_guarded(names)).to_series().to_list()
    return guarded


def _in_printable_zones(batch: pl.DataFrame) -> pl.DataFrame:
    """Converts a column to UTC if an offset has seconds, as old local times do. Polars prints only the minutes."""
    offsets = cs.datetime(time_zone="*").as_expr().dt.base_utc_offset()
    has_seconds = batch.select((offsets.dt.total_seconds() % 60 != 0).any())
    names = [column.name for column in has_seconds if column.item()]
    return batch.with_columns(cs.by_name(names).as_expr().dt.convert_time_zone("UTC"))


def _leaves(values: pl.Series) -> Iterator[pl.Series]:
    """The flat columns within a column, at any depth."""
    values = values.alias("").to_physical()
    if values.dtype == pl.Struct:
        for field in values.struct.unnest():
            yield from _leaves(field)
    elif values.dtype.is_nested():
        yield from _leaves(values.explode(empty_as_null=False))
    else:
        yield values


def _why_not_held(values: pl.Series, suffix: str) -> str | None:
    """Why a file with this suffix cannot hold the column, or None if it can."""
    if suffix in JSON_SUFFIXES:
        for leaf in _leaves(values):
            if leaf.dtype.is_float() and not leaf.is_finite().all():
                return "has NaN or an infinite number, which JSON Lines cannot hold"
    elif values.dtype.is_nested() or values.dtype == pl.Duration:
        format_name = "a graph file" if suffix in GRAPH_SUFFIXES else "CSV"
        return f"holds the type {values.dtype}, which {format_name} cannot hold"
    return None


def check_holds(rows: pl.DataFrame, output: Destination) -> None:
    """Refuses what Polars would change or fail on. A graph file takes what CSV takes."""
    for values in rows:
        problem = _why_not_held(values, output.suffix)
        if problem is not None:
            raise BackboneError(f"column {values.name!r} {problem}; write Parquet or Arrow instead")


def write_text(batches: Iterator[pl.DataFrame], output: Destination, *, guard: bool) -> int:
    """Writes a job's printable output as text, and returns the number of cells that look like formulas."""
    if output.suffix in JSON_SUFFIXES:
        _write_json_lines(batches, output)
        return 0
    return _write_delimited(batches, output, guard=guard)


def _write_json_lines(batches: Iterator[pl.DataFrame], output: Destination) -> None:
    with output.open() as file:
        for batch in batches:
            check_holds(batch, output)
            file.write(_in_printable_zones(batch).write_ndjson().encode())


def _write_delimited(batches: Iterator[pl.DataFrame], output: Destination, *, guard: bool) -> int:
    separator = "\t" if output.suffix == ".tsv" else ","
    formula_count = 0
    with output.open() as file:
        for index, batch in enumerate(batches):
            check_holds(batch, output)
            has_header = index == 0
            formula_count += _count_formulas(batch)
            if has_header:
                formula_count += _count_formulas(pl.DataFrame({"name": batch.columns}))
            cells = _with_formulas_guarded(batch) if guard else batch
            text = _in_printable_zones(cells).write_csv(include_header=has_header, separator=separator)
            file.write(text.encode())
    return formula_count

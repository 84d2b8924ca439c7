"""CSV, TSV and JSON Lines: what each can hold, and how it is written."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl
import polars.selectors as cs

from polars_backbone._errors import BackboneError
from polars_backbone._write.destination import Destination
from polars_backbone._write.graphs import GRAPH_SUFFIXES

JSON_SUFFIXES = (".jsonl", ".ndjson")
#: A spreadsheet runs a cell that starts so, unless it is just a number.
_FORMULA = r"^[=+\-@\t\r]"
_NUMBER = r"^[+\-][0-9]*\.?[0-9]+([eE][+\-]?[0-9]+)?$"


def _is_formula(cells: pl.Expr) -> pl.Expr:
    return cells.str.contains(_FORMULA) & ~cells.str.contains(_NUMBER)


def _guarded(cells: pl.Expr) -> pl.Expr:
    return pl.when(_is_formula(cells)).then("'" + cells).otherwise(cells)


def _in_printable_zones(batch: pl.DataFrame) -> pl.DataFrame:
    """Offsets are printed in whole minutes, which those of old local times are not."""
    are_odd = cs.datetime(time_zone="*").as_expr().dt.base_utc_offset().dt.total_seconds() % 60 != 0
    odd = [found.name for found in batch.select(are_odd.any()) if found.item()]
    return batch.with_columns(cs.by_name(odd).as_expr().dt.convert_time_zone("UTC"))


def _guard(batch: pl.DataFrame) -> pl.DataFrame:
    guarded = batch.with_columns(_guarded(cs.string().as_expr()).name.keep())
    guarded.columns = pl.select(_guarded(pl.lit(pl.Series(batch.columns)))).to_series().to_list()
    return guarded


def _count_formulas(cells: pl.DataFrame) -> int:
    return (
        sum(cells.select(_is_formula(cs.string().as_expr()).sum()).sum_horizontal()) if pl.String in cells.dtypes else 0
    )


def _leaves(values: pl.Series) -> Iterator[pl.Series]:
    values = values.alias("").to_physical()
    if values.dtype == pl.Struct:
        for field in values.struct.unnest():
            yield from _leaves(field)
    else:
        yield from _leaves(values.explode(empty_as_null=False)) if values.dtype.is_nested() else [values]


def check_holds(rows: pl.DataFrame, output: Destination) -> None:
    """Refuses what Polars would change or fail on. A graph file takes what CSV takes."""
    for values in rows:
        if output.suffix not in JSON_SUFFIXES and (values.dtype.is_nested() or values.dtype == pl.Duration):
            kind = "a graph file" if output.suffix in GRAPH_SUFFIXES else "CSV"
            problem = f"holds the type {values.dtype}, which {kind} cannot hold"
        elif output.suffix in JSON_SUFFIXES and not all(
            leaf.is_finite().all() for leaf in _leaves(values) if leaf.dtype.is_float()
        ):
            problem = "has NaN or an infinite number, which JSON Lines cannot hold"
        else:
            continue
        raise BackboneError(f"column {values.name!r} {problem}; write Parquet or Arrow instead")


def write_text(batches: Iterator[pl.DataFrame], output: Destination, *, guard: bool) -> int:
    """Writes a job's printable output as text, and returns the number of cells that look like formulas."""
    is_json, separator, formulas = output.suffix in JSON_SUFFIXES, "\t" if output.suffix == ".tsv" else ",", 0
    with output.open() as file:
        for number, batch in enumerate(batches):
            check_holds(batch, output)
            if is_json:
                file.write(_in_printable_zones(batch).write_ndjson().encode())
                continue
            formulas += _count_formulas(batch) + (
                number == 0 and _count_formulas(pl.DataFrame({"name": batch.columns}))
            )
            cells = _in_printable_zones(_guard(batch) if guard else batch)
            file.write(cells.write_csv(include_header=number == 0, separator=separator).encode())
    return formulas

"""Writes the backbone in the format that the output's name asks for."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import polars as pl
import polars.selectors as cs

from polars_backbone._errors import need_extra
from polars_backbone._io.lazy import lazy_frame
from polars_backbone._io.paths import COLUMNAR_SUFFIXES, TEXT_SUFFIXES, is_url, shown
from polars_backbone._write.destination import Destination
from polars_backbone._write.graphs import GRAPH_SUFFIXES

JSON_SUFFIXES = (".jsonl", ".ndjson")
#: A spreadsheet runs a cell that starts so, unless it is just a number.
_FORMULA = r"^[=+\-@\t\r]"
_NUMBER = r"^[+\-][0-9]*\.?[0-9]+([eE][+\-]?[0-9]+)?$"


def text_format(output: str) -> str | None:
    """The suffix of a text output, or None for Parquet and Arrow."""
    suffix = ".csv" if output == "-" else Path(shown(output)).suffix.lower()
    if suffix not in (known := COLUMNAR_SUFFIXES + TEXT_SUFFIXES + GRAPH_SUFFIXES):
        raise ValueError(f"the output {shown(output)!r} must end in one of {', '.join(known)}, or be -")
    if suffix in GRAPH_SUFFIXES:
        if is_url(output):
            raise ValueError(f"a {suffix} output must be a local file")
        need_extra("networkx", "networkx", f"writing {suffix}")
    return None if suffix in COLUMNAR_SUFFIXES else suffix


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


def write_text(batches: Iterator[pl.DataFrame], output: Destination, *, guard: bool) -> int:
    """Writes a job's printable output as text, and returns the number of cells that look like formulas."""
    suffix, first = text_format(output.path), next(batches)
    is_json, separator = suffix in JSON_SUFFIXES, "\t" if suffix == ".tsv" else ","
    formulas = [] if is_json else [_count_formulas(pl.DataFrame({"name": first.columns}))]

    def ready(batch: pl.DataFrame) -> pl.DataFrame:
        if not is_json:
            formulas.append(_count_formulas(batch))
        return _in_printable_zones(_guard(batch) if guard and not is_json else batch)

    if output.is_remote:
        # One sink has one schema, and any batch may need UTC.
        in_utc = cs.datetime(time_zone="*").as_expr().dt.convert_time_zone("UTC")
        schema = ready(first.clear()).with_columns(in_utc).schema
        rows = lazy_frame(schema, lambda _: (ready(batch).with_columns(in_utc) for batch in chain([first], batches)))
        with output.sink() as place:
            rows.sink_ndjson(**place) if is_json else rows.sink_csv(**place, separator=separator)
        return sum(formulas)
    with output.open() as file:
        for number, batch in enumerate(map(ready, chain([first], batches))):
            text = batch.write_ndjson() if is_json else batch.write_csv(include_header=number == 0, separator=separator)
            file.write(text.encode())
    return sum(formulas)

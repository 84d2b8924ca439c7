"""A matrix in text or in a workbook, as one row for each cell."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from polars_backbone._errors import WARNING
from polars_backbone._read.matrix.shape import SIGNS, bare_label, find_shape, looks_like_matrix
from polars_backbone._read.options import Block, Reader, ReadOptions, Roles
from polars_backbone._read.text.layout import Grid

_FIELDS = pl.col("fields")
_TOTALS = ("all", "total", "totals", "grand total", "sum")


def _spelled_as(rows: pl.Series, columns: pl.Series) -> pl.Series:
    """The column labels, in the rows' spelling if they name the same nodes in another."""
    spellings = {bare_label(label): label for label in rows}
    are_alike = len(spellings) == len(rows) and sorted(spellings) == sorted(map(bare_label, columns))
    return pl.Series([spellings[bare_label(label)] for label in columns], dtype=pl.String) if are_alike else columns


class Matrix(Reader):
    is_untyped = True
    roles = Roles("source", "target", "weight")

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.file, self.name, self.separator = grid, grid.file, grid.file.name, grid.separator
        self.nameless = set()
        if not grid.rows:
            raise self.file.error("has no rows and no header; check that it is the right file")
        self.shape = shape = find_shape(grid.rows, options)
        if shape.is_in_doubt:
            raise self.file.error("starts with numbers that could be labels or cells; add --header or --no-header")
        self.last_skipped = grid.lines[shape.first - 1] if shape.first else 0
        side = pl.concat([rows.select(_FIELDS.list.first()) for rows in self._rows()]).to_series()
        top = None if shape.column_labels is None else pl.Series(shape.column_labels, dtype=pl.String)
        if (top is None or not shape.has_row_labels) and not shape.used_width <= len(side) <= shape.width:
            problem = f"has {len(side):,} rows of {shape.width:,} cells"
            raise self.file.error(f"{problem}; make it square, or label both its rows and its columns")
        unlabelled = pl.int_range(len(side), eager=True).cast(pl.String) if top is None else top
        self.sources = side if shape.has_row_labels else unlabelled
        self.targets = self.sources if top is None else _spelled_as(self.sources, top)
        labelled = [part for part, has in [("row", top is not None), ("column", shape.has_row_labels)] if has]
        labels = f"labels in its first {' and '.join(labelled)}" if labelled else "its nodes numbered from 0"
        self.notices = [f"{self.name} was read as a matrix from rows to columns, with {labels}."]
        if set(self.sources).isdisjoint(self.targets):
            self.notices.append(f"The rows and columns of {self.name} share no label, so they are different nodes.")
        for label in {
            label for label in [*self.sources.tail(1), *self.targets.tail(1)] if str(label).casefold() in _TOTALS
        }:
            self.notices.append(f"{WARNING}{label!r} in {self.name} was read as a node; if it holds totals, remove it.")

    def _rows(self) -> Iterator[pl.DataFrame]:
        for rows in self.grid.cells():
            rows = rows.filter(pl.col("line") > self.last_skipped).with_columns(_FIELDS.list.slice(self.shape.indent))
            yield rows.filter(_FIELDS.list.drop_nulls().list.len() > 0) if self.shape.has_row_labels else rows

    def blocks(self) -> Iterator[Block]:
        done, place = 0, pl.col("place")
        for rows in self._rows():
            cells = _FIELDS.list.slice(int(self.shape.has_row_labels))
            filled = (
                rows.select(
                    "line",
                    source=self.sources.slice(done, len(rows)),
                    weight=cells,
                    place=pl.int_ranges(cells.list.len()),
                )
                .filter(pl.col("weight").list.len() > 0)
                .explode("weight", "place")
                .with_columns(pl.col("weight").replace(SIGNS))
                .filter(pl.col("weight") != "0")
            )
            done += len(rows)
            edges = filled.select(
                "source",
                pl.lit(self.targets).gather(pl.when(place < len(self.targets)).then(place)).alias("target"),
                "weight",
            )
            for line in filled["line"].filter(edges["source"].is_null() | edges["target"].is_null()).head(1):
                raise self.file.error("has a cell whose row or column has no label; add one, or remove the cell", line)
            yield Block(edges, filled["line"])


def as_matrix(grid: Grid, options: ReadOptions) -> Matrix | None:
    names_ends = options.source is not None or options.target is not None
    if options.matrix is None and not names_ends and looks_like_matrix(grid.rows, options):
        raise grid.file.error("looks like a matrix; add --matrix, or --no-matrix if each row is an edge")
    return Matrix(grid, options) if options.matrix else None

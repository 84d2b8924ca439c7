"""A matrix in text or in a workbook, as one row for each cell."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from polars_backbone._read.form import Block, Form, IsPlain, Reader, Roles, never_plain
from polars_backbone._read.matrix.shape import DASHES, find_shape
from polars_backbone._read.text.layout import Grid

_FIELDS = pl.col("fields")


class Matrix(Reader):
    is_untyped = True
    roles = Roles("source", "target", "weight")

    def __init__(self, grid: Grid, form: Form) -> None:
        self.grid, self.file, self.name, self.separator = grid, grid.file, grid.file.name, grid.separator
        self.nameless = set()
        if not grid.rows:
            raise self.file.error("has no rows and no header; check that it is the right file")
        self.shape = shape = find_shape(grid.rows, form)
        self.last_skipped = grid.lines[shape.first - 1] if shape.first else 0
        side = pl.concat([rows.select(_FIELDS.list.first()) for rows in self._rows()]).to_series()
        if (shape.column_labels is None or not shape.has_row_labels) and len(side) != shape.width:
            raise self.file.error(
                f"has {len(side):,} rows of {shape.width:,} cells; make it square, or label both rows and columns"
            )
        top = None if shape.column_labels is None else pl.Series(shape.column_labels, dtype=pl.String)
        unlabelled = pl.int_range(shape.width, eager=True).cast(pl.String) if top is None else top
        self.sources = side if shape.has_row_labels else unlabelled
        self.targets = self.sources if top is None else top
        labelled = [part for part, has in [("row", top is not None), ("column", shape.has_row_labels)] if has]
        labels = f"labels in its first {' and '.join(labelled)}" if labelled else "its nodes numbered from 0"
        self.notices = [f"{self.name} was read as a matrix from rows to columns, with {labels}."]

    def _rows(self) -> Iterator[pl.DataFrame]:
        return (rows.filter(pl.col("line") > self.last_skipped) for rows in self.grid.cells())

    def blocks(self, is_plain: IsPlain = never_plain) -> Iterator[Block]:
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
                .filter(~pl.col("weight").is_in(["0", *DASHES]))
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

"""A matrix in text or in a workbook, as one row for each cell."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting, either, warning
from polars_backbone._read.matrix.labels import about_overlap, numbered_after, spelled_as
from polars_backbone._read.matrix.recognise import looks_like_matrix
from polars_backbone._read.matrix.shape import SIGNS, find_shape, used_width, without_margins
from polars_backbone._read.options import Block, Reader, ReadOptions, Roles
from polars_backbone._read.roles import find_roles
from polars_backbone._read.text.column_layout import Grid
from polars_backbone._read.text.header import Row

_FIELDS = pl.col("fields")
_TOTALS = ("all", "total", "totals", "grand total", "sum")
#: Of each row: its first field, and how many it has, in all and up to the last that is filled.
_OUTLINE = {
    "first": _FIELDS.list.first(),
    "width": _FIELDS.list.len(),
    "used": _FIELDS.list.eval(pl.element().is_not_null() * (pl.int_range(pl.len()) + 1)).list.max().fill_null(0),
}


class MaybeMatrixError(BackboneError):
    """A file could be a matrix or an edge list."""

    def __init__(self, message: Message, problem: str = "") -> None:
        super().__init__(message)
        #: Without the remedies, for which the command offers whole commands.
        self.problem = problem


class Matrix(Reader):
    is_untyped = True
    roles = Roles("source", "target", "weight")

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.file, self.name, self.separator = grid, grid.file, grid.file.name, grid.separator
        self.nameless = set()
        if not grid.rows:
            raise self.file.error("has no rows and no header; check that it is the right file")
        sample, titles, self.indent = without_margins(grid.rows, options)
        self.last_skipped = grid.lines[titles - 1] if titles else 0
        outline = pl.concat([rows.select("line", **_OUTLINE) for rows in self._rows()])
        filled = outline.filter(pl.col("used") > 0)
        side = ["NA" if field in options.null_values else field for field in filled["first"][1:]]
        self.shape = shape = find_shape(sample, side, options.header)
        if shape.is_in_doubt:
            raise self.file.error(Message("starts with numbers that could be labels or cells; add ", either("header")))
        if shape.column_labels is not None:
            self.last_skipped = grid.lines[titles]
        labelled = [
            part for part, has in [("row", shape.column_labels is not None), ("column", shape.has_row_labels)] if has
        ]
        labels = f"labels in its first {' and '.join(labelled)}" if labelled else "its nodes numbered from 0"
        self.notices = [Message(f"{self.name} was read as a matrix from rows to columns, with {labels}.")]
        body = (filled if shape.has_row_labels else outline).filter(self._is_body())
        rows, columns = self._nodes(body, is_two_mode=options.is_two_mode)
        if options.is_two_mode:
            self.roles = replace(find_roles(self.name, ["source", "target"], options), weight="weight")
        self.has_same_names = len(labelled) == 2 and set(rows) == set(columns)
        self.sources, self.targets = pl.Series(rows, dtype=pl.String), pl.Series(columns, dtype=pl.String)
        for label in {label for label in [*rows[-1:], *columns[-1:]] if str(label).casefold() in _TOTALS}:
            self.notices.append(warning(f"{label!r} in {self.name} was read as a node; if it holds totals, remove it."))

    def _nodes(self, outline: pl.DataFrame, *, is_two_mode: bool) -> tuple[Row, Row]:
        """Those of the rows, and those of the columns."""
        top, cells = self.shape.column_labels, self.shape.cells
        side = outline["first"].to_list() if self.shape.has_row_labels else None
        if top is not None and side is not None and not is_two_mode:
            top = spelled_as(side, top)
            if set(side).isdisjoint(top):
                self.notices.append(
                    Message(f"The rows and columns of {self.name} share no label, so they are different nodes.")
                )
            self.notices += about_overlap(self.name, side, top)
            return side, top
        used = outline["used"].to_list()
        height = max((place + 1 for place, count in enumerate(used) if count), default=0)
        width = max(used, default=0) - (side is not None) if top is None else len(top)
        if is_two_mode:
            return side or numbered_after([], height), top or numbered_after([], width)
        # Where a blank is a zero, the last nodes may be blank throughout. Elsewhere, blanks at the end are padding.
        full = used_width(cells)
        has_blanks = any(None in row[:full] or len(row) < full for row in cells) or not full
        size = max(height, width)
        room = min(len(outline), max(outline["width"], default=0) - (side is not None))
        if height == width or (has_blanks and size <= room and (top is None or size == len(top))):
            nodes = side or top or numbered_after([], size)
            return nodes, nodes
        rows = side or numbered_after(top or [], height)
        columns = top or numbered_after(rows, width)
        numbered = [
            f"the {kind} are numbered from {nodes[0]}"
            for kind, nodes, given in [("rows", rows, side), ("columns", columns, top)]
            if nodes and not given
        ]
        self.notices.append(
            warning(
                f"{self.name} has {height:,} rows of {width:,} cells, so its rows and columns are different "
                f"nodes: {' and '.join(numbered)}. To name them, label both, with a blank in the corner."
            )
        )
        return rows, columns

    def _is_body(self) -> pl.Expr:
        return pl.col("line") > self.last_skipped

    def _rows(self) -> Iterator[pl.DataFrame]:
        for rows in self.grid.cells():
            yield rows.filter(self._is_body()).with_columns(_FIELDS.list.slice(self.indent))

    def blocks(self) -> Iterator[Block]:
        done, place = 0, pl.col("place")
        for rows in self._rows():
            if self.shape.has_row_labels:
                rows = rows.filter(_FIELDS.list.drop_nulls().list.len() > 0)
            # Any rows beyond the nodes are blank.
            rows = rows.head(len(self.sources) - done)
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
    # The positions 1 and 2 choose between the two modes of a matrix too.
    no_ends = (None, "1", "2") if options.is_two_mode else (None,)
    names_ends = options.source not in no_ends or options.target not in no_ends
    if options.matrix is None and not names_ends and looks_like_matrix(grid.rows, options):
        problem = f"{grid.file.name}: looks like a matrix"
        remedy = Message(Setting("matrix", True), ", or ", Setting("matrix", False), " if each row is an edge")
        raise MaybeMatrixError(Message(problem, "; add ", remedy), problem)
    return Matrix(grid, options) if options.matrix else None

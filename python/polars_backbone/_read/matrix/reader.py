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
from polars_backbone._read.text.header import Row, with_null_values_as_na

_FIELDS = pl.col("fields")
_TOTALS = ("all", "total", "totals", "grand total", "sum")
#: What is kept of each row, to find the matrix's size and row labels without holding its cells.
_OUTLINE = {
    "first": _FIELDS.list.first(),
    "width": _FIELDS.list.len(),
    # The number of fields up to the last that is filled.
    "used": _FIELDS.list.eval(pl.element().is_not_null() * (pl.int_range(pl.len()) + 1)).list.max().fill_null(0),
}


class MaybeMatrixError(BackboneError):
    """A file could be a matrix or an edge list."""

    def __init__(self, message: Message, problem: str = "") -> None:
        super().__init__(message)
        #: The message without its remedies, for which the command offers whole commands.
        self.problem = problem


class Matrix(Reader):
    is_untyped = True
    roles = Roles("source", "target", "weight")

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid = grid
        self.file = grid.file
        self.name = grid.file.name
        self.separator = grid.separator
        self.nameless = set()
        if not grid.rows:
            raise self.file.error("has no rows and no header; check that it is the right file")
        sample = without_margins(grid.rows, options)
        self._indent = sample.indent
        #: The lines up to this one are titles or the column labels.
        self._last_skipped = grid.lines[sample.title_count - 1] if sample.title_count else 0

        outline = pl.concat([rows.select("line", **_OUTLINE) for rows in self._rows()])
        filled = outline.filter(pl.col("used") > 0)
        side = with_null_values_as_na(filled["first"][1:], options)
        self.shape = find_shape(sample.rows, side, options.header)
        if self.shape.is_in_doubt:
            raise self.file.error(Message("starts with numbers that could be labels or cells; add ", either("header")))
        has_column_labels = self.shape.column_labels is not None
        if has_column_labels:
            self._last_skipped = grid.lines[sample.title_count]
        self.notices = [self._shape_notice()]

        # Without row labels, a blank row still stands for a node.
        body = filled if self.shape.has_row_labels else outline
        rows, columns = self._find_nodes(body.filter(self._is_body()), is_two_mode=options.is_two_mode)
        if options.is_two_mode:
            self.roles = replace(find_roles(self.name, ["source", "target"], options), weight="weight")
        self.has_same_names = has_column_labels and self.shape.has_row_labels and set(rows) == set(columns)
        self._sources = pl.Series(rows, dtype=pl.String)
        self._targets = pl.Series(columns, dtype=pl.String)
        self._warn_of_totals(rows, columns)

    def _shape_notice(self) -> Message:
        labelled = []
        if self.shape.column_labels is not None:
            labelled.append("row")
        if self.shape.has_row_labels:
            labelled.append("column")
        labels = f"labels in its first {' and '.join(labelled)}" if labelled else "its nodes numbered from 0"
        return Message(f"{self.name} was read as a matrix from rows to columns, with {labels}.")

    def _warn_of_totals(self, rows: Row, columns: Row) -> None:
        last_labels = {*rows[-1:], *columns[-1:]}
        for label in last_labels:
            if str(label).casefold() in _TOTALS:
                doubt = f"{label!r} in {self.name} was read as a node; if it holds totals, remove it."
                self.notices.append(warning(doubt))

    def _find_nodes(self, outline: pl.DataFrame, *, is_two_mode: bool) -> tuple[Row, Row]:
        """The node of each row, and the node of each column."""
        top = self.shape.column_labels
        side = outline["first"].to_list() if self.shape.has_row_labels else None
        if top is not None and side is not None and not is_two_mode:
            return side, self._matched_to_rows(side, top)

        label_width = 1 if self.shape.has_row_labels else 0
        used = outline["used"].to_list()
        height = max((row + 1 for row, count in enumerate(used) if count), default=0)
        width = max(used, default=0) - label_width if top is None else len(top)
        if is_two_mode:
            return side or numbered_after([], height), top or numbered_after([], width)

        # Where a blank is a zero, the last nodes may be blank throughout. Elsewhere, blanks at the end are padding.
        size = max(height, width)
        size_with_blanks = min(len(outline), max(outline["width"], default=0) - label_width)
        has_room_for_square = size <= size_with_blanks and (top is None or size == len(top))
        if height == width or (has_room_for_square and _has_blanks(self.shape.cells)):
            nodes = side or top or numbered_after([], size)
            return nodes, nodes
        return self._nodes_of_rectangle(side, top, height, width)

    def _matched_to_rows(self, side: Row, top: Row) -> Row:
        """The column labels as the rows spell them, with a notice if the two differ."""
        top = spelled_as(side, top)
        if set(side).isdisjoint(top):
            self.notices.append(
                Message(f"The rows and columns of {self.name} share no label, so they are different nodes.")
            )
        self.notices += about_overlap(self.name, side, top)
        return top

    def _nodes_of_rectangle(self, side: Row | None, top: Row | None, height: int, width: int) -> tuple[Row, Row]:
        """Numbers the rows or columns that have no labels, so that no row is the same node as a column."""
        rows = side or numbered_after(top or [], height)
        columns = top or numbered_after(rows, width)
        numbered = []
        if rows and not side:
            numbered.append(f"the rows are numbered from {rows[0]}")
        if columns and not top:
            numbered.append(f"the columns are numbered from {columns[0]}")
        self.notices.append(
            warning(
                f"{self.name} has {height:,} rows of {width:,} cells, so its rows and columns are different "
                f"nodes: {' and '.join(numbered)}. To name them, label both, with a blank in the corner."
            )
        )
        return rows, columns

    def _is_body(self) -> pl.Expr:
        return pl.col("line") > self._last_skipped

    def _rows(self) -> Iterator[pl.DataFrame]:
        for rows in self.grid.cells():
            yield rows.filter(self._is_body()).with_columns(_FIELDS.list.slice(self._indent))

    def blocks(self) -> Iterator[Block]:
        rows_done = 0
        for rows in self._rows():
            if self.shape.has_row_labels:
                rows = rows.filter(_FIELDS.list.drop_nulls().list.len() > 0)
            # Any rows beyond the nodes are blank.
            rows = rows.head(len(self._sources) - rows_done)
            cells = self._nonzero_cells(rows, self._sources.slice(rows_done, len(rows)))
            rows_done += len(rows)
            yield self._as_edges(cells)

    def _nonzero_cells(self, rows: pl.DataFrame, sources: pl.Series) -> pl.DataFrame:
        """The `line`, `source`, `weight` and `column` of each cell that is neither blank nor 0."""
        cells = _FIELDS.list.slice(1 if self.shape.has_row_labels else 0)
        return (
            rows.select("line", source=sources, weight=cells, column=pl.int_ranges(cells.list.len()))
            .filter(pl.col("weight").list.len() > 0)
            .explode("weight", "column")
            .with_columns(pl.col("weight").replace(SIGNS))
            .filter(pl.col("weight") != "0")
        )

    def _as_edges(self, cells: pl.DataFrame) -> Block:
        column = pl.col("column")
        target = pl.lit(self._targets).gather(pl.when(column < len(self._targets)).then(column))
        edges = cells.select("source", target.alias("target"), "weight")
        unlabelled = cells["line"].filter(edges["source"].is_null() | edges["target"].is_null())
        if not unlabelled.is_empty():
            problem = "has a cell whose row or column has no label; add one, or remove the cell"
            raise self.file.error(problem, unlabelled[0])
        return Block(edges, cells["line"])


def _has_blanks(cells: list[Row]) -> bool:
    width = used_width(cells)
    return width == 0 or any(len(row) < width or None in row[:width] for row in cells)


def _chooses_end_columns(options: ReadOptions) -> bool:
    """Whether the user chose a source or target column, which only an edge list has."""
    # The positions 1 and 2 choose between the two modes of a matrix too.
    fits_matrix = (None, "1", "2") if options.is_two_mode else (None,)
    return options.source not in fits_matrix or options.target not in fits_matrix


def as_matrix(grid: Grid, options: ReadOptions) -> Matrix | None:
    """A reader if the user says that this is a matrix. Raises if it looks like one and the user does not say."""
    if options.matrix is None and not _chooses_end_columns(options) and looks_like_matrix(grid.rows, options):
        problem = f"{grid.file.name}: looks like a matrix"
        remedy = Message(Setting("matrix", True), ", or ", Setting("matrix", False), " if each row is an edge")
        raise MaybeMatrixError(Message(problem, "; add ", remedy), problem)
    return Matrix(grid, options) if options.matrix else None

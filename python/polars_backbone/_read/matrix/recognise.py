"""Tells a matrix from an edge list, in a sample of rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby, zip_longest

import polars as pl

from polars_backbone._read.matrix.labels import are_labels, share_labels
from polars_backbone._read.matrix.shape import (
    MatrixShape,
    find_shape,
    has_empty_diagonal,
    is_mirrored,
    is_no_edge,
    is_series,
    is_word,
    used_width,
    without_margins,
)
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.text.header import Row, counts_up
from polars_backbone._read.text.numbers import is_number

#: Published edge lists have up to this many columns of numbers, and no header.
_NARROW = 6
#: No edge list has this many columns of numbers and fewer rows than that. A sample may end sooner than such a matrix.
_WIDE = 40


def looks_like_matrix(rows: Sequence[Row], options: ReadOptions) -> bool:
    if len(rows) < 2 or any(is_header(row, options) for row in rows[:20]):
        return False
    rows = without_margins(rows, options).rows
    shape = find_shape(rows, [row[0] for row in rows[1:]], options.header)
    side = [row[0] for row in rows[shape.column_labels is not None :]] if shape.has_row_labels else None
    if not shape.cells or not are_labels(side or []) or _has_names_for_ends(shape, side, rows[0][0]):
        return False
    # To choose a column of weights is to say that a long table is a list.
    return (len(rows) > 2 and _is_square(shape, side)) or (not options.weight and _is_rectangle(shape, side, rows[0]))


def _columns(cells: Sequence[Row]) -> list[Row]:
    """Those that are in use."""
    return [column for column in zip_longest(*cells) if any(column)]


def _has_names_for_ends(shape: MatrixShape, side: Row | None, corner: str | None) -> bool:
    """A matrix may have a sign on its diagonal or a stray word, but ids are words more often than that."""
    columns, labels = _columns(shape.cells), shape.column_labels or []
    if any(2 * sum(map(is_word, column)) > sum(map(bool, column)) for column in columns):
        return True
    if len(columns) > _NARROW or corner is None or share_labels(labels, side or []):
        return False
    # The last row and column may be totals.
    is_mixed = any(len(set(map(is_number, fields[:-1]))) > 1 for fields in (labels, side or []))
    return is_mixed or len({field for column in columns for field in column if is_word(field)}) > 1


def _is_square(shape: MatrixShape, side: Row | None) -> bool:
    labels, cells, width = shape.column_labels, shape.cells, max(map(len, shape.cells))
    if width > _WIDE:
        return len(cells) <= width
    if labels is not None and side is not None:
        return share_labels(labels, side) and len(labels) > 1 and (len(side) == len(labels) or not counts_up(side))
    # The last row of a blank lower half is no row of the sample.
    is_upper_half = len(cells) == width - 1 and not any(any(row[: place + 1]) for place, row in enumerate(cells))
    size = len(cells) + is_upper_half
    if size not in (used_width([labels or [], *cells]), width) or size < 3 or not are_labels(labels or []):
        return False
    # Three edges are as square as a matrix of three nodes, and a row more is what four edges are.
    is_small = size == 3 or (labels is not None and not counts_up(labels) and not any(map(is_word, labels)))
    return not is_small or has_empty_diagonal(cells) or (is_mirrored(cells) and labels is None)


def _is_rectangle(shape: MatrixShape, side: Row | None, top: Row) -> bool:
    labels, cells = shape.column_labels, shape.cells
    columns = _columns(cells)
    # The rows of an adjacency list differ in length.
    if len(set(map(len, cells))) > 2 and labels is None:
        return False
    if max(len(columns), len(labels or [])) + (side is not None) > _NARROW:
        return True
    if labels is None or len(cells) < 2:
        return _cannot_be_ends(columns)
    if side is None:
        return is_series(labels, [row[: len(labels)] for row in cells]) or _cannot_be_ends(columns)
    if top[0] is not None and not any(map(is_word, labels[:-1])):
        # Above two columns, this could be the one edge of a node that has a name.
        return len(labels) > 2 or (len(labels) == 2 and labels[0] not in {*side, *(row[0] for row in cells if row)})
    # An edge list that pandas or R wrote has a first column too, which numbers its rows.
    is_index = all(map(is_number, side)) if top[0] else counts_up(side) and len(side) != len(labels)
    return len(labels) > 2 and (not is_index or (len(labels) > 3 and _cannot_be_ends(columns)))


def _has_unique_fractions(column: Row, below: float) -> bool:
    filled = pl.Series([field for field in column if not is_no_edge(field)], dtype=pl.String)
    numbers = filled.str.replace(",", ".").cast(pl.Float64, strict=False)
    return 2 * numbers.filter((numbers % 1 > 0) & (numbers < below)).n_unique() > len(numbers)


def _cannot_be_ends(columns: Sequence[Row]) -> bool:
    """Whether the first two columns hold amounts as the others do: mostly unique fractions, or many zeros."""
    if len(columns) < 3:
        return False
    # Three columns are an edge list more often than not, and some codes look like 250.01.
    if all(_has_unique_fractions(column, math.inf if len(columns) > 3 else 1) for column in columns[:2]):
        return True
    pairs = list(zip(*columns[:2], strict=True))
    is_sparse = all(10 * sum(map(is_no_edge, column)) >= len(column) for column in columns)
    # A list of every pair at every time has as many zeros, but its sources are in order.
    is_shuffled = len(list(groupby(columns[0]))) > len(set(columns[0]))
    has_repeats = len(set(pairs)) < len(pairs) and any(all(map(is_no_edge, pair)) for pair in pairs)
    return is_sparse and is_shuffled and has_repeats

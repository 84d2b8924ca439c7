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
from polars_backbone._read.text.header import HEADER_SEARCH_ROWS, Row, counts_up
from polars_backbone._read.text.numbers import is_number

#: Published edge lists have up to this many columns of numbers, and no header.
_NARROW = 6
#: No edge list has this many columns of numbers and fewer rows than that. A sample may end sooner than such a matrix.
_WIDE = 40


def looks_like_matrix(rows: Sequence[Row], options: ReadOptions) -> bool:
    if len(rows) < 2 or any(is_header(row, options) for row in rows[:HEADER_SEARCH_ROWS]):
        return False
    rows = without_margins(rows, options).rows
    first_column = [row[0] for row in rows]
    corner = first_column[0]
    shape = find_shape(rows, first_column[1:], options.header)
    row_labels = None
    if shape.has_row_labels:
        row_labels = first_column if shape.column_labels is None else first_column[1:]
    if not shape.cells or not are_labels(row_labels or []) or _has_ids_among_cells(shape, row_labels, corner):
        return False
    if len(rows) > 2 and _is_square_matrix(shape, row_labels):
        return True
    # A user who chooses a column of weights is saying that a long table is an edge list.
    return not options.weight and _is_rectangular_matrix(shape, row_labels, corner)


def _used_columns(cells: Sequence[Row]) -> list[Row]:
    return [column for column in zip_longest(*cells) if any(column)]


def _mixes_numbers_and_words(labels: Row) -> bool:
    # The last label may be that of the totals.
    return len(set(map(is_number, labels[:-1]))) > 1


def _has_ids_among_cells(shape: MatrixShape, row_labels: Row | None, corner: str | None) -> bool:
    """A matrix may have a sign on its diagonal or a stray word, but ids are words more often than that."""
    columns = _used_columns(shape.cells)
    if any(2 * sum(map(is_word, column)) > sum(map(bool, column)) for column in columns):
        return True
    top = shape.column_labels or []
    side = row_labels or []
    if len(columns) > _NARROW or corner is None or share_labels(top, side):
        return False
    if _mixes_numbers_and_words(top) or _mixes_numbers_and_words(side):
        return True
    words = {field for column in columns for field in column if is_word(field)}
    return len(words) > 1


def _is_square_matrix(shape: MatrixShape, row_labels: Row | None) -> bool:
    labels = shape.column_labels
    cells = shape.cells
    width = max(map(len, cells))
    if width > _WIDE:
        return len(cells) <= width
    if labels is not None and row_labels is not None:
        is_row_index = len(row_labels) != len(labels) and counts_up(row_labels)
        return share_labels(labels, row_labels) and len(labels) > 1 and not is_row_index
    size = len(cells)
    # Where only the upper half is filled, the last row is blank, and so is not in the sample.
    if size == width - 1 and not any(any(row[: index + 1]) for index, row in enumerate(cells)):
        size += 1
    if size not in (used_width([labels or [], *cells]), width) or size < 3 or not are_labels(labels or []):
        return False
    # Three edges are as square as a matrix of three nodes, and a header of arbitrary numbers could be an edge too.
    labels_could_be_edge = labels is not None and not counts_up(labels) and not any(map(is_word, labels))
    if size == 3 or labels_could_be_edge:
        return has_empty_diagonal(cells) or (labels is None and is_mirrored(cells))
    return True


def _is_rectangular_matrix(shape: MatrixShape, row_labels: Row | None, corner: str | None) -> bool:
    labels = shape.column_labels
    cells = shape.cells
    # The rows of an adjacency list differ in length.
    if labels is None and len(set(map(len, cells))) > 2:
        return False
    columns = _used_columns(cells)
    width = max(len(columns), len(labels or []))
    if row_labels is not None:
        width += 1
    if width > _NARROW:
        return True
    if labels is None or len(cells) < 2:
        return _cannot_be_ends(columns)
    if row_labels is None:
        return is_series(labels, [row[: len(labels)] for row in cells]) or _cannot_be_ends(columns)
    if corner is not None and not any(map(is_word, labels[:-1])):
        # Above two columns, this could be the one edge of a node that has a name.
        if len(labels) == 2:
            ends = {*row_labels, *(row[0] for row in cells if row)}
            return labels[0] not in ends
        return len(labels) > 2
    if _is_row_index(row_labels, labels, corner):
        return len(labels) > 3 and _cannot_be_ends(columns)
    return len(labels) > 2


def _is_row_index(row_labels: Row, column_labels: Row, corner: str | None) -> bool:
    """An edge list that pandas or R wrote has a first column too, which numbers its rows."""
    if corner:
        return all(map(is_number, row_labels))
    return counts_up(row_labels) and len(row_labels) != len(column_labels)


def _has_unique_fractions(column: Row, below: float) -> bool:
    """Whether most of the values are fractions under `below`, each of which is counted once."""
    filled = pl.Series([field for field in column if not is_no_edge(field)], dtype=pl.String)
    numbers = filled.str.replace(",", ".").cast(pl.Float64, strict=False)
    fractions = numbers.filter((numbers % 1 > 0) & (numbers < below))
    return 2 * fractions.n_unique() > len(numbers)


def _cannot_be_ends(columns: Sequence[Row]) -> bool:
    """Whether the first two columns hold amounts as the others do: mostly unique fractions, or many zeros."""
    if len(columns) < 3:
        return False
    sources, targets = columns[:2]
    # Three columns are an edge list more often than not, and some codes look like 250.01.
    limit = math.inf if len(columns) > 3 else 1
    if _has_unique_fractions(sources, limit) and _has_unique_fractions(targets, limit):
        return True
    # At least a tenth of each column is zeros.
    is_sparse = all(10 * sum(map(is_no_edge, column)) >= len(column) for column in columns)
    # A list of every pair at every time has as many zeros, but its sources are in order.
    is_shuffled = len(list(groupby(sources))) > len(set(sources))
    pairs = list(zip(sources, targets, strict=True))
    has_repeats = len(set(pairs)) < len(pairs)
    has_empty_pair = any(is_no_edge(source) and is_no_edge(target) for source, target in pairs)
    return is_sparse and is_shuffled and has_repeats and has_empty_pair

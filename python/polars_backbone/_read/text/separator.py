"""Guesses what separates the fields of delimited text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from polars_backbone._plan.dialect import WHITESPACE
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.text.column_layout import MAX_COLUMNS
from polars_backbone._read.text.fields import as_rows
from polars_backbone._read.text.header import HEADER_SEARCH_ROWS, Row, number_columns, usual_width
from polars_backbone._read.text.numbers import is_number

#: The earlier wins a tie, since the later are likelier to be part of a name or a number.
_CANDIDATES = ["\t", ";", "|", ",", WHITESPACE]
#: This many rows of another width may stand above a table without counting against the separator.
_FREE_TITLE_ROWS = 5
#: More than this share of the rows must have the usual width, for them to pass as a table.
_TABLE_AGREEMENT = 0.6
#: Starts with a letter and has a space, as "Route 66" does.
_NAME_WITH_SPACE = r"[^\W\d].* "


class _Merit(NamedTuple):
    """How well a separator splits a sample. Merits are compared field by field, so the first matters most."""

    has_header: bool
    is_table_of_edges: bool = False
    #: The share of the rows that have the usual width.
    agreement: float = 0
    is_like_edges: bool = False


def _merit(rows: Sequence[Row], options: ReadOptions) -> _Merit:
    width = usual_width(rows)
    headers = (row for row in rows[:HEADER_SEARCH_ROWS] if is_header(row, options))
    if width < 2:
        return _Merit(has_header=any(headers))
    title_count = next(index for index, row in enumerate(rows) if len(row) == width)
    body = rows[title_count:]
    counted_rows = len(body) + max(0, title_count - _FREE_TITLE_ROWS)
    agreement = sum(len(row) == width for row in body) / counted_rows
    has_weights = 3 <= width <= MAX_COLUMNS and bool(number_columns(rows))
    # Names such as "Route 66" would pass for an id and a weight if they were split at spaces.
    below_header = body[1:] or body
    has_names = all(re.match(_NAME_WITH_SPACE, field or "") for row in below_header for field in row[:2])
    is_like_edges = has_weights or has_names
    return _Merit(
        # R's header is one name short.
        has_header=any(len(header) in (width - 1, width) for header in headers),
        is_table_of_edges=is_like_edges and agreement > _TABLE_AGREEMENT,
        agreement=agreement,
        is_like_edges=is_like_edges,
    )


def _mixes_spaces_and_tabs(by_tabs: Sequence[Row], by_whitespace: Sequence[Row]) -> bool:
    """KONECT puts a space between the ids, and tabs between the other numbers."""
    width = len(by_whitespace[0])
    has_only_numbers = all(len(row) == width and all(map(is_number, row)) for row in by_whitespace)
    return has_only_numbers and any(" " in (field or "") for row in by_tabs for field in row)


def find_separator(lines: pl.DataFrame, options: ReadOptions) -> str:
    """The candidate that makes the likeliest edge list of some lines."""
    rows_by_separator: dict[str, list[Row]] = {}
    for separator in _CANDIDATES:
        if separator == WHITESPACE or lines["text"].str.contains(separator, literal=True).any():
            # Columns past the limit are not weighed, so that a file with too many is refused quickly.
            rows_by_separator[separator] = [row[: MAX_COLUMNS + 1] for row in as_rows(lines, separator)]
    best = max(rows_by_separator, key=lambda separator: _merit(rows_by_separator[separator], options))
    if best == "\t" and _mixes_spaces_and_tabs(rows_by_separator["\t"], rows_by_separator[WHITESPACE]):
        return WHITESPACE
    return best

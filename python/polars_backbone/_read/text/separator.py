"""Finds what stands between the fields of a sample of lines."""

from __future__ import annotations

import re
from collections.abc import Sequence

import polars as pl

from polars_backbone._read.options import WHITESPACE, ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.text.fields import as_rows
from polars_backbone._read.text.header import Row, number_columns, usual_width
from polars_backbone._read.text.layout import MAX_COLUMNS
from polars_backbone._read.text.numbers import is_number

#: The earlier wins a tie: the later are likelier to be part of a name or a number.
_CANDIDATES = ["\t", ";", "|", ",", WHITESPACE]


def _merit(rows: Sequence[Row], options: ReadOptions) -> tuple[bool, bool, float, bool]:
    width = usual_width(rows)
    if width < 2:
        return any(is_header(row, options) for row in rows[:20]), False, 0, False
    body = rows[next(place for place, row in enumerate(rows) if len(row) == width) :]
    # Titles come first, so the rows before the first of the usual width count for less.
    agreeing = sum(len(row) == width for row in body) / (len(body) + max(0, len(rows) - len(body) - 5))
    has_header = any(is_header(row, options) and len(row) - width in (-1, 0) for row in rows[:20])
    has_weights = 3 <= width <= MAX_COLUMNS and bool(number_columns(rows))
    # Names such as "Route 66" would pass for an id and a weight if they were split at spaces.
    has_names = all(re.match(r"[^\W\d].* ", field or "") for row in body[1:] or body for field in row[:2])
    is_likely = has_weights or has_names
    return has_header, is_likely and agreeing > 0.6, agreeing, is_likely


def find_separator(lines: pl.DataFrame, options: ReadOptions) -> str:
    present = [
        mark for mark in _CANDIDATES if mark == WHITESPACE or lines["text"].str.contains(mark, literal=True).any()
    ]
    # Columns past the limit are not weighed, so that a file with too many is refused quickly.
    rows = {separator: [row[: MAX_COLUMNS + 1] for row in as_rows(lines, separator)] for separator in present}
    best = max(rows, key=lambda separator: _merit(rows[separator], options))
    # KONECT puts a space between the ids and tabs between the rest.
    spaced = rows[WHITESPACE]
    only_numbers = all(len(row) == len(spaced[0]) and all(map(is_number, row)) for row in spaced)
    has_spaces = any(" " in (field or "") for row in rows[best] for field in row)
    return WHITESPACE if best == "\t" and only_numbers and has_spaces else best

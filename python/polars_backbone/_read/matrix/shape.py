"""Tells a matrix from an edge list, and finds its labels, in a sample of rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from polars_backbone._read.form import Form
from polars_backbone._read.roles import is_header
from polars_backbone._read.text.header import Row
from polars_backbone._read.text.numbers import is_missing, is_number

#: No edge list has this many columns of numbers and fewer rows than that. A sample may end sooner than such a matrix.
_WIDE = 40
#: Some tables put this where there is nothing, on the diagonal above all.
DASHES = ["-", "\u2013", "\u2014"]


@dataclass(frozen=True)
class Shape:
    #: The place of the first row of cells.
    first: int
    column_labels: Row | None
    has_row_labels: bool
    width: int


def _is_word(field: str | None) -> bool:
    return not (is_missing(field) or is_number(field) or field in DASHES)


def _is_nothing(field: str | None) -> bool:
    return not is_number(field) or not str(field).partition("e")[0].strip("0.,")


def _counts_up(fields: Row) -> bool:
    return any(list(fields) == [str(start + step) for step in range(len(fields))] for start in (0, 1))


def _are_labels(fields: Row) -> bool:
    return None not in fields and len(set(fields)) == len(fields)


def _share_labels(top: Row, side: Row) -> bool:
    return _are_labels(top) and _are_labels(side) and 2 * len(set(top) & set(side)) > min(len(top), len(side))


def _has_empty_diagonal(cells: Sequence[Row]) -> bool:
    return all(all(map(_is_nothing, row[place : place + 1])) for place, row in enumerate(cells))


def find_shape(rows: Sequence[Row], form: Form) -> Shape:
    """Of rows that are taken for a matrix."""
    rows = [["NA" if field in form.null_values else field for field in row] for row in rows]
    is_title = (len(row) > 0 and _is_word(row[0]) and not any(row[1:]) for row in rows[:-1])
    start = next((place for place, title in enumerate(is_title) if not title), 0)
    top, body = rows[start], rows[start + 1 :]
    width, side = max(map(len, rows[start:])), [row[0] for row in body]
    # R leaves out the corner, and so does any table that is set out with spaces.
    lacks_corner = bool(body) and all(len(row) == len(top) + 1 for row in body)
    labels = top if lacks_corner else top[1:]
    # With a blank diagonal, a symmetric matrix starts as one with numbers for labels does.
    is_numbered = (
        not is_number(top[0])
        and _share_labels(labels, side)
        and (
            not _has_empty_diagonal(rows[start:])
            or labels == sorted(labels, key=lambda label: (len(label or ""), label))
        )
    )
    has_header = form.header
    if has_header is None:
        has_one_row_more = len(body) == width or (_counts_up(top) and len(top) > len(body) - 1)
        has_header = lacks_corner or is_numbered or any(map(_is_word, labels)) or has_one_row_more
        has_header |= top[0] is None and any(map(_is_word, side))
    has_row_labels = any(map(_is_word, side)) or (
        lacks_corner or is_numbered or top[0] is None
        if has_header
        else _counts_up([top[0], *side]) and len(body) + 2 == width
    )
    column_labels = (labels if has_row_labels else top) if has_header else None
    return Shape(start + has_header, column_labels, has_row_labels, width - has_row_labels)


def looks_like_matrix(rows: Sequence[Row], form: Form) -> bool:
    if len(rows) < 3 or any(is_header(row, form) for row in rows[:20]):
        return False
    shape = find_shape(rows, form)
    labels, body = shape.column_labels, rows[shape.first :]
    side, cells = [row[0] for row in body], [row[shape.has_row_labels :] for row in body]
    if any(_is_word(field) and field not in form.null_values for row in cells for field in row):
        return False
    if shape.has_row_labels and not _are_labels(side):
        return False
    if labels is not None and shape.has_row_labels:
        is_unnamed = rows[shape.first - 1][0] is None and shape.width > 2
        return (_share_labels(labels, side) and shape.width > 1) or is_unnamed
    if shape.width > _WIDE:
        return len(cells) <= shape.width
    if len(cells) != shape.width or shape.width < 3 or (labels is not None and not _are_labels(labels)):
        return False
    # Three edges are as square as a matrix of three nodes, and a row more is what four edges are.
    is_small = shape.width == 3 or (labels is not None and not _counts_up(labels) and not any(map(_is_word, labels)))
    is_symmetric = [list(row) for row in cells] == [list(column) for column in zip(*cells, strict=False)]
    return not is_small or _has_empty_diagonal(cells) or (is_symmetric and labels is None)

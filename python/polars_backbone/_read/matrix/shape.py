"""Tells a matrix from an edge list, and finds its labels, in a sample of rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.text.header import Row
from polars_backbone._read.text.numbers import is_missing, is_number

#: No edge list has this many columns of numbers and fewer rows than that. A sample may end sooner than such a matrix.
_WIDE = 40
#: Cells that are no numbers, with the weights that they stand for.
SIGNS = dict.fromkeys(["-", "\u2013", "\u2014", "False", "FALSE", "false"], "0") | dict.fromkeys(
    ["True", "TRUE", "true"], "1"
)


@dataclass(frozen=True)
class Shape:
    #: The place of the first row of cells, and the number of empty columns at the left.
    first: int
    indent: int
    column_labels: Row | None
    has_row_labels: bool
    #: The columns of cells, up to the last that is in use and up to the last of all.
    used_width: int
    width: int
    #: Whether the first row could as well be cells as labels.
    is_in_doubt: bool


def bare_label(label: str | None) -> str:
    """Less what R and pandas do to a number: V1, X10, 1.0."""
    return re.sub(r"^[VX](?=\d+$)|(?<=\d)\.0+$", "", label or "")


def _is_word(field: str | None) -> bool:
    return not (is_missing(field) or is_number(field) or field in SIGNS)


def _is_nothing(field: str | None) -> bool:
    cell = SIGNS.get(field or "", field)
    return not is_number(cell) or not str(cell).partition("e")[0].strip("0.,")


def _counts_up(fields: Row) -> bool:
    return any(list(fields) == [str(start + step) for step in range(len(fields))] for start in (0, 1))


def _are_labels(fields: Row) -> bool:
    return None not in fields and len(set(fields)) == len(fields)


def _share_labels(top: Row, side: Row) -> bool:
    shared = set(map(bare_label, top)) & set(map(bare_label, side))
    return _are_labels(top) and _are_labels(side) and 2 * len(shared) > len(side)


def _diagonal(cells: Sequence[Row]) -> Row:
    return [row[place] for place, row in enumerate(cells) if place < len(row)]


def _has_empty_diagonal(cells: Sequence[Row]) -> bool:
    return all(map(_is_nothing, _diagonal(cells)))


def _is_symmetric(cells: Sequence[Row]) -> bool:
    size = min(len(cells), *map(len, cells))
    return all(cells[row][column] == cells[column][row] for row in range(size) for column in range(row))


def _without_margins(rows: Sequence[Row]) -> tuple[int, int, list[Row]]:
    """The number of titles above and of empty columns at the left, and what remains."""
    starts = [next((place for place, field in enumerate(row) if field), 0) for row in rows]
    is_title = [_is_word(row[start]) and not any(row[start + 1 :]) for row, start in zip(rows, starts, strict=True)]
    first = [*is_title[:-1], False].index(False)
    # In a matrix without labels, an empty column is a node's.
    is_labelled = any(_is_word(row[start]) for row, start in zip(rows[first:], starts[first:], strict=True))
    indent = (
        min(starts[first:]) if is_labelled and len(rows) - first < max(map(len, rows)) + 1 - min(starts[first:]) else 0
    )
    return first, indent, [row[indent:] for row in rows[first:]]


def find_shape(rows: Sequence[Row], options: ReadOptions) -> Shape:
    """Of rows that are taken for a matrix."""
    start, indent, rows = _without_margins(
        [["NA" if cell in options.null_values else cell for cell in row] for row in rows]
    )
    top, body, side = rows[0], rows[1:], [row[0] for row in rows[1:]]
    width = max(map(len, rows))
    used = max(place + 1 for row in rows for place, field in enumerate(row) if field)
    # R leaves out the corner, and so does any table that is set out with spaces.
    lacks_corner = bool(body) and all(len(row) == len(top) + 1 for row in body)
    labels = top[: used - 1] if lacks_corner else top[1:used]
    is_numbered = not is_number(top[0]) and _share_labels(labels, side)
    is_in_doubt = (
        is_numbered and not any(map(_is_word, side)) and all(map(is_missing, _diagonal(rows))) and _is_symmetric(rows)
    )
    has_header = options.header
    if has_header is None:
        has_one_row_more = len(body) == width or (_counts_up(top) and len(top) >= len(body))
        has_header = lacks_corner or is_numbered or any(map(_is_word, labels)) or has_one_row_more
        has_header |= top[0] is None and any(map(_is_word, side))
    if has_header:
        has_row_labels = lacks_corner or is_numbered or top[0] is None
    else:
        column = [top[0], *side]
        is_beside_square = len(rows) + 1 == used and _are_labels(column)
        has_row_labels = is_beside_square and (_counts_up(column) or _has_empty_diagonal([row[1:] for row in rows]))
    has_row_labels |= any(map(_is_word, side))
    column_labels = (labels if has_row_labels else top[:used]) if has_header else None
    is_in_doubt &= options.header is None and not _counts_up(labels)
    return Shape(
        start + has_header,
        indent,
        column_labels,
        has_row_labels,
        used - has_row_labels,
        width - has_row_labels,
        is_in_doubt,
    )


def looks_like_matrix(rows: Sequence[Row], options: ReadOptions) -> bool:
    if len(rows) < 3 or any(is_header(row, options) for row in rows[:20]):
        return False
    shape = find_shape(rows, options)
    labels, body = shape.column_labels, [row[shape.indent :] for row in rows[shape.first :]]
    side, cells = [row[0] for row in body], [row[shape.has_row_labels :] for row in body]
    if not body or any(_is_word(field) and field not in options.null_values for row in cells for field in row):
        return False
    if shape.has_row_labels and not _are_labels(side):
        return False
    if labels is not None and shape.has_row_labels:
        # An edge list that pandas or R wrote has a nameless first column too, which numbers its rows.
        is_index = _counts_up(side) and len(side) != len(labels)
        is_unnamed = rows[shape.first - 1][shape.indent] is None and len(labels) > 2 and not is_index
        return (_share_labels(labels, side) and len(labels) > 1 and not is_index) or is_unnamed
    if shape.width > _WIDE:
        return len(cells) <= shape.width
    # The last row of a blank lower half is no row of the sample.
    is_upper_half = len(cells) == shape.width - 1 and not any(any(row[: place + 1]) for place, row in enumerate(cells))
    size = len(cells) + is_upper_half
    if size not in (shape.used_width, shape.width) or size < 3 or (labels is not None and not _are_labels(labels)):
        return False
    # Three edges are as square as a matrix of three nodes, and a row more is what four edges are.
    is_small = size == 3 or (labels is not None and not _counts_up(labels) and not any(map(_is_word, labels)))
    return not is_small or _has_empty_diagonal(cells) or (_is_symmetric(cells) and labels is None)

"""Finds the labels and the cells among the rows of a matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from polars_backbone._read.matrix.labels import are_labels, share_labels
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.text.header import Row, counts_up
from polars_backbone._read.text.numbers import is_missing, is_number

#: Cells that are no numbers, with the weights that they stand for.
SIGNS = dict.fromkeys(["-", "\u2013", "\u2014", "False", "FALSE", "false"], "0") | dict.fromkeys(
    ["True", "TRUE", "true"], "1"
)


@dataclass(frozen=True)
class MatrixShape:
    column_labels: Row | None
    has_row_labels: bool
    #: The sample, less its labels.
    cells: list[Row]
    #: Whether the first row could as well be cells as labels.
    is_in_doubt: bool


def is_word(field: str | None) -> bool:
    return not (is_missing(field) or is_number(field) or field in SIGNS)


def is_nothing(field: str | None) -> bool:
    cell = SIGNS.get(field or "", field)
    return not is_number(cell) or not str(cell).partition("e")[0].strip("0.,")


def used_width(rows: Sequence[Row]) -> int:
    """The number of columns up to the last that has anything in it."""
    return max((place + 1 for row in rows for place, field in enumerate(row) if field), default=0)


def _diagonal(cells: Sequence[Row]) -> Row:
    return [row[place] for place, row in enumerate(cells) if place < len(row)]


def has_empty_diagonal(cells: Sequence[Row]) -> bool:
    return all(map(is_nothing, _diagonal(cells)))


def _has_blank_diagonal(cells: Sequence[Row]) -> bool:
    return all(map(is_missing, _diagonal(cells)))


def is_mirrored(cells: Sequence[Row]) -> bool:
    size = min(len(cells), *map(len, cells))
    return all(cells[row][column] == cells[column][row] for row in range(size) for column in range(row))


def _steps(fields: Row) -> set[int]:
    """The gaps between whole numbers that rise throughout. Other fields have none."""
    if not all(re.fullmatch(r"[0-9]{1,18}", field or "") for field in fields):
        return set()
    steps = {after - before for before, after in pairwise(int(str(field)) for field in fields)}
    return steps if min(steps, default=0) > 0 else set()


def is_series(top: Row, below: Sequence[Row]) -> bool:
    """Whether these numbers run as those of zones or years do, and unlike the rows below."""
    steps = _steps(top)
    if not steps or 2 * sum(_steps(row) == steps for row in below) > len(below):
        return False
    if counts_up(top):
        # 0,1,2 and 1,2,3,4 are likely edges.
        return int(str(top[-1])) >= 3 + 2 * (top[0] == "1")
    are_years = all(re.fullmatch(r"(19|20)\d\d", str(field)) for field in top)
    is_even = steps == {1} or (len(steps) == 1 and len(top) > 2)
    is_apart = set(top).isdisjoint(field for row in below for field in row)
    return (are_years or is_even) and is_apart and (len(top) > 3 or len(str(top[0])) > 2)


def without_margins(rows: Sequence[Row], options: ReadOptions) -> tuple[int, int, list[Row]]:
    """The number of titles above and of empty columns at the left, and what remains."""
    rows = [["NA" if cell in options.null_values else cell for cell in row] for row in rows]
    starts = [next((place for place, field in enumerate(row) if field), 0) for row in rows]
    is_title = [is_word(row[start]) and not any(row[start + 1 :]) for row, start in zip(rows, starts, strict=True)]
    first = [*is_title[:-1], False].index(False)
    # In a matrix without labels, an empty column is a node's.
    is_labelled = any(is_word(row[start]) for row, start in zip(rows[first:], starts[first:], strict=True))
    indent = min(starts[first:]) if is_labelled else 0
    return first, indent, [row[indent:] for row in rows[first:]]


def _is_framed(rows: Sequence[Row], labels: Row, side: Row) -> bool:
    """Whether the first row and column are labels though they share none, and though some may be numbers."""
    corner, spare_rows = rows[0][0], len(side) - len(labels)
    if not (side and are_labels(labels) and are_labels(side)):
        return False
    if corner is None:
        # Without labels, a blank corner is one blank cell among others.
        has_blanks = any(None in row[: len(labels) + 1] for row in rows[1:])
        return not (spare_rows == 0 and has_blanks) and not (spare_rows == -1 and _has_blank_diagonal(rows))
    if not any(map(is_word, labels)):
        return is_word(corner) and not any(map(is_word, side[:-1]))
    # Below a row of names, the first column must rise as ids do, and not by chance.
    is_apart = set(side).isdisjoint(field for row in rows[1:] for field in row[1:])
    if spare_rows == 1:
        return is_apart and len(side) > 3 and _steps(side) == {1}
    return bool(_steps(side)) and (is_apart or spare_rows == 0 or len(side) > 4)


def _is_like_a_network(cells: Sequence[Row]) -> bool:
    return has_empty_diagonal(cells) or is_mirrored(cells)


def _has_numbers_above(rows: Sequence[Row], height: int) -> tuple[bool, bool]:
    """Whether a first row of numbers is the header of a matrix with no other labels, and whether that is sure."""
    top, body = rows[0][: used_width(rows)], rows[1:]
    runs = is_series(top, [row[: len(top)] for row in body])
    if height == len(top):
        return False, not (runs or counts_up(top)) or _is_like_a_network(rows)
    if height == len(top) + 1 and are_labels(top):
        return True, runs or counts_up(top) or _is_like_a_network(body)
    return runs, runs or not counts_up(top)


def find_shape(rows: Sequence[Row], side: Row, header: bool | None) -> MatrixShape:
    """Of a sample without margins. `side` is the first column below the first row, as far as it is known."""
    top, body, used, used_above = rows[0], rows[1:], used_width(rows), used_width(rows[:1])
    corner, is_square, is_sure = top[0], len(side) + 1 == used, True

    def has_names(fields: Row) -> bool:
        # In a square of numbers, a stray word is a faulty cell.
        return sum(map(is_word, fields)) > (len(fields) // 2 if is_square and is_number(corner) else 0)

    # R leaves out the corner, and so does any table that is set out with spaces.
    lacks_corner = all(len(row) == len(top) + 1 for row in body) and any(row[-1] for row in body)
    lacks_corner |= [corner] == side[:1] and all(map(is_word, top[:used_above])) and len(side) >= used - 1
    labels = top[: max(used - 1, used_above)] if lacks_corner else top[1:used]
    is_shared = share_labels(labels, side) and (not is_number(corner) or (is_square and header is True))
    has_both = lacks_corner or is_shared or _is_framed(rows, labels, side)
    column = [corner, *side]
    is_beside_square = len(column) + 1 == used and are_labels(column)
    is_beside_square = is_beside_square and (counts_up(column) or has_empty_diagonal([row[1:] for row in rows]))
    if header is None:
        if has_both or has_names(labels):
            header = True
            is_sure = not (is_shared and _has_blank_diagonal(rows) and is_mirrored(rows))
            is_sure |= counts_up(labels) or has_names(side)
        elif has_names(side):
            runs = is_series(labels, [row[1:used] for row in body]) or (len(labels) > 2 and counts_up(labels))
            header = corner is None or (runs and not is_beside_square)
        else:
            header, is_sure = _has_numbers_above(rows, len(column))
    has_row_labels = has_names(side) or ((has_both or corner is None) if header else is_beside_square)
    column_labels = (labels if has_row_labels else top[:used]) if header else None
    return MatrixShape(column_labels, has_row_labels, [row[has_row_labels:] for row in rows[header:]], not is_sure)

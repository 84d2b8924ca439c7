"""Finds the labels and the cells among the rows of a matrix.

Here `top` is the first row, `corner` is its first field, and `side` is the first column below the corner.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from polars_backbone._read.matrix.labels import WHOLE_NUMBER, are_labels, share_labels
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.text.header import Row, counts_up, with_null_values_as_na
from polars_backbone._read.text.numbers import is_missing, is_number

_ZERO_SIGNS = ["-", "\u2013", "\u2014", "False", "FALSE", "false"]
_ONE_SIGNS = ["True", "TRUE", "true"]
#: Cells that are not numbers, with the weights that they stand for.
SIGNS = dict.fromkeys(_ZERO_SIGNS, "0") | dict.fromkeys(_ONE_SIGNS, "1")
#: 1900 to 2099.
_YEAR = r"(19|20)\d\d"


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


def is_no_edge(field: str | None) -> bool:
    """Whether a cell is blank, a word, or zero in any spelling, such as 0.00e+00."""
    cell = SIGNS.get(field or "", field)
    if cell is None or not is_number(cell):
        return True
    mantissa, _, _ = cell.partition("e")
    return not mantissa.strip("0.,")


def used_width(rows: Sequence[Row]) -> int:
    """The number of columns up to the last that has anything in it."""
    return max((column + 1 for row in rows for column, field in enumerate(row) if field), default=0)


def _diagonal(cells: Sequence[Row]) -> Row:
    return [row[index] for index, row in enumerate(cells) if index < len(row)]


def has_empty_diagonal(cells: Sequence[Row]) -> bool:
    return all(map(is_no_edge, _diagonal(cells)))


def _has_blank_diagonal(cells: Sequence[Row]) -> bool:
    return all(map(is_missing, _diagonal(cells)))


def is_mirrored(cells: Sequence[Row]) -> bool:
    size = min(len(cells), *map(len, cells))
    return all(cells[row][column] == cells[column][row] for row in range(size) for column in range(row))


def _steps(fields: Row) -> set[int]:
    """The differences between neighbours, if the fields are whole numbers that rise throughout. Otherwise none."""
    if not all(re.fullmatch(WHOLE_NUMBER, field or "") for field in fields):
        return set()
    numbers = [int(str(field)) for field in fields]
    steps = {after - before for before, after in pairwise(numbers)}
    return steps if all(step > 0 for step in steps) else set()


def is_series(top: Row, below: Sequence[Row]) -> bool:
    """Whether these numbers rise as those of zones or years do, and unlike most rows below."""
    steps = _steps(top)
    if not steps or 2 * sum(_steps(row) == steps for row in below) > len(below):
        return False
    if counts_up(top):
        # 0,1,2 and 1,2,3,4 are likely edges, so a series must be longer.
        return len(top) > (4 if top[0] == "1" else 3)
    are_years = all(re.fullmatch(_YEAR, str(field)) for field in top)
    is_evenly_spaced = steps == {1} or (len(steps) == 1 and len(top) > 2)
    never_recurs = set(top).isdisjoint(field for row in below for field in row)
    is_unlike_an_edge = len(top) > 3 or len(str(top[0])) > 2
    return (are_years or is_evenly_spaced) and never_recurs and is_unlike_an_edge


class TrimmedSample(NamedTuple):
    rows: list[Row]
    #: How many rows were removed from above.
    title_count: int
    #: How many empty columns were removed from the left.
    indent: int


def _first_filled(row: Row) -> int:
    """The column of the first value, or 0 if there is none."""
    return next((column for column, field in enumerate(row) if field), 0)


def _is_title(row: Row) -> bool:
    start = _first_filled(row)
    return is_word(row[start]) and not any(row[start + 1 :])


def without_margins(rows: Sequence[Row], options: ReadOptions) -> TrimmedSample:
    """Removes the titles above a matrix, and the empty columns at its left."""
    rows = [with_null_values_as_na(row, options) for row in rows]
    title_count = 0
    while title_count < len(rows) - 1 and _is_title(rows[title_count]):
        title_count += 1
    rows = rows[title_count:]
    # In a matrix without labels, an empty column belongs to a node.
    is_labelled = any(is_word(row[_first_filled(row)]) for row in rows)
    indent = min(map(_first_filled, rows)) if is_labelled else 0
    return TrimmedSample([row[indent:] for row in rows], title_count, indent)


def _has_unshared_labels(rows: Sequence[Row], labels: Row, side: Row) -> bool:
    """Whether the first row and column are labels though they share none, and though some may be numbers."""
    if not (side and are_labels(labels) and are_labels(side)):
        return False
    corner = rows[0][0]
    spare_rows = len(side) - len(labels)
    if corner is None:
        # Without labels, a blank corner is one blank cell among others.
        if spare_rows == 0:
            return not any(None in row[: len(labels) + 1] for row in rows[1:])
        if spare_rows == -1:
            return not _has_blank_diagonal(rows)
        return True
    if not any(map(is_word, labels)):
        # The last row may be a total.
        return is_word(corner) and not any(map(is_word, side[:-1]))
    # Below a row of names, the first column must rise as ids do, and not by chance.
    is_unlike_cells = set(side).isdisjoint(field for row in rows[1:] for field in row[1:])
    if spare_rows == 1:
        return is_unlike_cells and len(side) > 3 and _steps(side) == {1}
    return bool(_steps(side)) and (is_unlike_cells or spare_rows == 0 or len(side) > 4)


def _is_like_a_network(cells: Sequence[Row]) -> bool:
    return has_empty_diagonal(cells) or is_mirrored(cells)


class _HeaderGuess(NamedTuple):
    has_header: bool
    is_sure: bool = True


def _guess_header_of_numbers(rows: Sequence[Row], height: int) -> _HeaderGuess:
    """Whether a first row of numbers is the header of a matrix with no other labels. `height` includes that row."""
    top = rows[0][: used_width(rows)]
    body = rows[1:]
    top_is_series = is_series(top, [row[: len(top)] for row in body])
    is_like_labels = top_is_series or counts_up(top)
    if height == len(top):
        return _HeaderGuess(has_header=False, is_sure=not is_like_labels or _is_like_a_network(rows))
    if height == len(top) + 1 and are_labels(top):
        return _HeaderGuess(has_header=True, is_sure=is_like_labels or _is_like_a_network(body))
    return _HeaderGuess(has_header=top_is_series, is_sure=top_is_series or not counts_up(top))


class _LabelClues:
    """What the first row and column of a sample suggest about its labels."""

    def __init__(self, rows: Sequence[Row], side: Row, header: bool | None) -> None:
        self.rows = rows
        self.side = side
        self.top = rows[0]
        self.corner = self.top[0]
        self.width = used_width(rows)
        #: With the first row and column counted as cells.
        self.is_square = len(side) + 1 == self.width
        lacks_corner = self._lacks_corner()
        #: The column labels, supposing that there are row labels too.
        self.labels = self.top[1 : self.width]
        if lacks_corner:
            self.labels = self.top[: max(self.width - 1, used_width([self.top]))]
        could_be_corner = not is_number(self.corner) or (self.is_square and header is True)
        self.shares_labels = could_be_corner and share_labels(self.labels, side)
        self.has_both_labels = lacks_corner or self.shares_labels or _has_unshared_labels(rows, self.labels, side)

    def _lacks_corner(self) -> bool:
        """R leaves out the corner, and so does any table that is set out with spaces."""
        body = self.rows[1:]
        if all(len(row) == len(self.top) + 1 for row in body) and any(row[-1] for row in body):
            return True
        starts_like_side = len(self.side) > 0 and self.side[0] == self.corner
        has_only_words = all(map(is_word, self.top[: used_width([self.top])]))
        return starts_like_side and has_only_words and len(self.side) >= self.width - 1

    def _has_names(self, fields: Row) -> bool:
        word_count = sum(map(is_word, fields))
        # In a square of numbers, a stray word is a faulty cell.
        if self.is_square and is_number(self.corner):
            return word_count > len(fields) // 2
        return word_count > 0

    def _labels_stand_beside_square(self) -> bool:
        """Whether the whole first column labels a square of cells."""
        first_column = [self.corner, *self.side]
        if len(first_column) + 1 != self.width or not are_labels(first_column):
            return False
        return counts_up(first_column) or has_empty_diagonal([row[1:] for row in self.rows])

    def guess_header(self) -> _HeaderGuess:
        if self.has_both_labels or self._has_names(self.labels):
            # A symmetric matrix with a blank diagonal also has the same values in its first row and column.
            could_be_cells = self.shares_labels and _has_blank_diagonal(self.rows) and is_mirrored(self.rows)
            is_sure = not could_be_cells or counts_up(self.labels) or self._has_names(self.side)
            return _HeaderGuess(has_header=True, is_sure=is_sure)
        if self._has_names(self.side):
            cells = [row[1 : self.width] for row in self.rows[1:]]
            is_numbered = is_series(self.labels, cells) or (len(self.labels) > 2 and counts_up(self.labels))
            has_header = self.corner is None or (is_numbered and not self._labels_stand_beside_square())
            return _HeaderGuess(has_header)
        return _guess_header_of_numbers(self.rows, height=len(self.side) + 1)

    def has_row_labels(self, *, has_header: bool) -> bool:
        if self._has_names(self.side):
            return True
        if has_header:
            return self.has_both_labels or self.corner is None
        return self._labels_stand_beside_square()


def find_shape(rows: Sequence[Row], side: Row, header: bool | None) -> MatrixShape:
    """The shape of a sample without margins. `side` may go on below the sample, and `header` is the user's word."""
    clues = _LabelClues(rows, side, header)
    has_header, is_sure = clues.guess_header() if header is None else _HeaderGuess(header)
    has_row_labels = clues.has_row_labels(has_header=has_header)
    column_labels = None
    cells = list(rows)
    if has_header:
        column_labels = clues.labels if has_row_labels else clues.top[: clues.width]
        cells = cells[1:]
    if has_row_labels:
        cells = [row[1:] for row in cells]
    return MatrixShape(column_labels, has_row_labels, cells, is_in_doubt=not is_sure)

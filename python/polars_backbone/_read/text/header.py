"""Tells titles, a header and the first edge apart in a sample of rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting, either
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.numbers import is_missing, is_number

#: The fields of one line. An empty field is None.
Row = Sequence[str | None]
#: A header is looked for among this many rows.
HEADER_SEARCH_ROWS = 20
#: At most this many values decide whether a column holds numbers.
_VALUES_TO_JUDGE = 50
#: Where an edge list usually has its weights.
WEIGHT_COLUMN = 2


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of fields. A tie goes to the later rows, since titles come first."""
    return Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]


def number_columns(rows: Sequence[Row]) -> list[int]:
    """The columns that hold numbers in most of the later rows."""
    width = usual_width(rows)
    full_rows = [row for row in rows if len(row) == width]
    columns = []
    for column in range(width):
        values = [row[column] for row in full_rows if not is_missing(row[column])]
        later_half = values[len(values) // 2 :]
        judged = later_half[-_VALUES_TO_JUDGE:]
        if 2 * sum(map(is_number, judged)) > len(judged):
            columns.append(column)
    return columns


def with_null_values_as_na(fields: Iterable[str | None], options: ReadOptions) -> list[str | None]:
    """Respells the user's `null_values`, so that `is_missing` knows them."""
    return ["NA" if field in options.null_values else field for field in fields]


def counts_up(fields: Row) -> bool:
    """Whether the fields are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(fields) == [str(start + step) for step in range(len(fields))] for start in (0, 1))


def is_numbering(row: Row) -> bool:
    """Whether this is the header that pandas gives to columns without names."""
    return len(row) > 1 and row[0] == "0" and counts_up(row)


def is_adjacency_list(rows: Sequence[Row]) -> bool:
    """Whether each row could be a node and its neighbours."""
    nodes = _ids(rows)
    later_fields = [field for row in rows for field in row[2:] if field]
    are_mostly_nodes = 2 * sum(field in nodes for field in later_fields) >= len(later_fields)
    has_one_row_per_node = len({row[0] for row in rows}) == len(rows)
    return _is_ragged(rows) and has_one_row_per_node and are_mostly_nodes


def _is_ragged(rows: Sequence[Row]) -> bool:
    return len(set(map(_filled_count, rows))) > 1


def _filled_count(row: Row) -> int:
    return sum(field is not None for field in row)


def _ids(rows: Sequence[Row]) -> set[str]:
    """What stands in the first two filled fields, where the nodes usually are."""
    return {field for row in rows for field in islice(filter(None, row), 2)}


class TableStart(NamedTuple):
    """Two indices into a sample of rows. Any rows before them are titles."""

    header: int | None
    first_edge: int


def find_header(file: InputFile, rows: Sequence[Row], options: ReadOptions) -> TableStart:
    """Raises if a row could be either a header or an edge."""
    return _HeaderSearch(file, rows, options).run()


class _HeaderSearch:
    """The rules for finding a header. Rows go by their index in the sample."""

    def __init__(self, file: InputFile, rows: Sequence[Row], options: ReadOptions) -> None:
        self.file = file
        self.rows = rows
        self.options = options
        self.width = usual_width(rows)
        self.number_columns = number_columns(rows)
        #: The rows with at least two values. No other can be a header or an edge.
        self.candidates = [index for index, row in enumerate(rows) if _filled_count(row) >= 2]

    def run(self) -> TableStart:
        if not self.candidates:
            raise self.file.error(
                Message("has only one column; name what stands between its columns with ", Setting("separator"))
            )
        if self.options.header is False:
            return TableStart(header=None, first_edge=self.candidates[0])
        if self._starts_with_pandas_numbering():
            return TableStart(header=0, first_edge=1)
        first = self._first_like_an_edge()
        header = self._header_by_names(first)
        if header is None:
            header = self._header_just_above(first)
        if header is None and self.options.header:
            header = first
        if header is not None:
            return TableStart(header=header, first_edge=header + 1)
        return TableStart(header=None, first_edge=self._first_edge_without_header(first))

    def _starts_with_pandas_numbering(self) -> bool:
        """pandas numbers the columns that have no names, and leaves a blank above its index: `,0,1,2`."""
        top = self.rows[0]
        return self.width > 2 and len(top) == self.width and top[0] is None and is_numbering(top[1:])

    def _is_like_an_edge(self, index: int) -> bool:
        """Whether the row has numbers, or missing values, where the later rows have numbers."""
        row = self.rows[index]
        fields = [row[column] for column in self.number_columns if column < len(row)]
        if any(map(is_number, fields)):
            return is_number(fields[-1]) or is_missing(fields[-1])
        return len(row) == self.width and all(map(is_missing, fields))

    def _has_numbers(self, index: int) -> bool:
        return any(is_number(field) for column, field in enumerate(self.rows[index]) if column in self.number_columns)

    def _ids_recur(self, index: int) -> bool:
        """Whether the row starts with a node that later rows have too, as a header or title would not."""
        return not _ids([self.rows[index]]).isdisjoint(_ids(self.rows[index + 1 :]))

    def _header_or_edge(self, index: int) -> BackboneError:
        shown = list(self.rows[index][:8])
        return self.file.error(Message(f"has {shown}, which could be a header or an edge; add ", either("header")))

    def _first_like_an_edge(self) -> int:
        first = next(filter(self._is_like_an_edge, self.candidates), self.candidates[-1])
        # Where rows differ in length anyway, a longer or shorter one is not a title.
        if WEIGHT_COLUMN not in self.number_columns and _is_ragged(self.rows[first:]):
            for index in self.candidates[:HEADER_SEARCH_ROWS]:
                if index < first and self._ids_recur(index):
                    return index
        return first

    def _header_by_names(self, first: int) -> int | None:
        """The row that has the names that the user gave, or usual ones such as "from" and "to"."""
        # It may be below `first`, since a title can look like an edge.
        named = []
        for index in self.candidates[:HEADER_SEARCH_ROWS]:
            if not is_header(self.rows[index], self.options):
                continue
            # A header can have numbers, such as years, but only at the top.
            if not self._has_numbers(index) or (index <= first and not self._ids_recur(index)):
                named.append(index)
        if not named:
            return None
        # A title such as "Flights from A to B" has the usual names too, but fits the columns less well.
        header = min(named, key=lambda index: (self._has_numbers(index), self._width_difference(index)))
        # In a network of words, "from,to" can be one edge among others.
        if self.options.header is None and not self.number_columns and first < header and self._ids_recur(first):
            raise self._header_or_edge(header)
        return header

    def _width_difference(self, index: int) -> int:
        return abs(len(self.rows[index]) - self.width)

    def _header_just_above(self, first: int) -> int | None:
        """The last row above the edges that is about as wide as they are."""
        above = [index for index in self.candidates if index < first and self._width_difference(index) <= 1]
        if not above:
            return None
        header = above[-1]
        # A first edge with a faulty weight must not vanish as a header.
        if self.options.header is None and self._ids_recur(header):
            raise self._header_or_edge(header)
        return header

    def _first_edge_without_header(self, first: int) -> int:
        """Checks that the row which looks like the first edge is not a header after all."""
        rows_below = self.rows[first + 1 :]
        ids_below = _ids(rows_below)
        is_above_names = bool(ids_below) and not any(map(is_number, ids_below))
        if is_numbering(self.rows[first]):
            if is_above_names:
                return first + 1
            # An edge 0,1,2 is unlikely above weights that all have a point, or if its nodes never recur.
            is_unlikely = all(map(_has_point_in_weight, rows_below)) or not self._ids_recur(first)
            if self.width > 2 and len(rows_below) > 2 and is_unlikely:
                raise self._header_or_edge(first)

        ids = _ids([self.rows[first]])
        if not ids or not ids_below or self._ids_recur(first):
            return first
        # Numbers stand out above nodes that all have names, and so does "zone 201 202" above numbered nodes.
        are_numbers = [is_number(field) for field in ids]
        stands_out = is_above_names if all(are_numbers) else all(map(str.isdecimal, ids_below))
        if any(are_numbers) and len(rows_below) < 2:
            stands_out = False
        if stands_out or not self.number_columns:
            raise self._header_or_edge(first)
        return first


def _has_point_in_weight(row: Row) -> bool:
    return len(row) > WEIGHT_COLUMN and "." in (row[WEIGHT_COLUMN] or "")

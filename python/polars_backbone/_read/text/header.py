"""Tells titles, a header and the first edge apart in a sample of rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting, either
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.numbers import is_missing, is_number

Row = Sequence[str | None]


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of fields. A tie goes to the later rows, since titles come first."""
    return Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]


def number_columns(rows: Sequence[Row]) -> list[int]:
    """The columns that hold numbers in most of the later rows."""
    width = usual_width(rows)
    full = [row for row in rows if len(row) == width]
    filled = ([row[column] for row in full if not is_missing(row[column])] for column in range(width))
    later = (fields[len(fields) // 2 :][-50:] for fields in filled)
    return [column for column, fields in enumerate(later) if 2 * sum(map(is_number, fields)) > len(fields)]


def counts_up(fields: Row) -> bool:
    return any(list(fields) == [str(start + step) for step in range(len(fields))] for start in (0, 1))


def is_numbering(row: Row) -> bool:
    """Whether this is the header that pandas gives to columns without names."""
    return len(row) > 1 and row[0] == "0" and counts_up(row)


def is_adjacency_list(rows: Sequence[Row]) -> bool:
    """Whether each row could be a node and its neighbours."""
    nodes, rest = _ids(rows), [field for row in rows for field in row[2:] if field]
    is_each_once = len({row[0] for row in rows}) == len(rows)
    return _is_ragged(rows) and is_each_once and 2 * sum(field in nodes for field in rest) >= len(rest)


def _is_ragged(rows: Sequence[Row]) -> bool:
    return len(set(map(_filled, rows))) > 1


def _filled(row: Row) -> int:
    return sum(field is not None for field in row)


def _ids(rows: Sequence[Row]) -> set[str]:
    """What stands in the first two filled fields, where the nodes usually are."""
    return {field for row in rows for field in islice(filter(None, row), 2)}


def find_header(file: InputFile, rows: Sequence[Row], options: ReadOptions) -> tuple[int | None, int]:
    """The place of the header among `rows`, if there is one, and of the first edge."""
    width, numeric = usual_width(rows), number_columns(rows)
    tabular = [place for place, row in enumerate(rows) if _filled(row) >= 2]
    if not tabular:
        raise file.error(
            Message("has only one column; name what stands between its columns with ", Setting("separator"))
        )

    def is_edge(row: Row) -> bool:
        fields = [row[column] for column in numeric if column < len(row)]
        fits = any(map(is_number, fields)) and (is_number(fields[-1]) or is_missing(fields[-1]))
        return fits or (len(row) == width and all(map(is_missing, fields)))

    def has_numbers(place: int) -> bool:
        return any(is_number(field) for column, field in enumerate(rows[place]) if column in numeric)

    def recurs(place: int) -> bool:
        """Whether the row starts with a node that later rows have too, as a header or title would not."""
        return not _ids(rows[place : place + 1]).isdisjoint(_ids(rows[place + 1 :]))

    def doubt(place: int) -> BackboneError:
        return file.error(
            Message(f"has {list(rows[place][:8])}, which could be a header or an edge; add ", either("header"))
        )

    first = next((place for place in tabular if is_edge(rows[place])), tabular[-1])
    # Where rows differ in length anyway, a longer or shorter one is no title.
    if 2 not in numeric and _is_ragged(rows[first:]):
        first = next((place for place in tabular[:20] if place < first and recurs(place)), first)
    if options.header is False:
        return None, tabular[0]
    # pandas numbers the columns that have no names, and leaves a blank above its index.
    if width > 2 and len(rows[0]) == width and rows[0][0] is None and is_numbering(rows[0][1:]):
        return 0, 1
    # A title above a header can look like an edge. A header can have numbers, such as years, but only at the top.
    named = [
        place
        for place in tabular[:20]
        if is_header(rows[place], options) and (not has_numbers(place) or (place <= first and not recurs(place)))
    ]
    if named:
        # A title such as "Flights from A to B" has the usual names too, but fits the columns less well.
        header = min(named, key=lambda place: (has_numbers(place), abs(len(rows[place]) - width)))
        # In a network of words, "from,to" can be one edge among others.
        if options.header is None and not numeric and first < header and recurs(first):
            raise doubt(header)
        return header, header + 1
    above = [place for place in tabular if place < first and abs(len(rows[place]) - width) <= 1]
    if above:
        # A first edge with a faulty weight must not vanish as a header.
        if options.header is None and recurs(above[-1]):
            raise doubt(above[-1])
        return above[-1], above[-1] + 1
    if options.header:
        return first, first + 1
    below = _ids(rows[first + 1 :])
    is_above_names = bool(below) and not any(map(is_number, below))
    if is_numbering(rows[first]):
        if is_above_names:
            return None, first + 1
        # An edge 0,1,2 is unlikely above weights that all have a point, or nodes that are all others.
        has_points = all("." in "".join(filter(None, row[2:3])) for row in rows[first + 1 :])
        if width > 2 and len(rows) - first > 3 and (has_points or not recurs(first)):
            raise doubt(first)
    # Such as "zone 201 202" above nodes that are all numbered, or numbers above nodes that all have names.
    are_numbers = [is_number(field) for field in _ids([rows[first]])]
    stands_out = is_above_names if all(are_numbers) else all(map(str.isdecimal, below))
    stands_out &= not any(are_numbers) or len(rows) - first > 2
    if below and _ids([rows[first]]) and not recurs(first) and (stands_out or not numeric):
        raise doubt(first)
    return None, first

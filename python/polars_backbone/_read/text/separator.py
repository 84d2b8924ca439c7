"""Guesses what separates the fields of delimited text.

Cells of prose hold spaces, commas and semicolons, so several candidates may split the rows evenly. A candidate is
dropped if another explains the lines better: above all, if the header agrees with the rows only under that other.
Of those that are left, the one that makes the likeliest edge list wins.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import polars as pl

from polars_backbone._messages import Message, Setting, warning
from polars_backbone._plan.dialect import WHITESPACE
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.roles import is_header
from polars_backbone._read.stream import MAX_LINE, InputFile
from polars_backbone._read.text.column_layout import MAX_COLUMNS
from polars_backbone._read.text.fields import QuoteJoiner, split, tidy
from polars_backbone._read.text.header import HEADER_SEARCH_ROWS, WEIGHT_COLUMN, Row, number_columns, usual_width
from polars_backbone._read.text.numbers import is_number

#: With their names. The earlier wins a tie, since the later are likelier to be part of a name or a number.
_CANDIDATES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", WHITESPACE: "space"}
#: This many rows of another width may stand above a table without counting against the separator.
_FREE_TITLE_ROWS = 5
#: More than this share of the rows must have the usual width, for them to pass as a table.
_TABLE_AGREEMENT = 0.6
#: Starts with a letter and has a space, as "Route 66" does.
_NAME_WITH_SPACE = r"[^\W\d].* "


class _Merit(NamedTuple):
    """How like an edge list a split is. Merits are compared field by field, so the first matters most."""

    has_header: bool
    is_table_of_edges: bool = False
    agreement: float = 0
    is_like_edges: bool = False


class _Split:
    """A sample of lines, as one candidate splits it."""

    def __init__(self, file: InputFile, lines: pl.DataFrame, separator: str, options: ReadOptions) -> None:
        self.separator = separator
        lines = split(_joined(file, lines, separator), separator)
        # Columns past the limit are not weighed, so that a file with too many is refused quickly.
        fields = lines.select(pl.col("fields").list.head(MAX_COLUMNS + 1)).to_series()
        self.rows: list[Row] = fields.list.eval(tidy(pl.element())).to_list()
        self.width = usual_width(self.rows)
        self.number_columns = number_columns(self.rows)
        self.has_weights = 3 <= self.width <= MAX_COLUMNS and bool(self.number_columns)

        by_line = dict(zip(lines["line"], self.rows, strict=True))
        #: The rows of the usual width, by their lines.
        self.full_rows = {line: row for line, row in by_line.items() if len(row) == self.width}
        #: The share of all the rows, titles and header too, that have the usual width.
        self.fit = len(self.full_rows) / len(self.rows) if self.width > 1 else 0
        self.title_count = next(index for index, row in enumerate(self.rows) if len(row) == self.width)
        counted_rows = len(self.rows) - min(self.title_count, _FREE_TITLE_ROWS)
        #: The same share, but for a few titles.
        self.agreement = len(self.full_rows) / counted_rows if self.width > 1 else 0
        #: The first line that has the names of columns, and about as many as the rows. R's header is one short.
        self.header_line = None
        for line, row in list(by_line.items())[:HEADER_SEARCH_ROWS]:
            if is_header(row, options) and (self.width == 1 or len(row) in (self.width - 1, self.width)):
                self.header_line = line
                break

        spaced_rows = fields.list.slice(1).list.eval(pl.element().str.starts_with(" ")).list.any().sum()
        #: Whether a space follows the separator in most rows, as one follows punctuation in prose.
        self.is_spaced = separator != "\t" and 2 * spaced_rows > len(self.rows)
        #: Whether it is one character that stands right between the fields, as programs write it.
        self.is_tight = separator != WHITESPACE and not self.is_spaced

    def merit(self) -> _Merit:
        has_header = self.header_line is not None
        if self.width < 2:
            return _Merit(has_header)
        body = self.rows[self.title_count :]
        # Names such as "Route 66" would pass for an id and a weight if they were split at spaces.
        below_header = body[1:] or body
        has_names = all(re.match(_NAME_WITH_SPACE, field or "") for row in below_header for field in row[:2])
        is_like_edges = self.has_weights or has_names
        return _Merit(
            has_header=has_header,
            is_table_of_edges=is_like_edges and self.agreement > _TABLE_AGREEMENT,
            agreement=self.agreement,
            is_like_edges=is_like_edges,
        )

    def has_commas_only_in_numbers(self) -> bool:
        """As `a;b;1,5` has. The first row is passed over, since it may be a header."""
        # "Route 66,2020" is a name and a year.
        if self.width < (3 if self.separator == WHITESPACE else 2):
            return False
        rows = list(self.full_rows.values())
        with_commas = [field for row in rows[1:] or rows for field in row if field and "," in field]
        return bool(with_commas) and all(map(is_number, with_commas))


def _joined(file: InputFile, lines: pl.DataFrame, separator: str) -> pl.DataFrame:
    """With the lines of each quoted field as one, unless a quote that is never closed would swallow most."""
    # The joiner would refuse so long an open quote, although the separator may be the wrong one.
    if lines["text"].str.len_chars().sum() + len(lines) > MAX_LINE:
        return lines
    joiner = QuoteJoiner(file, separator)
    joined = joiner.join(lines)
    if joiner.is_open and 2 * joined["text"].str.len_bytes().sum() < lines["text"].str.len_bytes().sum():
        return lines
    return joined


def _is_rival(one: _Split, other: _Split) -> bool:
    """Whether `one` makes a table of at least as many of the lines as `other` does."""
    # Any lines with equally many words agree under whitespace, so that shows too little.
    if one is other or one.separator == WHITESPACE:
        return False
    if one.separator == "," and other.has_commas_only_in_numbers():
        return False
    return one.agreement > _TABLE_AGREEMENT and one.fit >= other.fit


def _outdoes(one: _Split, other: _Split, options: ReadOptions) -> bool:
    """Whether the separator of `other` is better explained as part of the cells of `one`."""
    if not _is_rival(one, other):
        return False
    # The names of columns count, unless they are words in a row of `one`, as in "ash,Moss from north to south".
    if other.header_line is not None and other.header_line not in one.full_rows:
        return False
    if other.is_tight and other.has_weights and one.is_spaced:
        return False
    if one.fit > other.fit:
        return True

    # From here on, the same share of the lines agree under both.
    if other.separator == WHITESPACE:
        # A header such as "from to<tab>count" starts with the names, which a sentence seldom does.
        if is_header(other.rows[other.title_count][:2], options):
            return False
        if one.is_spaced or not other.has_weights:
            return True
        # "Ann Ash<tab>1" can be an edge with its weight, but memberships have no weights.
        return one.separator == "\t" and (options.is_two_mode or WEIGHT_COLUMN not in other.number_columns)
    if other.header_line is not None:
        return False
    if one.separator == "\t" and other.is_spaced:
        return True
    return one.is_tight and not other.has_weights and (other.is_spaced or one.has_weights)


def _mixes_spaces_and_tabs(by_tabs: _Split, by_whitespace: _Split) -> bool:
    """KONECT puts a space between the ids, and tabs between the other numbers."""
    has_only_numbers = all(len(row) == by_whitespace.width and all(map(is_number, row)) for row in by_whitespace.rows)
    return has_only_numbers and any(" " in (field or "") for row in by_tabs.rows for field in row)


def _doubts(file: InputFile, best: _Split, unbeaten: list[_Split]) -> list[Message]:
    """Where no header shows which of two separators is meant, as in `Ann Ash<tab>1` or `ash,moss|sand`."""
    if best.header_line is not None:
        return []
    for rival in unbeaten:
        if not _is_rival(rival, best) or rival.rows == best.rows:
            continue
        if rival.separator == "\t" and best.separator == WHITESPACE and _mixes_spaces_and_tabs(rival, best):
            continue
        chosen = _CANDIDATES[best.separator]
        other = _CANDIDATES[rival.separator]
        doubt = f"{file.name} was split at each {chosen}, but its rows could be split at each {other} too; "
        return [warning(doubt, Setting("separator", chosen), " or ", Setting("separator", other), " settles that.")]
    return []


def find_separator(file: InputFile, lines: pl.DataFrame, options: ReadOptions) -> tuple[str, list[Message]]:
    """The candidate that makes the likeliest table of some lines, and a warning if that is in doubt."""
    splits = []
    for separator in _CANDIDATES:
        if separator == WHITESPACE or lines["text"].str.contains(separator, literal=True).any():
            splits.append(_Split(file, lines, separator, options))
    by_whitespace = splits[-1]
    unbeaten = [other for other in splits if not any(_outdoes(one, other, options) for one in splits)]
    best = max(unbeaten or splits, key=_Split.merit)
    if best.separator == "\t" and _mixes_spaces_and_tabs(best, by_whitespace):
        return WHITESPACE, []
    return best.separator, _doubts(file, best, unbeaten or splits)
